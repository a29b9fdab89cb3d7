"""The decision module: forward and reverse switching."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dsa_ros.simplex.barrier import LieDerivative
from dsa_ros.simplex.inputs import InputSet


@dataclass(slots=True)
class DecisionModule:
    """Chooses between the advanced controller, which starts in control, and the baseline."""

    inputs: InputSet
    period: float  # η, s
    reverse_steps: int = 3  # m
    on_baseline: bool = field(default=False, init=False)
    unrecoverable_steps: int = field(default=0, init=False)  # updates that found some h ≤ 0

    def update(self, barriers: Sequence[LieDerivative]) -> bool:
        """Advance one period, and say whether the baseline is now in control."""
        if self.on_baseline:
            self.on_baseline = not self.reverse_condition(barriers)
        else:
            self.on_baseline = self.forward_condition(barriers)
        if self.on_baseline and not all(h.value > 0 for h in barriers):
            self.unrecoverable_steps += 1
        return self.on_baseline

    def forward_condition(self, barriers: Sequence[LieDerivative]) -> bool:
        """FSC: some h < λ_h. Written so that a barrier that is not a number also switches."""
        return not all(h.value >= self.threshold(h) for h in barriers)

    def reverse_condition(self, barriers: Sequence[LieDerivative]) -> bool:
        """RSC: every h > m λ_h."""
        return all(h.value > self.reverse_steps * self.threshold(h) for h in barriers)

    def threshold(self, h: LieDerivative) -> float:
        """λ_h = η |min ḣ|, the minimum being over the inputs of every agent involved."""
        return self.period * abs(h.drift + self.inputs.lowest(h.gain) + h.worst_neighbor)
