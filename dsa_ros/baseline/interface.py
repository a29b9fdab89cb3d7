"""What the decision module asks of a baseline controller, and what it gets back."""

from typing import NamedTuple, Protocol

from dsa_ros.controllers.interface import Proposal, View


class Request(NamedTuple):
    view: View
    intent: complex  # m/s, the velocity that the advanced controller is after


class Advice(NamedTuple):
    tick: float  # the time of the view that it answers
    proposal: Proposal | None
    feasible: bool = True
    detour: bool = False  # it is in the middle of a manoeuvre, and asks to keep driving
    lane: complex = 0j  # where it is headed, if that is not its goal
    rank: int = 0  # with which it asks for the way to `lane` to be cleared; 0 for no request


class Baseline(Protocol):
    def advise(self, request: Request) -> Advice: ...
