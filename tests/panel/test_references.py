"""Against R, gretl, Stata and the Westerlund package."""

import numpy as np
import pytest
from pytest import approx

import turbinecost as tc
from tests.helpers import codes, errors, values

TWO_FACTORS = {"learning": "capacity_mw", "rd": "rd_million"}
INSTRUMENTS = ["gas_price", "electricity_price", "linear:policy_index"]
FOUR = ["--only", "Denmark,Germany,Spain,United Kingdom", "--years", "1986:2000"]


@pytest.fixture
def holed(panel):
    """As in make.R: costs have holes, and the R&D behind the stock has none."""
    number = panel["country"].str[-2:].astype(int)
    return panel.assign(cost_per_kw=panel["cost_per_kw"].mask((panel["year"] + 3 * number) % 11 == 0))


@pytest.mark.parametrize("se", ["classical", "clustered", "driscoll-kraay"])
def test_unit_effects_match_r(holed, stored, se):
    found, r = tc.curve(holed, se=se, **TWO_FACTORS), stored["fixed"]
    assert found.n == r["n"]
    assert values(found.coefficients) == approx(r["values"], rel=1e-9)
    assert errors(found.coefficients) == approx(r[se.replace("-", "_")], rel=1e-8)
    assert list(found.intercepts.values()) == approx(r["intercepts"], rel=1e-9)


@pytest.mark.parametrize("name", ["hausman", "breusch_pagan", "pesaran_cd"])
def test_panel_tests_match_plm(holed, stored, name):
    test = tc.curve(holed, **TWO_FACTORS).tests[name]
    assert {"statistic": test.statistic, "p_value": test.p_value} == approx(stored["fixed"][name], rel=1e-6)


@pytest.mark.parametrize("se", ["classical", "clustered"])
@pytest.mark.parametrize(
    ("name", "options"), [("two_ways", {"effects": "both"}), ("iv", {"instruments": INSTRUMENTS})]
)
def test_year_effects_and_2sls_match_r(holed, stored, se, name, options):
    found = tc.curve(holed, se=se, **TWO_FACTORS, **options)
    assert values(found.coefficients) == approx(stored[name]["values"], rel=1e-8)
    assert errors(found.coefficients) == approx(stored[name][se], rel=1e-8)


def test_tests_of_2sls_match_aer(holed, stored):
    found, r = tc.curve(holed, se="classical", instruments=INSTRUMENTS, **TWO_FACTORS), stored["iv"]
    first = found.tests["first_stage: capacity_mw"]
    assert (first.name, first.statistic) == ("First-stage partial F (classical)", approx(r["first_stage"]))
    assert found.tests["wu_hausman"].statistic == approx(r["wu_hausman"])
    assert found.tests["wu_hausman"].p_value == approx(r["wu_hausman_p_value"], rel=1e-6, abs=0)
    # AER counts rows that the unit effects have used up.
    assert found.tests["sargan"].statistic == approx(r["sargan"] * (r["n"] - 11) / r["n"])


def test_one_series_matches_r(panel, stored):
    r, one = stored["series"], {"only": ["Country 01"]}
    assert errors(tc.curve(panel, se="driscoll-kraay", **one, **TWO_FACTORS).coefficients) == approx(
        r["newey_west"], rel=1e-8
    )
    found = tc.curve(panel, se="classical", **one, **TWO_FACTORS)
    assert list(found.variance_inflation.values()) == approx(r["inflation"])
    for name in ("godfrey", "reset"):
        assert {"statistic": found.tests[name].statistic, "p_value": found.tests[name].p_value} == approx(
            r[name]
        )
    iv = tc.curve(panel, learning="capacity_mw", instruments=["gas_price", "linear:policy_index"], **one)
    assert iv.tests["sargan"].statistic == approx(r["sargan"])


def test_cochrane_orcutt_matches_gretl(panel, stored):
    found = tc.curve(panel, learning="capacity_mw", only=["Country 01"], ar1=True, se="classical")
    slope = found.coefficients["capacity_mw"]
    ours = {
        "rho": found.rho,
        "constant": found.intercepts["Country 01"],
        "slope": slope.value,
        "se": slope.se,
    }
    # gretl stops when rho moves by under 1e-6.
    assert ours == approx(stored["cochrane_orcutt"], abs=1e-5)


@pytest.mark.parametrize(
    ("name", "trend", "lags"), [("intercept", False, 2), ("trend", True, 1), ("aic", True, "aic")]
)
def test_ips_matches_plm(panel, stored, name, trend, lags):
    assert tc.stationarity(panel, trend=trend, lags=lags, draws=99).ips.statistic == approx(
        stored["ips"][name]
    )


