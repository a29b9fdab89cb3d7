"""What `dsa check` explains: the room that the guarantee takes, and where a scenario lacks it."""
