"""The paper's double integrator, with bounded speed and acceleration."""

from dsa_ros.plants.base import Plant
from dsa_ros.safety.command import Command
from dsa_ros.safety.geometry import clip


class PointMass(Plant):
    def _move(self, command: Command, dt: float) -> None:
        """p' = v, v' = a. A stop brakes straight to rest at the full deceleration."""
        before, limits = self.velocity, self.limits
        if command.stop:
            self.velocity = before - clip(before, limits.max_accel * dt)
            dt = min(dt, abs(before) / limits.max_accel)
        else:
            accel = clip(command.accel, limits.max_accel)
            self.velocity = clip(before + accel * dt, limits.max_speed)
        self.position += self._ground * (before + self.velocity) * (dt / 2)
