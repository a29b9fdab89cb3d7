import math
from dataclasses import replace

import pytest
from pytest import approx

from dsa_ros.safety.command import Command, drivable


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_each_field_must_be_finite(bad):
    assert Command(1j, 1.0, 1.0).finite()
    assert not any(
        c.finite() for c in (Command(complex(0, bad)), Command(0j, bad), Command(turn=bad))
    )


@pytest.mark.parametrize(
    ("asked", "sent"),
    [
        ((0.9, -1.4), (0.9, -1.4)),
        ((1.1, 0), (1, 0)),
        ((-1.1, 0), (-1, 0)),
        ((0, 4), (0, 3)),
        ((0, -4), (0, -3)),
        ((-1, 3), (-0.75, 2.25)),  # the outer wheel is at its limit, and the curvature is kept
    ],
)
def test_a_rover_is_limited_in_speed_turn_and_wheel(rover, asked, sent):
    assert drivable(*asked, rover.max_speed, rover.wheels) == approx(sent)


def test_a_base_that_cannot_reverse_only_turns(rover):
    assert drivable(-0.5, 1, 1.0, replace(rover.wheels, reverses=False)) == (0, 1)
