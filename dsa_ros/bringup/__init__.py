"""From a scenario to running processes, for `dsa run` and the launch files alike."""
