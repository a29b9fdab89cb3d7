"""Run folders: judging a run from true states, writing it down, and reading it back."""

from dsa_ros.record.folder import new_run_folder
from dsa_ros.record.recorder import Recorder
from dsa_ros.record.summary import Summary, describe, read_summary

__all__ = ["Recorder", "Summary", "describe", "new_run_folder", "read_summary"]
