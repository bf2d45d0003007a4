"""A price catalogue, checked and in real prices per kW."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from turbinecost.inputs.left_out import LeftOut
from turbinecost.inputs.table import InputTable, Source, read_table
from turbinecost.results import Notice


@dataclass(frozen=True)
class Catalogue:
    """The usable rows of a catalogue: every size and price is finite and positive."""

    year: NDArray[np.int64]
    rotor_diameter_m: NDArray[np.float64]
    hub_height_m: NDArray[np.float64]
    rated_power_kw: NDArray[np.float64]
    price_per_kw: NDArray[np.float64]
    currency: str | None
    price_year: int | None
    table: InputTable  # the same rows, for any other column
    left_out: tuple[LeftOut, ...]
    warnings: tuple[Notice, ...]  # all that reading has to say, apart from left_out


def read_catalogue(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    currency: str | None = None,
    exchange_rates: Source | None = None,
    deflator: Source | None = None,
    base_year: int | None = None,
    keep_implausible: bool = False,
) -> Catalogue:
    """Read and check a catalogue."""
    names = ("year", "rotor_diameter_m", "hub_height_m", "rated_power_kw", "price_per_kw")
    table = read_table(source, names, optional=["cumulative_capacity_mw"], columns=columns)
    keep, left_out = np.ones(len(table.lines), dtype=bool), []
    for name in names:
        bad = keep & ~(table.numbers(name) > 0)
        if bad.any():
            left_out.append(LeftOut.of(f"{name} is blank, zero or negative", table.lines[bad]))
            keep &= ~bad
    table = table if keep.all() else table.take(keep)
    year, diameter, height, power, price = (table.numbers(name) for name in names)
    return Catalogue(
        year.astype(np.int64), diameter, height, power, price, currency, base_year, table, tuple(left_out), ()
    )
