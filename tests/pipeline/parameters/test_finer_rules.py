"""Crowding, the cautions on F and M, and which of several estimates a set takes. Each lake tells of one thing."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit
from statsmodels.stats.proportion import proportion_confint

from tests.pipeline.parameters.building import CURVE, FIXED, PLAIN, build, rates_of
from tests.pipeline.pond import length
from tests.support import census, entry, of, returned, tagged

RATES = dict(enumerate([200, 40, 260, 80, 320, 20, 160, 240, 60], 2011))  # fish an hour
SLOPE = 0.15  # by which L∞ falls as the biomass doubles
LUCK = dict(zip(RATES, [0.04, 0.04, -0.04, -0.04, 0.04, -0.04, -0.04, 0.04, 0], strict=True))  # of a year's L∞


def crowded(lucky=False):
    """Each year the fish grow towards an L∞ that follows that year's catch rate."""
    mean = np.mean(list(RATES.values())[:-1])
    lengths = length(np.arange(1, 5))
    rows = []
    for year, rate in RATES.items():
        for age, mm in enumerate(lengths, 1):
            fish = {"date": f"{year}-04-01", "age": age, "count": rate * (5 - age) // 20, "effort_minutes": 30}
            rows += [fish | {"station": off, "length_mm": mm + off} for off in (-1, 1)]
        linf = 500 * (1 - SLOPE * (rate / mean - 1) + lucky * LUCK[year])
        lengths = np.append(lengths[0], linf - (linf - lengths[:-1]) * np.exp(-0.4))
    return rows


def survey(day, small, large, **more):
    sizes = ((2, 250, small), (4, 350, large))
    return [{"date": day, "age": age, "length_mm": mm + int(day[3]), "count": fish} | more for age, mm, fish in sizes]


def weighed(day, fish, slope):
    lengths = np.linspace(200, 450, fish).round()
    return [{"date": day, "length_mm": mm, "weight_g": round(400 * (mm / 300) ** slope)} for mm in lengths]


@pytest.fixture(scope="module")
def lakes(study_of):
    judged = {(2, "mature"): 2, (2, "immature"): 8, (3, "immature"): 4, (4, "mature"): 8, (4, "immature"): 2}
    sexed = [{"age": age, "maturity": stage, "count": fish, "sex": "F"} for (age, stage), fish in judged.items()]
    two_years = [row | {"date": f"2020{row['date'][4:]}"} for row in census((99, 0, 99), (59, 19, 59))]
    two_years += census((20, 0, 20), (20, 2, 20))
    return study_of(
        entry("stocks", reporting_rate=1),
        entry("stocks", lake="Plus", plus_group=5),
        entry("regulations", lake="Closed", closed="Jan-Jun"),
        crowded=of("Crowded", crowded()) + of("Lucky", crowded(lucky=True)),
        surveys=of(
            "Years",
            survey("2005-07-01", 1, 99) + survey("2020-07-01", 90, 10) + survey("2021-07-01", 100, 300),
            gear="boat",
        )
        + of("Years", [{"date": "2021-07-02", "length_mm": 400, "count": 60, "gear": "net"}]),
        sexes=of("Sexed", [*sexed, {"sex": "M", "count": 16}], date="2021-05-01") + of("Few", sexed, date="2021-05-01"),
        weights=of("Weighed", weighed("2020-05-01", 80, 3) + weighed("2021-05-01", 40, 3.2)),
        marks=of("Counted", two_years, length_mm=300),
        tags=of("Tagged", tagged("2020-04-01", range(400))) + of("Closed", tagged("2020-04-01", range(400))),
        returns=of("Tagged", returned("2021-03-01", range(200))) + of("Closed", returned("2021-03-01", range(40))),
        tags_of_two_years=of("Agreed", tagged("2019-04-01", range(100)) + tagged("2020-04-01", range(100, 200))),
        like_returns=of("Agreed", returned("2020-03-01", range(20)) + returned("2021-03-01", range(100, 120))),
        ages=of("Plus", [{"age": age, "catch": 640 // 2**age} for age in range(1, 6)], year=2021)
        + of(
            "Counted", [{"age": age, "catch": fish} for age, fish in ((1, 10), (2, 100), (3, 50), (4, 25))], year=2015
        ),
    )


def test_crowding_is_the_slope_of_growth_on_biomass_freed_of_the_indexs_noise(lakes):
    index = np.array(list(RATES.values())[:-1]) / np.mean(list(RATES.values())[:-1])
    signal = 1 - np.mean(index**2) * 0.2**2 / index.var(ddof=1)  # catchability varies by a fifth
    slope = SLOPE / signal
    found = build(lakes, "Crowded", CURVE | {"total_mortality": 0.6})
    draws = found["growth"]["crowding"] * np.array(found["uncertainty"]["crowding"])
    assert found["origins"]["growth.crowding"]["origin"] == "estimated"
    assert draws.mean() == approx(slope / (1 + slope), abs=0.005)
    assert draws.std() == approx(slope * (1 - signal) / (1 + slope) ** 2, 0.15)  # the draws are whole percents


def test_growth_that_scatters_about_that_line_adds_the_lines_own_error(lakes):
    index = np.array(list(RATES.values())[:-1]) / np.mean(list(RATES.values())[:-1])
    signal = 1 - np.mean(index**2) * 0.2**2 / index.var(ddof=1)
    line = stats.linregress(index, SLOPE * index - list(LUCK.values())[:-1])
    slope = line.slope / signal
    of_line = line.stderr / signal * stats.t.ppf(0.975, 6) / 1.96
    found = build(lakes, "Lucky", CURVE | {"total_mortality": 0.6})
    draws = found["growth"]["crowding"] * np.array(found["uncertainty"]["crowding"])
    assert draws.std() == approx(np.hypot(of_line, slope * (1 - signal)) / (1 + slope) ** 2, 0.15)


def test_years_of_tags_that_agree_keep_their_own_errors(lakes):
    """20 of 100 came back in both years. F's share of Z is weighed by them and by the priors."""
    low, high = proportion_confint(20, 100, method="wilson")
    within_years = (high - low) / 2 / 1.96 / np.sqrt(2)
    predicted_m = 4.118 * 0.4**0.73 * 50**-0.33
    logit = np.linspace(-7, 7, 2001)
    share = expit(logit)
    weight = stats.norm.pdf(np.log(0.9 * (1 - share) / predicted_m), 0, 0.5) * stats.norm.pdf(logit, 0, 1.2)
    weight *= stats.norm.pdf(share * (1 - np.exp(-0.9)), 0.2, within_years)
    found = build(lakes, "Agreed", PLAIN | {"total_mortality": 0.9})
    assert found["uncertainty"]["sd"]["fishing_share"] == approx(np.sqrt(np.cov(logit, aweights=weight, ddof=0)), 5e-3)


@pytest.mark.parametrize(
    ("lake", "z", "words"),
    [
        ("Tagged", 0.5, "more fish harvested than the ages show dying"),
        ("Tagged", 1.2, None),
        ("Few", 0.5, "anglers may be taking very few"),  # growth predicts M = 0.58
        ("Few", 3, "the gear may be missing old fish"),
        ("Few", 1.2, None),
    ],
)
def test_evidence_that_conflicts_with_z_is_a_caution(lakes, lake, z, words):
    basis = build(lakes, lake, PLAIN | {"total_mortality": z})["origins"]["natural_mortality"]["basis"]
    assert words in basis if words else "Caution" not in basis


def test_f_is_that_of_a_year_with_no_closed_season(lakes):
    fishing, natural = rates_of(build(lakes, "Closed", PLAIN | {"total_mortality": 0.8, "exploitation": 0.2}))
    in_effect = 0.2 * 0.8 / (1 - np.exp(-0.8))
    assert (fishing * 184 / 365, natural) == approx((in_effect, 0.8 - in_effect), 2e-3)


def test_an_age_needs_five_fish_for_its_maturity_and_a_year_thirty_for_its_sexes(lakes):
    by_age = build(lakes, "Sexed", FIXED)["by_age"]
    assert by_age["mature"][:5] == approx([0, 0.2, 0.5, 0.8, 0.8]) and by_age["female"][0] == 24 / 40
    few = build(lakes, "Few", FIXED)
    assert few["by_age"]["female"][0] == 0.5 and few["fecundity"] == approx({"a": 0.00045091, "b": 2.94078})  # Orth's


def test_the_surveys_that_a_set_carries_are_recent_and_weigh_by_the_root_of_their_fish(lakes):
    surveyed = build(lakes, "Years", FIXED)["surveyed"]
    grown = 77 / 229  # of the days from 15 April to 30 November
    assert surveyed["psd"] == approx((10 * 10 + 20 * 75) / 30, abs=0.05)
    assert [surveyed["grown"], *surveyed["lengths"]["age"]] == approx([grown, 2 + grown, 4 + grown], abs=0.01)
    assert surveyed["lengths"]["length_mm"][1] == approx(np.average([350, 351], weights=np.sqrt([10, 300])), abs=0.05)


def test_a_sound_abundance_goes_before_a_later_one_in_doubt(lakes):
    found = build(lakes, "Counted", FIXED | {"max_age": 6})
    assert found["first_year"] == 2020 and "Caution" not in found["origins"]["number"]["basis"]


def test_a_plus_group_does_not_limit_the_ages(lakes):
    assert len(build(lakes, "Plus", FIXED | {"natural_mortality": 0.2})["by_age"]["number"]) == 1 + 4 / 0.2


def test_the_line_of_the_year_with_most_weighed_fish_is_taken(lakes):
    assert build(lakes, "Weighed", FIXED)["length_weight"]["b"] == approx(3, abs=0.01)
