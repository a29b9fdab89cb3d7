"""The nodes that run on each robot, and their parts."""
