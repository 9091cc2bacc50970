"""Input that has gone wrong in other tools, and the right answer to each."""

import os
import subprocess
import sys

import pytest
from pytest import approx

from tests.support import BASS, refusal, write, write_rows

FISH = "lake,date,species,length_mm,weight_g"
SCALES = "lake,year,species,fish_id,length_mm,age,radius,annulus_1,annulus_2,annulus_3"


def test_a_bad_cell_refuses_the_load_and_says_where(yc):
    write(
        "spring.csv",
        "lake,date,species,TL (mm)",
        *(f"Blue,2021-05-01,LMB,{length}" for length in ("300", "31O", "3l0", "x")),
    )
    stderr = yc("load", "spring.csv", code=1).err
    assert 'spring.csv, row 3, column "TL (mm)": "31O" is not a number (and 2 more rows like it).' in stderr
    assert "--skip-invalid" in stderr
    assert yc.value("select count(*) from catch") == 0
    yc("load", "spring.csv", "--skip-invalid", "--problems", "problems.csv")
    assert yc.column("select cells->>'TL (mm)' from rejected_rows order by source_row") == ["31O", "3l0", "x"]
    assert yc.rows("select length_mm, load_id, source_row from catch") == [
        {"length_mm": 300, "load_id": 1, "source_row": 2}
    ]
    assert len(yc.db.with_name("problems.csv").read_text(encoding="utf-8").splitlines()) == 4


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Blue,2021-02-30,LMB,300,400", "not a day of the calendar"),
        (",2021-05-01,LMB,300,400", 'column "lake": the cell is blank'),
        ("Blue,2021-05-01,,300,400", "Name the species"),
        ("Blue,2021-05-01,LMB,-300,400", "below 0"),
        ("Blue,2021-05-01,LMB,inf,400", "not a number"),
        ("Blue,2021-05-01,LMB,300,5,400", "past the last header"),
        ('Blue,2021-05-01,"LMB,300,400', "quote"),
    ],
)
def test_each_error_names_its_cause(yc, row, words):
    good = "Blue,2021-05-01,LMB,310,420"
    stderr = yc("check", write("fish.csv", FISH, good, row, good), code=1).err
    assert words in stderr and "row 3" in stderr
    assert not yc.db.exists()


def test_zero_length_or_weight_is_missing(yc):
    stderr = yc("load", write("fish.csv", FISH, "Blue,2021-05-01,LMB,0,400", "Blue,2021-05-01,LMB,300,0")).err
    assert yc.rows("select length_mm, weight_g from catch") == [
        {"length_mm": None, "weight_g": 400},
        {"length_mm": 300, "weight_g": None},
    ]
    assert stderr.count("taken as missing") == 2


def test_an_impossible_value_is_counted_flagged_and_left_out(yc):
    sizes = [(2223, 150), (250, 9000), (250, 200), (480, 2100)]  # the last is unusual, and possible
    yc.analyse(
        [{"length_mm": mm, "weight_g": g} for mm, g in sizes],
        species="White Crappie",
        date="2021-05-01",
        effort_minutes=60,
    )
    assert yc.rows("select field, value from data_flags order by source_row") == [
        {"field": "length_mm", "value": "2223"},
        {"field": "weight_g", "value": "9000"},
    ]
    assert (yc.one("cpue")["estimate"], yc.one("psd")["n"], yc.one("condition_factor")["n"]) == (4, 3, 2)


@pytest.mark.parametrize(("annuli", "words"), [("3,2,", "out of order"), ("2,4.5,", "beyond the edge")])
def test_bad_annuli_name_the_fish(yc, annuli, words):
    stderr = yc("load", write("scales.csv", SCALES, f"Blue,2021,LMB,F17,300,2,4,{annuli}"), code=1).err
    assert "F17" in stderr and words in stderr


@pytest.mark.thorough
def test_plus_growth_is_no_annulus_and_age_0_is_kept(yc):
    yc("load", write("scales.csv", SCALES, "Blue,2021,LMB,1,300,2,4,2,3,4", "Blue,2021,LMB,2,90,0,1.1,,,"))
    yc("estimate")
    assert [(row["age"], row["estimate"]) for row in yc.estimates("length_at_age", "dahl_lea")] == [(1, 150), (2, 225)]
    assert yc.one("length_at_age", "observed", age=0)["estimate"] == 90


