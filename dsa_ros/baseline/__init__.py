"""Baseline controllers. They decide how well robots get on, never whether they are safe."""
