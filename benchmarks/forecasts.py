"""The forecast's backtest on the Performance Curve Database, where that lies beside the checkout."""

from pathlib import Path

import numpy as np
import pandas as pd

import turbinecost
from benchmarks.tools import print_table

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data" / "pcdb"
# A shorter series gives a single outcome, which would count as much as a hundred in the mean by series.
_FEWEST_YEARS = 8


def backtests(folder: Path, level: float) -> pd.DataFrame:
    """Every outcome of every series that is yearly and long enough."""
    found = {}
    for path in sorted(folder.glob("*.csv")):
        # The headers vary, but the order is always the same. Experience is the output before that year.
        series = (
            pd.read_csv(path)
            .iloc[:, :4]
            .set_axis(["cost", "year", "output", "experience"], axis=1)
            .dropna(subset="year")
        )
        series = series[(series["cost"] > 0) & (series["experience"] > 0)]
        if len(series) >= _FEWEST_YEARS and (series["year"] % 1 == 0).all() and series["year"].is_unique:
            outcomes = turbinecost.backtest(
                series, cost="cost", capacity_column="experience", level=level
            ).outcomes()
            found[path.stem] = outcomes.assign(has_gaps=np.ptp(series["year"]) >= len(series))
    return pd.concat(found, names=["series"]).reset_index(level=0)


def _row(name: str, level: float, outcomes: pd.DataFrame) -> list[object]:
    coverage = outcomes["inside"].mean(), outcomes.groupby("series")["inside"].mean().mean()
    errors = (
        np.sqrt(np.mean(outcomes[f"{method}_error"] ** 2))
        for method in ("learning", "no_change", "time_trend")
    )
    counts = outcomes["series"].nunique(), f"{len(outcomes):,}"
    return [
        name,
        f"{100 * level:g} %",
        *counts,
        *(f"{100 * each:.1f}" for each in coverage),
        *(f"{each:.2f}" for each in errors),
    ]


def main() -> None:
    if not FOLDER.is_dir():
        print("\nThe backtest is skipped: ../shared/data/pcdb is absent.")
        return
    rows = []
    for level in (0.9, 0.95):
        outcomes = backtests(FOLDER, level)
        whole = outcomes[~outcomes["has_gaps"]]
        rows.append(_row("Without gaps", level, whole))
        if level == 0.9:
            rows += [
                _row(f"Without gaps, {ahead} ahead", level, whole[whole["years_ahead"] == ahead])
                for ahead in (1, 10)
            ]
            rows.append(_row("With gaps", level, outcomes[outcomes["has_gaps"]]))
    header = [
        "Series",
        "Band",
        "Count",
        "Outcomes",
        "Held (%)",
        "Held, mean by series (%)",
        "Error",
        "No change",
        "Time trend",
    ]
    print_table("Backtest on the Performance Curve Database", header, rows)
