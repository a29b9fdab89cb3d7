"""A scenario's walls, as the safety rule takes them."""

from dsa_ros.safety.geometry import Wall
from dsa_ros.safety.walls import Walls
from dsa_ros.scenario.model import Circle, Polygon, Scenario


def walls(scenario: Scenario) -> Walls:
    found = _edges("fence", scenario.fence or ())
    for number, obstacle in enumerate(scenario.obstacles):
        name = f"obstacles[{number}]"
        if isinstance(obstacle, Circle):
            found.append(Wall(name, obstacle.center, obstacle.center, obstacle.radius))
        else:
            found += _edges(name, obstacle)
    return Walls(found)


def _edges(name: str, corners: Polygon) -> list[Wall]:
    return [Wall(name, a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
