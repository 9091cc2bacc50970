"""No record is lost or doubled, whatever happens to a load."""

import shutil
from pathlib import Path

import pytest

from tests.support import FISH, HEADER, Cli, fish, write


def test_the_same_content_again_changes_nothing(yc):
    yc("load", fish("a.csv", 300, 310))
    yc("estimate")
    assert "Nothing new" in yc("load", "a.csv", shutil.copy("a.csv", "copy.csv")).err
    assert (yc.value(FISH), yc.value("select stale from study")) == (2, False)
    assert yc.cells("select status, rows from loads order by load_id") == ["loaded", 2, "replaced", 0]


def test_a_corrected_file_replaces_its_load_and_says_what_changed(yc):
    yc("load", fish("a.csv", 300, 310))
    assert "1 row added, 1 row corrected" in yc("load", fish("a.csv", 300, 301, 320)).err
    assert yc.value(FISH) == 3
    assert [load["status"] for load in yc.json("loads")] == ["replaced", "loaded"]
    yc("load", fish("a.csv", 300, "x"), code=1)
    assert yc.value(FISH) == 3


@pytest.mark.thorough
def test_a_moved_study_still_knows_its_files(yc):
    fish("old/a.csv", 300)
    Cli(Path("old/study.duckdb"))("load", "old")
    moved = Cli(Path("old").rename("new") / "study.duckdb")
    moved("load", fish("new/a.csv", 300, 310))
    assert moved.value(FISH) == 2


@pytest.mark.thorough
def test_another_file_with_the_same_records_needs_replace(yc):
    yc("load", write("a.csv", HEADER, "Blue,2021-05-01,1,10,LMB,300", "Blue,2021-05-01,2,10,LMB,310"))
    stderr = yc("load", fish("b.csv", 400, 410, minutes=20), code=1).err
    assert "a.csv, row 2" in stderr and "--replace" in stderr
    yc("load", "b.csv", "--replace")
    assert yc.column("select length_mm from catch order by 1") == [310, 400, 410]
    assert yc.column("select effort_minutes from samples order by station") == [20, 10]
    yc("load", write("g1.csv", "lake,date,elevation_m", "Blue,2021-05-01,100"))
    yc("load", write("g2.csv", "lake,date,elevation_m", "Blue,2021-05-01,101"), code=1)
    yc("load", "g2.csv", "--replace")
    assert yc.value("select elevation_m from water_levels") == 101


@pytest.mark.thorough
def test_files_of_one_name_and_files_that_share_a_sample_both_load(yc):
    yc("load", fish("x/fish.csv", 300), fish("y/fish.csv", 150, species="Bluegill"))
    assert (yc.value(FISH), yc.value("select count(*) from samples")) == (2, 1)
    yc("unload", 1)
    yc("estimate")
    assert yc.one("cpue")["estimate"] == 6
    assert "already unloaded" in yc("unload", 1, code=1).err


def test_one_bad_file_refuses_them_all(yc):
    yc("load", fish("a.csv", 300), fish("b.csv", "x", station=2), code=1)
    assert yc.json("loads") == []


@pytest.mark.thorough
def test_stale_estimates_say_so_wherever_they_are_read(yc):
    yc("load", fish("a.csv", 300))
    yc("estimate")
    number = yc.one("cpue")["estimate_id"]
    for change in (
        ("load", fish("b.csv", 310, station=2)),
        ("unload", 2),
        ("load", write("study.toml", "[lakes.Blue]", "area_ha = 3")),
    ):
        assert "stale" not in yc("query", "select * from estimates").err
        yc(*change)
        for reading in (("query", "from catch_rates"), ("explain", number), ("export",)):
            assert "stale" in yc(*reading).err
        assert yc.column("select distinct stale from catch_rates") == [True]
        yc("estimate")
    write("study.toml", "[lakes.Blue]", "area_ha = 4")
    assert "edited" in yc("estimate").err


@pytest.mark.thorough
def test_replaced_records_stay_replaced_until_they_are_asked_back(yc):
    yc("load", fish("d/z.csv", 300))
    fish("d/fixed.csv", 400)
    for options in (["--replace"], ["--replace"], []):
        yc("load", "d", *options)
        assert yc.value("select length_mm from catch") == 400
    yc("unload", 2)
    yc("load", "d/z.csv")
    assert yc.value("select length_mm from catch") == 300


@pytest.mark.thorough
def test_two_named_samples_of_one_day_are_no_repeat(yc):
    for sample in (1, 2):
        yc("load", write(f"{sample}.csv", "lake,date,sample,species", f"Blue,2021-05-01,{sample},LMB"))
    assert yc.value(FISH) == 2
