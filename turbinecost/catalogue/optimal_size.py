"""The cheapest rotor, under three views of what a turbine costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Unpack

import numpy as np
import pandas as pd

from turbinecost.catalogue import published as paper
from turbinecost.catalogue.diagnostics import outside_sizes
from turbinecost.catalogue.fitting import FitOptions
from turbinecost.catalogue.model import EXPONENT, LOG_D_REF, MU
from turbinecost.catalogue.pricing import Conditions, Pricing
from turbinecost.catalogue.result import Fit
from turbinecost.catalogue.settings import SPECIFIC_POWER, Settings
from turbinecost.catalogue.size_laws import rating_law
from turbinecost.engineering.shear import log_energy_gain
from turbinecost.engineering.size import (
    Floats,
    log_flat_range,
    log_minimiser,
    power_sum,
    specific_power_w_per_m2,
)
from turbinecost.errors import InputError, require_positive
from turbinecost.inputs.table import Origin, Source
from turbinecost.results import Estimate, Notice, Result, known

FLAT_WITHIN = 0.01
VIEWS = {
    "turbine": "Turbine alone",
    "with_fixed_cost": "With the fixed cost",
    "tower_follows_rotor": "Tower follows rotor",
}


@dataclass(frozen=True)
class OptimalSize:
    """One optimum.

    `cost_per_kw` is what was minimised: cost per kW, adjusted to the yield of a 50 m hub.
    `price_per_kw` is the list price of that turbine. `flat_range_m` holds the diameters whose cost
    is within 1 % of the minimum.
    """

    diameter_m: Estimate
    power_kw: Estimate
    hub_height_m: Estimate
    cost_per_kw: Estimate
    price_per_kw: Estimate
    flat_range_m: tuple[float | None, float | None]
    outside_observed: bool | None


@dataclass(frozen=True)
class CostCurves:
    """Cost against diameter in each replicate, as sums of powers of D over the central diameter."""

    pricing: Pricing
    conditions: Conditions
    fixed_cost: float
    central_rating_kw: Floats
    rating_exponent: Floats

    def _height(self, view: str) -> tuple[float, float]:
        """The hub height at the central diameter, and the power of the diameter by which it grows."""
        if view == "tower_follows_rotor":
            return self.conditions.height_to_diameter * self.pricing.model.central_diameter_m, 1.0
        return self.conditions.hub_height_m, 0.0

    def _log_level(self) -> Floats:
        given = self.conditions
        vectors = self.pricing.replicates.vectors
        return self.pricing.model.log_level(vectors, given.cumulative_mw, given.drivers, given.groups)

    def terms(self, view: str, log_level: Floats | None = None) -> tuple[Floats, Floats]:
        """Weights and powers. The fixed cost, where the view has one, is the last term."""
        model, settings = self.pricing.model, self.pricing.model.settings
        height_m, growth = self._height(view)
        log_gain, gain_power = log_energy_gain(height_m, settings.shear), 3 * settings.shear * growth
        parts, exponents = model.shape(self.pricing.replicates.vectors)
        log_level = self._log_level() if log_level is None else log_level
        weights = parts * np.exp(log_level - settings.rating_share * log_gain)[:, None]
        powers = exponents - 2 - settings.rating_share * gain_power
        if view == "turbine" or self.fixed_cost == 0:
            return weights, powers
        fixed = self.fixed_cost / self.central_rating_kw * np.exp(-settings.capacity_factor_share * log_gain)
        fixed_power = -self.rating_exponent - settings.capacity_factor_share * gain_power
        return np.column_stack([weights, fixed]), np.column_stack([powers, fixed_power])

    def cost_per_kw(self, view: str, diameter_m: Floats) -> Floats:
        weights, powers = self.terms(view)
        return power_sum(weights[:1], powers[:1], np.log(diameter_m / self.pricing.model.central_diameter_m))

    def cost_by_component(self, diameter_m: Floats) -> dict[str, Floats]:
        """The turbine's cost per kW, split among its components and the part that does not scale."""
        model, vector = self.pricing.model, self.pricing.replicates.vectors[0]
        relative = diameter_m / (model.central_diameter_m * np.exp(vector[LOG_D_REF]))
        costs = [
            (
                part.name,
                vector[MU]
                * part.share
                * relative ** (vector[EXPONENT] if part.exponent == model.exponents[0] else part.exponent),
            )
            for part in model.settings.structure.components
        ]
        costs.append(("Does not scale", np.full_like(relative, 1 - vector[MU])))
        per_share = self.cost_per_kw("turbine", diameter_m) / sum(cost for _, cost in costs)
        split: dict[str, Floats] = {}
        for name, cost in costs:
            split[name] = split.get(name, 0) + cost * per_share
        return split

    def minimum(self, view: str) -> OptimalSize:
        model, replicates, fit = self.pricing.model, self.pricing.replicates, self.pricing.fit
        weights, powers = self.terms(view)
        # Without a fixed cost the level cancels, so the size is known even where the level is not.
        has_fixed_cost = weights.shape[1] > len(model.exponents)
        shape = weights if has_fixed_cost else self.terms(view, np.zeros(len(weights)))[0]
        shape = np.where(np.isnan(model.d_ref_m(replicates.vectors))[:, None], np.nan, shape)
        best = log_minimiser(shape, powers)

        central_height_m, growth = self._height(view)
        diameter_m, height_m = (
            model.central_diameter_m * np.exp(best),
            central_height_m * np.exp(growth * best),
        )
        parts, exponents = model.shape(replicates.vectors)
        price = power_sum(parts, exponents - 2, best) * np.exp(self._log_level() + model.log_height(height_m))
        low, high = (
            known(model.central_diameter_m * np.exp(end))
            for end in log_flat_range(shape[:1], powers[:1], best[0], FLAT_WITHIN)
        )
        outside = None
        if fit is not None and np.isfinite(best[0]):
            smallest, largest = fit._state.sample.diameter_range_m
            outside = not smallest <= diameter_m[0] <= largest
        return OptimalSize(
            diameter_m=replicates.estimate_positive(diameter_m),
            power_kw=replicates.estimate_positive(
                self.central_rating_kw * np.exp(self.rating_exponent * best)
            ),
            hub_height_m=replicates.estimate_positive(height_m) if growth else Estimate(central_height_m),
            cost_per_kw=replicates.estimate_positive(power_sum(weights, powers, best)),
            price_per_kw=replicates.estimate_positive(price),
            flat_range_m=(low, high),
            outside_observed=outside,
        )


