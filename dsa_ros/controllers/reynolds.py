"""Reynolds' flocking model, the advanced controller of the paper's first study."""

from dsa_ros.controllers.interface import Acceleration, Controller, View

SEPARATION, COHESION, ALIGNMENT = 3.0, 1.5, 0.5  # the paper's weights


class Reynolds(Controller):
    def propose(self, view: View) -> Acceleration:
        """a = w_s·Σ Δp/‖Δp‖² − w_c·mean(Δp/‖Δp‖) − w_al·mean(Δv), with Δ = own − neighbour's."""
        pose, count = view.pose, len(view.neighbours)
        accel = 0j
        for other in view.neighbours:
            offset = pose.position - other.position
            distance = abs(offset) or 1.0  # agents that coincide give no direction
            accel += SEPARATION * offset / distance**2 - COHESION * offset / distance / count
            accel -= ALIGNMENT * (pose.velocity - other.velocity) / count
        return Acceleration(accel)
