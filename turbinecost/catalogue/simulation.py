"""Simulated catalogues with a known truth. Sizes resemble the German market that the paper studied."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from turbinecost.catalogue import published as paper
from turbinecost.catalogue.fitting import load_structure, world_capacity
from turbinecost.catalogue.settings import Settings
from turbinecost.engineering.shear import DEFAULT_CAPACITY_FACTOR_SHARE, DEFAULT_SHEAR, log_energy_gain
from turbinecost.engineering.size import DEFAULT_MU, Floats, size_factor
from turbinecost.engineering.structures import DEFAULT_STRUCTURE, CostStructure
from turbinecost.errors import InputError, require_between, require_positive
from turbinecost.inputs.limits import MOST_ROWS
from turbinecost.inputs.periods import Period, Years
from turbinecost.inputs.table import Source

_MEAN_DIAMETER_M = {1991: 22.0, 2003: 65.0, 2023: 140.0}
_DIAMETER_SPREAD, _SIZE_SCATTER, _SMALLEST_DIAMETER_M = 0.25, 0.12, 10.0
_MANUFACTURERS = np.array([f"Maker {letter}" for letter in "ABCDEFGH"])


def _scatter(standard_normal: Floats, log_sd: float) -> Floats:
    """Factors with a mean of 1."""
    return np.exp(log_sd * standard_normal - log_sd**2 / 2)


def _rows_per_year(rows: int, year_count: int) -> list[int]:
    """At least one row a year, and fewer at both ends."""
    bell = 0.15 + np.sin(np.pi * (np.arange(year_count) + 0.5) / year_count)
    reached = np.round(np.cumsum(bell) / bell.sum() * (rows - year_count)).astype(int)
    return (1 + np.diff(reached, prepend=0)).tolist()


def simulate(
    rows: int = 1500,
    *,
    seed: int = 0,
    years: Years = "1991:2003",
    c0: float = paper.C0,
    b: float = paper.B,
    d_ref: float = paper.D_REF_M,
    mu: float = DEFAULT_MU,
    shear: float = DEFAULT_SHEAR,
    capacity_factor_share: float = DEFAULT_CAPACITY_FACTOR_SHARE,
    structure: Source | CostStructure = DEFAULT_STRUCTURE,
    noise: float = 0.1,
    year_shock: float = 0.03,
    autocorrelation: float = 0.0,
    manufacturer_spread: float = 0.0,
) -> pd.DataFrame:
    """A simulated catalogue, priced by default with the base case of Coulomb and Neuhoff (2006).

    `noise`, `year_shock` and `manufacturer_spread` are standard deviations of ln price: of each row,
    common to a year, and common to a manufacturer. The year shocks are a stationary AR(1) series with
    the given `autocorrelation`. World capacity is the bundled real series; all else is simulated.
    """
    settings = Settings(
        mu=mu,
        shear=shear,
        capacity_factor_share=capacity_factor_share,
        structure=load_structure(structure)[0],
        seed=seed,
    )
    world_mw, period = world_capacity().values, Period.parse(years)
    calendar = np.arange(period.first or min(world_mw), (period.last or max(world_mw)) + 1)
    if not len(calendar) or not set(calendar.tolist()) <= world_mw.keys():
        raise InputError(
            f"World capacity is known for {min(world_mw)} to {max(world_mw)} only.", "Narrow --years."
        )
    require_between("--rows", rows, len(calendar), MOST_ROWS)
    require_positive("--c0", c0)
    require_positive("--d-ref", d_ref)
    require_between("--b", b, -3, 3)
    require_between("--autocorrelation", autocorrelation, -0.99, 0.99)
    for flag, spread in (
        ("--noise", noise),
        ("--year-shock", year_shock),
        ("--manufacturer-spread", manufacturer_spread),
    ):
        require_between(flag, spread, 0, 1)

    generator = np.random.default_rng(seed)
    position = np.repeat(np.arange(len(calendar)), _rows_per_year(rows, len(calendar)))
    mean_diameter_m = np.exp(
        np.interp(calendar, list(_MEAN_DIAMETER_M), np.log(list(_MEAN_DIAMETER_M.values())))
    )
    # No real catalogue holds the one-in-a-million sizes that a long simulation would draw.
    for_diameter, for_height, for_rating = generator.standard_normal((3, rows)).clip(-3, 3)
    diameter_m = mean_diameter_m[position] * _scatter(for_diameter, _DIAMETER_SPREAD)
    diameter_m = np.maximum(diameter_m, _SMALLEST_DIAMETER_M).round(1)
    height_m = np.maximum(
        4.4 * diameter_m**0.68 * _scatter(for_height, _SIZE_SCATTER), 0.55 * diameter_m
    ).round(1)
    rating_kw = (0.17 * diameter_m**2.15 * _scatter(for_rating, _SIZE_SCATTER)).round().astype(int)
    maker = generator.integers(len(_MANUFACTURERS), size=rows)

    shocks = generator.standard_normal(len(calendar))
    for i in range(1, len(calendar)):
        shocks[i] = autocorrelation * shocks[i - 1] + math.sqrt(1 - autocorrelation**2) * shocks[i]
    capacity_mw = world_capacity().at(calendar)
    height_effect = np.exp((capacity_factor_share - settings.rating_share) * log_energy_gain(height_m, shear))
    price = (c0 * capacity_mw**b * _scatter(shocks, year_shock))[position]
    price *= size_factor(diameter_m / d_ref, settings.structure, mu) * height_effect
    price *= _scatter(generator.standard_normal(rows), noise)
    price *= _scatter(generator.standard_normal(len(_MANUFACTURERS)), manufacturer_spread)[maker]
    if noise > 0:
        price = price.round(4 - math.floor(math.log10(price.min())))
    # A home market that grows faster than the world's, from 5 % of it towards 40 %.
    home_share = 0.4 / (1 + 7 * np.exp(-0.35 * (calendar - min(world_mw))))

    catalogue = pd.DataFrame(
        {
            "year": calendar[position],
            "manufacturer": _MANUFACTURERS[maker],
            "rotor_diameter_m": diameter_m,
            "hub_height_m": height_m,
            "rated_power_kw": rating_kw,
            "price_per_kw": price,
            "cumulative_capacity_mw": capacity_mw.astype(int)[position],
            "domestic_capacity_mw": (home_share * capacity_mw).round().astype(int)[position],
        }
    )
    if c0 == paper.C0:
        catalogue = catalogue.assign(currency=paper.CURRENCY, price_year=paper.PRICE_YEAR)
    return catalogue.assign(simulated=True)
