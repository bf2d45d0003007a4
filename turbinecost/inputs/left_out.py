"""The record of rows that an analysis does not use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from turbinecost.results import Notice, counted

_LINES_NAMED = 8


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
