"""The Distributed Simplex Architecture of Mehmood et al., for any control-affine plant.

Each barrier is reduced to a `LieDerivative` at the current state. The decision module and the
baseline controller read nothing else, so they serve every plant and can run in separate processes.
"""

from dsa_ros.simplex.agent import Agent
from dsa_ros.simplex.barrier import LieDerivative, PairwiseBarrier, Plant, UnaryBarrier
from dsa_ros.simplex.baseline import BaselineController
from dsa_ros.simplex.inputs import Ball, Box, InputSet, Matrix, Vector
from dsa_ros.simplex.switching import DecisionModule

__all__ = [
    "Agent",
    "Ball",
    "BaselineController",
    "Box",
    "DecisionModule",
    "InputSet",
    "LieDerivative",
    "Matrix",
    "PairwiseBarrier",
    "Plant",
    "UnaryBarrier",
    "Vector",
]
