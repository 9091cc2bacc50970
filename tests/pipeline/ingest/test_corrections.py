"""Copies, settings, accepted values, outputs and bounds, one fault at a time."""

import os
import re
import shutil
from pathlib import Path

import pytest
import xlsxwriter

from tests.support import FISH, HEADER, PUBLISHED, run_apart, workbook, write

pytestmark = pytest.mark.thorough


def rows(day, *lengths, station=1):
    return [f"Blue,{day},{station},10,LMB,{length}" for length in lengths]


def fish(name, day, *lengths):
    return write(name, HEADER, *rows(day, *lengths))


def test_going_back_to_a_backup_is_a_correction(yc):
    yc("load", fish("a.csv", "2021-05-01", 300, 310))
    yc("load", fish("a.csv", "2021-05-01", 300, 310, 999))
    yc("load", fish("a.csv", "2021-05-01", 300, 310))
    assert yc.value(FISH) == 2


def test_a_renamed_file_keeps_its_options_and_a_new_season_does_not_take_its_year(yc):
    yc("load", write("now.csv", "species,TL", "LMB,300", "LMB,310"), "--set", "lake=Blue", "--set", "year=2021")
    Path("now.csv").rename("first.csv")
    write("now.csv", "species,TL", "LMB,400")
    assert "--set now.csv:year=YEAR" in yc("load", ".", code=1).err
    yc("load", ".", "--set", "now.csv:year=2022", "--set", "now.csv:lake=Blue")
    assert yc.cells("select lake, year(date), count(*) from catch group by all order by all") == [
        "Blue",
        2021,
        2,
        "Blue",
        2022,
        1,
    ]


def test_an_archive_keeps_the_year_that_the_file_has_dropped(yc):
    yc("load", write("now.csv", HEADER, *rows("2021-05-01", 300, 310), *rows("2022-05-01", 400)))
    shutil.copy("now.csv", "through 2021.csv")
    fish("now.csv", "2022-05-01", 400, 410, 420)
    assert "row 3, only here" in yc("load", ".", code=1).err
    for arguments in (("now.csv", "--replace"), ()):
        yc("load", ".", *arguments)
        assert yc.column("select count(*) from catch group by date order by date") == [2, 3]


def test_an_extract_of_a_file_does_not_take_its_place(yc):
    write("a.csv", HEADER, *rows("2021-05-01", 300, 310), *rows("2021-05-01", 400, station=2))
    shutil.copy("a.csv", "b.csv")
    yc("load", ".")
    fish("b.csv", "2021-05-01", 300, 310)
    assert "only one of the two has 1 further row" in yc("load", ".").err and yc.value(FISH) == 3


def test_a_backup_of_a_list_of_samples_is_no_second_list(yc):
    write("d/runs.csv", "run,lake,date,effort_minutes", "1,Blue,2021-05-01,30", "2,Blue,2021-05-01,30")
    write("d/fish.csv", "run,species,TL", "1,LMB,300")
    yc("load", "d")
    shutil.copytree("d", "d/backup")
    shutil.copy("d/runs.csv", "d/runs - Copy.csv")
    write("d/runs.csv", "run,lake,date,effort_minutes", "1,Blue,2021-05-01,20", "2,Blue,2021-05-01,30")
    yc("load", "d")
    assert "Nothing new" in yc("load", "d/fish.csv").err
    assert yc.cells(f"select ({FISH}), sum(effort_minutes) from samples") == [1, 50]
    assert yc.column("select cautions from open_questions") == [True, True]


def test_every_load_says_what_has_outlived_its_file(yc):
    write("old.csv", HEADER, *rows("2021-05-01", 300), *rows("2021-05-02", 310, 320))
    fish("gone.csv", "2020-05-01", 200)
    yc("load", ".")
    Path("gone.csv").unlink()
    assert "2 rows of old.csv" in yc("load", fish("new.csv", "2021-05-01", 305), "--replace").err
    stderr = yc("load", ".").err
    assert re.search("gone.csv is gone.*1 row.*unload 1", stderr) and re.search("2 rows of old.csv.*unload 2", stderr)
    yc("unload", 1)
    yc("unload", 2)
    assert "unload" not in yc("load", ".").err
    assert yc.column("select length_mm from catch") == [305]


def test_a_loaded_table_that_no_longer_reads_is_refused_and_a_deleted_sheet_goes(yc):
    levels = [["lake", "date", "elevation_m"], ["Blue", "2021-05-01", 100]]
    catch = [HEADER.split(","), rows("2021-05-01", 300)[0].split(",")]
    yc("load", workbook("a.xlsx", Fish=catch, Gauge=levels))
    assert (
        "no longer reads" in yc("load", workbook("a.xlsx", Fish=catch, Gauge=[["x", "y", "z"], levels[1]]), code=1).err
    )
    assert "taken out" in yc("load", workbook("a.xlsx", Fish=catch)).err
    assert yc.cells(f"select ({FISH}), count(*) from water_levels") == [1, 0]


def test_an_edited_map_is_applied_and_replaced_rows_stay_replaced(yc):
    write("old.csv", HEADER, *rows("2021-05-01", 300), *rows("2021-05-02", 310), *rows("2021-05-02", "x"))
    yc("load", "old.csv", "--skip-invalid")
    yc("load", fish("new.csv", "2021-05-01", 305), "--replace")
    yc("load", write("study.toml", "[codes.lake]", 'Blue = "Blue Lake"'))
    assert yc.cells("select lake, length_mm from catch order by 2") == ["Blue Lake", 305, "Blue Lake", 310]


