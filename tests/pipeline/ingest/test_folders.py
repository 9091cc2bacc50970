"""Workbooks of several sheets, folders of several files, and the options and maps that say how to read them."""

import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from tests.support import refusal, workbook, write
from yearclass.pipeline.ingest.reading import limits

pytestmark = pytest.mark.thorough


def test_a_workbook_joins_samples_to_fish_and_loads_every_sheet(yc):
    with xlsxwriter.Workbook("season.xlsx", {"default_date_format": "m/d/yy"}) as book:
        sheets = {
            "Notes": [["Crew: see the logbook"]],
            "Runs": [
                ["Outing", "Lake", "Date", "Effort (s)"],
                *([n, "Blue", datetime(2021, 3, 4), 900] for n in (1, 2, 3)),
            ],
            "Fish": [
                ["Outing", "Spp", "TL (in)", "PIT"],
                [1, "LMB", 12, 985120012345678],
                [1, "LMB", 14, None],
                [2, "LMB", 10, None],
            ],
            "Gauge": [["Lake", "Date", "Elevation"], [None, None, "(ft)"], ["Blue", datetime(2021, 3, 4), 1000]],
        }
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
    assert 'sheet "Notes"' in yc("load", "season.xlsx").err
    yc("estimate")
    assert (yc.one("cpue")["estimate"], yc.one("cpue")["n"]) == (4, 3)
    assert yc.rows("select date, length_mm, tag_id from catch where source_row = 2") == [
        {"date": "2021-03-04", "length_mm": 304.8, "tag_id": "985120012345678"}
    ]
    assert yc.value("select elevation_m from water_levels") == 304.8


def test_a_spreadsheet_error_is_not_an_empty_cell(yc):
    with xlsxwriter.Workbook("fish.xlsx") as book:
        sheet = book.add_worksheet("Fish")
        sheet.write_row(0, 0, ["lake", "date", "species", "length_mm"])
        sheet.write_row(1, 0, ["Blue", "2021-05-01", "LMB"])
        sheet.write_formula(1, 3, "=1/0", None, "#DIV/0!")
    assert 'fish.xlsx, sheet "Fish", row 2, column "length_mm"' in yc("load", "fish.xlsx", code=1).err


def test_the_usgs_daily_mean_is_chosen_by_its_code(yc):
    lines = [
        "#    USGS 01000001 Blue Lake near Town, PA",
        "agency_cd\tsite_no\tdatetime\t1_00062_00001\t2_00062_00003\t2_00062_00003_cd",
        "5s\t15s\t20d\t14n\t14n\t10s",
    ]
    yc(
        "load",
        write(
            "gauge.txt", *lines, "USGS\t01000001\t2021-05-01\t1010\t1000\tA", "USGS\t01000001\t2021-05-02\tIce\tIce\tP"
        ),
    )
    assert yc.rows("select lake, elevation_m, source_row from water_levels") == [
        {"lake": "Blue Lake near Town, PA", "elevation_m": 304.8, "source_row": 4}
    ]


def test_an_agency_layout_gives_each_gear_its_effort(yc):
    header = "Lake.Code,Station,Month,Day,Year,Gear.Code,Gear.Length,Effort,Species.Code,Number.of.individuals,TL_mm"
    rows = [
        "A,1,5,6,13,44,15,1,101,3,.",
        "A,2,5,6,13,44,15,1,98,1,NA",
        "A,1,5,6,13,31,65,12,101,1,200",
        "A,1,5,6,13,10,40,1076.391,505,7,40",
    ]
    write("species_codes.csv", "Species.Code,Species.Name", "505,Inland Silverside")
    yc("load", write("survey.csv", header, *rows))
    yc("estimate")
    rates = yc.rows(
        "select species, gear, round(cpue, 3) as cpue, unit from catch_rates where stratum = 'all' order by gear"
    )
    assert [list(row.values()) for row in rates] == [
        ["Inland Silverside", "10", 7, "fish/100 m2"],
        ["Largemouth Bass", "31", 2, "fish/net-night"],
        ["Largemouth Bass", "44", 6, "fish/hour"],
    ]


