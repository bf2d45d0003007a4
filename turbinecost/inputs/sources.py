"""From what the user names to grids. A file's kind is told from its content, not from its suffix."""

from __future__ import annotations

import hashlib
import os
import sys
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import BinaryIO

import pandas as pd

from turbinecost import bundled
from turbinecost.errors import InputError
from turbinecost.inputs.grids import FrameGrid, Grid
from turbinecost.inputs.limits import require_size
from turbinecost.inputs.text_files import text_grids
from turbinecost.inputs.workbooks import is_stata, is_workbook, sheet_grids, stata_grid

Source = str | PathLike[str] | pd.DataFrame
"""A path, '-' for standard input, 'bundled:NAME', or a DataFrame."""

_CHUNK_BYTES = 1 << 26


@dataclass(frozen=True)
class Opened:
    name: str
    sha256: str | None
    grids: list[Grid]


def _read_all(stream: BinaryIO, name: str) -> bytes:
    chunks: list[bytes] = []
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        require_size(name, size_bytes=sum(map(len, chunks)))
    return b"".join(chunks)


def _content(name: str) -> bytes:
    short = name.removeprefix(bundled.PREFIX)
    try:
        path = Path(os.path.expanduser(name)) if short == name else bundled.dataset_path(short)  # noqa: PTH111 (never raises)
        require_size(name, size_bytes=path.stat().st_size)
        with path.open("rb") as stream:
            return _read_all(stream, name)
    except OSError as error:
        hint = f" The bundled table is called {bundled.PREFIX}{name}." if name in bundled.TABLES else ""
        raise InputError(f"Cannot read it: {error.strerror}.", f"Check the path.{hint}", file=name) from None


def open_source(source: Source, sheet: str | int | None) -> Opened:
    if isinstance(source, pd.DataFrame):
        require_size("the DataFrame", rows=len(source))
        return Opened("the DataFrame", None, [FrameGrid(source)])
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"A table cannot be read from a {type(source).__name__}.", "Give a path or a DataFrame."
        )
    # Bytes of a file name that are not text could not be written to any report.
    name = "standard input" if source == "-" else os.fspath(source).encode(errors="replace").decode()
    content = _read_all(sys.stdin.buffer, name) if source == "-" else _content(os.fspath(source))
    if is_workbook(content):
        grids = sheet_grids(content, name, sheet)
    elif sheet is not None:
        raise InputError("This is not a workbook, so it has no sheets.", "Leave out --sheet.", file=name)
    else:
        grids = [stata_grid(content, name)] if is_stata(content) else text_grids(content, name)
    return Opened(name, hashlib.sha256(content).hexdigest(), grids)