@pytest.mark.thorough
def test_annuli_as_columns_increments_or_rows_are_the_same(yc):
    forms = {
        "wide": ("radius,annulus_1,annulus_2", "4,1.5,3.5"),
        "increments": ("inc1,inc2,inc3", "1.5,2,0.5"),
        "long": ("radius,annulus,distance", "4,2,3.5", "4,1,1.5"),
    }
    for name, (header, *rows) in forms.items():
        yc(
            "load",
            write(
                f"{name}.csv",
                f"lake,year,species,fish_id,length_mm,age,{header}",
                *(f"{name},2021,LMB,1,300,2,{row}" for row in rows),
            ),
        )
    assert (
        yc.rows("select radius, annuli[1:age] as annuli from scale_readings")
        == [{"radius": 4, "annuli": [1.5, 3.5]}] * 3
    )


@pytest.mark.thorough
def test_tags_are_text_and_a_rounded_one_is_an_error(yc):
    header = "lake,date,species,station,length_mm,tag"
    yc("load", write("a.csv", header, "Blue,2021-05-01,LMB,1,300,00123", "Blue,2021-05-01,LMB,1,300,985120012345678"))
    assert yc.column("select tag_id from catch") == ["00123", "985120012345678"]
    assert "digits were lost" in yc("load", write("b.csv", header, "Blue,2021-05-02,LMB,1,300,9.85E+14"), code=1).err


@pytest.mark.thorough
def test_doubtful_returns_are_reported_and_do_not_count(yc):
    returns = [
        ("X9", "06-01", "harvested"),
        ("1", "04-01", "harvested"),
        ("2", "06-01", "harvested"),
        ("2", "07-01", "harvested"),
        ("3", "06-01", "released"),
        ("4", "06-01", "released"),
        ("4", "10-01", "kept"),
    ]
    yc(
        "load",
        write_rows(
            "fish.csv", [{"tag_id": n} for n in range(1, 51)], lake="Blue", species=BASS, date="2021-05-01", station=1
        ),
    )
    stderr = yc(
        "load",
        write_rows(
            "tags.csv",
            [{"tag_id": tag, "date": f"2021-{day}", "fate": fate} for tag, day, fate in returns],
            lake="Blue",
        ),
    ).err
    assert all(words in stderr for words in ("never released", "before the day of its release", "returned twice"))
    yc("estimate")
    assert (yc.one("exploitation")["estimate"], yc.one("angler_capture")["estimate"]) == approx((2 / 50, 3 / 50))


@pytest.mark.thorough
def test_a_return_stops_being_doubtful_when_its_release_is_loaded(yc):
    yc("load", write("returns.csv", "lake,tag_id,fate", "Blue,7,harvested"))
    assert yc.value("select count(*) from data_flags") == 1
    yc("load", write("fish.csv", "lake,date,species,station,tag_id", "Blue,2021-05-01,LMB,1,7"))
    assert yc.value("select count(*) from data_flags") == 0


def test_a_creel_count_entered_twice_names_both_rows_but_equal_fish_are_two(yc):
    counts = write(
        "counts.csv",
        "lake,date,time,anglers",
        "Blue,2021-05-01,9:00,4",
        "Blue,2021-05-01,14:00,4",
        "Blue,2021-05-01,9:00 AM,4",
    )
    stderr = yc("load", counts, code=1).err
    assert "row 4" in stderr and "row 2" in stderr
    yc("load", write("fish.csv", FISH, *["Blue,2021-05-01,LMB,300,400"] * 2))
    assert yc.value("select sum(count) from catch") == 2


def test_a_gauge_day_is_the_gauges_own_and_a_spike_is_flagged(yc):
    levels = [f"Blue,2021-05-{day:02}T23:30:00-06:00,{2850 if day == 6 else 285 + day / 10}" for day in range(1, 13)]
    yc("load", write("gauge.csv", "lake,datetime,elevation (m)", *levels))
    assert yc.value("select min(date) from water_levels") == "2021-05-01"
    assert yc.column("select source_row from data_flags") == [7]


@pytest.mark.thorough
def test_efforts_that_disagree_leave_the_sample_out_of_catch_rates(yc):
    rows = [(1, 10), (1, 20), (2, 30), (2, ""), (3, 30)]
    yc.analyse([{"station": station, "effort_minutes": minutes} for station, minutes in rows], date="2021-05-01")
    rate = yc.one("cpue")
    assert (rate["estimate"], rate["n"], yc.value("select count(*) from data_flags")) == (3, 2, 2)
    assert "left out" in rate["note"]


