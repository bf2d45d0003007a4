"""Forecasts, backtests and exports as documents."""

from __future__ import annotations

import pandas as pd

from turbinecost.output.document import (
    Document,
    Table,
    columns_read,
    in_percent,
    money,
    number,
    percent,
    significant,
    with_interval,
)
from turbinecost.projection.backtests import METHODS, Backtest
from turbinecost.projection.conventions import LearningParameters
from turbinecost.projection.forecasts import Forecast
from turbinecost.projection.pypsa import PypsaCosts
from turbinecost.results import counted

_PER = {1000.0: "W", 1.0: "kW", 0.001: "MW"}
_METHOD_NAMES = {"learning": "the learning curve", "no_change": "no change", "time_trend": "a time trend"}


def cost_unit_text(result: Forecast) -> str:
    unit = result.cost_unit
    if unit.to_per_kw not in _PER:
        return "in the series' unit"
    return money(unit.currency, unit.price_year, _PER[unit.to_per_kw])


def level_text(level: float) -> str:
    return f"{100 * level:g} %"


def path_text(result: Forecast) -> str:
    if result.growth is None:
        return f"capacity follows {result.inputs['deployment'].name}"
    return f"capacity grows by {100 * result.growth:.3g} % a year"


def forecast_document(result: Forecast) -> Document:
    now, end, unit, band = (
        result.history[-1],
        result.path[-1],
        cost_unit_text(result),
        f"{level_text(result.level)} band",
    )
    findings = [
        f"If {path_text(result)}, {result.cost_name} goes from {significant(now.cost)} in {now.year} to a "
        f"median of {significant(end.median)} {unit} in {end.year} ({band} {significant(end.low)} to "
        f"{significant(end.high)}).",
        f"That rests on a learning rate of {with_interval(result.learning_rate, '%')}, "
        "estimated from yearly changes. It can differ from that of a fit in levels.",
    ]
    rows = [
        [str(each.year), *map(significant, (each.cumulative_capacity, each.median, each.low, each.high))]
        for each in result.path
    ]
    capacity = (
        f"Cumulative capacity ({result.capacity_unit})" if result.capacity_unit else "Cumulative capacity"
    )
    notes = [
        f"Data: {result.source.title}, {counted(result.n, 'year')} from {result.history[0].year} to "
        f"{now.year}. Low and high bound the {band} of each year, given the path. Yearly shocks to ln cost "
        f"have a standard deviation of {result.shock_sd:.3f} and an MA(1) coefficient of {result.rho:g}; t "
        f"with {counted(result.degrees_of_freedom, 'degree')} of freedom."
    ]
    data = result.to_frame().assign(
        level=result.level, unit=unit, **({"simulated": True} if result.source.simulated else {})
    )
    table = Table(
        "forecast",
        f"Forecast of {result.cost_name}, {unit}",
        ["Year", capacity, "Median", "Low", "High"],
        rows,
        data,
        notes,
    )
    return Document(
        f"Forecast from {result.source.title}",
        findings,
        [table],
        columns_read(result.source),
        result.warnings,
    )


def backtest_document(result: Backtest) -> Document:
    overall = result.overall
    errors = {method: getattr(overall, f"{method}_error") for method in METHODS}
    findings = [
        f"The {level_text(result.level)} band held {percent(overall.coverage)} % of "
        f"{counted(overall.outcomes, 'outcome')}.",
        f"The typical error in ln cost was {errors['learning']:.3f}, against {errors['no_change']:.3f} for "
        f"no change and {errors['time_trend']:.3f} for a time trend: "
        f"{_METHOD_NAMES[min(errors, key=errors.__getitem__)]} did best here.",
    ]
    rows = [
        [
            str(each.years_ahead or "All"),
            f"{each.outcomes:,}",
            percent(each.coverage),
            *(number(getattr(each, f"{method}_error"), 3) for method in METHODS),
        ]
        for each in (*result.by_horizon, overall)
    ]
    notes = [
        f"Data: {result.cost_name} in {result.source.title}. Each forecast uses the years up to its "
        f"origin, at least {result.window} changes. Errors are root mean squares in ln cost. "
        "Only the learning curve is told the capacity that was then built."
    ]
    header = ["Years ahead", "Outcomes", "In the band (%)", "Learning curve", "No change", "Time trend"]
    table = Table(
        "backtest",
        "Coverage and error by horizon",
        header,
        rows,
        in_percent(result.to_frame(), "coverage"),
        notes,
    )
    return Document(
        f"Backtest on {result.source.title}",
        findings,
        [table],
        columns_read(result.source),
        result.warnings,
    )


def parameters_document(result: LearningParameters) -> Document:
    rows = [
        [
            each.name,
            significant(each.value),
            "" if each.low is None else f"{significant(each.low)} to {significant(each.high)}",
            each.unit,
            each.used_by,
            each.meaning,
        ]
        for each in result.parameters
    ]
    origin = f"{result.source.title}; the rate is that of {result.estimator}"
    table = Table(
        "learning_parameters",
        "Learning parameters, with rates as fractions",
        ["Parameter", "Value", "95 % interval", "Unit", "Used by", "Meaning"],
        rows,
        result.to_frame().assign(source=origin),
        [f"Data: {origin}."],
        text_columns=(0, 3, 4, 5),
    )
    return Document(
        f"Learning parameters of {result.source.title}",
        [],
        [table],
        columns_read(result.source),
        result.warnings,
    )


def pypsa_document(result: PypsaCosts) -> Document:
    rows = [
        [str(year), row["technology"], significant(row["value"]), row["further description"]]
        for year, row in result.costs.items()
    ]
    first = next(iter(result.costs.values()))
    table = Table(
        "pypsa_costs",
        "Investment costs for PyPSA",
        ["Year", "Technology", f"EUR{first['currency_year']}/kW", "Description"],
        rows,
        result.to_frame().reset_index(),
        [
            f"Source: {first['source']}. Each costs_<year>.csv holds one row, "
            "to replace its like in technology-data's file of that name."
        ],
        text_columns=(0, 1, 3),
    )
    files = {f"costs_{year}": pd.DataFrame([row]) for year, row in result.costs.items()}
    return Document(
        f"PyPSA costs from {result.source.title}",
        [],
        [table],
        columns_read(result.source),
        result.warnings,
        files,
    )
