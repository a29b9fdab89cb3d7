import math
from dataclasses import replace

import pytest
from pytest import approx

from dsa_ros.safety.geometry import Disc
from dsa_ros.safety.promise import Promise
from dsa_ros.safety.roster import Roster
from dsa_ros.safety.rule import Reach
from dsa_ros.safety.state import Echo, State

ME, TERMS, GROWTH = 7, 99, 1.05
EVERYWHERE = (0j, math.inf)
DAYS = 3e5  # the other robot's clock is this far ahead


def state(stamp, echo=None, heard=None, **changes):
    """From robot b. Times are given on our clock."""
    echoes = {} if echo is None else {ME: Echo(echo, DAYS + (stamp if heard is None else heard))}
    flags = {"parked": False, "signed_off": False, "waiting": False}
    fields = {"name": "b", "session": 1, "terms": TERMS, "promise": Promise(2 + 0j, 0.5)} | flags
    return State(**fields | changes, stamp=DAYS + stamp, echoes=echoes)


@pytest.fixture
def roster(point):
    roster = Roster("a", ME, TERMS, clock_drift=0.0)
    roster.enrol("b", point)
    return roster


@pytest.fixture
def met(roster):
    """Robot b has echoed our stamp 1.0, which took 0.2 s to get there."""
    roster.hear(state(1.1), 1.3)
    roster.hear(state(1.3, echo=1.0, heard=1.2), 1.5)
    return roster


def blocked(roster, now=2.0, awake_since=1.0):
    verdict = roster.obstacle_to_moving(now, awake_since)
    return verdict and str(verdict)


def radius(roster, now=2.0):
    (reach,) = roster.reaches(now, *EVERYWHERE)
    return reach.radius


def test_nobody_moves_before_every_robot_has_echoed_it(roster, point):
    assert blocked(roster) == "not heard from: b"
    assert roster.reaches(2.0, *EVERYWHERE) == []
    roster.hear(state(1.1, signed_off=True), 1.3)
    assert (blocked(roster), radius(roster)) == ("not acknowledged: b", math.inf)
    roster.hear(state(1.3, echo=1.0), 1.5)
    assert blocked(roster) is None
    assert not roster.rejected
    roster.enrol("c", point)
    assert blocked(roster) == "not heard from: c"


def test_a_robot_that_wakes_needs_a_later_echo_except_from_one_that_has_signed_off(met):
    assert blocked(met, awake_since=1.01) == "not acknowledged: b"
    met.hear(state(1.4, parked=True), 1.6)
    assert blocked(met, awake_since=1.01) == "not acknowledged: b"
    met.hear(state(1.5, parked=True, signed_off=True), 1.7)
    assert blocked(met, awake_since=1.01) is None


def test_age_is_the_true_age_and_the_best_one_way_delay(met):
    assert met.reaches(2.0, *EVERYWHERE) == [
        Reach("b", 2, approx(0.5 + 0.9 * GROWTH), 0.1, approx(0.9))
    ]
    met.hear(state(1.7, echo=0.9, heard=1.6), 1.9)  # a slower and older echo spoils nothing
    assert (radius(met), blocked(met)) == (approx(0.5 + 0.5 * GROWTH), None)
    met.hear(state(1.8, echo=1.7, heard=1.75), 1.9)
    assert radius(met) == approx(0.5 + 0.25 * GROWTH)


def test_age_allows_for_the_other_clock_running_fast(point):
    roster = Roster("a", ME, TERMS, clock_drift=0.01)
    roster.enrol("b", point)
    roster.hear(state(1.0), 2.0)
    roster.hear(state(2.0, echo=2.0), 2.0)
    assert radius(roster, now=102.0) == approx(0.5 + 101 * GROWTH)
    roster.hear(state(103.0), 102.0)
    assert not roster.rejected


def test_a_silent_robot_s_reach_grows_unless_it_has_parked(met):
    assert radius(met, now=101.1) == approx(0.5 + 100 * GROWTH)
    assert radius(met, now=None) == 0.5
    met.hear(state(1.4, parked=True), 1.6)
    assert radius(met, now=101.1) == 0.5


@pytest.mark.parametrize(("parked", "edge"), [(False, 0.6 + 0.9 * GROWTH), (True, 0.6)])
def test_only_reaches_that_cannot_touch_are_left_out(met, point, parked, edge):
    met.hear(state(1.3 + 1e-9, parked=parked), 1.6)
    met.enrol("c", point)
    met.retire("c", Disc(2, 3), 2.0)
    for gap, names in ((-1e-6, "bc"), (1e-6, "c")):
        center = 2 + (edge + 1 + gap) * 1j
        assert "".join(reach.name for reach in met.reaches(2.0, center, 1.0)) == names


def test_a_robot_without_a_reach_hides_no_other(met, point):
    met.enrol("c", point)
    met.hear(state(1.5, name="c", session=2), 1.6)
    met.retire("b", None, 4.0)
    assert [reach.name for reach in met.reaches(4.0, *EVERYWHERE)] == ["c"]


