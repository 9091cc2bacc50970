"""A column is judged by the words of its header and by its cells. Every input here is invented."""

import pytest
from pytest import approx

from tests.support import refusal, workbook, write

pytestmark = pytest.mark.thorough

DAY = "Blue,2021-05-17"
FISH = "select sum(count) from catch"


def load(yc, header, *rows, options=(), code=0):
    """A load that is to fail is strict, and so lists its questions."""
    strict = ["--strict"] if code else []
    return yc("load", write("a.csv", header, *rows), *options, *strict, code=code).err


@pytest.mark.parametrize(
    ("header", "cell", "field", "stored"),
    [
        ("Fish Total Length at Capture (inches)", "12", "length_mm", 304.8),
        ("Length or Lower Length CM", "30", "length_mm", 300),
        ("fishTotalLength", "301", "length_mm", 301),
        ("FORKLEN_MM", "290", "fork_length_mm", 290),
        ("Length (FL, mm)", "290", "fork_length_mm", 290),
        ("Std Length mm", "250", "standard_length_mm", 250),
        ("Agreed Age", "4", "age", 4),
        ("TAG.NUM", "0451", "tag_id", "0451"),
        ("Number of fish collected", "7", "count", 7),
        ("Pass No.", "2nd", "pass", 2),
    ],
)
def test_the_words_of_a_long_header_name_its_field(yc, header, cell, field, stored):
    load(yc, f"Official Waterbody Name,Activity Date,Species,{header}", f"{DAY},LMB,{cell}")
    assert yc.cells(f"select lake, date, {field} from catch") == ["Blue", "2021-05-17", stored]


@pytest.mark.parametrize("header", ["Net length (m)", "Mean Weight", "Gonad weight g", "Crew count", "Reach Length_mm"])
def test_a_header_about_something_else_fills_no_field(yc, header):
    load(yc, f"lake,date,species,TL,{header}", f"{DAY},LMB,300,40", f"{DAY},LMB,310,40")
    assert yc.cells("select sum(count), avg(length_mm), count(weight_g) from catch") == [2, 305, 0]


def test_dates_species_and_waters_are_known_by_their_cells(yc):
    load(yc, "Where,When,What,TL", "Elk Creek,2021-05-17,Brook Trout,150")
    assert yc.cells("select lake, date, species from catch") == ["Elk Creek", "2021-05-17", "Brook Trout"]


def test_a_length_in_a_second_unit_fills_the_blanks_of_the_first(yc):
    load(yc, "lake,date,species,Length mm,Length in", f"{DAY},LMB,300,", f"{DAY},LMB,,10")
    assert yc.column("select length_mm from catch") == [300, 254]


def test_the_length_of_a_reach_is_no_length_of_a_fish(yc):
    load(yc, "lake,date,species,length,sizebin,catch", *(f"{DAY},BKT,300,{mm},{mm // 25}" for mm in (50, 75, 100)))
    assert yc.column("select length_mm from catch") == [50, 75, 100]


def test_a_column_that_grows_with_the_weights_is_asked_about(yc):
    rows = [f"{DAY},LMB,{mm},{1.3e-5 * mm**3:.0f}" for mm in range(200, 400, 20)]
    assert "--map length_mm=Longueur" in load(yc, "lake,date,species,Longueur,weight_g", *rows, code=1)


@pytest.mark.parametrize(
    ("header", "rows", "offered", "not_offered"),
    [
        ("Length (cm),Weight (g)", ["12,400", "14,650", "16,1000"], "length=in", "weight=kg"),
        ("Length (cm),Age", ["14,4", "16,5", "17,6"], "length=in", "length=mm"),
        ("Length (in)", ["300", "360", "410"], "length=mm", "length=cm"),
    ],
)
def test_weights_and_ages_tell_the_unit(yc, header, rows, offered, not_offered):
    stderr = load(yc, f"lake,date,species,{header}", *(f"{DAY},LMB,{row}" for row in rows), code=1)
    assert f"--unit {offered}" in stderr and not_offered not in stderr


def test_weights_tell_the_unit_of_aged_fish_of_an_unknown_species(yc):
    rows = [f"Blue,2020,Tench,{age},{cm},{0.012 * cm**3:.0f}" for age, cm in ((1, 45), (2, 48), (3, 52))]
    assert "--unit length=cm" in load(yc, "lake,year,species,age,length,mass", *rows, code=1)


def test_a_column_gives_the_unit_or_the_kind_of_length(yc):
    header = "lake,date,species,station,Effort,Effort units,Length,Length type"
    load(yc, header, f"{DAY},RBT,1,600,seconds,300,FL", f"{DAY},RBT,2,2,net nights,310,TL")
    assert yc.cells("select length_mm, fork_length_mm from catch order by station") == [None, 300, 310, None]
    assert yc.cells("select effort_minutes, effort_net_nights from samples order by station") == [10, None, None, 2]