@pytest.mark.parametrize("case", range(3))
def test_westerlund_matches_the_package(panel, stored, case):
    theirs = stored["westerlund"][case]
    variables = ["cost_per_kw", "capacity_mw", "world_capacity_mw"][: 1 + theirs["drivers"]]
    found = tc.stationarity(panel, variables=variables, lags=theirs["lags"], trend=theirs["trend"], draws=99)
    assert [test.statistic for test in found.westerlund.values()] == approx(
        [theirs[name] for name in ("gt", "ga", "pt", "pa")]
    )


def test_four_countries(real_data, run_json):
    command = [
        "curve",
        real_data / "oecd_wind_panel.csv",
        *FOUR,
        "--cost",
        "cost_per_kw",
        "--learning",
        "capacity_mw",
    ]
    one = run_json(*command, "--unit", "country", "--se", "classical")
    assert one["n"] == 47
    assert one["coefficients"]["capacity_mw"]["value"] == approx(-0.0922612, abs=5e-8)
    assert one["coefficients"]["capacity_mw"]["se"] == approx(0.0079537, abs=5e-8)
    two = run_json(*command, "--learning", "world_capacity_mw")["coefficients"]
    assert [each["value"] for each in two.values()] == approx([-0.0159106, -0.1744521], abs=5e-8)


def test_two_stages_on_real_data(real_data):
    found = tc.two_stage(
        real_data / "oecd_wind_panel.csv",
        capacity_column="capacity_mw",
        drivers="electricity_price",
        linear="policy_index",
        cost_file=real_data / "us_wind_cost.csv",
        years="1990:2012",
        draws=100,
    )
    assert found.first_stage.n == 357
    assert values(found.first_stage.coefficients) == approx([-1.254944, 2.295426], abs=5e-7)
    assert found.b.value == approx(0.0136944, abs=5e-8)
    assert {"units_change", "years_without_cost"} <= codes(found)


def test_grunfeld(real_data):
    file = real_data / "reference" / "grunfeld.csv"
    model = {"cost": "inv", "learning": ["value", "capital"], "unit": "firm", "log": False, "se": "classical"}
    within = tc.curve(file, **model)
    assert values(within.coefficients) == approx([0.1101238, 0.3100653], abs=5e-8)
    assert errors(within.coefficients) == approx([0.0118567, 0.0173545], abs=5e-8)
    assert within.tests["hausman"].statistic == approx(2.330367, abs=5e-7)
    assert not within.learning_rates
    first = tc.curve(file, only=["1"], ar1=True, **model)
    assert [first.rho, first.intercepts["1"], *values(first.coefficients)] == approx(
        [0.673265, -79.6817, 0.0893575, 0.446359], rel=1e-5
    )
    assert tc.stationarity(file, variables="inv", unit="firm", lags=1).ips.statistic == approx(
        1.003164, abs=5e-7
    )


def test_breitung_matches_stata(real_data, run_json):
    file = real_data / "reference" / "simulated_walks.csv"
    found = run_json("stationarity", file, "--variable", "y", "--unit", "id", "--time", "t", "--no-log")[
        "breitung"
    ]
    assert [found["statistic"], found["p_value"]] == approx([1.341575, 0.910133], abs=5e-7)


@pytest.mark.parametrize(
    "command",
    [
        "curve --learning capacity_mw --rd rd_musd --patents patents --driver metals_index --ar1",
        "curve --learning capacity_mw --effects both --instrument electricity_price --lag-instruments",
        "ladder --capacity-column capacity_mw --generation generation_twh --rd rd_musd --feed-in "
        "feed_in_usd_per_kwh --instrument electricity_price --instrument coal_price",
        "ladder --study odam-de-vries --capacity-column capacity_mw --rd rd_musd --patents patents --scale "
        "generation_twh --commodity metals_index",
        "diffusion --capacity-column capacity_mw --world-capacity world_capacity_mw --rd rd_musd --feed-in "
        "feed_in_usd_per_kwh --rival coal_price --slope-dummy feed_in_usd_per_kwh:Spain",
        "two-stage --capacity-column capacity_mw --driver electricity_price --linear policy_index",
        "stationarity --variable cost_per_kw --variable capacity_mw --trend --leave-out cost_shared",
    ],
)
def test_every_command_runs_on_the_oecd_panel(real_data, run, run_json, command):
    name, *options = command.split()
    arguments = [name, real_data / "oecd_wind_panel.csv", *options]
    assert "rows_left_out" in {each["code"] for each in run_json(*arguments)["warnings"]}
    assert "nan" not in run(*arguments).stdout.split()


def test_two_stage_for_pv(real_data):
    found = tc.two_stage(
        real_data / "oecd_wind_panel.csv",
        capacity_column="pv_capacity_mw",
        linear="policy_index",
        cost_file=real_data / "pv_module_price.csv",
        draws=100,
    )
    years = np.log([(each.fitted_capacity, each.cost) for each in found.series])
    assert found.b.value == approx(np.polyfit(*years.T, 1)[0])
