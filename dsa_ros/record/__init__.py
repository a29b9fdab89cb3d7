"""Run folders: judging a run from true states, writing it down, and reading it back."""