def test_maps_codes_and_a_marking_run(yc):
    write(
        "study.toml",
        "[[maps]]",
        'files = "creek*.csv"',
        'columns = { occasion = "Run", count = "How many", recapture = "Fin" }',
        'set = { lake = "Creek", marked = "yes" }',
        'codes.recapture = { whole = "no", cut = "yes" }',
        "[codes.species]",
        '7 = "BKT"',
    )
    stderr = yc(
        "load",
        write(
            "creek.csv",
            "Day,Species,Run,How many,Fin,Crew",
            *(f"2021-05-01,7,{rest},AB" for rest in ("1,50,whole", "2,30,whole", "2,10,cut")),
        ),
        "--map",
        "date=Day",
    ).err
    yc("estimate")
    assert "count = How many" in stderr and "not used: Crew" in stderr
    assert yc.one("abundance", "petersen", species="Brook Trout")["estimate"] == 200
    assert yc.column("select distinct extra->>'Crew' from catch") == ["AB"]


def test_spellings_are_merged_by_case_and_otherwise_reported(yc):
    rows = [
        ("Blue Lake", "S1", "Walleye"),
        ("Blue Lake", "S-1", "Waleye"),
        ("BLUE LAKE", "2", "Zander"),
        ("Blue Lk", "2", "Zander"),
    ]
    stderr = yc(
        "load", write("fish.csv", "date,lake,station,species", *(",".join(("2021-05-01", *row)) for row in rows))
    ).err
    assert yc.column("select distinct lake from catch order by 1") == ["Blue Lake", "Blue Lk"]
    assert all(pair in stderr for pair in ('"Blue Lake" and "Blue Lk"', '"Waleye" and "Walleye"', '"S-1" and "S1"'))


def test_a_folder_passes_over_what_is_no_record_but_a_named_file_must_be_one(yc):
    write("data/deep/fish.csv", "lake,date,species", "Blue,2021-05-01,LMB")
    write("data/budget.csv", "item,cost", "boat,9000")
    write("data/photo.jpg", "x")
    assert "budget.csv" in yc("load", "data").err
    assert "no kind of record" in yc("load", "data/budget.csv", code=1).err
    assert "--set lake=" in yc("load", write("a.csv", "date,species", "2021-05-01,LMB"), code=1).err
    assert 'Did you mean "length_mm"' in yc("load", "a.csv", "--map", "lenght_mm=x", code=2).err
    assert (
        'Did you mean "reporting_rate"'
        in yc("load", write("study.toml", "[[stocks]]", "reporting_rat = 1"), code=1).err
    )


def test_templates_are_known_by_their_headers_and_the_examples_are_valid(yc):
    yc("init", "new")
    settings = Path("new/study.toml")
    examples = settings.read_text(encoding="utf-8").partition("\n\n")[2].replace("\n# ", "\n")
    settings.write_text(examples, encoding="utf-8")
    with Path("new/water_levels.csv").open("a") as file:
        file.write("Blue,2021-05-01,100,\n")
    assert "Passed over" not in yc("run", "new").err
    yc("init", "new")
    assert settings.read_text(encoding="utf-8") == examples
    assert yc.value("select count(*) from water_levels") == 1


def test_limits_refuse_at_once(yc, monkeypatch):
    assert "columns" in yc("check", write("wide.csv", "lake," * 2000, "x"), code=1).err
    assert (
        "characters"
        in yc("check", write("long.csv", "lake,date,species", "Blue,2021-05-01," + "x" * 40_000), code=1).err
    )
    with xlsxwriter.Workbook("far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "lake")
        sheet.write(1_000_000, 900, "x")
    assert "stray cell" in yc("check", "far.xlsx", code=1).err
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 10**6)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 2 * 10**6)
    assert "bytes unpacked" in yc("check", "bomb.xlsx", code=1).err
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    assert "100 bytes" in yc("check", "long.csv", code=1).err


