"""The record of rows that an analysis does not use."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from turbinecost.results import Notice, counted

_LINES_NAMED = 8
_Kind = TypeVar("_Kind", bound=np.generic)


@dataclass(frozen=True)
class LeftOut:
    """Rows left out for one reason, with the lines of the first few."""

    reason: str
    count: int
    lines: tuple[int, ...]

    @classmethod
    def of(cls, reason: str, lines: NDArray[np.int64]) -> LeftOut:
        return cls(reason, len(lines), tuple(lines[:_LINES_NAMED].tolist()))

    def notice(self) -> Notice:
        where = ", ".join(map(str, self.lines)) + (", ..." if self.count > len(self.lines) else "")
        word = "line" if self.count == 1 else "lines"
        message = f"{counted(self.count, 'row')} left out: {self.reason} ({word} {where})."
        return Notice("rows_left_out", message)


class RowFilter:
    """Drops rows one requirement at a time. A row is counted under the first that it fails."""

    def __init__(self, lines: NDArray[np.int64]) -> None:
        self.keep = np.ones(len(lines), dtype=bool)
        self.left_out: list[LeftOut] = []
        self._lines = lines

    def require(self, passes: NDArray[np.bool_], reason: str) -> None:
        if passes.all():
            return
        failing = self.keep & ~passes
        if failing.any():
            self.left_out.append(LeftOut.of(reason, self._lines[failing]))
            self.keep &= passes

    def require_positive(self, values: NDArray[np.float64], name: str) -> None:
        positive = values > 0
        if not positive.all():
            self.require(~np.isnan(values), f"{name} is blank or missing")
            self.require(positive, f"{name} is zero or negative")

    def kept(self, values: NDArray[_Kind]) -> NDArray[_Kind]:
        return values[self.keep] if self.left_out else values
