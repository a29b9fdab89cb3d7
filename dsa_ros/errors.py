"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input or a missing prerequisite. `dsa` prints the message and exits with status 2."""
