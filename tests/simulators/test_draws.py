"""The draws have the spreads and correlations that a set states, and each result's band follows from them."""

import numpy as np
import pytest
from pytest import approx
from scipy.special import logit

from tests.simulators.sets import curve, series, stock_of
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import results, run
from yearclass.simulators.fishing import BASELINE
from yearclass.simulators.recruitment import Recruitment
from yearclass.simulators.stock import at_half_m, drawn, nominal

SD = {
    "linf_mm": 0.05, "k": 0.1, "t0": 0.04, "lw_a": 0.2, "lw_b": 0.03, "total_mortality": 0.15, "fishing_share": 0.5,
    "abundance": 0.25, "recruits": 0.3, "per_m_rise": 0.07, "per_m_level": 0.02,
    "catchable_mm": 0.12, "release_mortality": 0.7, "kept_per_trip": 0.6,
}  # fmt: skip
WATER = {"response": "log_recruits", "intercept": -10.3, "per_m_rise": 0.2, "per_m_level": 0.1}
LEVELS = {"year": [2020, 2021], "rise_m": [1, 2], "may_level_m": [101, 99]}


@pytest.fixture(scope="module")
def stock():
    parameters = stock_of(
        curve(500, 0.3, 4),
        0.4,
        0.2,
        by_age={"number": [1000, 500, 250, 125]},
        growth={"linf_mm": 500, "k": 0.3, "crowding": 0.2},
        fishery={"catchable_mm": 250, "release_mortality": 0.1, "kept_per_trip": 2},
        recruitment={"water_level": WATER},
        uncertainty={
            "draws": 20_000,
            "sd": SD,
            "correlation": {"linf_mm": {"k": -0.8}},
            "number_cv": [0, 0.5, 0, 0],
            "crowding": [0, 1, 2, 4],
        },
    )
    return drawn(parameters, parameters.uncertainty)


def test_each_value_varies_about_the_stated_one_on_its_own_scale(stock):
    z = stock.fishing_mortality[0] + stock.natural_mortality[0]
    errors = {
        "linf_mm": np.log(stock.linf_mm / 500),
        "k": np.log(stock.k / 0.3),
        "t0": stock.t0,
        "lw_a": np.log(stock.lw_a / 1e-5),
        "lw_b": stock.lw_b - 3,
        "total_mortality": np.log(z / 0.6),
        "fishing_share": logit(stock.fishing_mortality[0] / z) - logit(2 / 3),
        "abundance": np.log(stock.number[0] / 1000),
        "recruits": np.log(stock.recruits / stock.number[0]),
        "per_m_rise": stock.per_m_rise - 0.2,
        "per_m_level": stock.per_m_level - 0.1,
        "catchable_mm": np.log(stock.catchable_mm / 250),
        "release_mortality": logit(stock.release_mortality) - logit(0.1),
        "kept_per_trip": np.log(stock.kept_per_trip / 2),
    }
    standard = np.array([errors[name] / sd for name, sd in SD.items()])
    expected = np.eye(len(SD))
    expected[0, 1] = expected[1, 0] = -0.8
    assert standard.mean(1) == approx(0, abs=0.03)
    assert np.cov(standard) == approx(expected, abs=0.04)


def test_an_age_has_an_error_of_its_own_and_crowding_its_listed_values(stock):
    assert np.log(stock.number[1] / stock.number[0]).std() == approx(np.sqrt(np.log(1.25)), 0.02)
    values, draws = np.unique(stock.crowding, return_counts=True)
    assert (values, set(draws)) == (approx([0, 0.2, 0.4, 0.6]), {5000})


def test_sizes_follow_the_drawn_curve_and_line(stock):
    length = stock.linf_mm * (1 - np.exp(-stock.k * (np.arange(1, 5)[:, None] - stock.t0)))
    assert np.allclose(stock.length_mm, length)
    assert np.allclose(stock.weight_g, stock.lw_a * length**stock.lw_b)
    assert np.allclose(stock.length_growth[:-1], np.log(length[1:] / length[:-1]))


