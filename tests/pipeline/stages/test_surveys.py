"""One survey's indices and their intervals, against scipy and statsmodels; and the forecast of the next."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.proportion import proportion_confint

from tests.support import BASS, of

LENGTHS = np.repeat([140, 199, 200, 299, 300, 379, 380, 509, 510, 630], [3, 2, 6, 5, 4, 3, 4, 1, 1, 1])
PLUMPNESS = np.resize([0.9, 1, 1.15], len(LENGTHS))
WEIGHTS = 10 ** (-5.528 + 3.273 * np.log10(LENGTHS)) * PLUMPNESS  # Henson's standard
SEXES = np.resize(["F", "M"], len(LENGTHS))
CATCHES = np.array([4, 30, 11, 0, 20])
BLUE = {"lake": "Blue", "species": BASS, "year": 2021}


@pytest.fixture(scope="module")
def lakes(study_of):
    fish = [
        {"length_mm": mm, "weight_g": grams, "sex": sex} for mm, grams, sex in zip(LENGTHS, WEIGHTS, SEXES, strict=True)
    ]
    others = [{"species": "Bluegill", "count": 10}, {"species": "Unknown", "count": 10}]
    stations = [{"station": n, "count": count} for n, count in enumerate(CATCHES)]
    steady = [
        {"date": f"{year}-05-01", "station": station, "length_mm": mm, "count": count + station + year % 2}
        for year in range(2010, 2022)
        for station in (-1, 1)
        for mm, count in ((250, 120), (320, 40))
    ]
    survey = {"date": "2021-05-01", "station": 1, "effort_minutes": 30}
    return study_of(
        catch=of("Blue", fish + others, **survey)
        + of("Rates", stations, **survey)
        + of("Nine", [{"length_mm": 250, "count": 9}], **survey)
        + of("Ten", [{"length_mm": 250, "count": 10}], **survey)
        + of("Steady", steady, gear="boat", effort_minutes=60)
    )


@pytest.mark.parametrize(
    ("stratum", "fish"), [("all", 14), ("size=preferred", 7), ("size=memorable", 2), ("size=trophy", 1)]
)
def test_psd_of_each_size_with_wilsons_interval(lakes, stratum, fish):
    expected = 100 * np.array([fish / 25, *proportion_confint(fish, 25, method="wilson")])
    assert lakes.numbers("estimate ci_low ci_high", "psd", stratum=stratum, **BLUE) == approx(expected)


def test_psd_needs_ten_fish_to_be_sound(lakes):
    assert [lakes.one("psd", lake=lake, year=2021)["status"] for lake in ("Nine", "Ten")] == ["caution", "ok"]


@pytest.mark.parametrize(
    ("quantity", "values"),
    [("condition_factor", 1e5 * WEIGHTS / LENGTHS**3), ("relative_weight", 100 * PLUMPNESS[LENGTHS >= 150])],
)
def test_condition_is_a_mean_with_students_interval(lakes, quantity, values):
    expected = [values.mean(), stats.sem(values), *stats.ttest_1samp(values, 0).confidence_interval()]
    assert lakes.numbers("estimate se ci_low ci_high", quantity, age=None, **BLUE) == approx(expected)


def test_the_length_weight_line_is_scipys(lakes):
    line = stats.linregress(np.log10(LENGTHS), np.log10(WEIGHTS))
    assert lakes.numbers("estimate se", "lw_b", **BLUE) == approx([line.slope, line.stderr])
    assert lakes.numbers("estimate se", "lw_log10_a", **BLUE) == approx([line.intercept, line.intercept_stderr])


def test_the_coefficients_of_the_line_are_correlated_as_numpy_has_them(lakes):
    _, covariance = np.polyfit(np.log10(LENGTHS), np.log10(WEIGHTS), 1, cov=True)
    correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert lakes.one("lw_correlation", **BLUE)["estimate"] == approx(correlation)


def test_the_lines_of_two_sexes_are_compared_as_statsmodels_does(lakes):
    fish = pd.DataFrame({"x": np.log10(LENGTHS), "y": np.log10(WEIGHTS), "sex": SEXES})
    one, parallel, apart = (ols(f"y ~ {terms}", fish).fit() for terms in ("x", "x + sex", "x * sex"))
    found = [
        lakes.one(f"lw_{name}", stratum="between=sex", **BLUE)["estimate"]
        for name in ("pooled_b", "slopes_f", "means_f")
    ]
    assert found == approx(
        [parallel.params["x"], apart.compare_f_test(parallel)[0], parallel.compare_f_test(one)[0]], 1e-5
    )


def test_a_catch_rate_has_students_interval_on_the_log_scale(lakes):
    rates = 2 * CATCHES
    factor = np.exp(stats.t.ppf(0.975, 4) * stats.sem(rates) / rates.mean())
    expected = [rates.mean(), stats.sem(rates), rates.mean() / factor, rates.mean() * factor]
    assert lakes.numbers("estimate se ci_low ci_high", "cpue", lake="Rates", year=2021) == approx(expected)


def test_unknown_fish_are_part_of_the_catch_but_no_species(lakes):
    assert lakes.one("catch_share", **BLUE)["estimate"] == approx(30 / 50)
    assert lakes.one("species_richness", lake="Blue")["estimate"] == 2
    assert lakes.one("shannon_diversity", lake="Blue")["estimate"] == approx(stats.entropy([30, 10]))
    assert lakes.one("simpson_diversity", lake="Blue")["estimate"] == approx(2 * 0.75 * 0.25)


def test_a_steady_lake_is_forecast_to_stay_as_it_is(lakes):
    for quantity, usual in {"cpue": 161, "psd": 100 * 40.5 / 161}.items():
        value, low, high = lakes.numbers("estimate ci_low ci_high", quantity, "next_survey", lake="Steady")
        assert value == approx(usual, 0.02) and low < 0.9 * usual and high > 1.1 * usual
