import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import turbinecost as tc
from tests.helpers import codes, said


@given(st.floats(0.001, 1), st.integers(0, 5))
def test_a_steady_flow_sums_as_a_geometric_series(depreciation, lag):
    stock = tc.knowledge_stock(pd.Series(1.0, range(2000, 2020)), lag=lag, depreciation=depreciation)
    assert stock.isna().sum() == lag
    assert stock[2019] == approx((1 - (1 - depreciation) ** (20 - lag)) / depreciation)


def test_holes_are_interpolated_by_calendar_year_and_named():
    stock = tc.knowledge_stock(
        pd.Series({2000: 10, 2001: np.nan, 2003: 40, 2004: np.nan, 2006: np.nan}), lag=1, depreciation=0.5
    )
    assert stock.tolist() == approx([np.nan, 10, 42.5, 61.25, np.nan], nan_ok=True)
    assert stock.attrs["interpolated"] == [2001, 2002]


def test_a_curve_says_what_it_interpolated(panel):
    panel.loc[[12, 13], "rd_million"] = np.nan
    found = tc.curve(panel, learning="capacity_mw", rd="rd_million")
    assert found.interpolated == {"rd_million": {"Country 01": [1994, 1995]}}
    assert "Country 01 (1994 and 1995)" in said(found)


def test_years_before_the_sample_feed_the_stock(panel):
    options = {"learning": "capacity_mw", "patents": "patents", "all_patents": "all_patents"}
    late = tc.curve(panel, years="2010:", **options)
    first = panel[panel["country"] == "Country 01"].set_index("year")
    expected = tc.knowledge_stock(1000 * first["patents"] / first["all_patents"], lag=1)[2010]
    assert late.rows()["patents_normalised_stock"].iloc[0] == approx(np.log(expected))
    assert "young_stock" not in codes(late)
    assert "young_stock" in codes(tc.curve(panel.query("year >= 2010"), **options))


def test_negative_flows_are_refused(panel):
    panel.loc[3, "rd_million"] = -1
    with pytest.raises(tc.InputError, match=r"line 5.*negative"):
        tc.curve(panel, learning="capacity_mw", rd="rd_million")


@given(st.floats(0, 0.3), st.integers(1, 60))
def test_levelised_cost_is_discounted_cost_over_discounted_output(rate, life):
    discount = (1 + rate) ** -np.arange(1.0, life + 1)
    mwh = 8.76 * 0.75
    expected = (600 + discount.sum() * mwh * 20 * 2) / (discount.sum() * mwh)
    assert tc.levelised_cost(
        20.0, heat_rate=2, investment_per_kw=600, discount_rate=rate, lifetime_years=life
    ) == approx(expected)
