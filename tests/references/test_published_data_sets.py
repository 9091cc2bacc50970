"""Results of FSA 0.10.0 and RFishBC 0.2.7 for whole data sets, which are among the optional test data."""

import csv
import json

import pytest
from pytest import approx

from tests.support import shared

pytestmark = pytest.mark.thorough

CLOSED = 1e-6


def reference(name):
    return json.loads(shared(f"reference/{name}.json").read_text())


def records(name):
    with shared(f"data/fsa/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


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


def test_reader_agreement_of_whitefish(yc):
    given = reference("growth")["reader_agreement"]
    readers = ("scale1", "scale2", "scaleC", "otolithC")
    yc.analyse(
        [
            {"fish_id": row["fishID"], "length_mm": row["tl"], "reader": reader, "age": row[reader]}
            for row in records("WhitefishLC")
            for reader in readers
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
