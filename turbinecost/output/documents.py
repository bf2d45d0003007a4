"""Any result as a document, as text in a table format, or as files."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from turbinecost.catalogue.comparison import Comparison
from turbinecost.catalogue.optimal_size import Optimum
from turbinecost.catalogue.prediction import Prediction
from turbinecost.catalogue.result import Fit
from turbinecost.catalogue.sensitivity import Robustness
from turbinecost.catalogue.year_levels import PriceIndex
from turbinecost.output import formats as table_formats, projection
from turbinecost.output.catalogue import explanations, fits, robustness, sizes
from turbinecost.output.document import Document
from turbinecost.output.files import files_read, write_files
from turbinecost.output.panel import curves, ladders, stationarity
from turbinecost.output.terminal import plain_text
from turbinecost.panel.demand import TwoStage
from turbinecost.panel.ladders import Ladder
from turbinecost.panel.result import Curve
from turbinecost.panel.simultaneous import Diffusion
from turbinecost.panel.spurious import Stationarity
from turbinecost.projection.backtests import Backtest
from turbinecost.projection.conventions import LearningParameters
from turbinecost.projection.forecasts import Forecast
from turbinecost.projection.pypsa import PypsaCosts
from turbinecost.results import Result, as_names

_WRITERS: dict[type, Callable[[Any], Document]] = {
    Fit: fits.fit_document,
    Optimum: sizes.optimum_document,
    Prediction: sizes.prediction_document,
    Robustness: robustness.robustness_document,
    Comparison: explanations.comparison_document,
    PriceIndex: explanations.index_document,
    Curve: curves.curve_document,
    Ladder: ladders.ladder_document,
    Diffusion: curves.diffusion_document,
    TwoStage: curves.two_stage_document,
    Stationarity: stationarity.stationarity_document,
    Forecast: projection.forecast_document,
    Backtest: projection.backtest_document,
    LearningParameters: projection.parameters_document,
    PypsaCosts: projection.pypsa_document,
}


def document_of(result: Result) -> Document:
    return _WRITERS[type(result)](result)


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
