"""Scenarios: what they hold, and how files are read and checked."""
