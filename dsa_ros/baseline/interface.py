"""What the decision module asks of a baseline controller, and what it gets back."""

from typing import NamedTuple, Protocol

from dsa_ros.controllers.interface import Proposal, View


class Request(NamedTuple):
    view: View
    intent: complex  # m/s: what traffic asks for; without a goal, what the controller is after


class Advice(NamedTuple):
    tick: float  # the time of the view that it answers
    proposal: Proposal | None
    feasible: bool = True
    detour: bool = False  # it is in the middle of a manoeuvre, and asks to keep driving


class Baseline(Protocol):
    def advise(self, request: Request) -> Advice: ...
