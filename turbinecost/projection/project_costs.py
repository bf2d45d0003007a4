"""From the costs of a series to the cost of a whole project, which is what energy-system models take."""

from __future__ import annotations

from collections.abc import Iterator

from turbinecost.errors import InputError
from turbinecost.inputs.panel import CostUnit
from turbinecost.results import Notice, listed


def project_cost_factor(unit: CostUnit, balance_of_plant: float | None) -> float:
    """What turns the series' cost into a project's cost per kW. All that is missing is asked for at once."""
    needs = (
        (unit.currency, "the currency", "--currency CODE"),
        (unit.price_year, "the price year", "--price-year YEAR"),
        (unit.to_per_kw, "what the cost is per", "--cost-per kW (or W, MW)"),
        (
            balance_of_plant,
            "the balance-of-plant share",
            "--balance-of-plant SHARE: the part of a project's cost that your data leave out, "
            "or 0 if they cover it all",
        ),
    )
    if missing := [(what, flag) for value, what, flag in needs if value is None]:
        raise InputError(
            f"This export needs {listed(what for what, _ in missing)}.",
            f"Give {listed(flag for _, flag in missing)}.",
        )
    assert balance_of_plant is not None and unit.to_per_kw is not None
    if not 0 <= balance_of_plant < 1:
        raise InputError(
            f"--balance-of-plant cannot be {balance_of_plant:g}.", "Give a fraction below 1: 0.3 for 30 %."
        )
    return unit.to_per_kw / (1 - balance_of_plant)


def share_warnings(balance_of_plant: float | None) -> Iterator[Notice]:
    if balance_of_plant:
        yield Notice(
            "balance_of_plant_learns",
            f"The balance of plant stays at {100 * balance_of_plant:g} % of a project's cost, "
            "so it is assumed to learn as fast as the turbine. No data here show that.",
        )