FAR = Promise(2 + 0.5 + 0.2 * GROWTH + 1e-4, 0.0)
REFUSED = {
    "foreign": [state(1.5, name="stranger")],
    "replayed": [state(1.3, parked=True), state(1.2, parked=True)],
    "non-finite": [
        state(math.inf),
        *[state(1.5, **{hint: math.nan}) for hint in ("position", "velocity", "lane", "spare")],
        *[state(1.5, promise=replace(Promise(2, 0), **{f: math.nan})) for f in Promise.__slots__],
    ],
    "impossible": [
        state(1.801),
        state(1.5, echo=1.601, heard=9),
        state(1.5, echo=1.4, heard=1.2),
        state(1.5, echo=1.4, heard=-math.inf),
        state(1.5, echo=-math.inf),
        state(1.5, promise=FAR),
        state(1.5, promise=Promise(2, -0.1)),
        state(1.5, promise=Promise(2, 0.5, 0.501 * GROWTH, 1.0)),
    ],
}


@pytest.mark.parametrize(
    ("reason", "bad"), [(r, s) for r, states in REFUSED.items() for s in states]
)
def test_a_bad_state_is_counted_and_changes_nothing(met, reason, bad):
    before = replace(met.peers["b"])
    met.hear(bad, 1.6)
    met.hear(bad, 1.6)
    assert (dict(met.rejected), met.peers["b"], blocked(met)) == ({reason: 2}, before, None)


@pytest.mark.parametrize(
    "good",
    [
        state(1.8),
        state(1.5, echo=1.6, heard=1.6),
        state(1.5, promise=replace(FAR, center=FAR.center - 1e-4)),
        state(1.5, promise=Promise(2, 0.5, 0.5 * GROWTH, 1.0)),
    ],
)
def test_a_state_at_the_edge_of_the_possible_is_taken(met, good):
    met.hear(good, 1.6)
    assert (met.peers["b"].state, met.peers["b"].heard) == (good, 1.6)


def test_a_different_scenario_stops_the_robot(met):
    met.hear(state(1.5, terms=0), 1.6)
    assert (blocked(met), dict(met.rejected)) == ("scenario differs: b", {"scenario differs": 1})


def test_a_new_session_is_trusted_only_after_a_quarantine_and_a_fresh_echo(met):
    met.hear(state(2.0, echo=2.0, session=2), 2.0)
    assert dict(met.rejected) == {"restarted or duplicated": 1}
    assert (radius(met), met.echoes()) == (math.inf, {2: Echo(DAYS + 2, 2.0)})
    met.hear(state(3.0, echo=3.0, session=2), 3.0)
    assert blocked(met) == "restarted or duplicated: b"
    met.hear(state(3.1, echo=3.01, session=2), 3.1)
    assert blocked(met) is None


def test_a_twin_of_ours_stops_us_but_our_own_state_does_not(met):
    met.hear(state(1.5, name="a", session=ME), 2.0)
    assert blocked(met) is None
    for _ in range(2):
        met.hear(state(1.5, name="a", session=8), 2.0)
    assert (blocked(met, now=2.99), blocked(met, now=3.0)) == ("duplicate name: a", None)
    assert dict(met.rejected) == {"duplicate name": 2}


def test_those_who_wait_are_echoed_at_once_and_the_others_in_turn(met, point):
    for session, name in enumerate("cde", start=2):
        met.enrol(name, point)
        met.hear(state(1.0, name=name, session=session, waiting=name == "e"), 1.5)
    assert [sorted(met.echoes()) for _ in range(4)] == [[2, 4], [3, 4], [4], [1, 4]]
    assert Roster("alone", ME, TERMS, 0).echoes() == {}


@pytest.mark.parametrize("stands", [None, Disc(5j, 0.0)])
def test_an_operator_can_retire_a_silent_robot_until_it_is_heard_again(met, point, stands):
    assert not met.retire("b", stands, 3.49)
    assert met.retire("b", stands, 3.5)
    assert blocked(met, awake_since=9) is None
    assert met.reaches(99, 5j, 0.0) == ([Reach("b", 5j, 0, 0.1, 0)] if stands else [])
    met.enrol("c", point)
    assert blocked(met) == "not heard from: c"
    met.hear(state(4.0), 4.2)
    assert radius(met, now=4.2) == approx(0.5 + 0.4 * GROWTH)


def test_a_retired_robot_that_restarts_is_waited_for(met):
    met.retire("b", Disc(5j, 0.3), 3.5)
    met.hear(state(4.0, session=2), 4.2)
    assert (blocked(met), radius(met, 4.2)) == ("restarted or duplicated: b", math.inf)


@pytest.mark.parametrize(
    ("name", "stands"), [("z", None), ("b", Disc(math.nan, 1)), ("b", Disc(0, -0.1))]
)
def test_a_senseless_retirement_is_refused(met, name, stands):
    assert not met.retire(name, stands, 9.0)
