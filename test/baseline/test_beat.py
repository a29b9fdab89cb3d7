import pytest

from dsa_ros.baseline.beat import Beat


@pytest.mark.parametrize(("period", "every"), [(0.01, 15), (0.05, 3), (0.1, 1), (2.0, 1)])
def test_beats_that_start_apart_fall_together(period, every):
    early, late = Beat(period), Beat(period)
    times = [(tick + 0.5) * period for tick in range(60)]
    struck = [time for time in times if early.struck(time)]
    assert struck == times[::every]
    assert [time for time in times[1:] if late.struck(time)][-3:] == struck[-3:]