def test_settings_go_when_deleted_but_not_when_the_database_travels_alone(yc):
    fish("a.csv", "2021-05-01", 300)
    write("study.toml", "[lakes.Blue]", "area_ha = 5")
    yc("load", ".")
    Path("away").mkdir()
    away = type(yc)(Path(shutil.copy(yc.db, "away")))
    fish("away/b.csv", "2022-05-01", 400)
    assert "settings still hold" in away("load", "away").err
    shutil.rmtree("away")
    Path("study.toml").unlink()
    assert "no longer hold" in yc("load", ".").err
    assert yc.value("select count(*) from settings") == 0


def test_results_say_when_a_file_has_changed_on_disk(yc):
    yc("load", fish("a.csv", "2021-05-01", 300))
    yc("estimate")
    os.utime("a.csv", (1, 1))
    assert "Changed on disk" not in yc("query", "from estimates").err
    fish("a.csv", "2021-05-01", 301)
    for reading in (("query", "from catch_rates"), ("estimate",), ("export",), ("report",)):
        assert "a.csv" in yc(*reading).err
    assert "Stale." in Path("report/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_settings_as_notepad_and_a_web_page_give_them(yc, encoding):
    Path("study.toml").write_bytes('[[maps]]\nset\xa0=\xa0{ lake = "Désiré" }\n'.encode(encoding))
    yc("load", write("a.csv", "date,species", "2021-05-01,LMB"))
    assert yc.value("select lake from catch") == "Désiré"


def giants(*lengths, verified=None):
    header = "lake,date,species,Length (in)" + ",Verified" * bool(verified)
    return write(
        "a.csv",
        header,
        *(f"Blue,2021-05-01,BLG,{inch}" + f",{(verified or {}).get(inch, '')}" * bool(verified) for inch in lengths),
    )


def test_an_accepted_value_counts_and_outlives_a_correction(yc):
    assert '"18 1/4" is not a possible length' in yc("load", giants(5, 6, 7, "18 1/4", 19)).err
    assert "--reason" in yc("accept", "a.csv", 5, code=2).err
    assert "These have: 5, 6" in yc("accept", "a.csv", 2, "--reason", "seen", code=1).err
    yc("accept", "a.csv", 5, "--reason", "state record")
    yc("load", giants(19, "18 1/4", 4, 5, 6, 7))
    yc("estimate")
    assert yc.cells("select source_row, value, reason from accepted_flags") == [3, "18 1/4", "state record"]
    assert (yc.column("select value from data_flags"), yc.one("psd")["n"]) == (["19"], 5)
    yc("accept", "a.csv", 3, "--undo")
    assert yc.value("select count(*) from data_flags") == 2


def test_a_column_verifies_a_value(yc):
    yc("load", giants(5, 6, 7, 18, 19, verified={18: "Verified"}))
    assert yc.cells("select (select value from data_flags), value, reason from accepted_flags") == [
        "19",
        "18",
        "Verified in the file.",
    ]


def test_an_accepted_effort_is_the_samples(yc):
    yc("load", write("a.csv", HEADER, "Blue,2021-05-01,1,10,LMB,300", "Blue,2021-05-01,1,30,LMB,310"))
    yc("accept", "a.csv", 3, "--reason", "from the timer")
    yc("estimate")
    assert yc.one("cpue")["estimate"] == 4


def test_patterns_and_lock_files(yc):
    fish("d/2021/a.csv", "2021-05-01", 300)
    write("d/~$a.xlsx", "locked")
    yc("load", "d/~$a.xlsx", "d/2021/a.csv")
    for pattern in ("d/*/*.csv", "d/**/*.csv", "d/2021/**.csv"):
        assert "Nothing new" in yc("load", pattern).err


def test_pandera_may_be_set_to_another_backend(yc):
    name = write("a.csv", "lake,date,species,count", "Blue,2021-05-01,LMB,-5", ",2021-05-01,LMB,1")
    process = run_apart(yc, "check", name, env=os.environ | {"PANDERA_USE_NARWHALS_BACKEND": "True"})
    assert (
        process.returncode == 1
        and 'row 2, column "count"' in process.stderr
        and 'row 3, column "lake"' in process.stderr
    )


def test_what_would_exhaust_the_machine_is_refused(yc):
    scales = write(
        "a.csv", "lake,year,species,length_mm,age,radius,annulus_1,count", "Blue,2021,LMB,300,1,4,3,10000000"
    )
    assert "one scale" in yc("load", scales, code=1).err
    with xlsxwriter.Workbook("far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.split(","))
        sheet.write(1_048_575, 5, "x")
    assert "stray cell" in yc("load", "far.xlsx", code=1).err
    model = PUBLISHED / "orth-model-3.toml"
    plans = write("plans.toml", *(f'[[scenarios]]\nname = "s{n}"' for n in range(3000)))
    assert "at most 100" in yc("simulate", "production", "--params", model, "--scenarios", plans, code=2).err
    drawn = write("set.toml", model.read_text(encoding="utf-8"), "[uncertainty]", "draws = 20000")
    assert "past the limit" in yc("simulate", "production", "--params", drawn, "--years", 200, code=2).err
