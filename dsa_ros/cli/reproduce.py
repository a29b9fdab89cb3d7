"""Run the paper's three studies, and set each of its claims beside our measurement.

Writes results.md, the figures and their runs. The exit status is 0 once all studies have run,
whether or not they agree with the paper.
"""

import argparse
import importlib
from pathlib import Path

from dsa_ros.errors import InputError

STUDIES = ("flocking", "waypoints", "microgrid")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="DIR", help="a new or empty folder")
    parser.add_argument(
        "--runs",
        type=int,
        default=100,
        metavar="N",
        help="seeds for each policy (default 100); the microgrid runs ten times as many",
    )
    parser.add_argument("--study", choices=STUDIES, help="run only this one")


def run(args: argparse.Namespace) -> int:
    from dsa_ros.record import new_run_folder
    from dsa_ros.studies.findings import markdown

    if args.runs < 1:
        raise InputError(f"--runs must be at least 1, not {args.runs}")
    folder = new_run_folder(args.out, "paper")
    with (folder / "results.md").open("x", encoding="utf-8") as results:
        print("# The paper's studies", file=results, flush=True)
        for name in [args.study] if args.study else STUDIES:
            findings = importlib.import_module(f"dsa_ros.studies.{name}").study(folder, args.runs)
            text = markdown(findings)
            print(f"\n{text}\n\n![{findings.title}]({findings.figure})", file=results, flush=True)
            print(f"{text}\n", flush=True)
    print(f"Wrote {results.name} and the figures beside it")
    return 0
