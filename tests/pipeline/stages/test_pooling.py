"""Growth and Z over years and lakes, and the forecast of the next survey. The truth is that of the simulation."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import BASS, Cli, aged, build, write, write_rows
from yearclass.database import state
from yearclass.pipeline.estimators import borrowing, forecast, pooled_survival


def test_shrinking_one_lake_is_bayes_rule():
    """The prior has the variance 3² + 4², and the lake's own value as much: so halfway, with half the variance."""
    prior = borrowing.Prior(np.zeros((1, 1)), np.array([[9.0]]), np.array([[16.0]]))
    found = borrowing.shrink(np.array([[[1 / 25]]]), np.array([[10 / 25]]), np.array([0]), prior, steps=1)
    assert (found.mean.item(), found.covariance.item()) == approx((5, 12.5))


def test_the_catch_curve_starts_one_age_past_the_peak():
    aged = np.array([30, 100, 40, 20, 10])
    curve = pooled_survival.catch_curve(np.full(5, 2020), np.arange(1, 6), aged / 200, aged, np.zeros(5, bool), None)
    assert (curve.first_age, curve.z) == (3, approx(np.log(1 + 70 / 40)))


def test_more_fish_lower_the_variance_of_pooled_z_by_that_of_sampling():
    """From n fish, Z has the variance (1 − S)² / (n S) (Chapman and Robson 1960). Here S is 40 / 110."""
    variances = []
    for aged_fish in (np.array([40, 20, 10]), np.array([400, 200, 100])):
        columns = np.full(3, 2020), np.arange(3, 6), aged_fish / aged_fish.sum(), aged_fish, np.zeros(3, bool)
        curve = pooled_survival.catch_curve(*columns, 3)
        variances.append(curve.log_variance * curve.z**2)
    survival = 40 / 110
    assert variances[0] - variances[1] == approx((1 - survival) ** 2 / survival * (1 / 70 - 1 / 700))


def test_pooled_z_holds_the_truth_under_uneven_year_classes():
    rng, ages, held = np.random.default_rng(1), np.arange(1, 21), []
    for _ in range(400):
        strength = rng.lognormal(0, 0.6, 23)
        chances = [strength[year + 20 - ages] * np.exp(-0.6 * ages) for year in range(3)]
        counts = np.concatenate([rng.multinomial(150, chance / chance.sum()) for chance in chances])
        columns = np.repeat([0, 1, 2], 20), np.tile(ages, 3), counts / 150, counts, np.zeros(60, bool)
        curve = pooled_survival.catch_curve(*columns, 2)
        held.append(abs(np.log(curve.z / 0.6)) < 1.96 * np.sqrt(curve.log_variance))
    assert 0.92 < np.mean(held) < 0.99


@pytest.mark.thorough
def test_all_years_count_and_the_wide_views_stay_yearly(yc):
    yc.analyse([row for year in range(2015, 2021) for row in aged("Blue", year)])
    pooled = dict(map(dict.values, yc.rows("select quantity, estimate from pooled")))
    assert (pooled["linf"], pooled["k"], pooled["total_mortality"]) == approx((550, 0.3, 0.5), rel=0.08)
    assert yc.one("linf", "pooled")["n"] == 1200
    assert not yc.rows("from growth where year is null") and not yc.rows("from catch_rates where year is null")
    assert "own_z" in yc("explain", yc.one("total_mortality", "pooled")["estimate_id"]).out
    assert yc.one("length_at_age", "next_survey", age=3)["estimate"] == approx(550 * (1 - np.exp(-0.9)), rel=0.03)
    assert yc.one("cpue", "next_survey")["estimate"] == approx(200)


@pytest.mark.thorough
def test_neither_batches_nor_the_order_of_loading_show(yc, monkeypatch):
    files = [write_rows(f"{lake}.csv", aged(lake, 2020, linf)) for lake, linf in (("A", 500), ("B", 550), ("C", 600))]
    yc("load", *files)
    yc("estimate")
    other = Cli(Path("other.duckdb"))
    for name in reversed(files):
        other("load", name)
    monkeypatch.setattr(state, "_BATCH_ROWS", 1)
    other("estimate")
    query = "select estimate, ci_high from estimates where method in ('pooled', 'next_survey') order by estimate_id"
    assert other.cells(query) == approx(yc.cells(query)) and len(yc.cells(query)) > 60


def test_a_stock_without_ages_borrows_and_says_so(yc):
    unaged = [row | {"age": ""} for row in aged("Bare", 2020, linf=320, fish=600)]
    yc.analyse([*aged("A", 2020), *aged("B", 2020), *aged("C", 2020), *unaged])
    said, found = build(yc, "Bare")
    assert found["growth.linf_mm"]["value"] == approx(550, rel=0.08)  # its own lengths teach nothing
    assert found["growth.linf_mm"]["origin"] == "assumed" and "borrowed from 3 other lakes" in said
    run = yc("simulate", "yield", "--params", "a").err
    assert "growth is borrowed" in run and "Z is borrowed" in run and "misses the surveyed sizes" in run
    assert not yc.rows("from pooled where lake = 'Bare'")


@pytest.mark.thorough
def test_a_simulated_lake_teaches_no_real_one(yc):
    write("study.toml", "[lakes.A]", "simulated = true")
    yc.analyse([*aged("A", 2020), *(row | {"age": ""} for row in aged("Bare", 2020))])
    assert "no usable growth" in yc("params", "build", "a", "--lake", "Bare", "--species", BASS, code=1).err


def test_forecasts_beat_the_last_survey_and_their_intervals_hold():
    rng = np.random.default_rng(2)
    values = rng.normal(0, 0.5, (2000, 1)) + rng.normal(0, 0.5, (2000, 4))
    surveys = forecast.Series(
        np.repeat(np.arange(2000), 3), np.tile([2014, 2016, 2018], 2000), values[:, :3].ravel(), np.full(6000, 0.09)
    )
    mean, sd = forecast.next_value(surveys, np.zeros(2000, int), 1, forecast.Usual(0.2, 1, 2))
    assert np.std(mean - values[:, 3]) < 0.85 * np.std(values[:, 2] - values[:, 3])
    assert 0.93 < np.mean(abs(mean - values[:, 3]) < 1.96 * sd) < 0.97


def test_a_forecast_from_one_survey_allows_for_not_knowing_the_lakes_mean():
    rng = np.random.default_rng(3)
    lasting = rng.normal(0, 1, (2000, 1)) + rng.normal(0, 0.1, (2000, 1))
    values = lasting + rng.normal(0, 0.17, (2000, 2)) + rng.normal(0, 0.3, (2000, 2))  # of the year, and of sampling
    surveys = forecast.Series(np.arange(2000), np.full(2000, 2018), values[:, 0], np.full(2000, 0.09))
    mean, sd = forecast.next_value(surveys, np.zeros(2000, int), 0, forecast.Usual(0.2, 1, 2))
    assert 0.93 < np.mean(abs(mean - values[:, 1]) < 1.96 * sd) < 0.97


def test_m_is_predicted_from_the_curve_with_most_fish(yc):
    yc.analyse(aged("Blue", 2019, 550, 0.3, 900) + aged("Blue", 2020, 400, 0.3, 400))
    linf, k = (yc.one(name, "von_bertalanffy_adjusted", year=2019)["estimate"] for name in ("linf", "k"))
    assert yc.one("linf", "von_bertalanffy_adjusted", year=2020)["status"] == "ok"
    assert yc.one("natural_mortality", "then_growth")["estimate"] == approx(4.118 * k**0.73 * (linf / 10) ** -0.33)
