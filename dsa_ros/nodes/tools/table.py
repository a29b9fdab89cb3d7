"""`dsa status`: the fleet as a table."""

import math
import shutil

from dsa_ros.nodes.loop import Loop
from dsa_ros.nodes.onboard.reporter import SILENCE, explain
from dsa_ros.nodes.tools.survey import NOBODY, Survey, printable

HEADINGS = ("robot", "mode", "x", "y", "margin", "limiting", "visited", "missed", "refused", "why")
HOME_AND_CLEAR = "\033[H\033[J"


def show_once(wait: float) -> int:
    with Loop() as loop:
        survey = Survey(loop, "status")
        survey.settle(wait)
        print("\n".join(table(survey)))
        return 0 if survey.statuses else 1


def show_live() -> int:
    def redraw() -> None:
        width = shutil.get_terminal_size().columns
        print(HOME_AND_CLEAR + "\n".join(line[:width] for line in table(survey)), flush=True)

    with Loop() as loop:
        loop.stop_on_signals()
        survey = Survey(loop, "status")
        loop.every(0.25, redraw)
        loop.run()
    return 0


def table(survey: Survey) -> list[str]:
    if not survey.statuses:
        return [NOBODY]
    rows = [HEADINGS, *(_row(survey, name) for name in sorted(survey.statuses))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [printable("  ".join(map(str.ljust, row, widths)).rstrip()) for row in rows]


def _row(survey: Survey, name: str) -> tuple[str, ...]:
    status, silence = survey.statuses[name], survey.silence(name)
    remarks = [explain(status)] * bool(status.cause) + ["overloaded"] * status.overloaded
    return (
        name,
        "?" if silence > SILENCE else status.mode,
        *(f"{m:.2f}" if math.isfinite(m) else "-" for m in (status.x, status.y, status.margin)),
        status.limiting or "-",
        str(status.visited),
        f"{status.missed_ticks / max(status.ticks, 1):.1%}",
        str(sum(status.rejected_counts)),
        f"silent for {silence:.0f} s" if silence > SILENCE else "; ".join(remarks),
    )
