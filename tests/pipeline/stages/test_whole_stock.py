"""What follows from an abundance: numbers at age, biomass, production and eggs, in the pond of pond.py."""

import numpy as np
import pytest
from pytest import approx

from tests.pipeline import pond
from tests.pipeline.pond import ABUNDANCE, AGES, SHARE, grams, length
from tests.support import census, entry, of, tagged

POND = {"lake": "Pond", "year": 2020}
NUMBER = ABUNDANCE * SHARE
EVERY_PART = "estimate se ci_low ci_high"


@pytest.fixture(scope="module")
def ponds(study_of):
    spring = {"name": "spring", "start": "2020-04-01", "end": "2020-04-30"}
    two_years = pond.catch(2020) + pond.catch(2021)
    half_weighed = [
        row | {"weight_g": 400 * (row["date"] < "2021-05-02") or ""} for row in census((99, 0, 99), (99, 19, 99))
    ]
    return study_of(
        "[lakes.Pond]\narea_ha = 4\n[lakes.Large]\narea_ha = 4\n[lakes.Gauged]\narea_ha = 4",
        entry("stocks", lake="Pond", female=0.4, mature=[0, 0.5, 1], eggs_per_female=[0, 1000, 2000]),
        entry("periods", lake="Large", min_length_mm=300, **spring),
        entry("periods", lake="Old", last_year_class=2018, **spring),
        catch=of("Pond", two_years)
        + of("Roe", two_years)
        + of("Large", pond.catch(2020))
        + of("Old", pond.catch(2020)),
        gauged=of("Gauged", half_weighed, length_mm=300),
        levels=[{"lake": "Gauged", "date": f"2021-05-0{n}", "elevation_m": 100, "area_ha": 9 + n} for n in (1, 3)],
        eggs=of("Roe", pond.egg_counts(), year=2020),
        tags=of("Open", open_population(), length_mm=300),
    )


def open_population():
    """Fish by the years in which they were caught."""
    histories = {"100": 30, "110": 10, "101": 8, "111": 12, "010": 20, "011": 8, "001": 25}
    return [
        row
        for history, fish in histories.items()
        for year, seen in zip((2017, 2019, 2020), history, strict=True)
        if seen == "1"
        for row in tagged(f"{year}-05-01", [f"T{history}-{n}" for n in range(fish)])
    ]


def by_age(study, quantity, method=None, **keys):
    return [row["estimate"] for row in study.estimates(quantity, method, **POND | keys) if row["age"]]


def test_density_and_standing_crop_carry_the_interval_of_the_abundance(ponds):
    size = np.array(ponds.numbers(EVERY_PART, "abundance", "chapman", age=None, **POND))
    kg = SHARE @ (grams(length(AGES) - 2) + grams(length(AGES) + 2)) / 2 * np.cosh(0.05) / 1000
    assert size[0] == approx(ABUNDANCE)
    assert ponds.numbers(EVERY_PART, "density", **POND) == approx(size / 4)
    assert ponds.numbers(EVERY_PART, "standing_crop", **POND) == approx(size / 4 * kg)
    assert ponds.one("standing_crop", **POND)["status"] == "ok"


def test_the_gauges_area_goes_first_and_few_weights_are_a_caution(ponds):
    assert ponds.one("density", lake="Gauged")["estimate"] == approx(499 / 11)
    assert ponds.numbers("estimate status", "standing_crop", lake="Gauged") == [approx(499 / 11 * 0.4), "caution"]


def test_a_period_of_large_fish_weighs_only_those_and_is_not_shared_among_ages(ponds):
    size = 49 * 49 / 13 - 1
    kg = (2 * grams(length(3)) + grams(length(4))) / 3 * np.cosh(0.05) / 1000
    assert [ponds.one("counted_from", lake=lake, year=2020)["estimate"] for lake in ("Pond", "Large")] == [0, 300]
    assert ponds.one("standing_crop", lake="Large")["estimate"] == approx(size / 4 * kg, 1e-3)
    assert not ponds.estimates("abundance", "apportioned", lake="Large")


def test_a_last_year_class_keeps_that_class_and_older_ones(ponds):
    assert ponds.one("abundance", "preferred", lake="Old")["estimate"] == approx(113 * 113 / 29 - 1)
    assert not ponds.estimates("counted_from", lake="Old")


def test_ages_marked_apart_have_their_own_abundance_and_a_sum(ponds):
    chapman = [(n + 1) ** 2 / (n / 4 + 1) - 1 for n in 240 * SHARE]
    parts = [row for row in ponds.estimates("abundance", "chapman", **POND) if row["age"]]
    total = ponds.one("abundance", "chapman", stratum="age=sum", **POND)
    assert [row["estimate"] for row in parts] == approx(chapman)
    assert (total["estimate"], total["se"] ** 2) == approx((sum(chapman), sum(row["se"] ** 2 for row in parts)))
    assert total["status"] == "caution"  # age 4 has four recaptures


def test_an_age_gets_its_share_of_the_abundance_and_both_errors(ponds):
    size = np.array(ponds.numbers(EVERY_PART, "abundance", "preferred", **POND))
    share = np.array(ponds.numbers(EVERY_PART, "age_composition", age=2, **POND))
    value, se, low, high = ponds.numbers(EVERY_PART, "abundance", "apportioned", age=2, **POND)
    assert by_age(ponds, "abundance", "apportioned") == approx(NUMBER)
    assert (se / value) ** 2 == approx((size[1] / size[0]) ** 2 + (share[1] / share[0]) ** 2)
    reach = np.sqrt(np.log(size[2:] / size[0]) ** 2 + np.log(share[2:] / share[0]) ** 2)
    assert np.log([value / low, high / value]) == approx(reach)


