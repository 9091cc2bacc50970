"""Growth curves, back-calculation and length–weight lines, against known curves, statsmodels and scipy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats
from scipy.optimize import curve_fit
from statsmodels.stats.anova import anova_lm

from tests.support import write, write_rows


def test_lines_and_their_comparison_match_statsmodels(yc):
    rng = np.random.default_rng(2)
    fish = pd.DataFrame(
        {"sex": ["female", "male"] * 40, "station": rng.integers(1, 9, 80), "length_mm": rng.uniform(200, 500, 80)}
    )
    fish["weight_g"] = 10 ** (
        -5.4 + 3.2 * np.log10(fish.length_mm) + 0.02 * (fish.sex == "female") + rng.normal(0, 0.03, 80)
    )
    yc.analyse(fish.to_dict("records"), date="2021-05-01")
    one, parallel, separate = (
        smf.ols(f"np.log10(weight_g) ~ np.log10(length_mm){more}", fish).fit() for more in ("", " + sex", " * sex")
    )
    assert [yc.one("lw_b")[key] for key in ("estimate", "se")] == approx([one.params.iloc[1], one.bse.iloc[1]])
    found = [yc.one(f"lw_{name}", stratum="between=sex")["estimate"] for name in ("pooled_b", "slopes_f", "means_f")]
    assert found == approx([parallel.params.iloc[-1], anova_lm(parallel, separate).F[1], anova_lm(one, parallel).F[1]])
    k = 1e5 * fish.weight_g / fish.length_mm**3
    assert yc.one("condition_factor")["estimate"] == approx(k.mean())
    assert yc.one("condition_factor")["se"] >= stats.sem(k) * (1 - 1e-9)
    assert yc.one("female")["estimate"] == 0.5


def test_growth_curves_of_many_groups_match_scipy(yc):
    rng, rows, wanted = np.random.default_rng(3), [], []
    for year, truth in enumerate([(500, 0.2, -0.5), (300, 0.6, 0.1), (800, 0.12, -1)], 2020):
        age = rng.integers(1, 11, 90)
        length = truth[0] * (1 - np.exp(-truth[1] * (age - truth[2]))) * rng.lognormal(0, 0.05, 90)
        wanted.append(curve_fit(lambda t, linf, k, t0: linf * (1 - np.exp(-k * (t - t0))), age, length, truth))
        rows += [{"year": year, "age": a, "length_mm": mm} for a, mm in zip(age, length, strict=True)]
    yc.analyse(rows)
    for at, name in enumerate(("linf", "k", "t0")):
        found = yc.estimates(name, "von_bertalanffy")
        assert [row["estimate"] for row in found] == approx([fit[at] for fit, _ in wanted], 1e-3)
        assert [row["se"] for row in found] == approx([covariance[at, at] ** 0.5 for _, covariance in wanted], 1e-3)


@pytest.mark.thorough
def test_body_scale_curvature_and_growth_rates(yc):
    radius = np.linspace(2, 8, 30)
    length = 20 + 40 * radius + 2 * radius**2 + np.random.default_rng(4).normal(0, 3, 30)
    write("study.toml", "[[stocks]]", "scale_intercept_mm = 0")
    yc.analyse(
        [
            {"length_mm": mm, "radius": r, "annulus_1": r / 4, "annulus_2": r / 2}
            for mm, r in zip(length, radius, strict=True)
        ],
        year=2021,
        age=2,
    )
    line, curve = (
        smf.ols(formula, pd.DataFrame({"y": length, "r": radius})).fit() for formula in ("y ~ r", "y ~ r + I(r ** 2)")
    )
    assert yc.one("body_scale_curvature_f")["estimate"] == approx(anova_lm(line, curve).F[1])
    assert yc.one("length_at_age", "regression", age=1)["estimate"] == approx(
        line.predict(pd.DataFrame({"r": radius / 4})).mean()
    )
    for quantity in ("individual_growth_rate", "population_growth_rate"):
        assert yc.one(quantity, age=1)["estimate"] == approx(np.log(2))
    assert yc.one("length_increment", stratum="year_class=2019", age=2)["estimate"] == approx(length.mean() / 4)


@pytest.mark.thorough
def test_increments_are_correlated_with_the_year_in_which_they_grew(yc):
    warmth = dict(zip(range(2010, 2016), (18, 22, 19, 24, 20, 21), strict=True))
    write("study.toml", "[[stocks]]", "scale_intercept_mm = 0")
    yc(
        "load",
        write_rows("years.csv", [{"year": year, "warmth": value} for year, value in warmth.items()], lake="Blue"),
        "--kind",
        "annual_values",
    )
    yc.analyse(
        [{"year": year + 1, "annulus_1": value / 10} for year, value in warmth.items() for _ in range(3)],
        age=1,
        length_mm=200,
        radius=3,
    )
    assert yc.one("increment_correlation", stratum="covariate=warmth", age=1)["estimate"] == approx(1)


@pytest.mark.thorough
def test_one_mistyped_age_is_no_sound_growth_curve(yc):
    rng = np.random.default_rng(1)
    fish = [
        {"age": age, "length_mm": round(530 * (1 - np.exp(-0.25 * age)) * rng.normal(1, 0.06))}
        for age in range(1, 9)
        for _ in range(15)
    ]
    yc.analyse(fish, year=2021)
    assert yc.one("linf", "von_bertalanffy")["status"] == "ok"
    yc.analyse([*fish, {"age": 22, "length_mm": 239}], year=2021)
    assert "age 22 lie far off" in yc.one("linf", "von_bertalanffy")["note"]


@pytest.mark.thorough
@pytest.mark.parametrize("ages", [range(1, 6), range(1, 3)])
def test_straight_growth_or_two_ages_give_no_linf(yc, ages):
    yc.analyse(
        [{"age": age, "length_mm": 50 + 80 * age + error} for age in ages for error in (-9, -3, 0, 4, 8)], year=2021
    )
    assert {row["status"] for row in yc.estimates("linf")} == {"not_estimable"}


@pytest.mark.thorough
def test_a_poor_body_scale_fit_is_a_caution_that_a_standard_intercept_lifts(yc):
    fish = [
        {"length_mm": length, "radius": radius, "annulus_1": radius / 2}
        for length, radius in zip((300, 260, 340, 280, 330, 310), (4, 4.4, 4.6, 4.2, 4.3, 5), strict=True)
    ]
    yc.analyse(fish, year=2021, age=1)
    assert yc.one("length_at_age", "fraser_lee", year=2021)["status"] == "caution"
    yc("load", write("study.toml", "[[stocks]]", "scale_intercept_mm = 20"))
    yc("estimate")
    row = yc.one("length_at_age", "fraser_lee", year=2021)
    assert (row["status"], row["estimate"]) == ("ok", approx(20 + (1820 / 6 - 20) / 2))
