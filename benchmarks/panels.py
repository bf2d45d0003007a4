"""The panel estimators: the coverage of their intervals, and their time on a large panel."""

from functools import partial

import numpy as np
import pandas as pd

import turbinecost
from benchmarks.tools import holds, over_seeds, print_table, share, take_turns

PANELS = 1000
_COVARIANCES = ("jackknife", "clustered", "driscoll-kraay", "classical")
_TRUE_MODEL = {"learning": ["capacity_mw", "world_capacity_mw"], "rd": "rd_million"}
# Section 5.1 of Witajewski-Baltvilks, Verdolini and Tavoni (2015): k = OMEGA c + GAMMA z, c = DELTA z + t.
OMEGA, GAMMA, DELTA = -2.0, 1.0, -0.25
RIGHT_SLOPE = DELTA / (GAMMA + DELTA * OMEGA)


def reverse_causality(seed: int, years: int, units: int = 10) -> pd.DataFrame:
    """A simulated world with one cost and one demand driver, both common to all units."""
    generator = np.random.default_rng(seed)
    demand = generator.normal(0, 0.3, years)
    log_cost = DELTA * demand + generator.normal(0, 0.08, years)
    log_capacity = OMEGA * log_cost + GAMMA * demand + generator.normal(5, 1, (units, 1))
    log_capacity += generator.normal(0, 0.05, (units, years))
    columns = {
        "year": np.arange(years) + 1800,
        "cost_per_kw": 1000 * np.exp(log_cost),
        "energy_price": np.exp(demand),
    }
    return pd.DataFrame(
        {"country": np.repeat(np.arange(units), years), "capacity_mw": np.exp(log_capacity).ravel()}
        | {name: np.tile(values, units) for name, values in columns.items()}
    )


def _curve_trial(units: int, autocorrelation: float, seed: int) -> list[bool]:
    panel = turbinecost.simulate_panel(
        units, seed=seed, years="2001:2020", cost_elasticity=0, autocorrelation=autocorrelation
    )
    methods = [se for se in _COVARIANCES if units > 1 or se != "clustered"]
    curves = [turbinecost.curve(panel, se=se, **_TRUE_MODEL) for se in methods]
    return [holds(curve.coefficients["capacity_mw"], -0.1) for curve in curves]


def _curve_row(units: int, autocorrelation: float) -> list[object]:
    shares = list(map(share, np.array(over_seeds(partial(_curve_trial, units, autocorrelation), PANELS)).T))
    return [units, autocorrelation, shares[0], shares[1] if units > 1 else "n/a", *shares[-2:]]


def _two_stage_trial(years: int, seed: int) -> list[float]:
    result = turbinecost.two_stage(
        reverse_causality(seed, years), drivers="energy_price", draws=499, seed=seed
    )
    return [
        result.b.value,
        result.ols_b.value,
        holds(result.b, RIGHT_SLOPE),
        holds(result.ols_b, RIGHT_SLOPE),
    ]


def _two_stage_row(years: int) -> list[object]:
    trials = np.array(over_seeds(partial(_two_stage_trial, years), PANELS)).T
    return [years, *(f"{np.median(each):.3f}" for each in trials[:2]), *map(share, trials[2:])]


def _times() -> list[list[str]]:
    panel, capacity = turbinecost.simulate_panel(200, years="1961:2020"), {"capacity_column": "capacity_mw"}
    parts = capacity | {"rd": "rd_million", "feed_in": "feed_in_per_mwh"}
    jobs = {
        "`curve`, with unit and year effects and a stock": lambda: turbinecost.curve(
            panel, learning="capacity_mw", rd="rd_million", effects="both"
        ),
        "`ladder`, 25 models": lambda: turbinecost.ladder(
            panel, generation="generation_gwh", instruments=["gas_price"], **parts
        ),
        "`diffusion`, with AR(1)": lambda: turbinecost.diffusion(
            panel, rivals=["gas_price"], ar1=True, **parts
        ),
        "`two-stage`, 2,000 draws": lambda: turbinecost.two_stage(
            panel, drivers=["electricity_price"], **capacity
        ),
        "`stationarity`, two variables, 999 draws": lambda: turbinecost.stationarity(
            panel, variables=["cost_per_kw", "capacity_mw"], trend=True
        ),
    }
    seconds, _ = take_turns(list(jobs.values()), 3)
    return [[name, f"{each:.1f}"] for name, each in zip(jobs, seconds, strict=True)]


def main() -> None:
    print_table("A simulated panel of 200 units by 60 years", ["Job", "Seconds"], _times())
    print_table(
        f"Coverage of the learning slope's 95 % interval, in % of {PANELS:,} simulated panels of 20 years",
        ["Units", "Autocorrelation", *_COVARIANCES],
        (_curve_row(units, autocorrelation) for units in (1, 5, 20) for autocorrelation in (0.0, 0.6)),
    )
    print_table(
        f"Reverse causality, in {PANELS:,} simulated panels whose right slope is {RIGHT_SLOPE:.3f}",
        ["Years", "Median two-stage slope", "Median OLS slope", "Two-stage coverage (%)", "OLS coverage (%)"],
        map(_two_stage_row, (15, 30, 60)),
    )
