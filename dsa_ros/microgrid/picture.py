"""Voltages against their limits, coloured by mode, like the paper's plot."""

import json
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from dsa_ros.record.folder import MICROGRID_HEADER, SUMMARY, TRAJECTORY
from dsa_ros.record.reader import Table, read_table
from dsa_ros.report.picture import COLOURS, LABELS

_MOST_PANELS = 8


def draw_run(folder: Path) -> Figure:
    """A panel for each node of a run folder; of a large network, the nodes that swing furthest."""
    table = read_table(folder / TRAJECTORY, MICROGRID_HEADER)
    limits = json.loads((folder / SUMMARY).read_bytes())["voltage_limits"]
    nodes = sorted(np.argsort(-np.abs(table.values[..., 2]).max(axis=0))[:_MOST_PANELS])
    rows = (len(nodes) + 1) // 2
    figure = Figure(figsize=(12, 0.4 + 2.8 * rows), constrained_layout=True)
    for place, node in enumerate(nodes, start=1):
        draw_voltage(figure.add_subplot(rows, 2, place), table, node, limits)
    figure.axes[0].legend(frameon=False, fontsize="small")
    return figure


def draw_voltage(axes: Axes, table: Table, node: int, limits: tuple[float, float]) -> None:
    points = np.column_stack([table.times, table.values[:, node, 2]])
    steps = np.stack([points[:-1], points[1:]], axis=1)
    for code in (0, 1):
        chosen = list(steps[table.modes[:-1, node] == code])
        axes.add_collection(LineCollection(chosen, colors=COLOURS[code], label=LABELS[code]))
    for limit, label in zip(limits, ("limits", None), strict=True):
        axes.axhline(limit, color="black", linestyle="--", linewidth=1, label=label)
    axes.set_title(f"Bus {table.names[node][:40]}".replace("$", r"\$"))
    axes.set(xlabel="Time (s)", ylabel="Voltage from nominal (p.u.)")
    axes.margins(x=0)
    axes.autoscale_view()
    axes.grid(alpha=0.2)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