@dataclass(frozen=True)
class Optimum(Result):
    """The result of `turbinecost.optimum`. `source` is None for the published parameters."""

    turbine: OptimalSize
    with_fixed_cost: OptimalSize
    tower_follows_rotor: OptimalSize
    fixed_cost: float
    specific_power_w_per_m2: float | None  # None where the catalogue's own power law gives the rating
    conditions: Conditions
    currency: str | None
    price_year: int | None
    settings: Settings = field(repr=False)
    source: Origin | None = field(repr=False)
    warnings: tuple[Notice, ...]
    _curves: CostCurves = field(repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        rows = []
        for view in VIEWS:
            size: OptimalSize = getattr(self, view)
            row: dict[str, float | None] = {}
            for name in ("diameter_m", "power_kw", "hub_height_m", "cost_per_kw", "price_per_kw"):
                row |= getattr(size, name).columns(name)
            rows.append(row | dict(zip(("flat_from_m", "flat_to_m"), size.flat_range_m, strict=True)))
        return pd.DataFrame(rows, index=pd.Index(list(VIEWS), name="optimum"), dtype=float)


def optimum(
    source: Source | Fit | None = None,
    *,
    published: bool = False,
    fixed_cost: float | None = None,
    specific_power: float | None = None,
    hub_height: float | None = None,
    height_to_diameter: float | None = None,
    cumulative_mw: float | None = None,
    at: Mapping[str, float | str] | None = None,
    **options: Unpack[FitOptions],
) -> Optimum:
    """The cheapest rotor: of the turbine alone, with a fixed cost, and with a tower that grows with it.

    Parameters
    ----------
    source : a catalogue, with any options of `fit`, or a finished fit.
    published : use the base case of Coulomb and Neuhoff (2006) instead of a catalogue.
    fixed_cost : per turbine, in the catalogue's currency. The default of 200,000 is the paper's, in euros.
    specific_power : W/m2, to turn diameters into ratings. By default the catalogue's power law does.
    hub_height, height_to_diameter, cumulative_mw : by default the medians of the catalogue's last year.
    at : values of the model's drivers and labels of its groups.
    """
    if fixed_cost is not None:
        require_positive("--fixed-cost", fixed_cost, or_zero=True)
    if specific_power is not None:
        require_positive("--specific-power", specific_power)
    pricing = Pricing.of(source, published, **options)
    if not pricing.model.settings.scale:
        raise InputError("Without the size curve there is no cheapest size.", "Leave out --no-scale.")
    conditions = pricing.conditions(cumulative_mw, hub_height, height_to_diameter, at)
    if SPECIFIC_POWER in conditions.drivers:
        # The rating must follow from the same specific power that the price is evaluated at.
        specific_power = specific_power or conditions.drivers[SPECIFIC_POWER]
        conditions = replace(conditions, drivers={**conditions.drivers, SPECIFIC_POWER: specific_power})

    central_m, count = pricing.model.central_diameter_m, len(pricing.replicates.vectors)
    if pricing.fit is not None and specific_power is None:
        rating = rating_law(pricing.fit._state.sample, central_m, pricing.replicates)
    else:
        specific_power = specific_power or paper.SPECIFIC_POWER_W_PER_M2
        rating = np.full(count, specific_power / specific_power_w_per_m2(1, central_m)), np.full(count, 2.0)
    curves = CostCurves(pricing, conditions, paper.FIXED_COST if fixed_cost is None else fixed_cost, *rating)
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = {view: curves.minimum(view) for view in VIEWS}

    warnings = [*pricing.warnings, *pricing.extrapolation(conditions.cumulative_mw, conditions.hub_height_m)]
    if pricing.fit is not None:
        seen_m = pricing.fit._state.sample.diameter_range_m
        for view, how in (
            ("with_fixed_cost", "with the fixed cost"),
            ("tower_follows_rotor", "whose tower follows it"),
        ):
            warnings += outside_sizes(f"The cheapest rotor {how}", sizes[view].diameter_m.value, seen_m)
        if fixed_cost is None and pricing.fit.currency != paper.CURRENCY:
            message = (
                f"The fixed cost is the default of {paper.FIXED_COST:,.0f} a turbine, "
                "taken in the catalogue's currency. "
                "The paper meant 2003 euros: set your own with --fixed-cost."
            )
            warnings.append(Notice("default_fixed_cost", message))
    return Optimum(
        sizes["turbine"],
        sizes["with_fixed_cost"],
        sizes["tower_follows_rotor"],
        fixed_cost=curves.fixed_cost,
        specific_power_w_per_m2=specific_power,
        conditions=conditions,
        **pricing.labels(),
        warnings=tuple(warnings),
        _curves=curves,
    )