def test_production_is_the_integral_over_the_year(ponds):
    z = ponds.one("total_mortality", "robson_chapman_corrected", **POND)["estimate"]
    growth = np.log(grams(length(AGES + 1)) / grams(length(AGES)))
    time = np.linspace(0, 1, 1001)[:, None]
    mean_kg = np.trapezoid(NUMBER * grams(length(AGES)) / 1000 * np.exp((growth - z) * time), time, axis=0)
    expected = {"mean_biomass": mean_kg, "gross_production": growth * mean_kg, "net_production": (growth - z) * mean_kg}
    for quantity, values in expected.items():
        assert by_age(ponds, quantity) == approx(values, 1e-3), quantity
        assert ponds.numbers("estimate status", quantity, age=None, **POND) == [approx(values.sum(), 1e-3), "ok"]
    assert not ponds.estimates("yield_weight")  # without tags there is no F


def test_the_mean_number_is_that_of_a_stock_dying_all_year(ponds):
    s = ponds.one("survival", "robson_chapman", **POND)["estimate"]
    assert ponds.one("mean_number", **POND)["estimate"] == approx(ABUNDANCE * (1 - s) / -np.log(s))


def test_eggs_from_the_settings_and_their_survival_to_next_years_age_1(ponds):
    eggs = 0.4 * NUMBER @ [0, 0.5 * 1000, 2000, 2000]
    assert ponds.one("egg_potential", **POND)["estimate"] == approx(eggs)
    assert [(row["year"], row["estimate"]) for row in ponds.estimates("z0", lake="Pond")] == [
        (2020, approx(np.log(eggs / NUMBER[0])))
    ]


def test_eggs_from_the_fecundity_line_and_the_observed_maturity(ponds):
    eggs = 0.5 * (NUMBER * [0, 0.5, 1, 1]) @ (1e-3 * length(AGES) ** 3)
    assert by_age(ponds, "mature", lake="Roe") == [0, 0.5, 1, 1]
    assert ponds.one("female", age=None, **POND)["estimate"] == 1
    assert ponds.one("egg_potential", lake="Roe", year=2020)["estimate"] == approx(eggs, 1e-3)


def test_the_curve_its_years_to_a_size_and_the_m_that_it_predicts(ponds):
    for method in ("von_bertalanffy", "von_bertalanffy_adjusted", "walford_beverton"):
        curve = [ponds.one(name, method, **POND)["estimate"] for name in ("linf", "k", "t0")]
        assert curve == approx([500, 0.4, 0], rel=1e-3, abs=1e-3), method
    for size, mm in {"stock": 200, "quality": 300, "preferred": 380}.items():
        assert length(ponds.one("years_to_length", stratum=f"size={size}", **POND)["estimate"]) == approx(mm, 1e-3)
    by_growth, by_age = (ponds.one("natural_mortality", name, lake="Pond") for name in ("then_growth", "then_max_age"))
    assert by_growth["estimate"] == approx(4.118 * 0.4**0.73 * 50**-0.33, 1e-3)
    assert (by_age["estimate"], by_age["status"]) == (approx(4.899 * 4**-0.916), "caution")


def test_the_pooled_curve_and_the_next_survey_are_the_ponds_own(ponds):
    linf, k, t0 = (ponds.one(name, "pooled", lake="Pond")["estimate"] for name in ("linf", "k", "t0"))
    assert linf * (1 - np.exp(-k * (AGES - t0))) == approx(length(AGES), 0.02)
    assert by_age(ponds, "length_at_age", "next_survey", year=None) == approx(length(AGES), 0.01)
    note = ponds.one("linf", "pooled", lake="Pond")["note"]
    assert "2 years, 2020 to 2021" in note and "3 other lakes" in note


def test_the_age_samples_and_the_spread_of_length_that_they_pool(ponds):
    rows = ponds.rows("from age_samples where lake = 'Large' order by age")
    aged = np.array([row["aged"] for row in rows])
    cv = 2 * np.sqrt(aged / (aged - 1)) / length(AGES)
    assert aged / aged.sum() == approx(SHARE)
    for name, values in {"share": SHARE, "length_mm": length(AGES), "length_cv": cv, "effective": aged}.items():
        assert [row[name] for row in rows] == approx(values, 1e-5), name
    freedom = aged[1:] - 1  # yearlings are left out, and the usual 10% counts as ten fish
    pooled = np.sqrt((10 * 0.1**2 + freedom @ cv[1:] ** 2) / (10 + freedom.sum()))
    assert ponds.one("length_cv", "pooled", lake="Large")["estimate"] == approx(pooled, 1e-5)


def test_jolly_seber_over_a_gap_of_two_years(ponds):
    """In 2019, 50 are caught, 22 of them marked; 20 are seen again, and 8 marked ones are missed."""
    at_large = 22 + 51 * 8 / 21
    size = ponds.one("abundance", "jolly_seber", lake="Open")
    survival = ponds.one("survival", "jolly_seber", lake="Open")
    assert (size["year"], size["estimate"]) == (2019, approx(51 * at_large / 23))
    assert (survival["year"], survival["estimate"]) == (2017, approx(np.sqrt(at_large / 60)))
    assert ponds.one("counted_from", lake="Open")["estimate"] == 300
