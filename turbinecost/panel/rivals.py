"""The cost of the plant that wind competes with."""

from __future__ import annotations

import math
from typing import TypeVar

import pandas as pd

from turbinecost.engineering.size import Floats
from turbinecost.errors import require_between, require_positive

_MWH_PER_KW_YEAR = 8.76
_Amount = TypeVar("_Amount", float, Floats, pd.Series)


def levelised_cost(
    fuel_price: _Amount,
    *,
    heat_rate: float,
    investment_per_kw: float,
    discount_rate: float = 0.05,
    load_factor: float = 0.75,
    lifetime_years: float = 40,
    other_cost_per_mwh: float = 0.0,
) -> _Amount:
    """A plant's cost per MWh: the present value of its costs over that of its output.

    The investment falls at the start, and output and running costs at the end of each year. The
    defaults are those of Appendix A of the innovation-diffusion study.

    Parameters
    ----------
    fuel_price : per unit of fuel, held over the plant's life.
    heat_rate : units of that fuel for one MWh of electricity.
    other_cost_per_mwh : operation, maintenance and carbon.
    """
    require_positive("The heat rate", heat_rate, or_zero=True)
    require_positive("The investment", investment_per_kw, or_zero=True)
    require_positive("The lifetime", lifetime_years)
    require_between("The discount rate", discount_rate, 0, 1)
    require_between("The load factor", load_factor, 0.001, 1)
    discounted_years = (
        -math.expm1(-lifetime_years * math.log1p(discount_rate)) / discount_rate
        if discount_rate
        else lifetime_years
    )
    capital = investment_per_kw / (_MWH_PER_KW_YEAR * load_factor * discounted_years)
    return fuel_price * heat_rate + capital + other_cost_per_mwh