def test_a_population_size_beside_aged_fish_is_no_count(yc):
    rows = [f"Blue,2015,WAE,{200 + 60 * age + n},{age},8400" for age in (1, 2, 3) for n in range(3)]
    assert '"N" is the same' in load(yc, "lake,year,species,length,age,N", *rows, code=1)
    yc("load", "a.csv", "--ignore", "N")
    assert yc.value("select sum(count) from scale_readings") == 9


@pytest.mark.parametrize("column", ["FREQ", "fishNum"])
def test_a_shockers_frequency_and_a_fishs_number_are_no_counts(yc, column):
    rows = [f"{DAY},LMB,{n // 10},{200 + n % 4},{30 if column == 'FREQ' else 1 + n * 7 % 10}" for n in range(30)]
    load(yc, f"lake,date,species,station,TL,{column}", *rows)
    assert yc.value(FISH) == 30


def test_a_total_repeated_beside_each_fish_counts_once(yc):
    load(yc, "lake,date,species,TL,Total caught", *(f"{DAY},LMB,{200 + n},5" for n in range(5)))
    assert yc.value(FISH) == 5
    assert "total_count" in load(
        yc, "lake,date,species,TL,Total caught", *(f"{DAY},LMB,{200 + n},60" for n in range(5)), code=1
    )
    yc("load", "a.csv", "--map", "total_count=Total caught")
    assert yc.cells("select sum(count), sum(count) filter (length_mm > 0) from catch") == [60, 5]


@pytest.mark.parametrize("plus", [("40", ""), ("40", "40")])
def test_counted_fish_beside_measured_ones_are_added(yc, plus):
    load(yc, "lake,date,species,TL,Plus count", f"{DAY},BLG,100,{plus[0]}", f"{DAY},BLG,110,{plus[1]}", f"{DAY},GZS,,7")
    assert yc.cells("select sum(count), sum(count) filter (length_mm > 0) from catch") == [49, 2]


def test_an_unused_column_of_batches_is_asked_about(yc):
    stderr = load(yc, "lake,date,species,TL,Anzahl", f"{DAY},LMB,300,1", f"{DAY},LMB,310,1", f"{DAY},LMB,,55", code=1)
    assert "--map count=Anzahl" in stderr and "--set count=" in stderr


def test_an_unused_column_of_stations_is_asked_about_unless_the_efforts_tell(yc):
    def rows(*minutes):
        return [
            f"{DAY},LMB,{200 + n},{grid},{effort}" for grid, effort in zip("AB", minutes, strict=True) for n in range(4)
        ]

    assert "--map station=Grid" in load(yc, "lake,date,species,TL,Grid,Effort (min)", *rows(10, 10), code=1)
    load(yc, "lake,date,species,TL,Grid,Effort (min)", *rows(10, 20))
    yc("estimate")
    assert yc.one("cpue")["estimate"] == (24 + 12) / 2


def test_a_net_with_a_bare_effort_is_asked_about_and_nets_multiply_nights(yc):
    assert "effort_net_nights" in load(yc, "lake,date,species,gear,effort", f"{DAY},WHC,trap net,24", code=1)
    load(yc, "lake,date,species,count,nights,Number of nets", f"{DAY},WHC,24,2,4")
    assert yc.value("select effort_net_nights from samples") == 8


def test_set_and_lift_times_give_the_effort(yc):
    header = "lake,date,gear,species,Set date,Set time,Lift date,Lift time"
    load(yc, header, f"{DAY},gill net,WAE,2021-05-16,15:00,2021-05-17,09:00")
    assert yc.value("select effort_net_nights from samples") == 0.75


def test_passes_may_stand_in_any_column(yc):
    rows = [f"{DAY},BNT,{method},{count}" for method, count in (("Pass 1", 20), ("Pass 2", 8), ("Spot shock", 3))]
    load(yc, "lake,date,species,Method,count", *rows)
    assert yc.cells("select pass, count from catch order by pass") == [1, 20, 2, 8, None, 3]


@pytest.mark.parametrize("columns", ["ID,Growth ring,Dist", "Fish #,Annulus No,Dist"])
def test_a_repeated_fish_number_tells_rows_of_annuli(yc, columns):
    fish = [(1, 3, 300), (2, 2, 220), (3, 2, 230)]
    rows = [
        f"Blue,2020,WAE,{mm},{age},4.5,{n},{ring},{1.1 * ring:.1f}" for n, age, mm in fish for ring in range(1, age + 1)
    ]
    load(yc, f"lake,year,species,TL,Age,Scale radius,{columns}", *rows)
    assert yc.column("select annuli from scale_readings order by fish_id") == [[1.1, 2.2, 3.3], [1.1, 2.2], [1.1, 2.2]]


