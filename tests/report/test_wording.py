"""Findings, outcomes, rules and notes in words, from figures that are given."""

import polars as pl
import pytest

from yearclass.report import wording
from yearclass.report.document import Column, Interval
from yearclass.report.sections import findings, overview
from yearclass.report.units import Units
from yearclass.schemas.names import Names
from yearclass.schemas.notes import Note
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Settings

US = Units(us=True)


def estimate(quantity, method, year, value, unit, **more):
    usual = {
        "stratum": "all",
        "age": None,
        "gear": None,
        "ci_low": None,
        "ci_high": None,
        "n": 8,
        "status": "ok",
        "notes": None,
    }
    return usual | {"quantity": quantity, "method": method, "year": year, "estimate": value, "unit": unit} | more


def test_a_stocks_findings_are_of_its_latest_year_with_a_value():
    few = Note(Reason.FEW_STOCK_SIZE, "caution", {"n": 5}).encoded()
    unasked = Note(Reason.NO_INTERVIEWS, "not_estimable").encoded()
    rows = [
        estimate("abundance", "preferred", 2019, 900.0, "fish"),
        estimate("abundance", "preferred", 2020, 1500.0, "fish", ci_low=1200.0, ci_high=1900.0),
        estimate("abundance", "petersen", 2021, 7777.0, "fish"),
        estimate("density", "preferred", 2020, 247.1, "fish/ha"),
        estimate("psd", "gabelhouse", 2020, 40.0, "percent", status="caution", notes=few),
        *(estimate("survival", "robson_chapman", 2018 + n, s, "proportion") for n, s in enumerate((0.3, 0.4, 0.8))),
        estimate("survival", "robson_chapman", 2021, None, "proportion", status="not_estimable"),
        estimate("survival", "robson_chapman", 2017, 0.99, "proportion", status="caution"),
        estimate("linf", "walford_beverton", 2020, 508.0, "mm"),
        estimate("k", "walford_beverton", 2020, 0.25, "per year"),
        estimate("harvest", "stratified", 2020, None, "fish", status="not_estimable", notes=unasked),
        estimate("recruitment_loo_r2", "recruits", None, 0.42, "R2"),
    ]
    found = findings.findings(pl.DataFrame(rows), US, {"year": 2020, "gear": None})
    assert {one.topic: (one.text, one.caution) for one in found} == {
        "Abundance": ("About 1,500 fish (1,200 to 1,900) in 2020.", ""),
        "Density": ("That is 100.0 fish/acre in 2020.", ""),
        "Sizes": (
            "Of 100 stock-size fish, 40.0 were of quality size in 2020 (PSD).",
            "Only 5 of stock size. Aim for 50 or more.",
        ),
        "Survival": (
            "80.0% of grown fish survive a year, by the ages of 2020. "
            "The mean of 3 years, which evens out year classes, is 50%.",
            "",
        ),
        "Growth": ("Length levels off at 20.0 in, with K 0.250 per year, by the fish of 2020.", ""),
        "Harvest": ("No estimate for 2020.", "No usable interviews."),
        "Water level": (
            "It predicts 42% of the variation in year-class strength, judged on each of 8 years left out in turn.",
            "",
        ),
    }


def test_a_runs_outcomes_and_what_to_measure():
    rows = [
        ("baseline", "all", "total_yield_kg", 100.0, 80.0, 130.0),
        ("limit", "all", "total_yield_kg", 120.0, 90.0, 160.0),
        ("limit", "all", "total_yield_kg_change", 0.2, -0.05, 0.45),
        ("limit", "all", "total_yield_kg_chance_higher", 0.85, None, None),
        ("idle", "all", "total_yield_kg", 100.0, 80.0, 130.0),
        ("idle", "all", "total_yield_kg_change", 0.001, -0.002, 0.004),
        ("idle", "parameter=growth", "band_share", 1.0, None, None),
        ("limit", "parameter=growth", "band_share", 0.25, None, None),
        ("limit", "parameter=fishing_share", "band_share", 0.7, None, None),
        ("limit", "parameter=chance", "band_share", 0.05, None, None),
    ]
    results = pl.DataFrame(rows, ["scenario", "stratum", "quantity", "value", "low", "high"], orient="row")
    results = results.with_columns(year=None, age=None)
    assert findings.comparison(results, Units()).drop("outcome").rows() == [
        ("baseline", "100 kg (80 to 130)", None, None),
        ("limit", "120 kg (90 to 160)", "+20% (-5% to +45%)", "85%"),
        ("idle", "100 kg (80 to 130)", "under 0.5%", None),
    ]
    (line,) = findings.what_to_measure(results)
    assert '"limit": 70% from the share of deaths due to fishing' in line and "; 25% from growth" in line
    assert "luck" not in line
    assert [findings.chance(share) for share in (0.005, 0.5, 0.995)] == ["<1%", "50%", ">99%"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"min_length": 355.6, "bag": 5}, "14 in minimum, bag of 5"),
        ({"min_length": 0, "max_length": 508, "bag": 0}, "no minimum, 20 in maximum, catch and release"),
        ({"slot": (304.8, 381), "closed": "04-15 to 05-31"}, "12–15 in protected slot, closed Apr 15 to May 31"),
        ({"harvest_slot": (355.6, 508), "closed": ""}, "14–20 in harvest slot, no closed season"),
        ({"effort": 1.5, "release_mortality": 0.2}, "1.5 times the effort, 20% dying after release"),
        ({"stocking": 5000, "rise": 1.524}, "5,000 yearlings stocked a year, 5 ft spring rise"),
    ],
)
def test_rules_in_words(keys, words):
    assert wording.rules(keys, US) == words


def test_a_note_is_converted_and_loses_what_is_for_the_operator():
    notes = [
        Note(Reason.SMALL_FISH_UNMARKED, figures={"share": 0.4, "shortest": 254}),
        Note(Reason.OVER_AREA, figures={"area": 1000}),
        Note(Reason.OVER_REACH_LENGTH, figures={"size": 2}),
        Note(Reason.MEAN_WEIGHT, figures={"weight": 907}),
    ]
    assert "Set min_length_mm" in notes[0].sentence()
    assert wording.of_notes(notes + notes, US) == (
        "40% of the catch was shorter than any marked fish (10 in). Over 2,471.1 acres. Over 1.24 miles. "
        "Mean weight 2 lb."
    )


def test_ordinals_and_cells():
    assert [wording.ordinal(n) for n in (0, 2, 11, 23, 100)] == ["1st", "2nd", "11th", "23rd", "99th"]
    cells = (1234.56, -0.04, -2, Interval(1, 2), Interval(5, None), None)
    assert [Column("", 1, signed=True).text(cell) for cell in cells] == [
        "+1,234.6",
        "0.0",
        "−2.0",
        "+1.0 to +2.0",
        "over +5.0",
        "–",
    ]


def test_the_overview_converts_a_catch_rate_and_words_its_surprises():
    row = {"lake": "A", "unit": "fish/100 m2", "cpue": 10.0, "gear": "44", "season": "spring", "district": None}
    rows = pl.DataFrame([row | {"surprises": "cpue below, psd above", "psd_percentile": 50}])
    shown = overview.attention(rows, Names({"a": "Alder"}), Settings(), US, lambda _: None)
    (stock,) = shown["stocks"]
    assert (round(stock["cpue"], 2), stock["unit"], stock["unexpected"]) == (
        9.29,
        "/1,000 ft2",
        "Catch rate low, PSD high",
    )
    assert (stock["lake_name"], stock["survey"], shown["ranked"]) == ("Alder", "Gear 44, spring", True)
