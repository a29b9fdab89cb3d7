"""Keeping the course of a rover that is driven by hand.

'Straight ahead' means the heading that the rover had when the baseline took over. Otherwise each
swerve would become the new course.
"""

import cmath
import math

from dsa_ros.controllers.interface import View

STRAIGHT = 1e-3  # rad between the intent and the rover's axis
ON_COURSE = 0.05  # rad
LAPSE = 0.5  # s without the baseline, after which the next swerve is a new one


class Course:
    def __init__(self) -> None:
        self._heading, self._time = 1 + 0j, -math.inf
        self.backwards = False  # whoever reverses a rover does not expect it to turn round
        self.off = False  # it has yet to turn back

    def intent(self, view: View, intent: complex) -> complex:
        """`intent`, or what it meant at the start of the swerve if it asks for no turn."""
        heading = view.pose.heading
        relative = intent / heading
        if abs(relative.imag) >= STRAIGHT * abs(relative.real) or view.time - self._time > LAPSE:
            self._heading = heading
        self._time, self.backwards = view.time, relative.real < 0
        self.off = abs(cmath.phase(heading / self._heading)) > ON_COURSE
        return relative * self._heading
