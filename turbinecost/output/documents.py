"""Any result as a document, as text in a table format, or as files."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path

from turbinecost.output import formats as table_formats
from turbinecost.output.document import Document
from turbinecost.output.files import files_read, write_files
from turbinecost.output.terminal import plain_text
from turbinecost.results import Result, as_names

# By name, so that one command does not load every other analysis.
_WRITERS = {
    "Fit": ("catalogue.fits", "fit_document"),
    "Optimum": ("catalogue.sizes", "optimum_document"),
    "Prediction": ("catalogue.sizes", "prediction_document"),
    "Robustness": ("catalogue.robustness", "robustness_document"),
    "Comparison": ("catalogue.explanations", "comparison_document"),
    "PriceIndex": ("catalogue.explanations", "index_document"),
    "Curve": ("panel.curves", "curve_document"),
    "Ladder": ("panel.ladders", "ladder_document"),
    "Diffusion": ("panel.curves", "diffusion_document"),
    "TwoStage": ("panel.curves", "two_stage_document"),
    "Stationarity": ("panel.stationarity", "stationarity_document"),
    "Forecast": ("projection", "forecast_document"),
    "Backtest": ("projection", "backtest_document"),
    "LearningParameters": ("projection", "parameters_document"),
    "PypsaCosts": ("projection", "pypsa_document"),
}


def document_of(result: Result) -> Document:
    if not isinstance(result, Result):
        raise TypeError(f"a {type(result).__name__} is not the result of an analysis")
    module, writer = _WRITERS[type(result).__name__]
    return getattr(import_module(f"turbinecost.output.{module}"), writer)(result)


def to_text(result: Result, format: str = "terminal") -> str:
    """What the command prints for a result: "terminal", "markdown", "latex", "csv" or "json"."""
    names = table_formats.format_names([format])
    if not names:
        return plain_text(document_of(result))
    return table_formats.as_text(document_of(result), result.to_dict(), names[0])


def save_tables(
    result: Result, out: str | PathLike[str], formats: Sequence[str] = table_formats.FILE_FORMATS
) -> list[Path]:
    """Write a result's tables into a folder, all or none, and return their paths."""
    names = table_formats.format_names(as_names(formats))
    contents = table_formats.as_files(document_of(result), result.to_dict(), names)
    files = {Path(out) / name: content for name, content in contents.items()}
    write_files(files, inputs=files_read(result))
    return list(files)
