"""`turbinecost.pypsa_costs`: a forecast as rows of PyPSA's technology-data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from turbinecost._version import __version__
from turbinecost.errors import InputError, require_choice, require_positive
from turbinecost.inputs.currencies import PER_EURO
from turbinecost.inputs.table import Origin
from turbinecost.projection.forecasts import Forecast
from turbinecost.projection.project_costs import project_cost_factor, share_warnings
from turbinecost.results import Notice, Result


@dataclass(frozen=True)
class PypsaCosts(Result):
    """The result of `turbinecost.pypsa_costs`: the row of each year's costs_<year>.csv."""

    costs: Mapping[int, Mapping[str, Any]] = field(repr=False)
    source: Origin = field(repr=False)
    inputs: Mapping[str, Origin] = field(repr=False)
    warnings: tuple[Notice, ...]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.costs.values()), pd.Index(list(self.costs), name="year"))


def _per_euro(currency: str | None, per_euro: float | None) -> float:
    if currency in PER_EURO:
        if per_euro is not None:
            raise InputError(f"{currency} has a fixed rate to the euro.", "Drop --per-euro.")
        return PER_EURO[currency]
    if per_euro is None:
        raise InputError(
            f"PyPSA's costs are in euros, and these are in {currency}.",
            f"Give --per-euro RATE: the {currency} that 1 EUR bought in the price year.",
        )
    require_positive("--per-euro", per_euro)
    return per_euro


def pypsa_costs(
    forecast: Forecast,
    *,
    balance_of_plant: float | None = None,
    per_euro: float | None = None,
    technology: str = "onwind",
    scenario: str = "median",
) -> PypsaCosts:
    """The investment cost for each year of a forecast, in EUR/kW. `save_tables` writes the files.

    Parameters
    ----------
    balance_of_plant : the share of a project's cost that the data do not cover; 0 if they cover it all.
    per_euro : units of the series' currency for one euro, in its price year.
    technology : PyPSA's name for it.
    scenario : "median", or the band's "low" or "high" end.
    """
    require_choice("--scenario", scenario, ("median", "low", "high"))
    unit, origin = forecast.cost_unit, forecast.source
    factor = project_cost_factor(unit, balance_of_plant) / _per_euro(unit.currency, per_euro)
    converted = f"; {per_euro:g} {unit.currency} for 1 EUR" if per_euro else ""
    costs = {
        each.year: {
            "technology": technology,
            "parameter": "investment",
            "value": factor * getattr(each, scenario),
            "unit": "EUR/kW",
            "source": f"turbinecost {__version__}, forecast from {origin.title}",
            "further description": (
                f"{scenario.title()} of {forecast.cost_name}; {100 * forecast.level:g} % band "
                f"{factor * each.low:.0f} to {factor * each.high:.0f}; balance of plant "
                f"{100 * (balance_of_plant or 0):g} % of the total{converted}"
            ),
            "currency_year": unit.price_year,
        }
        for each in forecast.path
    }
    return PypsaCosts(costs, origin, forecast.inputs, (*share_warnings(balance_of_plant), *forecast.warnings))
