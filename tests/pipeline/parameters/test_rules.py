"""The rule behind each value of a parameter set, worked by hand. Most lakes are the pond of pond.py.

With fixed rates, no spread of length and anglers who keep any size, e^(−Z (a − 1)) of the recruits reach age a.
"""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import expit

from tests.pipeline import pond
from tests.pipeline.parameters.building import CURVE, FIXED, PLAIN, build, rates_of
from tests.pipeline.pond import ABUNDANCE, AGES, SHARE, length
from tests.support import BASS, census, entry, of, returned, tagged

ALIVE = np.exp(-0.8 * np.arange(8))
PREDICTED_M = 4.118 * 0.4**0.73 * 50**-0.33
WIDENED = stats.t.ppf(0.975, 4) / stats.norm.ppf(0.975)  # for a mean of five values or fewer
KEPT = np.resize([0, 0, 0, 1, 1, 2, 6], 42)  # by each party of two
KEPT_MM = np.linspace(280, 450, 42)
RISE = np.array([0.5, 2, 1, 3, 0, 1.5, 2.5, 0.2, 2.8, 1.1])
LEVEL = np.array([101, 100, 103, 102, 104, 100.5, 103.5, 102, 101, 103])


def counted(years, strength):
    return [
        {"year": year, "age": age, "catch": round(4000 * 0.4**age * strength.get(year - age, 1))}
        for year in years
        for age in range(1, 5)
    ]


