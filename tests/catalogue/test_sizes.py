"""The optimum and the prediction."""

import numpy as np
import pytest
from pytest import approx

import turbinecost as tc
from benchmarks.baseline import Script
from tests.helpers import codes


@pytest.fixture(scope="module")
def fit():
    return tc.fit()


@pytest.mark.parametrize("view", ["turbine", "with_fixed_cost", "tower_follows_rotor"])
def test_each_optimum_and_its_flat_range_equal_a_search(fit, view):
    found = getattr(
        tc.optimum(fit, specific_power=400, hub_height=70, height_to_diameter=1.2, cumulative_mw=30_000), view
    )
    diameter = np.arange(15, 150, 0.002)
    gain = ((1.2 * diameter if view == "tower_follows_rotor" else 70) / 50) ** (3 / 7)
    power = 0.4 * np.pi * diameter**2 / 4
    cost = fit.c0.value * 30_000**fit.b.value * tc.size_factor(diameter / fit.d_ref.value) / gain**0.3
    cost += (view != "turbine") * 200_000 / (power * gain**0.7)
    best = cost.argmin()
    assert [found.diameter_m.value, found.power_kw.value, found.cost_per_kw.value] == approx(
        [diameter[best], power[best], cost[best]], rel=1e-4
    )
    assert found.flat_range_m == approx(tuple(diameter[cost <= 1.01 * cost[best]][[0, -1]]), abs=0.005)
    assert found.diameter_m.low < found.diameter_m.value < found.diameter_m.high


def test_defaults_are_those_of_the_last_year(fit, catalogue):
    last, found = catalogue.query("year == 2003"), tc.optimum(fit)
    assert found.conditions.hub_height_m == last["hub_height_m"].median()
    assert found.conditions.cumulative_mw == last["cumulative_capacity_mw"].median()
    assert found.turbine.power_kw.value == approx(0.17 * found.turbine.diameter_m.value**2.15, rel=0.03)
    assert found.turbine.diameter_m.se == approx(fit.d_min.se)


def test_the_default_fixed_cost_is_flagged_in_another_currency(catalogue):
    assert "default_fixed_cost" in codes(tc.optimum(catalogue.assign(currency="DKK")))


def test_a_prediction_goes_through_the_refits(fit, catalogue):
    def log_price(c0, b, d_ref):
        return np.log(c0 * 30_000**b * tc.size_factor(60 / d_ref) * (80 / 50) ** (3 / 7 * 0.4))

    script = Script(catalogue)
    centre = log_price(*script.fit())
    refits = np.array([log_price(*script.fit(script.year != year)) for year in range(1991, 2004)])
    found = tc.predict(fit, diameter=60, hub_height=80, cumulative_mw=30_000, power=1200)
    assert found.price_per_kw.value == approx(np.exp(centre), rel=1e-5)
    assert found.price_per_kw.se / found.price_per_kw.value == approx(
        np.sqrt(12 * np.mean((refits - centre) ** 2)), rel=1e-3
    )
    assert not found.warnings
    assert tc.predict(fit, diameter=160, cumulative_mw=900_000).warnings


def test_a_prediction_at_given_drivers_and_groups(run_json):
    model = ["--driver", "specific_power", "--driver", "domestic_capacity_mw", "--group", "manufacturer"]
    fit = run_json("fit", *model)

    def price(*options):
        return run_json("predict", "--diameter", 60, *model, *options)["price_per_kw"]["value"]

    label, effect = next(iter(fit["group_effects"]["manufacturer"].items()))
    assert price("--at", f"manufacturer={label}") / price() == approx(1 + effect["value"])
    assert price("--power", 1400) / price("--power", 700) == approx(
        2 ** fit["elasticities"]["specific_power"]["value"]
    )
    ratio = price("--at", "domestic_capacity_mw=2000") / price("--at", "domestic_capacity_mw=1000")
    assert ratio == approx(2 ** fit["elasticities"]["domestic_capacity_mw"]["value"])


@pytest.mark.parametrize("at", [{"manufacturer": "Nobody"}, {"steel": 1}, {"specific_power": "high"}])
def test_unknown_conditions_are_refused(at):
    with pytest.raises(tc.InputError):
        tc.predict(diameter=60, at=at, groups=["manufacturer"], drivers=["specific_power"])


def test_the_published_price_and_changed_assumptions():
    found = tc.predict(published=True, diameter=50.3, hub_height=50, cumulative_mw=1000)
    assert found.price_per_kw.value == approx(5744 * 1000**-0.197)
    assert "published_settings_changed" in codes(tc.optimum(published=True, mu=0.8))
