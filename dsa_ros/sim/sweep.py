"""Many runs, spread over the cores."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from tqdm import tqdm

Job = TypeVar("Job")
Result = TypeVar("Result")


def sweep(run: Callable[[Job], Result], jobs: Sequence[Job], label: str = "") -> Iterator[Result]:
    """`run(job)` for each job, in order, with a progress bar. `run` must be picklable."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)  # the parent ends the workers
    with multiprocessing.Pool(min(cores or 1, len(jobs)), signal.signal, ignore_ctrl_c) as pool:
        yield from tqdm(
            pool.imap(run, jobs), label, len(jobs), leave=False, unit="run", disable=None
        )