@pytest.mark.parametrize(
    ("header", "row", "kind"),
    [
        ("tag_id,species,length_mm,weight_g,fate", "1,LMB,300,400,harvested", "tag_returns"),
        ("tag_id,Released", "1,Y", "tag_returns"),
        ("tag_id,species,length_mm", "1,LMB,300", "electrofishing"),
        ("species,length_mm,weight_g,age,sex,maturity,eggs", "LMB,300,400,3,F,mature,9000", "fecundity"),
        ("station,species,length_mm,weight_g,sex,age,radius,annulus_1", "1,LMB,300,400,F,1,4,3", "scale_readings"),
        ("species,length_mm,weight_g,sex,station,prey,count", "LMB,300,400,F,1,shad,3", "stomachs"),
        ("Site,Method,Anglers,Hours,Species,Number,Length", "1,boat,2,3,LMB,1,300", "creel_interviews"),
        ("species,length_mm,age", "LMB,300,3", "scale_readings"),
        ("trailers", "4", "creel_counts"),
    ],
)
def test_the_kind_is_told_from_the_header(yc, header, row, kind):
    yc("load", write("a.csv", f"lake,date,{header}", f"Blue,2021-05-01,{row}"))
    assert yc.value("select kind from loads") == kind


def test_an_option_for_one_file_of_many_leaves_the_others_alone(yc):
    write("d/a.csv", "lake,date,Elevation (m)", "Blue,2021-06-01,180")
    write("d/b.csv", "date,Elevation", "2021-06-02,1000")
    yc("load", "d", "--unit", "elevation=ft", "--set", "lake=Red")
    assert "Nothing new" in yc("load", "d").err  # the options are remembered
    assert [list(row.values()) for row in yc.rows("select lake, elevation_m from water_levels order by 1")] == [
        ["Blue", 180],
        ["Red", 304.8],
    ]


def test_each_folder_has_its_own_maps(yc):
    for name in ("Alpha", "Beta"):
        write(f"d/{name}/study.toml", "[[maps]]", f'set = {{ lake = "{name}" }}')
        write(f"d/{name}/fish.csv", "date,species", "2021-05-01,LMB")
    yc("load", "d")
    assert yc.column("select lake from catch order by 1") == ["Alpha", "Beta"]


def test_pit_tags_keep_twelve_decimals_in_a_workbook(yc):
    rows = [["Blue", f"2021-05-0{day}", "LMB", 1, tag] for day, tag in ((1, 982.000123456789), (2, 982.00012345678))]
    yc("load", workbook("a.xlsx", Fish=[["lake", "date", "species", "station", "PIT"], *rows]))
    assert yc.column("select tag_id from catch order by date") == ["982.000123456789", "982.000123456780"]


def test_dated_fish_and_a_sheet_of_ages_join_their_samples(yc):
    samples = [["Sample ID", "Lake", "Date", "Effort (min)"], *([n, "Blue", "2021-05-01", 30] for n in (1, 2))]
    fish = [["Sample ID", "Date", "Species", "TL (mm)"], [1, "2021-05-01", "LMB", 300]]
    ages = [["Sample ID", "Species", "TL (mm)", "Age"], [1, "LMB", 300, 3]]
    yc("load", workbook("a.xlsx", Samples=samples, Fish=fish, Ages=ages))
    yc("estimate")
    assert (yc.one("cpue")["estimate"], yc.value("select count(*) from scale_readings")) == (1, 1)
    assert (
        "matches no row" in yc("load", workbook("a.xlsx", Samples=samples, Fish=[*fish, [9, *fish[1][1:]]]), code=1).err
    )


def test_sheets_that_repeat_or_summarise_are_refused_and_can_be_left_out(yc):
    fish = [["Lake", "Date", "Species", "TL (mm)"], ["Blue", "2021-05-01", "LMB", 300]]
    assert "repeats" in yc("load", workbook("a.xlsx", Fish=fish, More=[*fish, fish[1]]), code=1).err
    summary = [["Species", "Count"], ["LMB", 1]]
    assert "--skip a.xlsx/Summary" in yc("load", workbook("a.xlsx", Fish=fish, Summary=summary), code=1).err
    yc("load", "a.xlsx", "--sheet", "fish")
    counted = [["Lake", "Date", "Species", "Count"], ["Blue", "2021-05-02", "LMB", 9]]
    yc("load", workbook("b.xlsx", Measured=[fish[0], ["Blue", "2021-05-02", "LMB", 300]], Counted=counted))
    assert yc.value("select sum(count) from catch") == 11


