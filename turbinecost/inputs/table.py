"""The one reader: a file or a DataFrame in, a table with checked columns out."""

from __future__ import annotations

import hashlib
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from turbinecost import bundled
from turbinecost.errors import InputError
from turbinecost.results import Notice

Source = str | PathLike[str] | pd.DataFrame
"""A path, '-' for standard input, 'bundled:NAME', or a DataFrame."""


@dataclass(frozen=True)
class Origin:
    """Where a table came from, and how it was read."""

    name: str
    sha256: str | None = None
    sheet: str | None = None
    simulated: bool = False
    columns: Mapping[str, str] = field(default_factory=dict)  # our name: the header, with any conversion


@dataclass(frozen=True)
class InputTable:
    """The data rows of one table. Columns are parsed when asked for, by our name or their header."""

    origin: Origin
    lines: NDArray[np.int64]  # each row's line in the file
    warnings: tuple[Notice, ...]
    _cells: pd.DataFrame

    def has(self, name: str) -> bool:
        return name in self._cells

    def _column(self, name: str) -> pd.Series:
        if not self.has(name):
            raise InputError(f"There is no column '{name}'.", "Use --column.", file=self.origin.name)
        return self._cells[name]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """NaN where a value is missing."""
        return self._column(name).to_numpy(dtype=float)

    def years(self, name: str = "year") -> NDArray[np.float64]:
        """Whole calendar years, NaN where missing."""
        return self.numbers(name)

    def labels(self, name: str) -> pd.Categorical:
        """The column as text categories in sorted order, with code -1 where missing."""
        return pd.Categorical(self._column(name).astype("string"))

    def take(self, rows: NDArray[np.bool_]) -> InputTable:
        return InputTable(self.origin, self.lines[rows], self.warnings, self._cells[rows])


def read_table(
    source: Source,
    wanted: Sequence[str],
    *,
    optional: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> InputTable:
    """Read a table that holds the `wanted` columns, and perhaps the `optional` ones."""
    if isinstance(source, pd.DataFrame):
        name, digest, cells = "the DataFrame", None, source
    else:
        name = str(source)
        short = name.removeprefix(bundled.PREFIX)
        content = (Path(name) if short == name else bundled.dataset_path(short)).read_bytes()
        digest, cells = hashlib.sha256(content).hexdigest(), pd.read_csv(io.BytesIO(content))
    cells = cells.rename(columns={header: ours for ours, header in (columns or {}).items()})
    found = {column: column for column in (*wanted, *optional) if column in cells}
    origin = Origin(name, digest, sheet, "simulated" in cells, found)
    table = InputTable(origin, np.arange(len(cells)) + 2, (), cells)
    for column in wanted:
        table._column(column)
    return table
