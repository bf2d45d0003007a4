"""Many learning rates with their intervals in one chart."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from turbinecost.output.figures.style import BLUE, GREY, INK, SIZE_INCHES, label, literal, prepare, titled
from turbinecost.results import Estimate


@dataclass(frozen=True)
class RateRow:
    """One line of the chart. Without a rate it is a heading."""

    name: str
    rate: Estimate | None = None
    colour: str = BLUE
    marker: str = "o"


def plot_rates(
    rows: Sequence[RateRow],
    title: str,
    ax: Axes | None,
    *,
    simulated: bool,
    reference: float | None = None,
    row_inches: float = 0.15,
) -> Axes:
    ax = prepare(ax, (SIZE_INCHES[0], max(3.0, 1.3 + row_inches * len(rows))))
    for position, row in enumerate(rows):
        if row.rate is None:
            continue
        if row.rate.value is None:
            place = ax.get_yaxis_transform()
            ax.text(0.01, position, "not fitted", transform=place, va="center", fontsize=8, color=GREY)
            continue
        face = "white"
        if row.rate.low is not None and row.rate.high is not None:
            ax.plot(
                [100 * row.rate.low, 100 * row.rate.high], [position] * 2, color=row.colour, linewidth=1.4
            )
            face = row.colour
        ax.plot(100 * row.rate.value, position, row.marker, color=row.colour, mfc=face, markersize=4.5)
    if reference is not None:
        ax.axvline(100 * reference, color=INK, linewidth=0.8, linestyle="--", zorder=1)
    names = [literal(textwrap.shorten(row.name, 52, placeholder=" ...")) for row in rows]
    ax.set_yticks(range(len(rows)), names, fontsize=8)
    for tick, row in zip(ax.get_yticklabels(), rows, strict=True):
        tick.set_fontweight("bold" if row.rate is None else "normal")
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="y", visible=False)
    ax.set_ylim(len(rows) - 0.3, -0.7)
    bare = any(row.rate and row.rate.value is not None and row.rate.low is None for row in rows)
    label(ax, "", "Learning rate (% per doubling), with 95 % interval", "")
    if bare:
        ax.set_xlabel(ax.get_xlabel() + "\nHollow points have no interval")
    # The names take a third of the width, so the title folds sooner than elsewhere.
    ax.set_title(titled(title, simulated, 46), loc="left", fontsize=11)
    return ax
