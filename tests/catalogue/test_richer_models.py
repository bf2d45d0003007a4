import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from pytest import approx

import turbinecost as tc
from tests.helpers import codes, values


def with_effects(frame, elasticity=0.3, premium=0.2):
    steel = np.exp(np.random.default_rng(1).normal(0, 0.3, 40))[frame["year"] - 1991]
    specific_power = frame["rated_power_kw"] / frame["rotor_diameter_m"] ** 2
    factor = (
        steel**elasticity
        * (specific_power / 0.3) ** -0.4
        * (1 + premium * (frame["manufacturer"] == "Maker Z"))
    )
    return frame.assign(steel=steel, price_per_kw=frame["price_per_kw"] * factor)


def two_makers(**options):
    frame = tc.simulate(**options)
    return frame.assign(manufacturer=np.where(frame["manufacturer"] < "Maker C", "Maker Z", "Maker A"))


RICH = {"drivers": ["steel", "specific_power"], "groups": ["manufacturer"]}


@pytest.mark.parametrize("options", [{}, {"errors": "logs"}, {"loss": "huber"}, {"free": ["mu"]}])
def test_true_elasticities_and_group_effects_come_back(options):
    fit = tc.fit(with_effects(two_makers(rows=400, noise=0, year_shock=0)), **RICH, **options)
    assert [
        fit.b.value,
        *values(fit.elasticities),
        fit.group_effects["manufacturer"]["Maker Z"].value,
    ] == approx([-0.197, 0.3, -0.4, 0.2], abs=1e-6)


def test_they_come_back_through_noise_too():
    fit = tc.fit(with_effects(two_makers(rows=5000, years="1991:2020")), **RICH)
    for estimate, truth in zip(
        [*fit.elasticities.values(), fit.group_effects["manufacturer"]["Maker Z"]],
        [0.3, -0.4, 0.2],
        strict=True,
    ):
        assert abs(estimate.value - truth) < 3.5 * estimate.se < abs(truth)


def test_freed_mu_and_exponent_come_back():
    assert tc.fit(tc.simulate(noise=0, year_shock=0, mu=0.7), free=["mu"]).mu.value == approx(0.7)
    structure = pd.DataFrame({"component": list("abc"), "share": [84, 9, 7], "exponent": [2.6, 2, 1]})
    assert tc.fit(
        tc.simulate(noise=0, year_shock=0, structure=structure), free=["exponent"]
    ).exponent.value == approx(2.6)


def test_errors_in_logs_without_scale_are_a_straight_line(catalogue):
    fit = tc.fit(catalogue, errors="logs", scale=False, shear=0, weighting="observation")
    slope, intercept = np.polyfit(
        np.log(catalogue["cumulative_capacity_mw"]), np.log(catalogue["price_per_kw"]), 1
    )
    assert [fit.b.value, fit.c0.value] == approx([slope, np.exp(intercept)])


def test_the_huber_loss_resists_outliers():
    frame = tc.simulate(year_shock=0)
    frame.loc[frame.index[-200::12], "price_per_kw"] *= 4
    assert abs(tc.fit(frame, loss="huber").b.value + 0.197) < abs(tc.fit(frame).b.value + 0.197) / 3


def test_a_driver_that_moves_with_capacity_is_flagged(catalogue):
    assert "confounded" in codes(tc.fit(catalogue, drivers=["domestic_capacity_mw"]))
    twin = tc.fit(catalogue.assign(twin=catalogue["cumulative_capacity_mw"] ** 2), drivers=["twin"])
    assert "not_identified" in codes(twin)
    assert twin.b.value is None


def test_comparison_errors_are_those_of_real_refits(catalogue):
    found = {model.label: model for model in tc.compare(catalogue, weighting="observation").models}
    squares = []
    for year, held in catalogue.groupby("year"):
        fit = tc.fit(catalogue[catalogue["year"] != year], weighting="observation", se="classical")
        size = tc.size_factor(held["rotor_diameter_m"] / fit.d_ref.value) * (held["hub_height_m"] / 50) ** (
            3 / 7 * 0.4
        )
        squares.append(
            np.mean(
                (held["price_per_kw"] - fit.c0.value * held["cumulative_capacity_mw"] ** fit.b.value * size)
                ** 2
            )
        )
    assert found["Scale and learning"].rmse_per_kw == approx(np.sqrt(np.mean(squares)), rel=1e-5)
    assert found["Scale and learning"].rank == 1
    assert found["Scale only"].within_noise is False


def test_the_true_variant_wins_and_a_needless_one_is_within_noise(catalogue):
    variants = {"true": {"drivers": ["steel", "specific_power"]}}
    assert tc.compare(with_effects(catalogue), variants=variants).models[0].label == "true"
    close = tc.compare(catalogue, variants={"logs": {"errors": "logs"}})
    assert close.models[1].within_noise
    assert "within noise" in " ".join(tc.to_text(close).split())


def test_the_index_of_exact_prices_is_the_learning_curve_times_the_shocks():
    frame = tc.simulate(noise=0, year_shock=0)
    index = tc.price_index(frame)
    levels = index.to_frame()
    reference = tc.size_factor(index.diameter_m / 50.3) * (index.conditions.hub_height_m / 50) ** (
        3 / 7 * 0.4
    )
    assert levels["cost_per_kw"].tolist() == approx(
        (5744 * levels["cumulative_capacity_mw"] ** -0.197 * reference).tolist()
    )
    assert index.change.parts_log["rest"].value == approx(0, abs=1e-9)
    assert index.change.parts_log["learning"].value == approx(
        -0.197 * np.log(np.divide(*levels["cumulative_capacity_mw"].iloc[[-1, 0]]))
    )


@given(st.integers(0, 1000), st.integers(1991, 1996), st.integers(1997, 2003), st.booleans())
def test_the_parts_of_a_price_change_add_up(seed, first, last, rich):
    frame = with_effects(two_makers(rows=300, seed=seed))
    change = tc.price_index(frame, between=(first, last), **(RICH if rich else {})).change
    means = np.exp(np.log(frame["price_per_kw"]).groupby(frame["year"]).mean())
    assert sum(values(change.parts_per_kw)) == approx(means[last] - means[first])
    assert sum(values(change.parts_log)) == approx(np.log(means[last] / means[first]))
