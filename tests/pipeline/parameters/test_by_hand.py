"""One small parameter set and its run, worked by hand.

L∞ is 420 mm, and each year a fish grows half of what is left. Half the fish survive each year, so Z is ln 2.
Anglers keep fish of any size.
"""

from math import log

import pytest
from pytest import approx

from tests.support import BASS, write

OVERRIDES = {
    "linf_mm": 420, "k": log(2), "t0": 0, "length_cv": 0, "lw_log10_a": -5, "lw_b": 3, "max_age": 4,
    "total_mortality": log(2), "natural_mortality": 0.2, "catchable_mm": 0, "release_mortality": 0,
    "maturity_mm": 315, "fecundity_a": 0.001, "fecundity_b": 3, "recruit_log_sd": 0, "crowding": 0, "kept_per_trip": 1,
}  # fmt: skip
F = log(2) - 0.2
NUMBER = [1000, 500, 250, 125]
LENGTH = [210, 315, 367.5, 393.75]
WEIGHT = [92.61, 312.56, 496.33, 610.47]
GROWTH = [log(3 / 2), log(7 / 6), log(15 / 14), log(31 / 30)]


@pytest.fixture
def built(yc):
    settings = ["[[stocks]]", "first_full_age = 2", "[stocks.overrides]", *(f"{k} = {v}" for k, v in OVERRIDES.items())]
    ages = [f"Blue,2020,{BASS},{age},{number}" for age, number in enumerate(NUMBER, 1)]
    yc("load", write("study.toml", *settings), write("a.csv", "lake,year,species,age,catch", *ages))
    yc("params", "build", "bass", "--lake", "Blue", "--species", BASS)
    return yc


def outcomes(yc, model, *options):
    rows = yc.json("simulate", model, "--params", "bass", *options)
    return {(row["scenario"], row["quantity"], row["year"]): row["value"] for row in rows if not row["age"]}


def test_each_value_of_the_set(built):
    rows = built.json("params", "show", "bass")
    expected = {
        "number": NUMBER,
        "length_mm": LENGTH,
        "weight_g": WEIGHT,
        "length_growth": GROWTH,
        "fishing_mortality": [F] * 4,
        "natural_mortality": [0.2] * 4,
        "female": [0.5] * 4,
        "mature": [0.0004, 0.5, 0.9522, 0.9938],  # Φ of −3.33, 0, 1.67 and 2.5
        "length_weight.a": [1e-5],
        "fecundity.a": [0.001],
        "recruitment.recruits": [1000],
        "fishery.min_length_mm": [0],
    }
    for name, values in expected.items():
        assert [row["value"] for row in rows if row["name"] == name] == approx(values, rel=1e-3), name


def test_its_first_year(built):
    found = outcomes(built, "production", "--years", 1)
    pounds = outcomes(built, "production", "--years", 1, "--units", "us")
    rates = [3 * growth - log(2) for growth in GROWTH]
    mean_kg = [n * w / 1000 * (2.718281828**rate - 1) / rate for n, w, rate in zip(NUMBER, WEIGHT, rates, strict=True)]
    assert found["baseline", "psd", 2020] == approx(100 * 875 / 1875, rel=1e-3)
    assert found["baseline", "large_fish", 2020] == approx(125, rel=1e-3)
    assert found["baseline", "catch", 2020] == approx(1875 * F / log(2) / 2, rel=1e-3)
    assert found["baseline", "yield_kg", 2020] == approx(F * sum(mean_kg), rel=1e-3)
    assert pounds["baseline", "yield_lb", 2020] == approx(F * sum(mean_kg) * 2.20462, rel=1e-3)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("options", "share"),
    [
        (("--closed", "Jan-Jun"), 184 / 365),
        (("--closed", "12-01 to 01-31"), 303 / 365),
        (("--bag", 1), 1 - (0.6 / 1.6) ** 0.6),  # every trip that catches any keeps one
        (("--bag", 0), 0),
        (("--max-length", "100mm"), 0),
        (("--harvest-slot", "100-900mm"), 1),
    ],
)
def test_a_rule_leaves_its_share_of_f(built, options, share):
    found = outcomes(built, "production", "--years", 1, *options)
    (catch,) = (value for (name, quantity, _), value in found.items() if quantity == "catch" and name != "baseline")
    z = 0.2 + share * F
    assert catch == approx(1875 * share * F / z * (1 - 2.718281828**-z), rel=1e-3, abs=1e-3)


@pytest.mark.thorough
def test_real_fish_are_not_stocked_into_1000_recruits(built):
    assert "1,000 recruits" in built("simulate", "production", "--params", "bass", "--stocking", 500, code=1).err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--closed", "spring"), "Apr-May"),
        (("--closed", "02-30 to 03-15"), "Apr-May"),
        (("--harvest-slot", "15-12in"), "shorter"),
        (("--max-length", "20"), "unit"),
    ],
)
def test_a_rule_that_cannot_be_read_is_refused(yc, options, words):
    assert words in yc("simulate", "yield", "--params", "bass", *options, code=2).err
