"""Size and power of the unit-root and cointegration tests, on simulated panels."""

from functools import partial

import numpy as np
import pandas as pd

import turbinecost
from benchmarks.tools import over_seeds, print_table, share

PANELS, DRAWS = 1000, 199
# name: (the root of the tested series, the share of variance that units have in common, AR of the changes)
CASES = {
    "size": (1.0, 0.0, 0.0),
    "power": (0.8, 0.0, 0.0),
    "size, shared shocks": (1.0, 0.5, 0.0),
    "size, persistent changes": (1.0, 0.0, 0.4),
}
_BURN_IN = 30


def _series(generator: np.random.Generator, units: int, years: int, case: str) -> np.ndarray:
    root, common, persistence = CASES[case]
    shocks = np.sqrt(1 - common) * generator.standard_normal((units, years + _BURN_IN))
    shocks += np.sqrt(common) * generator.standard_normal(years + _BURN_IN)
    levels = shocks.copy()
    for t in range(1, shocks.shape[1]):
        shocks[:, t] += persistence * shocks[:, t - 1]
        levels[:, t] = root * levels[:, t - 1] + shocks[:, t]
    return levels[:, _BURN_IN:] * generator.uniform(0.5, 1.5, (units, 1)) + generator.normal(0, 1, (units, 1))


def _trial(units: int, years: int, trend: bool, case: str, seed: int) -> list[float]:
    generator = np.random.default_rng([seed, units, trend, list(CASES).index(case)])
    drifts = trend * generator.normal(0, 0.5, (2, units, 1)) * np.arange(years)
    gap, driver = (
        _series(generator, units, years, case) + drifts[0],
        _series(generator, units, years, "size") + drifts[1],
    )
    panel = pd.DataFrame(
        {
            "country": np.repeat(np.arange(units), years),
            "year": np.tile(np.arange(years), units) + 1970,
            "gap": gap.ravel(),
            "y": (gap + 0.5 * driver).ravel(),
            "x": driver.ravel(),
        }
    )
    run = partial(turbinecost.stationarity, panel, log=False, trend=trend, draws=DRAWS, seed=seed)
    alone, together = run(variables=["gap"]), run(variables=["y", "x"])
    roots = [p for test in (alone.breitung, alone.ips) for p in (test.p_value, test.bootstrap_p_value)]
    return [*roots, *(test.p_value for test in together.westerlund.values())]


def main() -> None:
    header = ["Case", "Panel", "Trend", "Breitung", "bootstrap", "IPS", "bootstrap", "Gt", "Ga", "Pt", "Pa"]
    rows = (
        [
            case,
            f"{units} x {years}",
            "yes" if trend else "no",
            *map(share, np.array(over_seeds(partial(_trial, units, years, trend, case), PANELS)).T <= 0.05),
        ]
        for case in CASES
        for units, years in ((5, 20), (10, 50))
        for trend in (False, True)
    )
    print_table(f"Rejections at the 5 % level, in % of {PANELS:,} simulated panels", header, rows)
