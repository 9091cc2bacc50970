"""A list of only the tagged fish is no part of the catch, for any estimator."""

import re

import pytest
from pytest import approx

from tests.support import ROOT, of, tagged

DAY = {"date": "2021-05-01", "station": 1, "gear": "boat", "effort_minutes": 30}
# These rest on the tagged fish themselves, or on weight or maturity at a given length.
OF_EVERY_FISH = ("lw_log10_a", "lw_b", "lw_correlation", "length_at_maturity")


@pytest.fixture(scope="module")
def lakes(study_of):
    """Two lakes with one catch. One has also a list of large, plump, mature females."""
    bass = [
        DAY | {"length_mm": mm, "weight_g": round(1.2e-5 * mm**3), "sex": "FM"[mm % 2], "maturity": maturity}
        for mm in range(201, 400, 7)
        for maturity in ["mature" if mm > 280 else "immature"]
    ]
    bluegill = [DAY | {"length_mm": mm, "species": "Bluegill"} for mm in range(101, 150, 7)]
    large = tagged("2021-05-20", range(40), length_mm=411, weight_g=1300, sex="F", maturity="mature", gear="boat")
    return study_of(catch=of("Plain", bass + bluegill) + of("Listed", bass + bluegill), tags=of("Listed", large))


def test_the_list_moves_no_estimate_of_the_catch(lakes):
    pairs = lakes.rows(
        f"""select quantity, plain.estimate as plain, listed.estimate as listed
        from (from estimates where lake = 'Plain') as plain
        join (from estimates where lake = 'Listed') as listed using (species, quantity, stratum)
        where quantity not in {OF_EVERY_FISH} and not starts_with(stratum, 'between=') and plain.estimate is not null"""
    )
    assert {"psd", "mean_length", "relative_weight", "condition_factor", "catch_share", "mature"} <= {
        pair["quantity"] for pair in pairs
    }
    assert [pair for pair in pairs if pair["listed"] != approx(pair["plain"])] == []


@pytest.mark.parametrize(
    ("others", "effort", "is_doubted"), [(0, "", True), (9, "", True), (10, "", False), (0, 30, False)]
)
def test_tagged_fish_with_too_few_others_to_compare_are_a_caution(yc, others, effort, is_doubted):
    """Fish that were caught with a known effort are a catch, tagged or not."""
    large = [
        row | {"length_mm": 301 + 7 * at, "weight_g": 400 + 30 * at}
        for at, row in enumerate(tagged("2021-05-20", range(30), effort_minutes=effort, gear="boat"))
    ]
    yc.analyse(large + [DAY | {"length_mm": 303 + 11 * at} for at in range(others)])
    for quantity in ("psd", "mean_length", "relative_weight"):
        row = yc.one(quantity)
        assert ("only_tagged_fish" in row["reasons"], row["status"] == "caution") == (is_doubted, is_doubted)
    assert "only_tagged_fish" not in yc.one("lw_b")["reasons"]


def test_its_fish_count_in_weight_at_length(lakes):
    assert [lakes.one("lw_b", lake=lake, species="Largemouth Bass")["n"] for lake in ("Plain", "Listed")] == [29, 69]


def test_no_estimators_query_reads_the_fish_as_they_were_loaded():
    """`captures` looks in `catch` only for the names of the marked stocks."""
    for path in (ROOT / "yearclass" / "sql" / "inputs").glob("*.sql"):
        query = re.sub(r"--.*|select \(lake, species\) from catch where .*", "", path.read_text(encoding="utf-8"))
        assert not re.search(r"\b(from|join) (catch|scale_readings|sample_loads)\b", query), path.name
