"""`turbinecost.fit`: from a user's arguments to settings, a catalogue and a result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Unpack

from turbinecost.catalogue.result import Fit, fit_catalogue
from turbinecost.catalogue.settings import (
    DEFAULT_DRAWS,
    DEFAULT_MIN_DIAMETER_M,
    WORLD_CAPACITY,
    Settings,
)
from turbinecost.engineering.shear import DEFAULT_CAPACITY_FACTOR_SHARE, DEFAULT_SHEAR
from turbinecost.engineering.size import DEFAULT_MU
from turbinecost.engineering.structures import DEFAULT_STRUCTURE, STRUCTURES, Component, CostStructure
from turbinecost.errors import InputError
from turbinecost.inputs.catalogue import read_catalogue
from turbinecost.inputs.money import MoneyOptions, ReadingOptions
from turbinecost.inputs.periods import Period, Years
from turbinecost.inputs.side_files import ComponentTable, YearlySeries, read_capacity, read_components
from turbinecost.inputs.table import Source
from turbinecost.inputs.vocabulary import CAPACITY_COLUMN
from turbinecost.results import Progress, as_names

SIMULATED_CATALOGUE = "bundled:simulated_catalogue"


class FitOptions(ReadingOptions, total=False):
    """The keywords of `fit`, for the functions that pass them on."""

    weighting: str
    mu: float
    shear: float
    capacity_factor_share: float
    scale: bool
    structure: Source | CostStructure
    years: Years
    min_diameter: float
    capacity: Source | None
    capacity_column: str | None
    drivers: Sequence[str]
    groups: Sequence[str]
    free: Sequence[str]
    errors: str
    loss: str
    se: str
    cluster: str
    draws: int
    seed: int
    implausible: str
    progress: Progress | None


def fit(
    source: Source | None = None,
    *,
    weighting: str = "year",
    mu: float = DEFAULT_MU,
    shear: float = DEFAULT_SHEAR,
    capacity_factor_share: float = DEFAULT_CAPACITY_FACTOR_SHARE,
    scale: bool = True,
    structure: Source | CostStructure = DEFAULT_STRUCTURE,
    years: Years = None,
    min_diameter: float = DEFAULT_MIN_DIAMETER_M,
    capacity: Source | None = None,
    capacity_column: str | None = None,
    drivers: Sequence[str] = (),
    groups: Sequence[str] = (),
    free: Sequence[str] = (),
    errors: str = "levels",
    loss: str = "squared",
    se: str = "jackknife",
    cluster: str = "year",
    draws: int = DEFAULT_DRAWS,
    seed: int = 0,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    currency: str | None = None,
    exchange_rates: Source | None = None,
    deflator: Source | None = None,
    base_year: int | None = None,
    price_year: int | None = None,
    implausible: str = "refuse",
    progress: Progress | None = None,
) -> Fit:
    """Fit an engineering cost model times a learning curve to a price catalogue.

    The model and its defaults are those of Coulomb and Neuhoff (2006).

    Parameters
    ----------
    source : a path or DataFrame with year, rotor_diameter_m, hub_height_m, rated_power_kw, and
        price_per_kw or price. Without it, the bundled simulated catalogue.
    weighting : "year" gives every year the same weight, "observation" every row.
    mu : the share of the reference turbine's cost that scales with the rotor.
    shear : the exponent of wind speed on height.
    capacity_factor_share : the part of the energy from height that goes into the capacity factor.
    scale : False drops the size curve, which leaves a plain learning curve.
    structure : a built-in structure's name, a table of component, share and exponent, or a CostStructure.
    years : "1995:2003" or (1995, 2003), both included. Either end may be open.
    min_diameter : smaller rotors (m) are left out.
    capacity : a table of year and cumulative_capacity_mw. Without it or `capacity_column`, the
        catalogue's column cumulative_capacity_mw, or else the bundled world series.
    drivers : columns whose power multiplies the price, or the built-in "specific_power".
    groups : columns of labels, such as the manufacturer, that each get a price level.
    free : "mu", "exponent" or both, to estimate them.
    errors : "levels" or "logs".
    loss : "squared", or "huber" to resist outliers.
    se : "jackknife", "block-jackknife", "bootstrap" or "classical".
    cluster : the column whose groups the jackknife leaves out and the bootstrap resamples.
    draws, seed : of the bootstrap.
    columns : our column names, each with the header that holds it.
    sheet, decimal : the workbook's sheet and the decimal mark, where the file leaves them open.
    currency, exchange_rates : the currency of the results, and a table of rates to reach it.
    deflator, base_year : a table of a price index by year, and the year of the real prices.
    price_year : the year of prices that are real already.
    implausible : "refuse", "drop" or "keep" the rows whose sizes or prices cannot be right.
    progress : called with a task, the steps done and the steps in all.

    Raises
    ------
    InputError : with the place, the cause and the remedy.
    """
    cost_structure, components = load_structure(structure, decimal)
    series = None if capacity is None else read_capacity(capacity, decimal=decimal)
    settings = Settings(
        weighting=weighting,
        mu=mu,
        shear=shear,
        capacity_factor_share=capacity_factor_share,
        scale=scale,
        structure=cost_structure,
        years=Period.parse(years),
        min_diameter=min_diameter,
        capacity=series,
        capacity_column=capacity_column,
        drivers=as_names(drivers),
        groups=as_names(groups),
        free=as_names(free),
        errors=errors,
        loss=loss,
        se=se,
        cluster=cluster,
        draws=draws,
        seed=seed,
    )
    catalogue = read_catalogue(
        SIMULATED_CATALOGUE if source is None else source,
        columns=columns,
        sheet=sheet,
        money=MoneyOptions(currency, price_year, exchange_rates, deflator, base_year, decimal),
        implausible=implausible,
        unchecked_below_m=min(min_diameter, DEFAULT_MIN_DIAMETER_M),
    )
    if series is None and capacity_column is None:
        if CAPACITY_COLUMN in catalogue.table.origin.columns:
            settings = replace(settings, capacity_column=CAPACITY_COLUMN)
        else:
            settings = replace(settings, capacity=world_capacity())
    for role, side in (("capacity", series), ("structure", components)):
        if side is not None:
            side_files = {**catalogue.side_files, role: side.origin}
            catalogue = replace(catalogue, warnings=catalogue.warnings + side.warnings, side_files=side_files)
    return fit_catalogue(catalogue, settings, progress)


def as_fit(source: Source | Fit | None, **options: Unpack[FitOptions]) -> Fit:
    """The fit that was given, or a new one."""
    if not isinstance(source, Fit):
        return fit(source, **options)
    if unused := options.keys() - {"progress"}:
        raise InputError(f"A finished fit cannot take {', '.join(sorted(unused))}.", "Pass them to fit().")
    return source


@cache
def world_capacity() -> YearlySeries:
    return read_capacity(WORLD_CAPACITY)


def load_structure(
    structure: Source | CostStructure, decimal: str | None = None
) -> tuple[CostStructure, ComponentTable | None]:
    """The structure, and the user's table if it comes from one."""
    if isinstance(structure, CostStructure):
        return structure, None
    if isinstance(structure, str) and structure in STRUCTURES:
        return STRUCTURES[structure], None
    if isinstance(structure, str) and structure != "-" and not Path(structure).exists():
        raise InputError(
            f"'{structure}' is neither a cost structure nor a file.",
            f"Choose from {', '.join(STRUCTURES)}, or give a table of component, share and exponent.",
        )
    table = read_components(structure, decimal=decimal)
    return CostStructure(table.origin.name, tuple(Component(*row) for row in table.rows)), table
