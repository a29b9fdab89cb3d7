"""What a study hands back, and the table that is made of it."""

import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dsa_ros.record import Summary
from dsa_ros.share import share_dir


class Claim(NamedTuple):
    subject: str
    paper: str
    measured: str
    agrees: bool


class Findings(NamedTuple):
    title: str
    method: str
    figure: str  # the name of its file
    claims: Sequence[Claim]
    columns: Mapping[str, Mapping[str, str]]  # for each policy, each measure's value


def shipped(name: str) -> Path:
    """By its path, since a bare name would prefer a user's file of that name."""
    return share_dir() / "config" / "scenarios" / f"{name}.yaml"


def out_of(count: int, runs: Sequence[object]) -> str:
    return f"{count:,} of {len(runs):,}"


def unsafe(runs: Sequence[Summary]) -> int:
    return sum(run.violations > 0 for run in runs)


def mean_share(runs: Sequence[Summary]) -> float:
    return statistics.mean(run.baseline_share for run in runs)


def least_distance(runs: Sequence[Summary]) -> float:
    return min(run.min_distance for run in runs if run.min_distance is not None)


def common_measures(runs: Sequence[Summary], unrecoverable: int | None) -> dict[str, str]:
    """Steps are summed over all agents and runs. Only policy `paper` has an h to count by."""
    return {
        "Runs with a violation": out_of(unsafe(runs), runs),
        "Baseline share": f"{100 * mean_share(runs):.2f} %",
        "Infeasible steps": f"{sum(run.infeasible_steps for run in runs):,}",
        "Steps with h ≤ 0": "" if unrecoverable is None else f"{unrecoverable:,}",
    }


def markdown(findings: Findings) -> str:
    claims = [[*claim[:3], "yes" if claim.agrees else "**no**"] for claim in findings.claims]
    columns = findings.columns.values()
    measures = [[name, *(column[name] for column in columns)] for name in next(iter(columns))]
    parts = [
        f"## {findings.title}",
        findings.method,
        _table(["Claim", "The paper", "Measured", "Agrees"], claims),
        _table(["Policy", *(f"`{policy}`" for policy in findings.columns)], measures),
    ]
    return "\n\n".join(parts)


def _table(header: list[str], rows: list[list[str]]) -> str:
    """Padded, so that it reads as well in a terminal."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
