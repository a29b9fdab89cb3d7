"""Path followers that behave as Nav2 does: they know the walls, and nothing of other robots."""
