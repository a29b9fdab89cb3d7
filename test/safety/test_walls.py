import cmath
import math
import random

import pytest

from dsa_ros.safety.geometry import Wall
from dsa_ros.safety.walls import TILE, Walls


def random_point(dice):
    """Half of them are on the corners of tiles."""
    x, y = dice.uniform(-4, 4), dice.uniform(-4, 4)
    return dice.choice([complex(x, y), TILE * complex(x // TILE, y // TILE)])


def random_wall(dice, name):
    a, length = random_point(dice), dice.choice([0, 0.05, TILE, 2, 1e4])
    angle = dice.choice([0, math.pi / 2, dice.uniform(0, 7)])
    return Wall(name, a, a + cmath.rect(length, angle), dice.choice([0, 0, TILE, dice.random()]))


@pytest.mark.parametrize("seed", range(5))
def test_the_index_finds_what_brute_force_finds(seed):
    dice, counts = random.Random(seed), set()
    walls = Walls(random_wall(dice, str(number)) for number in range(80))
    for _ in range(300):
        center = random_point(dice)
        just_touching = dice.choice(walls.all).distance(center)
        distance = dice.choice([0, TILE, dice.random(), just_touching, 50])
        expected = [wall for wall in walls.all if wall.distance(center) <= distance]
        assert walls.near(center, distance) == expected
        counts.add(len(expected))
    assert {0, 1, 80} <= counts


@pytest.mark.parametrize(
    ("center", "distance"), [(0j, math.inf), (0j, math.nan), (complex(math.nan, 0), 1.0)]
)
def test_a_search_that_is_not_finite_hides_no_wall(center, distance):
    walls = Walls([Wall("a", 5, 6), Wall("b", 9j, 9j, 1.0)])
    assert walls.near(center, distance) == walls.all


def test_an_empty_floor_has_no_wall_near():
    assert Walls().near(0j, 1.0) == []
