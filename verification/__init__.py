"""Checks of the lease protocol by machine. See docs/verification.md."""
