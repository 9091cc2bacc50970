"""Results of FSA 0.10.0 and RFishBC 0.2.7 for whole data sets, which are among the optional test data."""

import csv
import json

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import shared
from yearclass.pipeline.estimators import ageing

pytestmark = pytest.mark.thorough

CLOSED, FITTED = 1e-6, 1e-3


def reference(name):
    return json.loads(shared(f"reference/{name}.json").read_text())


def records(name):
    with shared(f"data/fsa/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_jolly_seber_cutthroat(yc):
    given = reference("abundance")["jolly_seber"]
    fish = records("CutthroatAL")
    yc.analyse(
        [
            {"date": f"{year}-06-01", "tag_id": row["id"]}
            for row in fish
            for year in given["year"]
            if row[f"y{year}"] == "1"
        ]
    )
    for quantity, digits in (("abundance", 1), ("survival", 3)):
        found = {row["year"]: row for row in yc.estimates(quantity, "jolly_seber")}
        for column, key in (("estimate", quantity), ("se", f"{quantity}_se")):
            assert [(year in found and round(found[year][column], digits)) or None for year in given["year"]] == given[
                key
            ]


def test_von_bertalanffy_of_spot():
    given, fish = reference("growth")["growth_curves"]["von_bertalanffy"], records("SpotVA1")
    found = yearclass.von_bertalanffy([float(row["age"]) for row in fish], [float(row["tl"]) for row in fish])
    assert found["estimate"].to_list() == approx(list(given["estimate"].values()), FITTED)
    assert found["se"].to_list() == approx(list(given["se"].values()), FITTED)


def test_back_calculation_of_west_bearskin_bass(yc):
    given = reference("growth")["back_calculation"]
    yc("load", shared("data/fsa/SMBassWB.csv"))
    yc("estimate")
    for name in ("intercept", "slope"):
        assert yc.one(f"body_scale_{name}", "linear", year=None)["estimate"] == approx(
            given["length_on_radius"][name], CLOSED
        )
    for method, lengths in given["mean_length"].items():
        found = yc.estimates("length_at_age", method, year=None)
        assert [row["estimate"] for row in found] == approx(lengths, CLOSED)
        assert [row["n"] for row in found] == given["n"]


def test_age_length_key():
    given, fish = reference("growth")["age_length_key"], records("WR79")
    bins = np.array([int(row["len"]) // given["bin_mm"] for row in fish])
    ages = np.array([-1 if row["age"] == "NA" else int(row["age"]) for row in fish])
    (age, of_bin), aged = np.unique([ages[ages > 0], bins[ages > 0]], axis=1, return_counts=True)
    bin_aged, bin_share = np.bincount(bins[ages > 0])[of_bin], np.bincount(bins)[of_bin] / len(fish)
    found = ageing.age_length_key(age - 4, aged, bin_aged, bin_share, np.full(len(age), len(fish)))
    assert found.value == approx(given["proportion"], CLOSED)
    assert found.se == approx(given["se"], CLOSED)


def test_reader_agreement_of_whitefish(yc):
    given = reference("growth")["reader_agreement"]
    readers = ("scale1", "scale2", "scaleC", "otolithC")
    yc.analyse(
        [
            {"fish_id": row["fishID"], "length_mm": row["tl"], "reader": one, "age": row[one]}
            for row in records("WhitefishLC")
            for one in readers
        ],
        year=2004,
        species="Lake Whitefish",
    )
    scales = {"stratum": "readers=scale1 and scale2"}
    found = [
        100 * yc.one("reader_agreement", **scales)["estimate"],
        *(yc.one("reader_error", name, **scales)["estimate"] for name in ("ape", "acv")),
    ]
    assert found == approx(list(given["scale1_vs_scale2"].values()), CLOSED)
    for test, method in zip(given["scaleC_vs_otolithC"], ("mcnemar", "evans_hoenig", "bowker"), strict=True):
        row = yc.one("reader_bias_chi_square", method, stratum="readers=otolithC and scaleC")
        assert row["estimate"] == approx(test["chi.sq"], CLOSED)
        assert f"{test['df']} df, P = {test['p']:.2g}" in row["note"]
    assert sum(row["n"] for row in yc.estimates("length_at_age", "observed")) == 151  # four readings are one fish


def test_fecundity_of_lake_trout(yc):
    given = reference("growth")["fecundity"]
    yc("load", shared("data/fsa/LakeTroutEggs.csv"), "--set", "lake=Superior", "--set", "species=Lake Trout")
    yc("estimate")
    found = [yc.one("fecundity_log10_a")["estimate"], yc.one("fecundity_b")["estimate"], yc.one("fecundity_b")["se"]]
    assert found == approx([given["log10_intercept"], given["slope"], given["slope_se"]], CLOSED)
