"""The nodes that serve a whole fleet: the simulator, the monitor and the markers."""
