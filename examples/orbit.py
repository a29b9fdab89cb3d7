"""A controller of your own. From this folder: `PYTHONPATH=. dsa run orbit.yaml`."""

from dsa_ros.controllers import Controller, Velocity, View


class Orbit(Controller):
    """Circles the origin, and leaves the other robots to the decision module."""

    def propose(self, view: View) -> Velocity:
        radius = self.robot.controller_options.get("radius", 1.0)
        speed = self.robot.controller_options.get("speed", 0.15)  # negative for clockwise
        position = view.pose.position  # x + yj
        outward = position / abs(position)
        return Velocity(1j * outward * speed + outward * (radius - abs(position)))
