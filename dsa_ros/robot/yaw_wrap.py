"""Undoes a fault in the odometry of many TurtleBot3 drivers (turtlebot3_node/src/odometry.cpp).

They do not unwrap the IMU's yaw. In the cycle in which it passes ±π they report a turn of 2π, and
integrate that cycle's step along the opposite heading. Newer drivers do neither.
"""

import cmath
import math

from dsa_ros.robot.localisation import Reading

ABSURD_TURN = 20.0  # rad/s; a full turn in a cycle of 50 ms is 126


class YawWrap:
    def __init__(self, odom_rate: float) -> None:
        self._cycle = 1 / odom_rate
        self._last: Reading | None = None  # as the driver sent it
        self.shift = 0j  # the sum of the corrections, in the odometry's frame

    def mend(self, reading: Reading) -> Reading:
        last, self._last = self._last, reading
        turn, wrapped = reading.turn, abs(reading.turn) > ABSURD_TURN
        if last is not None:
            self.shift += self._lost_ground(last, reading, wrapped)
            if wrapped and reading.stamp > last.stamp:
                turn = math.remainder(reading.yaw - last.yaw, math.tau)
                turn /= reading.stamp - last.stamp
        return reading._replace(position=reading.position + self.shift, turn=turn)

    def _lost_ground(self, last: Reading, reading: Reading, wrapped: bool) -> complex:
        """Twice the step that went backwards, if one is seen."""
        heading = cmath.rect(1.0, last.yaw + math.remainder(reading.yaw - last.yaw, math.tau) / 2)
        step, speed = reading.position - last.position, reading.velocity.real
        cycles = round((reading.stamp - last.stamp) / self._cycle)
        if wrapped and cycles <= 1 and (step / heading).real * speed < 0:
            return -2 * step
        # Across a lost message the step has to be told from the speeds, which must be steady.
        if cycles in (2, 3) and abs(speed - last.velocity.real) < abs(speed) / 4:
            stride = (speed + last.velocity.real) / 2 * self._cycle
            if abs((step / heading).real / stride - (cycles - 2)) < 0.5:
                return 2 * stride * heading
        return 0j
