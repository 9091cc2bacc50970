"""Results of FSA 0.10.0, RFishBC 0.2.7, fishmethods 1.13-1 and survey 4.1, reached through the command line."""

import csv
import json
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import census, passes, shared, write, write_rows
from yearclass.pipeline.estimators import ageing, survival

CLOSED, FITTED = 1e-6, 1e-3


def reference(name):
    return json.loads(shared(f"reference/{name}.json").read_text())


def records(name):
    with shared(f"data/fsa/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_chapman_of_fsa_in_one_call():
    row = yearclass.chapman(196, 90, 9).row(0, named=True)
    assert (row["estimate"], row["se"]) == approx((1791.7, 496.84483), CLOSED)


@pytest.mark.parametrize("case", range(4))
def test_petersen_family(yc, case):
    given = reference("abundance")["two_sample"][case]
    yc.analyse(
        census((given["marked"], 0, given["marked"]), (given["caught"], given["recaptured"], given["recaptured"]))
    )
    for method in ("petersen", "chapman", "bailey"):
        assert yc.one("abundance", method)["estimate"] == approx(given[method]["estimate"], CLOSED)
    found, (low, high) = yc.one("abundance", "chapman"), given["chapman"]["ci_hypergeometric"]
    assert found["se"] == approx(given["chapman"]["se"], CLOSED)
    # The likelihood interval lies inside the exact one, which covers more than 95%.
    assert low - 1 < found["ci_low"] < found["estimate"] < found["ci_high"] < high


@pytest.mark.parametrize("case", range(2))
def test_schnabel_family(yc, case):
    given = reference("abundance")["multiple_census"][case]
    counts = given["caught"], given["recaptured"], given["returned_marked"]
    yc.analyse(census(*zip(*counts, strict=True)))
    direct = dict(yearclass.schnabel(*counts).select("method", "estimate").rows())
    for method in ("schnabel", "schnabel_chapman", "schumacher_eschmeyer"):
        assert [yc.one("abundance", method)["estimate"], direct[method]] == approx(
            [given[method]["estimate"]] * 2, CLOSED
        )
    found = yc.one("abundance", "schumacher_eschmeyer")
    seen = sum(given["caught"]) - sum(given["recaptured"])
    low, high = given["schumacher_eschmeyer"]["ci"]
    assert (found["ci_low"], found["ci_high"]) == approx((max(low, seen), high), 1e-5)


def test_leslie_and_delury(yc):
    (given,) = reference("abundance")["depletion"]
    days = zip(range(1, 11), given["catch"], given["effort"], strict=True)
    yc.analyse(
        [{"date": f"2021-05-{day:02}", "count": n, "effort_hours": hours} for day, n, hours in days], fate="removed"
    )
    for method in ("leslie", "leslie_ricker", "delury", "delury_ricker"):
        size, q = yc.one("abundance", method), yc.one("catchability", method)
        wanted = [given[method][name] for name in ("estimate", "se", "catchability", "catchability_se")]
        assert [size["estimate"], size["se"], q["estimate"], q["se"]] == approx(wanted, CLOSED)


@pytest.mark.parametrize("case", range(5))
def test_removal(yc, case):
    given = reference("abundance")["removal"][case]
    yc.analyse(passes(*given["catch"]))
    for method in ("zippin", "carle_strub"):
        size, p = yc.one("abundance", method), yc.one("capture_probability", method)
        assert [size["estimate"], size["se"], p["estimate"]] == approx(list(given[method].values()), CLOSED)


def test_removal_without_depletion_is_refused_where_fsa_gives_70():
    found = yearclass.removal([4, 3, 5])
    assert set(found["status"]) == {"not_estimable"}
    assert "at least 12" in found["note"][0]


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


@pytest.mark.parametrize("case", range(2))
def test_catch_curves(yc, case):
    given = reference("mortality")["catch_at_age"][case]
    yc.analyse([{"year": 1968, "age": age, "catch": n} for age, n in zip(given["age"], given["catch"], strict=True)])
    plain, corrected = given["robson_chapman"], survival.robson_chapman_corrected(np.array([given["catch"]], float))
    wanted = {
        ("survival", "robson_chapman"): (plain["survival"], plain["survival_se"]),
        ("total_mortality", "robson_chapman"): (plain["z"], plain["z_se"]),
        ("total_mortality", "robson_chapman_corrected"): (plain["z_bias_corrected"], plain["z_overdispersed_se"]),
    }
    for names, pair in wanted.items():
        assert (yc.one(*names)["estimate"], yc.one(*names)["se"]) == approx(pair, CLOSED)
    assert corrected.workings["se_if_independent"] == approx(plain["z_bias_corrected_se"], CLOSED)
    for method in ("catch_curve", "catch_curve_weighted"):
        row = yc.one("total_mortality", method)
        assert [row[key] for key in ("estimate", "se", "ci_low", "ci_high")] == approx(
            [given[method]["z"], given[method]["se"], *given[method]["ci"]], CLOSED
        )


def test_empirical_natural_mortality():
    one = np.ones(1)
    assert survival.mortality_from_age(11 * one, one).value == approx(0.5447431, CLOSED)
    assert survival.mortality_from_growth(621.4 * one, 0.25 * one, one).value == approx(0.38315106, CLOSED)


def test_tag_returns_of_hoenig_1998_table_4(yc):
    given = reference("mortality")["tag_returns"]
    releases, returns = [], []
    for year, released, back in zip((1960, 1961, 1962), given["released"], given["returns"], strict=True):
        tags = iter(f"{year}-{n}" for n in range(released))
        releases += [{"date": f"{year}-01-01", "tag_id": f"{year}-{n}"} for n in range(released)]
        returns += [
            {"date": f"{1960 + later}-07-01", "tag_id": next(tags)} for later, n in enumerate(back) for _ in range(n)
        ]
    write("study.toml", "[[stocks]]", "reporting_rate = 0.18")
    yc("load", write_rows("returns.csv", returns, lake="Blue", fate="harvested"))
    yc.analyse(releases)
    fishing, natural = (
        yc.estimates("fishing_mortality", "instantaneous_rates"),
        yc.one("natural_mortality", "instantaneous_rates"),
    )
    assert [row["estimate"] for row in fishing] == approx(given["f"], FITTED)
    assert [row["se"] for row in fishing] == approx(given["f_se"], FITTED)
    assert (natural["estimate"], natural["se"]) == approx((given["m"], given["m_se"]), FITTED)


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


def test_creel_effort_and_catch_rate(yc):
    given = reference("creel")
    write("study.toml", "[[creel]]", "start = 2024-05-01", "end = 2024-06-30", "day_hours = 14")
    counts, trips = given["one_count_a_day"], given["completed_trips"]
    yc(
        "load",
        write_rows(
            "counts.csv", [{"date": day, "anglers": n} for day, n in zip(*counts.values(), strict=True)], lake="Blue"
        ),
    )
    days = (date(2024, 5, 1) + timedelta(n) for n in range(20))
    yc.analyse(
        [
            {"date": day, "hours": hours, "anglers": 1, "caught": n}
            for day, hours, n in zip(days, *trips.values(), strict=True)
        ]
    )
    for quantity, wanted in (("angler_effort", given["effort_hours"]), ("catch_rate", given["catch_rate"])):
        assert (yc.one(quantity)["estimate"], yc.one(quantity)["se"]) == approx(
            (wanted["estimate"], wanted["se"]), CLOSED
        )
