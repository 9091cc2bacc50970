"""Agency and field files, as their makers saved them."""

import csv
import shutil

import pytest
from pytest import approx

from tests.support import BASS, shared, write

pytestmark = pytest.mark.thorough


def reference(name):
    with shared(f"reference/{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_oklahoma_loads_with_three_rows_set_aside(oklahoma):
    assert oklahoma.rows("select sum(rows) as rows, sum(rejected) as rejected from loads") == [
        {"rows": 135_429 + 52_577 - 3, "rejected": 3}
    ]
    assert {"2223", "9095"} <= set(oklahoma.column("select value from data_flags where field = 'length_mm'"))
    assert oklahoma.value("select count(*) from scale_readings where date is null") >= 586
    assert {"44", "44.01", "44.02"} <= set(oklahoma.column("select distinct gear from samples"))


def test_oklahoma_bass_surveys(oklahoma):
    rows = oklahoma.rows(f"select * from estimates where species = '{BASS}' and stratum = 'all' and gear is not null")
    found = {(row["lake"], str(row["year"]), row["gear"], row["quantity"]): row for row in rows}
    for survey in reference("oklahoma_bass"):
        own = {name: found.get((survey["lake"], survey["year"], survey["gear"], name)) for name in survey}
        assert own["cpue"]["n"] == int(survey["samples"])
        for name in ("cpue", "psd", "relative_weight", "condition_factor", "lw_log10_a", "lw_b"):
            assert own[name]["estimate"] == approx(float(survey[name]), 1e-6), (survey, name)
        assert (own["cpue"]["se"], own["lw_b"]["se"]) == approx(
            (float(survey["cpue_se"]), float(survey["lw_b_se"])), 1e-6
        )


def test_oklahoma_growth_curves(oklahoma):
    found = {
        (row["lake"], str(row["year"]), row["species"]): row
        for row in oklahoma.rows("select * from growth where method = 'von_bertalanffy'")
    }
    fits = reference("oklahoma_growth")
    matched = [
        all(
            found[fit["lake"], fit["year"], fit["species"]][name] == approx(float(fit[name]), 5e-3)
            for name in ("linf", "k", "t0")
        )
        for fit in fits
    ]
    assert sum(matched) >= 0.98 * len(fits)


def test_oklahoma_has_nothing_absurd_that_is_ok(oklahoma):
    assert not oklahoma.rows(
        """select * from estimates where not isfinite(list_sum([estimate, se, ci_low, ci_high]))
        or (status = 'not_estimable') <> (estimate is null) or (status <> 'ok' and note is null)
        or estimate not between ci_low - 1e-9 and ci_high + 1e-9
        or (status = 'ok' and case quantity
            when 'linf' then estimate not between 100 and 1600 when 'k' then estimate not between 0.02 and 2
            when 'lw_b' then estimate not between 2 and 4.2 when 'survival' then estimate not between 0 and 1
            when 'total_mortality' then estimate not between 0.05 and 6 when 'psd' then estimate not between 0 and 100
            when 'relative_weight' then estimate not between 30 and 250
            when 'condition_factor' then estimate not between 0.1 and 6 end)"""
    )
    assert oklahoma.value("select count(*) - count(distinct estimate_id) from estimates") == 0


def test_oklahoma_size_classes_add_up(oklahoma):
    gap = "sum(if(stratum = 'all', 1, -1) * estimate)"
    assert (
        oklahoma.value(
            f"select max(abs(gap)) from (select {gap} as gap from estimates where quantity = 'cpue' "
            "and stratum not like 'season%' group by lake, species, year, gear having count(*) > 1)"
        )
        < 1e-9
    )


@pytest.mark.parametrize(
    ("lake", "species", "limits"), [("EUFAUL", BASS, ("14in", "16in")), ("BLACK", "White Crappie", ("8in", "10in"))]
)
def test_oklahoma_sets_compare_two_limits(oklahoma, yc, lake, species, limits):
    shutil.copyfile(oklahoma.db, yc.db)
    assert "per 1,000 recruits" in yc("params", "build", "set", "--lake", lake, "--species", species).err
    rows = yc.json("simulate", "production", "--params", "set", "--min-length", limits[0], "--min-length", limits[1])
    kept, spr, weight = (
        [row for row in rows if row["quantity"] == name] for name in ("total_catch", "spr", "total_yield_kg")
    )
    assert 10 * 1000 > kept[0]["value"] > kept[1]["value"] > kept[2]["value"] > 0
    assert 0 < spr[0]["value"] < spr[1]["value"] < spr[2]["value"] <= 1
    assert all(row["low"] < row["value"] < row["high"] for row in kept + weight)
    assert 0.05 < weight[0]["value"] / kept[0]["value"] < 1.5  # kg a fish


def test_oklahoma_field_files_use_the_built_in_codes(yc):
    yc(
        "load",
        *(
            shared(f"data/field/oklahoma_{name}.csv")
            for name in ("cedar_2013", "blackwell_2011_nets", "blackwell_2011_ages")
        ),
    )
    yc("estimate")
    assert yc.column("select rows from loads order by path") == [133, 718, 325]
    assert yc.one("cpue", lake="CEDAR", species=BASS, year=2013)["unit"] == "fish/hour"
    assert yc.one("cpue", lake="BLACK", species="White Crappie")["unit"] == "fish/net-night"


def test_usgs_gauge(yc):
    yc("load", shared("data/field/level_usgs_rdb_fewalter.txt"))
    yc("estimate")
    found = [yc.one(name, year=2018)["estimate"] for name in ("spawning_level", "water_level_rise")]
    assert found == approx([417.427, 8.967], abs=5e-4)


def test_reclamation_gauge(yc):
    said = yc("load", shared("data/field/level_usbr_powell.csv"), "--set", "lake=Powell").err
    assert "footnotes" in said and "without a reading" in said
    assert yc.rows("select min(year(date)) as first, max(date) as last from water_levels") == [
        {"first": 1963, "last": "2022-03-01"}
    ]
    assert yc.value("select elevation_m from water_levels where date = '2022-03-01'") == approx(3523.13 * 0.3048)
    assert yc.value("select count(*) from data_flags") == 0


def test_bass_tags(yc):
    files = (shared(f"data/field/tags_{name}_bass.csv") for name in ("releases", "returns"))
    said = yc("load", *files, "--set", "lake=Neely Henry", "--skip-invalid").err
    yc("estimate")
    assert yc.value("select sum(count) from catch") == 1731
    assert yc.column("select cells->>'Tag number' from rejected_rows") == ["UNK"]
    assert yc.column("select effort_minutes from samples where effort_minutes = 63")  # "1:03 (hour)"
    assert "never released" in said and "two species" in said
    assert {368.3, 380} <= set(yc.column("select length_mm from tag_returns"))  # "14 1/2" and "380mm"
    kept, caught = (yc.one(name, species=BASS, year=2022)["estimate"] for name in ("exploitation", "angler_capture"))
    assert 0 < kept < 0.05 < 0.3 < caught  # most returned fish were released


def test_skagit_creel(yc):
    write(
        "study.toml",
        "[[maps]]",
        'files = "creel_interviews_*"',
        'columns = { hours = "Fishing_time_corrected", interview_id = ["Page #", "Row"] }',
        'codes.species = { BLC = "Bull Trout", SH = "Steelhead" }',
        'when = [{ column = "Fate", values = ["K"], columns = { harvested = "Qty" } }]',
        "[[maps]]",
        'files = "creel_interviews_*"',
        'columns = { caught = "Qty" }',
    )
    yc("load", *(shared(f"data/field/creel_{name}_skagit2019.csv") for name in ("counts", "interviews")))
    yc("estimate")
    assert yc.column("select rows from loads where kind <> 'settings' order by kind") == [3678, 1945]
    assert "counts of cars" in yc.one("angler_effort")["note"]
    with shared("data/field/creel_interviews_skagit2019.csv").open(encoding="utf-8") as file:
        done = [row for row in csv.DictReader(file) if row["CompleteTrip"] == "Yes"]
    parties = {
        tuple(
            row[key] for key in ("Survey_Date", "SectionName", "Page #", "Row", "Fishing_time_corrected", "NumAnglers")
        )
        for row in done
    }
    hours = sum((int(time[:-3]) + int(time[-2:]) / 60) * int(anglers) for *_, time, anglers in parties)
    steelhead = sum(int(row["Qty"]) for row in done if row["Species"] == "SH")
    assert yc.one("catch_rate", "ratio_of_means", species="Steelhead")["estimate"] == approx(steelhead / hours)
    assert yc.one("catch_rate", "mean_of_ratios", species="Steelhead")["estimate"] > 0
    assert (
        yc.one("harvest", species="Steelhead")["estimate"]
        < yc.one("angler_catch", species="Steelhead")["estimate"] / 20
    )


def test_big_hill_samples_join_their_fish(yc):
    yc("load", shared("data/fsa/BGHRfish.csv"), shared("data/fsa/BGHRsample.csv"), "--set", "lake=Big Hill")
    yc("estimate")
    assert yc.rows("select count(*) as samples, sum(effort_minutes) as minutes from samples") == [
        {"samples": 20, "minutes": 200}
    ]
    fish = 243 + 16 * 2 + 7 * 3
    assert sum(row["estimate"] for row in yc.estimates("cpue")) == approx(fish / (200 / 60))
