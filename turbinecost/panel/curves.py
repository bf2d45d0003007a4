"""`turbinecost.curve`: a learning curve of one or more factors, on a panel or a single series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from turbinecost.errors import InputError
from turbinecost.inputs.panel import COST, PanelOptions, read_panel
from turbinecost.inputs.table import Source
from turbinecost.inputs.vocabulary import CAPACITY_COLUMN
from turbinecost.panel import specification as parts
from turbinecost.panel.result import Curve, fit_curve
from turbinecost.panel.sample import draw_sample
from turbinecost.panel.specification import DRIVER, LEARNING, SCALE, Specification, Variable
from turbinecost.panel.stocks import DEPRECIATION
from turbinecost.results import Result, as_names


def curve(
    source: Source | Result,
    *,
    cost: str = COST,
    learning: Sequence[str] = (CAPACITY_COLUMN,),
    rd: str | None = None,
    patents: str | None = None,
    all_patents: str | None = None,
    lag: int | None = None,
    depreciation: float = DEPRECIATION,
    scale: str | None = None,
    drivers: Sequence[str] = (),
    linear: Sequence[str] = (),
    slope_dummies: Sequence[str] = (),
    endogenous: Sequence[str] = (),
    instruments: Sequence[str] = (),
    lag_instruments: bool = False,
    effects: str = "unit",
    trend: bool = False,
    ar1: bool = False,
    log: bool = True,
    se: str = "jackknife",
    bandwidth: int | None = None,
    **options: Unpack[PanelOptions],
) -> Curve:
    """Regress ln cost on the logs of experience and other drivers.

    Parameters
    ----------
    source : a path or DataFrame with one row for each unit and year, or a price index.
    cost, learning : the column of cost, and those of cumulative experience.
    rd, patents : yearly flows, each built into a knowledge stock with a learning-by-searching rate.
    all_patents : makes `patents` a count per 1,000 of this column.
    lag, depreciation : of the stocks. The lag is 2 years for R&D and 1 for patents.
    scale : the column whose coefficient gives the returns to scale.
    drivers, linear : more columns, in logs and as they stand.
    slope_dummies : each "COLUMN:UNIT" lets that unit's slope on a regressor differ.
    endogenous, instruments : for 2SLS. The endogenous column is by default the first of `learning`.
        An instrument enters in logs, or as it stands if it is written "linear:COLUMN".
    lag_instruments : also use each instrument's value of the year before.
    effects : "unit", "year", "both" or "none".
    trend : add ln(time), with time 1 in the sample's first year.
    ar1 : iterated Cochrane-Orcutt within units.
    log : False takes every column as it stands, which gives coefficients but no rates.
    se : "jackknife" (over units, or runs of years in a series), "clustered", "driscoll-kraay" or "classical".
    bandwidth : the lags of Driscoll-Kraay errors. By default floor(4 (years / 100)^(2/9)).
    options : unit, time, only, years, leave_out, capacity, and the reading and money options of `fit`.
    """
    learning, drivers, linear, instruments = map(as_names, (learning, drivers, linear, instruments))
    wanted = [
        *learning,
        rd,
        patents,
        all_patents,
        scale,
        *drivers,
        *linear,
        *parts.instrument_columns(instruments),
    ]
    table = source.to_frame() if isinstance(source, Result) else source
    panel = read_panel(table, [name for name in wanted if name], cost=cost, **options)
    regressors = [
        *(Variable.of(panel, column, LEARNING) for column in learning),
        *parts.knowledge_variables(panel, rd, patents, all_patents, lag, depreciation),
        *(Variable.of(panel, column, SCALE) for column in as_names(scale)),
        *(Variable.of(panel, column) for column in drivers),
        *(Variable.of(panel, column, log=False) for column in linear),
    ]
    excluded = parts.instrument_variables(panel, instruments, lagged=lag_instruments)
    if not log:
        regressors, excluded = (
            [replace(each, role=DRIVER, log=False) for each in group] for group in (regressors, excluded)
        )
    instrumented = as_names(endogenous) or (learning[:1] if instruments else ())
    if instruments and not instrumented:
        raise InputError("There is nothing to instrument.", "Name it with --endogenous COLUMN.")
    specification = Specification(
        Variable.of(panel, cost, log=log),
        tuple(regressors),
        tuple(parts.named(name, regressors, "--endogenous").name for name in instrumented),
        tuple(excluded),
        effects,
        trend,
        ar1,
        se,
        bandwidth,
    ).with_slope_dummies(panel, as_names(slope_dummies))
    return fit_curve(draw_sample(panel, specification.variables), specification)
