"""Optimal sizes and predicted prices in words and tables."""

from __future__ import annotations

from turbinecost.catalogue.optimal_size import VIEWS, OptimalSize, Optimum
from turbinecost.catalogue.prediction import Prediction
from turbinecost.catalogue.pricing import Conditions, Pricing
from turbinecost.output.catalogue.fits import fit_details, learning_sentence, model_sentence, provenance
from turbinecost.output.document import (
    Document,
    Table,
    interval,
    money,
    number,
    rounded,
    significant,
    with_interval,
)
from turbinecost.results import Estimate

_PUBLISHED = "the published parameters of Coulomb and Neuhoff (2006)"


def _subject(pricing: Pricing) -> str:
    return pricing.fit.source.title if pricing.fit else _PUBLISHED


def _details(pricing: Pricing) -> list[str]:
    return fit_details(pricing.fit) if pricing.fit else [model_sentence(pricing.model.settings)]


def _note(pricing: Pricing) -> str:
    return provenance(pricing.fit) if pricing.fit else f"From {_PUBLISHED}."


def conditions_text(given: Conditions, *, with_capacity: bool = True) -> str:
    parts = [f"a {given.hub_height_m:,.0f} m hub"]
    parts += [f"{given.cumulative_mw:,.0f} MW of cumulative capacity"] * with_capacity
    parts += [f"{name} {significant(value)}" for name, value in given.drivers.items()]
    parts += [f"{name} {label}" for name, label in given.groups.items()]
    return ", ".join(parts)


def fixed_cost_text(sizes: Optimum) -> str:
    if sizes.currency is None:
        return f"{sizes.fixed_cost:,.0f} a turbine (in the catalogue's currency)"
    return f"{sizes.fixed_cost:,.0f} {money(sizes.currency, sizes.price_year, 'turbine')}"


def _flat_range(size: OptimalSize) -> str:
    return interval(Estimate(None, None, *size.flat_range_m), 0)


def _size_text(size: OptimalSize) -> str:
    if size.diameter_m.value is None:
        return "there is no cheapest rotor."
    outside = " That is outside the observed rotors." if size.outside_observed else ""
    return (
        f"{with_interval(size.diameter_m, 'm')}, about {number(size.power_kw.value, 0)} kW. "
        f"Rotors of {_flat_range(size)} m cost within 1 % of it.{outside}"
    )


def optimum_sentences(sizes: Optimum) -> list[str]:
    return [
        f"Cheapest rotor, for the turbine alone: {_size_text(sizes.turbine)}",
        f"With a fixed cost of {fixed_cost_text(sizes)} for foundation, grid and the like: "
        f"{_size_text(sizes.with_fixed_cost)}",
        f"If the tower also grows with the rotor: {_size_text(sizes.tower_follows_rotor)}",
    ]


def optimum_table(sizes: Optimum) -> Table:
    each = [getattr(sizes, view) for view in VIEWS]
    unit, pricing = money(sizes.currency, sizes.price_year), sizes._curves.pricing
    rows = []
    for label, name, decimals in (
        ("Rotor diameter (m)", "diameter_m", 1),
        ("Rating (kW)", "power_kw", 0),
        (f"Cost ({unit})", "cost_per_kw", None),
        (f"List price ({unit})", "price_per_kw", None),
    ):
        values = [getattr(size, name) for size in each]
        rows.append(
            [
                label,
                *(rounded(v.value, decimals) for v in values),
            ]
        )
        if pricing.fit:
            rows.append(["95 % interval", *(interval(value, decimals) for value in values)])
    rows.append(["Hub height (m)", *(number(size.hub_height_m.value, 0) for size in each)])
    rows.append(["Rotors within 1 % of that cost (m)", *map(_flat_range, each)])
    rating = "the catalogue's power law of rating on diameter"
    if sizes.specific_power_w_per_m2:
        rating = f"{sizes.specific_power_w_per_m2:,.0f} W/m2"
    notes = [
        _note(pricing),
        f"At {conditions_text(sizes.conditions)}. Where the tower follows, "
        f"the hub is {sizes.conditions.height_to_diameter:.2f} "
        f"diameters high. Ratings follow from {rating}. "
        f"The last two columns include a fixed cost of {fixed_cost_text(sizes)}. "
        "Cost is adjusted to the yield of a 50 m hub, so that it compares turbines by their energy.",
    ]
    return Table(
        "optimal_sizes",
        "The cheapest rotor",
        ["", *VIEWS.values()],
        rows,
        sizes.to_frame().reset_index(),
        notes,
    )


def optimum_document(sizes: Optimum) -> Document:
    pricing = sizes._curves.pricing
    return Document(
        f"Optimal size from {_subject(pricing)}",
        [*([learning_sentence(pricing.fit)] if pricing.fit else []), *optimum_sentences(sizes)],
        [optimum_table(sizes)],
        _details(pricing),
        sizes.warnings,
    )


def prediction_document(prediction: Prediction) -> Document:
    unit, pricing = money(prediction.currency, prediction.price_year), prediction._pricing
    findings = [
        f"A rotor of {prediction.diameter_m:g} m, at {conditions_text(prediction.conditions)}, is priced at "
        f"{with_interval(prediction.price_per_kw, unit, None)}."
    ]
    shown = {f"The model's price ({unit})": prediction.price_per_kw}
    if prediction.single_price_per_kw.low is not None:
        findings.append(
            "One quotation scatters around that: "
            f"expect {interval(prediction.single_price_per_kw, None)} {unit}."
        )
        shown[f"One quotation ({unit})"] = prediction.single_price_per_kw
    if prediction.power_kw:
        per_turbine = money(prediction.currency, prediction.price_year, "turbine")
        shown[f"The model's price at {prediction.power_kw:,g} kW ({per_turbine})"] = prediction.price
    rows = [[label, significant(each.value), interval(each, None)] for label, each in shown.items()]
    table = Table(
        "prediction",
        "Predicted price",
        ["", "Price", "95 % interval"],
        rows,
        prediction.to_frame().reset_index(),
        [_note(pricing)],
    )
    return Document(
        f"A price from {_subject(pricing)}", findings, [table], _details(pricing), prediction.warnings
    )
