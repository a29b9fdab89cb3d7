"""The walls of a floor, and finding those that are near."""

from collections.abc import Iterable

from dsa_ros.safety.geometry import Wall


class Walls:
    def __init__(self, walls: Iterable[Wall] = ()) -> None:
        self.all = list(walls)

    def near(self, center: complex, distance: float) -> list[Wall]:
        """Every wall that comes within `distance` of `center`, and perhaps a few more."""
        return [wall for wall in self.all if not wall.distance(center) > distance]
