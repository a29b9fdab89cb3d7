import random

import numpy as np
from pytest import approx

from dsa_ros.baseline.dodge import FAN, SOFTENING, Threat, _urgency


def test_urgency_agrees_with_stepping_forward_in_time():
    dice, times = random.Random(0), np.linspace(0, 3, 3000)
    for _ in range(20):
        offset, velocity = (complex(dice.gauss(0, 1), dice.gauss(0, 1)) for _ in range(2))
        passing = dice.uniform(0.2, 0.9) * abs(offset)
        too_near = abs(offset - (FAN - velocity)[:, None] * times) < passing
        first = np.where(too_near.any(axis=1), times[too_near.argmax(axis=1)], 3.0)
        expected = 1 / (first + SOFTENING) - 1 / (3 + SOFTENING)
        threat = Threat(offset, velocity, abs(offset) ** 2 - passing**2, 3.0)
        assert _urgency([threat]) == approx(expected, abs=0.012)
