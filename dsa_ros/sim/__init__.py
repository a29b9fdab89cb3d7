"""The robots' own software in one process, on simulated time, deterministic for each seed."""

from dsa_ros.sim.run import simulate

__all__ = ["simulate"]
