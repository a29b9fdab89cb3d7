"""The stretches in which a robot's advanced controller was not driving, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dsa_ros.record.reader import Event


@dataclass(slots=True)
class Intervention:
    robot: str
    start: float
    duration: float = 0.0
    modes: set[str] = field(default_factory=set)  # BC, STOP or both
    causes: list[str] = field(default_factory=list)  # each once, in the order they arose


def interventions(events: Iterable[Event], end: float) -> list[Intervention]:
    """In the order they began. One that is still under way at `end` is cut there."""
    found: list[Intervention] = []
    under_way: dict[str, Intervention] = {}
    for event, duration in _spans(events, end):
        if event.mode == "AC":
            under_way.pop(event.robot, None)
            continue
        if event.robot not in under_way:
            found.append(under_way.setdefault(event.robot, Intervention(event.robot, event.time)))
        current = under_way[event.robot]
        current.duration += duration
        current.modes.add(event.mode)
        if event.cause and event.cause not in current.causes:
            current.causes.append(event.cause)
    return sorted(found, key=lambda intervention: intervention.start)


def time_by_cause(events: Iterable[Event], end: float) -> list[tuple[str, float]]:
    """Robot-seconds off the advanced controller for each kind of cause, the longest first."""
    totals: defaultdict[str, float] = defaultdict(float)
    for event, duration in _spans(events, end):
        if event.mode != "AC":
            totals[event.cause.partition(":")[0] or "no cause given"] += duration
    return sorted(totals.items(), key=lambda total: -total[1])


def _spans(events: Iterable[Event], end: float) -> Iterator[tuple[Event, float]]:
    """Each event with how long it held, in order for each robot."""
    latest: dict[str, Event] = {}
    for event in events:
        if event.time > end:
            break
        if (last := latest.get(event.robot)) is not None:
            yield last, event.time - last.time
        latest[event.robot] = event
    for last in latest.values():
        yield last, end - last.time
