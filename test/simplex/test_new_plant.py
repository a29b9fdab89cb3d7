"""The manual's example of a new plant."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "examples/new_plant.py"
example = runpy.run_path(str(SOURCE))


@pytest.mark.parametrize("guarded", [True, False])
def test_the_pendulum_stays_up_only_under_dsa(guarded):
    assert (example["largest_tilt"](guarded) <= example["MAX_TILT"]) == guarded


def test_lie_derivative_matches_finite_differences():
    plant, barrier = example["Pendulum"](), example["Upright"]()
    for *state, u in np.random.default_rng(0).uniform(-1, 1, (20, 3)):
        state = np.array(state)
        step = 1e-6 * (plant.drift(state) + plant.actuation(state) @ [u])
        expected = (barrier.value(state + step) - barrier.value(state - step)) / 2e-6
        h = barrier.lie_derivative(plant, state)
        assert h.drift + h.gain[0] * u == pytest.approx(expected, abs=1e-6)


def test_the_manual_quotes_the_example_as_it_is():
    quotes = re.findall(r"```python\n(.*?)```", (ROOT / "docs/extending.md").read_text(), re.DOTALL)
    quotes = [quote for quote in quotes if "Pendulum" in quote]
    assert quotes
    assert all(quote in SOURCE.read_text() for quote in quotes)
