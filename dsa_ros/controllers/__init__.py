"""Advanced controllers, and the interface for writing one."""

from dsa_ros.controllers.interface import (
    Acceleration,
    Controller,
    Neighbour,
    Proposal,
    Twist,
    Velocity,
    View,
)

__all__ = ["Acceleration", "Controller", "Neighbour", "Proposal", "Twist", "Velocity", "View"]
