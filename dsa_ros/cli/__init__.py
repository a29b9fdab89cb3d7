"""The `dsa` command: one module for each subcommand."""
