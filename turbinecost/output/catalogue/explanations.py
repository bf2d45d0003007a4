"""What explains the prices: the ranking of models, and the index with its split of a change."""

from __future__ import annotations

import math

import pandas as pd

from turbinecost.catalogue.comparison import Comparison
from turbinecost.catalogue.year_levels import PriceIndex
from turbinecost.output.catalogue.fits import fit_details, provenance
from turbinecost.output.catalogue.sizes import conditions_text
from turbinecost.output.document import (
    Document,
    Table,
    columns_read,
    in_percent,
    interval,
    money,
    number,
    percent,
    rate_cells,
    significant,
)
from turbinecost.results import Estimate, counted, listed

_PARTS = {"learning": "Learning", "size": "Rotor size", "height": "Hub height", "rest": "The rest"}


def ranking_sentence(result: Comparison) -> str:
    ranked = [model for model in result.models if model.rank]
    if not ranked:
        return "No model could be fitted with every year left out in turn."
    close = [f"'{model.label}'" for model in ranked[1:] if model.within_noise]
    verdict = (
        "Its lead over every other model is beyond noise."
        if len(ranked) > 1
        else "No other model could be ranked."
    )
    if close:
        verdict = f"Its lead over {listed(close)} is within noise: these data do not choose between them."
    error = f"{significant(ranked[0].rmse_per_kw)} {money(result.currency, result.price_year)}"
    return (
        f"'{ranked[0].label}' predicts years that it has not seen best, with a typical error of {error}. "
        f"{verdict}"
    )


def comparison_table(result: Comparison) -> Table:
    rows = []
    for model in result.models:
        excess, rate = model.excess_rmse_per_kw, model.learning_rate
        cells = [significant(excess.value, 3), interval(excess, None), "yes" if model.within_noise else "no"]
        rows.append(
            [
                model.label,
                "not ranked" if model.error else significant(model.rmse_per_kw),
                *(cells if (model.rank or 0) > 1 else [""] * 3),
                *(rate_cells(rate) if rate.value is not None else [""] * 2),
            ]
        )
    notes = [
        f"Data: {result.source.title}, {counted(result.n, 'row')}. "
        "Root mean squared error on observed prices, "
        f"with each of the {len(result.years)} years left out of the fit in turn and counting alike. The "
        "excess over the best has a paired t interval over the years.",
        *(f"{model.label}: {model.error}" for model in result.models if model.error),
    ]
    for model in result.models:
        notes += [
            f"{model.label}: {each.message}"
            for each in model.warnings
            if each.code in ("confounded", "not_identified", "at_limit")
        ]
    header = [
        "Model",
        f"Error ({money(result.currency, result.price_year)})",
        "Excess",
        "95 % interval",
        "Within noise",
        "Learning rate (%)",
        "95 % interval",
    ]
    return Table(
        "comparison",
        "Models ranked by their error in left-out years",
        header,
        rows,
        in_percent(result.to_frame()),
        notes,
    )


def comparison_document(result: Comparison) -> Document:
    title = f"Models compared on {result.source.title}"
    return Document(
        title,
        [ranking_sentence(result)],
        [comparison_table(result)],
        columns_read(result.source),
        result.warnings,
    )


def part_label(name: str) -> str:
    return _PARTS.get(name, name[0].upper() + name[1:])


def _part_text(name: str, part: Estimate) -> str:
    amount = f"{'+' * ((part.value or 0) > 0)}{significant(part.value, 3)}"
    span = "" if part.low is None else f" ({significant(part.low, 3)} to {significant(part.high, 3)})"
    return f"{_PARTS.get(name, '').lower() or name} {amount}{span}"


def change_sentence(result: PriceIndex) -> str:
    change, unit = result.change, money(result.currency, result.price_year)
    moved = (
        f"{'fell' if change.total_log < 0 else 'rose'} by {significant(abs(change.total_per_kw), 3)} {unit}"
    )
    split = "The model cannot split that."
    if change.parts_per_kw["rest"].value is not None:
        parts = listed((_part_text(name, part) for name, part in change.parts_per_kw.items()), 20)
        split = f"The model splits that, with 95 % intervals, into {parts}."
    share = percent(abs(math.expm1(change.total_log)), 0)
    return f"From {change.from_year} to {change.to_year} the mean price {moved}, or {share} %. {split}"


def index_tables(result: PriceIndex) -> list[Table]:
    fit, change, unit = result._pricing.fit, result.change, money(result.currency, result.price_year)
    assert fit is not None
    levels = [
        [
            str(level.year),
            number(level.n, 0),
            number(level.cumulative_capacity_mw, 0),
            significant(level.mean_price_per_kw),
            significant(level.cost_per_kw.value),
            interval(level.cost_per_kw, None),
        ]
        for level in result.index
    ]
    reference = (
        f"Corrected to a {result.diameter_m:.1f} m rotor at "
        f"{conditions_text(result.conditions, with_capacity=False)}."
    )
    index = Table(
        "price_index",
        "Size-corrected price index",
        [
            "Year",
            "Rows",
            "Cumulative capacity (MW)",
            f"Mean price ({unit})",
            f"Corrected ({unit})",
            "95 % interval",
        ],
        levels,
        result.to_frame(),
        [
            provenance(fit),
            f"{reference} Means are geometric. Each interval adds the scatter of that year's prices.",
        ],
    )
    parts = [
        [
            part_label(name),
            significant(part.value),
            interval(part, None),
            number(change.parts_log[name].value, 3),
        ]
        for name, part in change.parts_per_kw.items()
    ]
    data = pd.DataFrame(
        {"part": name} | part.columns("change_per_kw") | change.parts_log[name].columns("change_log")
        for name, part in change.parts_per_kw.items()
    )
    split = Table(
        "price_change",
        f"Why the mean price changed from {change.from_year} to {change.to_year}",
        ["Part", f"Change ({unit})", "95 % interval", "Change in ln price"],
        [*parts, ["Total", significant(change.total_per_kw), "", number(change.total_log, 3)]],
        data,
        [provenance(fit), "The effect of height is assumed, not estimated, so it has no interval."],
    )
    return [index, split]


def index_document(result: PriceIndex) -> Document:
    assert result._pricing.fit is not None
    title = f"Price index of {result.source.title}"
    return Document(
        title,
        [change_sentence(result)],
        index_tables(result),
        fit_details(result._pricing.fit),
        result.warnings,
    )
