"""Speed against the baseline script, as ratios within one run. Both sides must agree on the estimates."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import turbinecost
from benchmarks.baseline import START, Script
from benchmarks.tools import print_table, take_turns

MILLION = 1_000_000
# getrusage would count the memory that this process had when it started the child.
_PEAK = """
import pathlib, re, sys, turbinecost
turbinecost.fit(sys.argv[1])
status = pathlib.Path("/proc/self/status")
print(1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) if status.exists() else "nan")
"""


def _agree(ours: object, theirs: object) -> None:
    # The baseline stops at lmfit's default tolerance.
    np.testing.assert_allclose(np.array(ours, dtype=float), np.array(theirs, dtype=float), rtol=2e-3)


def _row(job: str, seconds: list[float], target: int) -> list[str]:
    ours, theirs = seconds
    return [
        job,
        f"{ours:.3f}",
        f"{theirs:.3f}",
        f"{theirs / ours:.1f}",
        f"{target}{'' if theirs / ours >= target else ', missed'}",
    ]


def _fit(frame: pd.DataFrame, rounds: int, target: int) -> list[str]:
    seconds, (fit, (estimates, errors)) = take_turns(
        [lambda: turbinecost.fit(frame), lambda: Script(frame).jackknife()], rounds
    )
    _agree([fit.b.value, fit.d_ref.value, fit.b.se, fit.d_ref.se], [*estimates[1:], *errors[1:]])
    return _row(f"Fit with jackknife, {len(frame):,} rows", seconds, target)


def _baseline_tables(frame: pd.DataFrame, variants: list) -> list[tuple[float, float]]:
    """Each distinct variant once. It is spared the optima, which our side also finds."""
    found, start = {}, dict(START)
    for key, settings in ((str(each.to_dict()), each) for each in variants):
        if key not in found:
            keep = settings.years.holds(frame["year"]) & ~frame["year"].isin(settings.without_years)
            script = Script(
                frame[keep & (frame["rotor_diameter_m"] >= settings.min_diameter)],
                weighting=settings.weighting,
                mu=settings.mu,
                shear=settings.shear,
                share=settings.capacity_factor_share,
                scale=settings.scale,
                structure=settings.structure.name,
                capacity=settings.capacity_column,
                start=start,
            )
            estimates, errors = script.jackknife()
            start |= dict(zip(start, estimates, strict=False))
            found[key] = estimates[1], errors[1]
    return [found[str(each.to_dict())] for each in variants]


def _tables(frame: pd.DataFrame) -> list[str]:
    ours = partial(turbinecost.robustness, frame, domestic_column="domestic_capacity_mw")
    rows = [row for table in ours().tables().values() for row in table]
    seconds, (_, theirs) = take_turns(
        [ours, lambda: _baseline_tables(frame, [row.settings for row in rows])], 7
    )
    _agree([(row.b.value, row.b.se) for row in rows], theirs)
    return _row(f"All robustness tables with intervals, {len(frame):,} rows", seconds, 10)


def _bootstrap(frame: pd.DataFrame) -> list[str]:
    seconds, (fit, theirs) = take_turns(
        [lambda: turbinecost.fit(frame, se="bootstrap"), lambda: Script(frame).bootstrap(2000, 0)], 3
    )
    _agree(fit.draws()[["b", "d_ref"]], theirs[:, 1:])
    return _row(f"2,000 bootstrap draws, {len(frame):,} rows", seconds, 50)


def _process(*arguments: str) -> str:
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True).stdout


def _limits(small: pd.DataFrame, large: pd.DataFrame, folder: Path) -> list[list[str]]:
    from turbinecost.inputs.catalogue import read_catalogue

    tenth, paths = (
        large.iloc[::10].copy(),
        [folder / name for name in ("small.csv", "tenth.csv", "large.csv")],
    )
    for frame, path in zip((small, tenth, large), paths, strict=True):
        frame.to_csv(path, index=False)
    fits, _ = take_turns([lambda: turbinecost.fit(large), lambda: turbinecost.fit(tenth)], 9)
    reads, _ = take_turns(
        [*(partial(read_catalogue, path) for path in paths[:0:-1]), partial(pd.read_csv, paths[2])], 9
    )
    whole, _ = take_turns(
        [
            lambda: _process("-m", "turbinecost", "fit", str(paths[0])),
            lambda: _process("-c", "import lmfit"),
            lambda: Script(pd.read_csv(paths[0])).jackknife(),
        ],
        15,
    )
    measured = [
        ("Fit: 1,000,000 rows over 100,000", fits[0] / fits[1], 12),
        ("Reading and checking a CSV: 1,000,000 rows over 100,000", reads[0] / reads[1], 12),
        ("Reading and checking 1,000,000 rows, over `pandas.read_csv`", reads[0] / reads[2], 2),
        (
            "`fit` as a process, over `import lmfit` plus the baseline's work",
            whole[0] / (whole[1] + whole[2]),
            1.25,
        ),
        (
            "Peak memory in GB of a process that reads and fits 1,000,000 rows",
            float(_process("-c", _PEAK, str(paths[2]))) / 1e9,
            1,
        ),
    ]
    return [
        [name, f"{value:.2f}", f"{most}{'' if value <= most else ', missed'}"]
        for name, value, most in measured
    ]


def main() -> None:
    small, large = turbinecost.simulate(), turbinecost.simulate(MILLION)
    turbinecost.fit(small)
    jobs = (
        lambda: _fit(small, 31, 5),
        lambda: _fit(large, 3, 30),
        lambda: _tables(small),
        lambda: _bootstrap(small),
    )
    print_table(
        "Against the baseline",
        ["Job", "Ours (s)", "Baseline (s)", "Times faster", "Target"],
        (job() for job in jobs),
    )
    with tempfile.TemporaryDirectory() as folder:
        print_table("Limits", ["Measure", "Value", "At most"], _limits(small, large, Path(folder)))
