"""The ladder, the diffusion pair and the two stages."""

import numpy as np
import pytest
from pytest import approx

import turbinecost as tc
from benchmarks.panels import RIGHT_SLOPE, reverse_causality
from tests.helpers import codes, said, values

CAPACITY = {"capacity_column": "capacity_mw"}
PARTS = CAPACITY | {"generation": "generation_gwh", "rd": "rd_million", "feed_in": "feed_in_per_mwh"}
INSTRUMENTS = ["electricity_price", "linear:policy_index"]
TABLE_1 = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


@pytest.fixture(scope="module")
def whole():
    return tc.ladder("bundled:simulated_panel", instruments=INSTRUMENTS, **PARTS)


def test_the_ladder_has_every_model_on_one_sample(whole):
    assert [(rung.label, rung.trend) for rung in whole.models] == [
        ("0", True),
        *((label, trend) for label in TABLE_1 for trend in (False, True)),
    ]
    assert {rung.n for rung in whole.models if rung.label != "II"} == {360}
    assert {rung.curve.years[0] for rung in whole.models if rung.label == "II"} == {1998}


STOCK, SCALE, FEED_IN = {"rd": "rd_million"}, {"scale": "generation_gwh"}, {"drivers": ["feed_in_per_mwh"]}
IV = {"instruments": INSTRUMENTS, "lag_instruments": True}


@pytest.mark.parametrize(
    ("label", "options"),
    [
        ("I", {}),
        ("III", {"learning": "total_gwh"}),
        ("IV", SCALE),
        ("V", STOCK | {"lag": 0, "depreciation": 0}),
        ("VI", STOCK),
        ("VII", STOCK | SCALE),
        ("VIII", STOCK | SCALE | FEED_IN),
        ("IX", IV),
        ("X", STOCK | IV),
        ("XI", STOCK | SCALE | IV),
        ("XII", STOCK | SCALE | FEED_IN | IV | {"endogenous": ["feed_in_per_mwh"]}),
    ],
)
def test_each_rung_is_the_curve_of_table_1(whole, panel, label, options):
    panel["total_gwh"] = panel.groupby("country")["generation_gwh"].cumsum()
    for rung in (rung for rung in whole.models if rung.label == label):
        alone = tc.curve(panel, years="1991:", trend=rung.trend, **({"learning": "capacity_mw"} | options))
        assert values(rung.curve.coefficients) == approx(values(alone.coefficients))


def test_models_without_their_columns_are_skipped(panel):
    found = tc.ladder(panel.assign(feed_in_per_mwh=0), **(PARTS | {"generation": None}))
    skipped = {rung.label: rung.skipped for rung in found.models}
    assert [label for label, reason in skipped.items() if reason is None] == ["0", "I", "II", "V", "VI"]
    assert skipped["III"] == "It needs --generation."
    assert skipped["IX"] == "It needs --instrument."


def test_a_column_of_zeros_costs_only_its_own_models(panel):
    found = tc.ladder(panel.assign(feed_in_per_mwh=0), **PARTS)
    assert {rung.label: rung.n for rung in found.models}["VII"] == 372
    assert "zero or negative" in {rung.label: rung.skipped for rung in found.models}["VIII"]


def test_a_small_common_sample_is_flagged_and_can_be_lifted(panel):
    panel.loc[panel["year"] < 2012, "feed_in_per_mwh"] = np.nan
    assert "small_common_sample" in codes(tc.ladder(panel, **PARTS))
    assert tc.ladder(panel, common_sample=False, **PARTS).models[1].n == 372


def test_the_comparison_of_stocks(panel):
    parts = {
        "rd": "rd_million",
        "patents": "patents",
        "all_patents": "all_patents",
        "scale": "mean_rating_kw",
    }
    found = tc.ladder(panel, study="odam-de-vries", commodity="metals_index", **CAPACITY, **parts)
    assert [rung.label for rung in found.models] == ["II-a", "II-b", "III-a", "III-b", "IV-a", "IV-b"]
    assert "metals_index is absorbed by the year effects" in said(found)
    alone = tc.curve(panel, learning="capacity_mw", effects="both", **(parts | {"rd": None}))
    assert values(found.models[-1].curve.coefficients) == approx(values(alone.coefficients))
    with pytest.raises(tc.InputError, match="--patents"):
        tc.ladder(panel, patents="patents", **CAPACITY)


