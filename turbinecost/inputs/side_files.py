"""The small tables that go with a catalogue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from turbinecost.inputs.table import Origin, Source, read_table
from turbinecost.results import Notice


@dataclass(frozen=True)
class YearlySeries:
    """One positive number for each of some years."""

    values: Mapping[int, float]
    origin: Origin
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class ComponentTable:
    """A user's cost structure: (component, share, exponent), with shares as fractions that sum to 1."""

    rows: tuple[tuple[str, float, float], ...]
    origin: Origin
    warnings: tuple[Notice, ...] = ()


def read_capacity(source: Source, *, decimal: str | None = None) -> YearlySeries:
    """Cumulative capacity in MW by year."""
    table = read_table(source, ["year", "cumulative_capacity_mw"], decimal=decimal)
    years, capacity_mw = table.years().astype(int).tolist(), table.numbers("cumulative_capacity_mw").tolist()
    return YearlySeries(dict(zip(years, capacity_mw, strict=True)), table.origin)


def read_components(source: Source, *, decimal: str | None = None) -> ComponentTable:
    """A cost structure, with shares as fractions or per cent."""
    table = read_table(source, ["component", "share", "exponent"], decimal=decimal)
    shares = table.numbers("share") / table.numbers("share").sum()
    rows = zip(table.labels("component"), shares.tolist(), table.numbers("exponent").tolist(), strict=True)
    return ComponentTable(tuple(rows), table.origin)
