"""How often each method's 95 % interval holds the truth, in simulated catalogues."""

from functools import partial

import numpy as np

import turbinecost
from benchmarks.tools import holds, over_seeds, print_table, share

CATALOGUES, ROWS_A_YEAR, DRAWS = 1000, 115, 499
METHODS = ("classical", "jackknife", "block-jackknife", "bootstrap")
B, D_REF_M = -0.197, 50.3
# name: (standard deviation, autocorrelation)
SHOCKS = {"none": (0.0, 0.0), "5 %": (0.05, 0.0), "5 %, autocorrelated": (0.05, 0.5)}


def _trial(years: int, shocks: str, d_min_m: float, seed: int) -> list[bool]:
    size, autocorrelation = SHOCKS[shocks]
    frame = turbinecost.simulate(
        ROWS_A_YEAR * years,
        seed=seed,
        years=(1991, 1990 + years),
        b=B,
        d_ref=D_REF_M,
        year_shock=size,
        autocorrelation=autocorrelation,
    )
    fits = [turbinecost.fit(frame, se=method, draws=DRAWS, seed=seed) for method in METHODS[1:]]
    held = [
        holds(estimate, truth)
        for fit in (fits[0].classical, *fits)
        for estimate, truth in ((fit.b, B), (fit.d_ref, D_REF_M), (fit.d_min, d_min_m))
    ]
    return [*held, any(notice.code == "autocorrelated_years" for notice in fits[0].warnings)]


def main() -> None:
    diameters_m = np.linspace(20, 50, 30_001)
    d_min_m = diameters_m[turbinecost.size_factor(diameters_m / D_REF_M).argmin()]

    def row(years: int, shocks: str) -> list[object]:
        *held, warned = map(
            share, np.array(over_seeds(partial(_trial, years, shocks, d_min_m), CATALOGUES)).T
        )
        return [years, shocks, *(" / ".join(held[i : i + 3]) for i in range(0, len(held), 3)), warned]

    print_table(
        f"Coverage of b / d_ref / d_min, in % of {CATALOGUES:,} simulated catalogues",
        ["Years", "Year shocks", *METHODS, "Warned of autocorrelation"],
        (row(years, shocks) for years in (6, 13, 30) for shocks in SHOCKS),
    )