def test_diffusion_recovers_the_demand_equation():
    found = tc.diffusion(
        tc.simulate_panel(200, b_knowledge=-0.3),
        world_capacity="world_capacity_mw",
        feed_in="feed_in_per_mwh",
        rivals=["electricity_price", "gas_price"],
        linear=["policy_index"],
        rd="rd_million",
        **CAPACITY,
    )
    for estimate, truth in zip(found.diffusion.coefficients.values(), [-1, 0.6, 1.2, 0.4, 0.8], strict=True):
        assert abs(estimate.value - truth) < 4 * estimate.se < 0.1
    assert found.learning.tests["equal_learning"].rejects
    assert "reverse_causality" in codes(found)
    residuals = [each.rows()["residual"] for each in (found.diffusion, found.learning)]
    assert found.residual_correlation == approx(residuals[0].corr(residuals[1]))


def test_diffusion_with_a_levelised_rival_a_dummy_and_ar1(panel, run_json):
    options = [
        "--capacity-column",
        "capacity_mw",
        "--rd",
        "rd_million",
        "--feed-in",
        "feed_in_per_mwh",
        "--ar1",
        "--slope-dummy",
    ]
    found = run_json(
        *("diffusion", "bundled:simulated_panel", *options, "feed_in_per_mwh:Country 02"),
        *("--rival-fuel", "gas_price", "--rival-plant", "heat_rate=2,investment_per_kw=600"),
    )
    panel["gas"] = tc.levelised_cost(panel["gas_price"], heat_rate=2, investment_per_kw=600)
    expected = tc.diffusion(
        panel,
        rd="rd_million",
        feed_in="feed_in_per_mwh",
        rivals=["gas"],
        ar1=True,
        slope_dummies=["feed_in_per_mwh:Country 02"],
        **CAPACITY,
    )
    assert found["diffusion"]["coefficients"]["rival_levelised_cost"]["value"] == approx(
        expected.diffusion.coefficients["gas"].value
    )
    assert "feed_in_per_mwh:Country 02" in found["learning"]["coefficients"]


def test_diffusion_needs_an_instrument_and_doubts_generation(panel):
    with pytest.raises(tc.InputError, match=r"Too few instruments.*--rd"):
        tc.diffusion(panel, **CAPACITY)
    assert "instrument_is_outcome" in codes(tc.diffusion(panel, scale="generation_gwh", **CAPACITY))


def test_two_stages_undo_reverse_causality():
    found = [
        tc.two_stage(reverse_causality(seed, 200), drivers="energy_price", draws=100) for seed in range(20)
    ]
    assert np.mean([each.b.value for each in found]) == approx(RIGHT_SLOPE, abs=0.01)
    # Equation 13 of the paper, with this simulation's variances.
    biased = (-0.25 * 1.5 * 0.09 - 2 * 0.0064) / (1.5**2 * 0.09 + 4 * 0.0064)
    assert np.mean([each.ols_b.value for each in found]) == approx(biased, abs=0.01)
    assert biased < RIGHT_SLOPE - 0.03
    assert np.mean([each.b.se for each in found]) == approx(np.std([each.b.value for each in found]), rel=0.4)


def test_two_stage_is_seeded_and_warns_when_units_change():
    world = reverse_causality(0, 30)
    first, again, other = (
        tc.two_stage(world, drivers="energy_price", draws=100, seed=seed) for seed in (1, 1, 2)
    )
    assert first.b == again.b != other.b
    assert "units_change" not in codes(first)
    assert "units_change" in codes(tc.two_stage(world.iloc[5:], drivers="energy_price", draws=100))
    with pytest.raises(tc.InputError, match="--driver"):
        tc.two_stage(world)
    with pytest.raises(tc.InputError, match="Stage 2 needs 5 years"):
        tc.two_stage(world, drivers="energy_price", years=":1803")