def test_two_readers_and_no_agreed_age_is_a_question(yc):
    rows = [f"Blue,2020,WAE,{150 + 60 * age},{age},{age}" for age in range(1, 7)]
    assert '--map age="Reader 2"' in load(yc, "lake,year,species,TL,Reader 1,Reader 2", *rows, code=1)
    yc("load", "a.csv", "--reshape", "age by reader=Reader 1,Reader 2")
    yc("estimate")
    assert (yc.one("length_at_age", age=1)["n"], yc.cells("select estimate from estimates where method = 'exact'")) == (
        1,
        [1],
    )


@pytest.mark.parametrize(
    ("columns", "cells", "stored"),
    [
        ("year", "2018", ["2018-07-15", "year"]),
        ("year,month", "2018,Oct", ["2018-10-15", "month"]),
        ("date", "May 2018", ["2018-05-15", "month"]),
    ],
)
def test_a_catch_may_lack_its_day(yc, columns, cells, stored):
    load(yc, f"lake,species,TL,station,effort_minutes,{columns}", *(f"Blue,LMB,350,{n},10,{cells}" for n in (1, 2)))
    yc("estimate")
    assert yc.cells("select distinct date, dated_to from catch") == stored
    assert yc.one("psd")["year"] == 2018
    assert "no day" in yc.one("cpue")["note"]


def test_dates_without_separators(yc):
    load(yc, "lake,date,species", "Blue,71318,LMB", "Blue,102518,LMB")
    assert yc.column("select date from catch") == ["2018-07-13", "2018-10-25"]


def test_fork_lengths_meet_no_standard_until_they_are_converted(yc):
    rows = [f"{DAY},LMB,{mm},{1.5e-5 * mm**3:.0f},{age}" for age, mm in ((2, 250), (2, 260), (3, 290), (3, 295))]
    load(yc, "lake,date,species,Fork length,weight_g,age", *rows)
    yc("estimate")
    assert not yc.estimates("psd") and not yc.estimates("relative_weight")
    assert yc.one("length_at_age", age=2)["estimate"] == 255
    assert "fork length" in yc.one("length_at_age", age=2)["note"]
    yc("load", write("study.toml", "[species.LMB]", "total_per_fork = 1.05"))
    yc("estimate")
    assert (yc.one("psd")["estimate"], yc.one("length_at_age", age=2)["estimate"]) == approx((50, 255 * 1.05))


def test_fish_measured_both_ways_convert_the_others(yc):
    both = [f"{DAY},LMB,{mm},{1.1 * mm:.0f}" for mm in range(200, 250, 5)]
    load(yc, "lake,date,species,FL,TL", *both, *[f"{DAY},LMB,280,"] * 10)
    yc("estimate")
    assert yc.one("psd")["estimate"] == 50


def test_stockings_are_no_catch(yc):
    load(yc, "Water,Stocking Year,Species,Life Stage,Number of Fish Stocked", "Blue,2019,WAE,Fry,1500000")
    assert yc.cells("select year, stage, number, (select count(*) from catch) from stockings") == [
        2019,
        "Fry",
        1_500_000,
        0,
    ]
    assert "--kind stockings" in refusal(yc, write("b.csv", "lake,date,species,number", f"{DAY},WAE,25000"))


def test_titles_give_what_the_columns_lack(yc):
    head = [["Lake:", "Blue"], ["Date: 5/17/2021"], ["Lengths in inches"], []]
    ages = [["Otoliths"], [], ["Envelope", "TL (in)", "Age"], [1, 12, 3]]
    yc("load", workbook("a.xlsx", Fish=[*head, ["Species", "Length"], ["LMB", 12]], Lab=ages))
    assert yc.cells("select lake, date, length_mm from catch") == ["Blue", "2021-05-17", 304.8]
    assert yc.cells("select lake, year, species from scale_readings") == ["Blue", 2021, "Largemouth Bass"]


def test_a_note_in_the_margin_moves_nothing(yc):
    load(yc, "lake,date,species,TL", f"{DAY},LMB,300", f"{DAY},LMB,310,,check this", f"{DAY},LMB,320,F")
    assert yc.value(FISH) == 3


def test_a_stray_code_for_sex_is_flagged_and_a_common_one_asked_about(yc):
    load(yc, "lake,date,species,sex", *[f"{DAY},LMB,F"] * 60, *[f"{DAY},LMB,IM"] * 2)
    assert yc.cells("select sum(count), count(sex), (select count(*) from data_flags) from catch") == [62, 60, 2]
    assert "--code sex.H=male" in load(yc, "lake,date,species,sex", *[f"{DAY},LMB,F", f"{DAY},LMB,H"] * 5, code=1)


def test_rows_without_a_fish_are_empty_samples_or_passed_over(yc):
    rows = f"{DAY},1,10,LMB,300,", f"{DAY},1,10,UNK,40,", f"{DAY},2,10,,,", f"{DAY},,,,,3.5"
    load(yc, "lake,date,station,effort_minutes,species,TL,Secchi", *rows)
    assert yc.cells("select list(species order by species), (select count(*) from samples) from catch") == [
        ["Largemouth Bass", "Unknown"],
        2,
    ]