def test_an_ambiguous_date_names_the_option(yc):
    write("fish.csv", FISH, "Blue,3/4/2021,LMB,300,400")
    assert "--date-order" in yc("load", "fish.csv", "--strict", code=1).err
    yc("load", "fish.csv", "--date-order", "dmy")
    assert yc.value("select date from catch") == "2021-04-03"


def test_an_ambiguous_number_names_the_option(yc):
    write("fish.csv", FISH.replace(",", ";"), "Blue;2021-05-01;LMB;430;1,234")
    assert "--decimal" in yc("load", "fish.csv", "--strict", code=1).err
    yc("load", "fish.csv", "--decimal", ".")
    assert yc.value("select weight_g from catch") == 1234


@pytest.mark.parametrize(
    ("header", "values", "first_fish", "is_asked"),
    [
        ("length", ["12", "14.5", "16"], [304.8, None], True),
        ("length,weight_g", ["30,400", "36,650", "41,1000"], [300, 400], False),  # only cm suit the grams
        ("length,weight", ["12,0.9", "14.5,1.5", "16,2.2"], [304.8, 408.2331], True),
        ("length,weight", ["30,0.4", "36,0.65", "41,1"], [300, 400], True),
        ("length_mm,weight", ["300,0.9", "360,1.5", "410,2.2"], [300, 408.2331], True),
    ],
)
def test_another_unit_under_a_bare_header(yc, header, values, first_fish, is_asked):
    yc("load", write("fish.csv", f"lake,date,species,{header}", *(f"Blue,2021-05-01,LMB,{row}" for row in values)))
    assert yc.cells("select length_mm, weight_g from catch where source_row = 2") == pytest.approx(first_fish)
    assert yc.value("select count(*) from open_questions where options[1] like '--unit%'") == is_asked


@pytest.mark.thorough
def test_a_stated_unit_settles_it_and_small_fish_are_believed(yc):
    yc("load", write("a.csv", "lake,date,species,length", "Blue,2021-05-01,LMB,12"), "--unit", "length=in")
    yc("load", write("b.csv", "lake,date,species,length,weight_g", *["Blue,2021-07-01,LMB,45,1.1"] * 3))
    assert yc.column("select distinct length_mm from catch order by 1") == [45, 304.8]
    assert "--unit elevation=ft" in refusal(yc, write("c.csv", "lake,date,elevation", "Blue,2021-05-01,935"))


def test_an_unknown_code_page_is_asked_about(yc):
    yc.db.with_name("fish.csv").write_bytes(f"{FISH}\nОзеро,2021-05-01,LMB,300,400\n".encode("cp1251"))
    assert "--encoding" in yc("load", "fish.csv", code=1).err
    yc("load", "fish.csv", "--encoding", "cp1251")
    assert yc.value("select lake from catch") == "Озеро"


@pytest.mark.thorough
@pytest.mark.parametrize("head", [["lake,date,elevation_m (m)"], ["lake,date,elevation_m", ",,m"], ["lake,date,ElevM"]])
def test_a_unit_said_twice_is_that_unit(yc, head):
    yc("load", write("gauge.csv", *head, "Blue,2021-05-01,284.91"))
    assert yc.value("select elevation_m from water_levels") == 284.91


def test_two_spellings_of_a_gear_are_reported(yc):
    rows = (f"Blue,2021-05-01,LMB,300,400,{gear}" for gear in ("boat", "boat."))
    assert 'one gear, and are kept apart: "boat" and "boat."' in yc("load", write("a.csv", f"{FISH},gear", *rows)).err


@pytest.mark.thorough
def test_settings_for_a_mistyped_lake_or_species_are_reported(yc):
    entries = [("Bleu", "LMB"), ("blue", "Larjemouth")]
    write("study.toml", *(f'[[stocks]]\nlake = "{lake}"\nspecies = "{species}"' for lake, species in entries))
    yc("load", write("a.csv", FISH, "Blue,2021-05-01,Largemouth Bass,300,400"))
    warned = [line for line in yc("estimate").err.splitlines() if "study.toml names" in line]
    assert [line.split('"')[1] for line in warned] == ["Bleu", "Larjemouth"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    "setting", [{"PANDERA_VALIDATION_ENABLED": "False"}, {"PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}]
)
def test_the_environment_cannot_switch_validation_off(yc, setting):
    name = write("a.csv", "lake,date,species,count", "Blue,2021-05-01,LMB,-5")
    command = [sys.executable, "-m", "yearclass", "check", name]
    process = subprocess.run(command, env=os.environ | setting, capture_output=True)
    assert process.returncode == 1 and b'column "count"' in process.stderr