def test_passes_as_columns_and_stations_with_a_hash(yc):
    yc(
        "load",
        write(
            "a.csv",
            "Station,Lake,Date,Species,Pass 1,Pass 2,Pass 3",
            "#1,Creek,2021-05-01,BKT,77,50,37",
            "#2,Creek,2021-05-01,BKT,38,26,",
        ),
    )
    yc("estimate")
    assert [yc.one("abundance", "zippin", stratum=f"station=#{n}")["estimate"] for n in (1, 2)] == [238, 109]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (("station,effort_minutes,date", "A,10,2021-05-01", ",,2021-05-01"), "unmerge"),
        (("date,Number", *(f"2021-05-01,{n}" for n in range(1, 6))), "running number"),
        (("date", "21-06-01", "21-06-15"), "--date-order ymd"),
    ],
)
def test_what_would_be_misread_is_asked_about(yc, lines, words):
    write("a.csv", f"lake,species,{lines[0]}", *(f"Blue,LMB,{line}" for line in lines[1:]))
    assert words in refusal(yc, "a.csv")


def test_a_count_takes_its_time_from_its_date_and_pounds_are_no_count(yc):
    yc("load", write("a.csv", "Lake,Date Time,Anglers", "Blue,5/21/2021 8:00,2", "Blue,5/21/2021 2:00 PM,2"))
    yc(
        "load",
        write("b.csv", "lake,date,hours,anglers,species,Harvest (lb),Harvest (n)", "Blue,2021-05-21,2,1,LMB,7,3"),
    )
    assert yc.column("select hour(time) from creel_counts") + yc.column("select harvested from creel_interviews") == [
        8,
        14,
        3,
    ]
    assert "exists" in yc("check", "a.csv", "--problems", "b.csv", code=2).err


RUNS = [["Run #", "Lake", "Date", "Effort (min)"], [1, "Blue", "2021-05-01", 30], [2, "Blue", "2021-05-02", 30]]


def test_aged_fish_with_weights_are_not_a_second_catch(yc):
    head = ["Run #", "Species", "TL (mm)", "Wt (g)"]
    fish = [head, [1, "LMB", 300, 400], [1, "LMB", 310, 420]]
    yc("load", workbook("a.xlsx", Runs=RUNS, Fish=fish, Lab=[[*head, "Age"], [*fish[1], 3]]))
    yc("load", write("otoliths.csv", "lake,date,species,length_mm,weight_g,age", "Blue,2021-05-03,LMB,300,400,3"))
    assert [yc.value(f"select count(*) from {table}") for table in ("catch", "scale_readings")] == [2, 2]


def test_one_sheet_never_replaces_another_of_its_workbook(yc):
    fish = [["Run #", "Species", "TL (mm)"], [1, "LMB", 300]]
    more = [fish[0], [1, "LMB", 310]]
    workbook("a.xlsx", Runs=RUNS, Fish=fish, More=more)
    assert "--skip a.xlsx/More" in yc("load", "a.xlsx", "--replace", code=1).err


def test_a_bad_cell_of_a_joined_sample_is_located_in_its_own_sheet(yc):
    fish = [["Run #", "Species", "TL (mm)"], [1, "LMB", 300], [1, "LMB", 300], [1, "LMB", 300], [3, "LMB", 300]]
    name = workbook("a.xlsx", Runs=[*RUNS, [3, "Blue", "2021-04-31", 30]], Fish=fish)
    assert 'The cell is in a.xlsx, sheet "Runs", row 4.' in yc("load", name, code=1).err


def test_a_named_sheet_is_not_passed_over(yc):
    fish = [["lake", "date", "species"], ["Blue", "2021-05-01", "LMB"]]
    name = workbook("a.xlsx", Fish=fish, Odd=[["one", "two"], [1, 2]])
    assert "--kind" in yc("load", name, "--sheet", "Fish", "--sheet", "Odd", code=1).err


@pytest.mark.parametrize("cells", ["1,8", "1.5,24", ",24"])
def test_pounds_and_ounces_are_added_unless_each_is_the_whole_weight(yc, cells):
    yc("load", write("a.csv", "lake,date,species,length_mm,Wt (lb),Wt (oz)", f"Blue,2021-05-01,LMB,360,{cells}"))
    assert yc.value("select weight_g from catch") == pytest.approx(680.3886)


def test_run_says_where_the_options_of_a_load_go(yc):
    write("study/a.csv", "lake,date,species,length", "Blue,2021-05-01,LMB,12")
    assert "yearclass load FILE" in yc("run", "study", "--strict", code=1).err
    yc("load", "study/a.csv", "--unit", "length=in")
    yc("run", "study")
    assert yc.value("select length_mm from catch") == 304.8