@pytest.fixture(scope="module")
def lakes(study_of):
    two_years = pond.catch(2020) + pond.catch(2021)
    few_yearlings = [row | {"count": row["count"] // (8 if row["age"] == 1 else 1)} for row in pond.catch(2020)]
    trips = [
        {"interview_id": n, "caught": kept, "harvested": kept, "length_mm": mm if kept else "", "target_species": BASS}
        for n, (kept, mm) in enumerate(zip(KEPT, KEPT_MM, strict=True))
    ]
    tags = tagged("2019-04-01", range(100)) + tagged("2020-04-01", range(100, 500))
    water = {"rise_m": RISE, "may_level_m": LEVEL}
    means = [{"age": age, "name": "length_mm", "value": length(age) + (-1) ** age} for age in range(1, 7)]
    return study_of(
        entry("stocks", lake="Pond", female=0.4, mature=[0, 0.5, 1], eggs_per_female=[0, 1000, 2000]),
        entry("stocks", lake="Tagged", reporting_rate=1),
        entry("periods", lake="Large", name="spring", start="2020-04-01", end="2020-04-30", min_length_mm=300),
        entry("regulations", lake="Roe", start=2010, min_length="12in"),
        entry("regulations", lake="Roe", start=2021, harvest_slot="14-20in", bag=3, closed="Apr-May"),
        entry("regulations", lake="Bagged", bag=2, min_length="290mm"),
        catch=of("Pond", two_years) + of("Roe", two_years) + of("Large", pond.catch(2020)) + of("Young", few_yearlings),
        marks=of("Unaged", census((99, 0, 99), (59, 19, 59)), length_mm=300),
        eggs=of("Roe", pond.egg_counts(), year=2020),
        tags=of("Tagged", tags),
        returns=of("Tagged", returned("2020-03-01", range(10)) + returned("2021-03-01", range(100, 200))),
        trips=of("Creel", trips, date="2020-06-01", hours=4, anglers=2)
        + of("Bagged", trips, date="2020-06-01", hours=4, anglers=2),
        ages=of("Wet", counted(range(2011, 2018), dict(enumerate(np.exp(0.4 * RISE), 2007))))
        + of("Walleyes", counted([2020], {}), species="Walleye"),
        annual_values=of("Means", means, year=2020, species="Bluegill")
        + [
            {"lake": "Wet", "year": year, "name": name, "value": value}
            for name in water
            for year, value in enumerate(water[name], 2007)
        ],
    )


@pytest.fixture(scope="module")
def of_pond(lakes):
    return build(lakes, "Pond", FIXED)


@pytest.fixture(scope="module")
def of_roe(lakes):
    return build(lakes, "Roe", {})


def test_numbers_are_the_latest_by_age_and_recruits_the_mean_of_the_year_classes(lakes, of_pond):
    number = ABUNDANCE * SHARE
    classes = [*(number / ALIVE[:4]), number[0]]  # four in the first survey, and a new one in the second
    size = lakes.one("abundance", "preferred", lake="Pond", year=2021)
    shares = lakes.estimates("age_composition", lake="Pond", year=2021)
    assert of_pond["first_year"] == 2021 and "per_1000_recruits" not in of_pond
    assert of_pond["by_age"]["number"] == approx([*number, 0, 0, 0, 0], 1e-5)
    assert of_pond["recruitment"]["recruits"] == approx(np.mean(classes), 1e-5)
    spread = of_pond["uncertainty"]
    assert spread["sd"]["abundance"] == approx(np.log(size["ci_high"] / size["ci_low"]) / 3.92, 1e-3)
    assert spread["sd"]["recruits"] == approx(of_pond["recruitment"]["log_sd"] / np.sqrt(5) * WIDENED, 1e-3)
    assert spread["number_cv"][:4] == approx([row["se"] / row["estimate"] for row in shares], 1e-4)


def test_ages_that_escape_the_gear_take_the_mean_year_class(lakes):
    found = build(lakes, "Young", FIXED)
    number = (129 * 129 / 33 - 1) * np.array([1, 4, 2, 1]) / 8
    recruits = np.mean(number[1:] / ALIVE[1:4])
    assert found["by_age"]["number"][:4] == approx([recruits, *number[1:]], 1e-5)
    assert found["uncertainty"]["number_cv"][0] == found["recruitment"]["log_sd"] == 0.6


@pytest.mark.parametrize(
    ("lake", "overrides", "recruits"),
    [
        ("Large", {}, (49 * 49 / 13 - 1) / ALIVE[2:].sum()),  # age 3 is the first of 300 mm
        ("Unaged", {"max_age": 8}, 299 / ALIVE.sum()),
        ("Pond", {"abundance": 5000}, 5000 / ALIVE.sum()),
    ],
)
def test_an_abundance_without_ages_is_spread_over_the_stable_ones(lakes, lake, overrides, recruits):
    assert build(lakes, lake, FIXED | overrides)["by_age"]["number"] == approx(recruits * ALIVE, 1e-5)


@pytest.mark.parametrize(("lake", "natural", "ages"), [("Large", 0.9, 6), ("Large", 2, 4), ("Unaged", 0.3, 15)])
def test_the_oldest_age_is_that_seen_or_that_which_2_percent_reach(lakes, lake, natural, ages):
    assert len(build(lakes, lake, FIXED | {"natural_mortality": natural})["by_age"]["number"]) == ages


def test_the_lists_of_the_settings_hold_on_to_the_oldest_age(of_pond):
    by_age = of_pond["by_age"]
    assert (by_age["mature"], by_age["female"]) == ([0, 0.5, *[1] * 6], [0.4] * 8)
    assert by_age["eggs_per_female"] == [0, 1000, *[2000] * 6] and "fecundity" not in of_pond


def test_reproduction_as_it_was_observed(of_roe):
    assert of_roe["by_age"]["mature"][:5] == [0, 0.5, 1, 1, 1] and set(of_roe["by_age"]["female"]) == {1}
    assert of_roe["fecundity"] == approx({"a": 1e-3, "b": 3}, 1e-3)


def test_growth_and_weight_have_the_estimates_and_their_errors(lakes, of_roe):
    sd = of_roe["uncertainty"]["sd"]
    correlation = of_roe["uncertainty"]["correlation"]
    for name, quantity in {"linf_mm": "linf", "k": "k", "t0": "t0"}.items():
        value, se = lakes.numbers("estimate se", quantity, "pooled", lake="Roe")
        assert (of_roe["growth"][name], sd[name]) == approx((value, se if name == "t0" else se / value), 1e-3)
    pairs = [
        lakes.one(f"{pair}_correlation", "pooled", lake="Roe")["estimate"] for pair in ("linf_k", "linf_t0", "k_t0")
    ]
    assert [*correlation["linf_mm"].values(), correlation["k"]["t0"]] == approx(pairs, 1e-3)
    assert of_roe["growth"]["length_cv"] == approx(max(lakes.one("length_cv", "pooled", lake="Roe")["estimate"], 0.02))
    intercept, slope, r = (lakes.one(f"lw_{name}", lake="Roe", year=2021) for name in ("log10_a", "b", "correlation"))
    widths = [(row["ci_high"] - row["ci_low"]) / 3.92 for row in (intercept, slope)]
    assert of_roe["length_weight"] == approx({"a": 1e-5, "b": 3}, 1e-4)
    assert [sd["lw_a"], sd["lw_b"]] == approx([np.log(10) * widths[0], widths[1]], 1e-3)
    assert correlation["lw_a"]["lw_b"] == approx(r["estimate"])


def test_the_set_carries_what_the_surveys_showed(of_roe):
    surveyed = of_roe["surveyed"]
    assert surveyed["psd"] == approx(100 * 3 / 7, abs=0.05)
    assert surveyed["lengths"] == {"age": list(AGES), "length_mm": approx(length(AGES), abs=0.05)}


def test_the_rules_in_force_are_todays_or_those_at_the_end_of_the_years(lakes, of_roe):
    rules = {"min_length_mm": approx(355.6), "max_length_mm": approx(508), "bag": 3, "closed": "04-01 to 05-31"}
    assert {name: of_roe["fishery"][name] for name in rules} == rules
    earlier = build(lakes, "Roe", FIXED, "--years", "2019-2020")
    assert earlier["fishery"]["min_length_mm"] == approx(304.8) and "bag" not in earlier["fishery"]
    assert earlier["first_year"] == 2020


def test_what_is_assumed_of_a_stock_with_nothing_but_ages(lakes):
    found = build(lakes, "Walleyes", CURVE, species="Walleye")
    half_mature = 10 * 10 ** (0.8979 * np.log10(50) - 0.0782)
    lengths = np.array(found["by_age"]["length_mm"])
    fishery = {"catchable_mm": (250 + 380) / 2, "release_mortality": 0.1, "kept_per_trip": 1.5, "min_length_mm": 0}
    assert found["per_1000_recruits"] and found["by_age"]["number"][0] == 1000 and found["first_year"] == 2020
    assert found["by_age"]["mature"] == approx(stats.norm.cdf(lengths, half_mature, half_mature / 10), abs=1e-4)
    assert (
        found["fecundity"] == found["length_weight"] == approx({"a": 10**-5.453, "b": 3.18})
    )  # Murphy and others (1990)
    assert found["fishery"] == fishery | {"stock_mm": 250, "quality_mm": 380, "large_mm": 510}
    assert found["recruitment"] == {"model": "constant", "recruits": 1000, "log_sd": 0.6, "steepness": 0.8}
    spread = found["uncertainty"]
    assert [spread["sd"][name] for name in ("catchable_mm", "release_mortality", "kept_per_trip")] == [0.2, 0.7, 0.6]
    # A quarter of the draws have no crowding, and the others from 1 to 30%.
    assert found["growth"]["crowding"] == approx(0.75 * 0.155, abs=0.005) and spread["crowding"].count(0) == 5
    assert np.mean(spread["crowding"]) == approx(1, 1e-3)


def test_published_mean_lengths_give_walfords_curve(lakes):
    found = build(lakes, "Means", {"total_mortality": 0.6}, species="Bluegill")
    linf = lakes.one("linf", "walford_beverton", lake="Means")
    assert (found["growth"]["linf_mm"], found["growth"]["k"]) == approx((500, 0.4), 0.03)
    assert found["uncertainty"]["sd"]["linf_mm"] == approx(np.log(linf["ci_high"] / linf["ci_low"]) / 3.92, 1e-3)
    assert found["uncertainty"]["correlation"]["linf_mm"]["k"] < -0.9


def test_the_creel_gives_the_keeping_size_and_a_trips_catch(lakes):
    found = build(lakes, "Creel", CURVE | {"total_mortality": 0.6})
    mean = KEPT.mean()
    fishery = found["fishery"]
    assert fishery["catchable_mm"] == approx(np.quantile(np.repeat(KEPT_MM, KEPT), 0.1))
    assert (fishery["kept_per_trip"], fishery["trip_shape"]) == approx((mean / 2, mean**2 / (KEPT.var() - mean)))
    sd = found["uncertainty"]["sd"]
    assert (sd["catchable_mm"], sd["kept_per_trip"]) == approx((0.08, stats.sem(KEPT, ddof=0) / mean), 1e-3)


def test_a_creel_under_limits_shows_less_than_anglers_would_keep(lakes):
    fishery = build(lakes, "Bagged", FIXED | {"catchable_mm": 250})["fishery"]
    shape = fishery["trip_shape"]
    catch = stats.nbinom(shape, shape / (shape + fishery["kept_per_trip"]))
    assert catch.sf([0, 1]).sum() == approx(KEPT.mean() / 2, 1e-5)
    assert (
        build(lakes, "Bagged", CURVE | {"total_mortality": 0.6})["origins"]["fishery.catchable_mm"]["origin"]
        == "assumed"
    )


@pytest.mark.parametrize(
    "given",
    [
        {"total_mortality": 0.8, "natural_mortality": 0.5},
        {"total_mortality": 0.8, "fishing_mortality": 0.3},
        {"total_mortality": 0.8, "exploitation": 0.3 / 0.8 * (1 - np.exp(-0.8))},
        {"natural_mortality": 0.5, "exploitation": 0.3 / 0.8 * (1 - np.exp(-0.8))},
    ],
    ids=" and ".join,
)
def test_any_two_rates_give_the_others(lakes, given):
    assert rates_of(build(lakes, "Unaged", PLAIN | given)) == approx((0.3, 0.5), 2e-3)


@pytest.mark.parametrize("lake", ["Unaged", "Tagged"])
def test_z_is_divided_by_the_priors_and_by_the_tags(lakes, lake):
    found = build(lakes, lake, PLAIN | {"total_mortality": 0.9})
    logit = np.linspace(-7, 7, 2001)
    share = expit(logit)
    weight = stats.norm.pdf(np.log(0.9 * (1 - share) / PREDICTED_M), 0, 0.5) * stats.norm.pdf(logit, 0, 1.2)
    if lake == "Tagged":
        # 10% of 100 and 25% of 400 came back. The years weigh 1 : 2, and differ by more than their own errors.
        between_years = np.std([0.1, 0.25], ddof=1) * np.sqrt(5) / 3
        weight *= stats.norm.pdf(share * (1 - np.exp(-0.9)), 0.2, between_years * WIDENED)
    mean = np.average(logit, weights=weight)
    assert rates_of(found) == approx(0.9 * expit(np.array([mean, -mean])), 2e-3)
    assert found["uncertainty"]["sd"]["fishing_share"] == approx(np.sqrt(np.cov(logit, aweights=weight, ddof=0)), 5e-3)
    assert found["origins"]["fishing_mortality"]["origin"] == ("assumed" if lake == "Unaged" else "estimated")


def test_an_estimated_z_is_given_the_error_that_ages_cannot_show(lakes):
    found = build(lakes, "Wet", PLAIN | {"natural_mortality": 0.1})
    z, se = lakes.numbers("estimate se", "total_mortality", "pooled", lake="Wet")
    assert sum(rates_of(found)) == approx(z, 2e-3)
    assert found["uncertainty"]["sd"]["total_mortality"] == approx(np.hypot(se / z, 0.15), 0.01)


def test_a_water_relation_with_skill_averages_the_mean_recruits(lakes):
    found = build(lakes, "Wet", FIXED)
    relation = found["recruitment"]["water_level"]
    strengths = [row["estimate"] for row in lakes.estimates("year_class_strength", lake="Wet")]
    slope = lakes.one("recruitment_per_m_rise", lake="Wet")
    assert found["recruitment"]["model"] == "water-level" and relation["per_m_rise"] == approx(0.4, abs=0.03)
    assert np.exp(
        relation["intercept"] + relation["per_m_rise"] * RISE + relation["per_m_level"] * LEVEL
    ).mean() == approx(1, 1e-4)
    assert found["water_levels"] == {
        "year": list(range(2007, 2017)),
        "rise_m": approx(RISE),
        "may_level_m": approx(LEVEL),
    }
    assert found["recruitment"]["log_sd"] == approx(np.std(strengths, ddof=1))
    spread = found["uncertainty"]
    assert spread["sd"]["per_m_rise"] == approx((slope["ci_high"] - slope["ci_low"]) / 3.92, 1e-3)
    assert spread["correlation"]["per_m_rise"]["per_m_level"] == approx(-stats.pearsonr(RISE, LEVEL).statistic)