def test_at_half_m_fishing_takes_the_rest():
    halved = at_half_m(nominal(stock_of([200], 0.4, 0.2)))
    assert (halved.fishing_mortality.item(), halved.natural_mortality.item()) == approx((0.5, 0.1))


def test_a_set_without_a_curve_gets_walfords_through_its_lengths():
    stock = nominal(stock_of(500 * (1 - np.exp(-0.3 * (np.arange(1, 7) + 0.5))), 0.4, 0.2))
    assert [stock.linf_mm.item(), stock.k.item(), stock.t0.item()] == approx([500, 0.3, -0.5])


def test_a_result_is_the_median_and_the_90_percent_band():
    values = np.random.default_rng(1).lognormal(size=50)
    row = results.rows("baseline", "x", values).select("value", "low", "high").row(0)
    assert row == approx(np.quantile(values, [0.5, 0.05, 0.95]))


def test_chance_spreads_the_recruits_and_keeps_their_mean():
    wide = nominal(stock_of([200], 0.4, 0.2, recruitment={"log_sd": 0.6})).widened(50_000)
    recruits = Recruitment.of(wide, "constant", 1, np.random.default_rng(1)).recruits(np.zeros(1), 0, BASELINE)
    assert (recruits.mean(), np.log(recruits).std()) == approx((1000, 0.6), 0.01)


def test_recruits_follow_the_recorded_water_or_the_planned():
    parameters = stock_of(
        [200, 300], 0.4, 0.2, recruitment={"water_level": WATER}, water_levels=LEVELS, first_year=2020
    )
    results = run.simulate("water-level", parameters, 2, [Scenario(name="plan", rise=[2, 1.5])]).results
    assert series(results, "number", age=1)[1:] == approx(1000 * np.exp([0, 0]))
    assert series(results, "number", "plan", age=1)[1:] == approx(1000 * np.exp([0.2, -0.1]))


def test_a_drawn_slope_turns_about_the_mean_of_the_record():
    spread = {"draws": 20_000, "sd": {"per_m_level": 0.1}}
    parameters = stock_of([200], 0.4, 0.2, recruitment={"water_level": WATER}, water_levels=LEVELS, uncertainty=spread)
    results = run.simulate("water-level", parameters, 1, [Scenario(name="plan", rise=1.5, level=102)]).results
    band = [series(results, "number", "plan", 1, column)[1] for column in ("low", "high")]
    assert np.log(np.divide(band, 1000)) == approx(0.2 + 2 * 0.1 * np.array([-1.645, 1.645]), abs=0.01)


def test_a_set_per_1000_recruits_starts_each_draw_at_its_own_stable_ages():
    spread = {"draws": 20_000, "sd": {"total_mortality": 0.2}}
    parameters = stock_of([200, 300], 0.4, 0.2, per_1000_recruits=True, uncertainty=spread)
    low = series(run.simulate("production", parameters, 1).results, "number", age=2, column="low")[0]
    assert low == approx(1000 * np.exp(-0.6 * np.exp(0.2 * 1.645)), 0.01)


def test_each_source_has_its_share_of_the_band():
    """The stock a year on is its recruits, whose logarithm has the variance 0.1² + 0.2² + 0.2²."""
    spread = {"draws": 20_000, "sd": {"abundance": 0.1, "recruits": 0.2}}
    parameters = stock_of([200], 0.4, 0.2, recruitment={"model": "constant", "log_sd": 0.2}, uncertainty=spread)
    shares = dict(
        run.simulate("leslie", parameters, 1).results.filter(quantity="band_share").select("stratum", "value").rows()
    )
    assert list(shares) == ["parameter=abundance", "parameter=mean_recruitment", "parameter=chance"]
    assert list(shares.values()) == approx([1 / 9, 4 / 9, 4 / 9], abs=0.035)  # ranks hide a twentieth
