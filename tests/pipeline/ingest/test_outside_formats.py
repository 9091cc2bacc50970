"""Formats as their owners define them, with invented values."""

import json
import zipfile
from datetime import datetime, timedelta

import polars as pl
import pytest
import xlsxwriter
from pytest import approx

from tests.support import write

pytestmark = pytest.mark.thorough

LEVELS = "select date::varchar, round(elevation_m, 4) from water_levels order by all"
AFS = "waterbody_name,common_name,method,waterbody_type,year,effort,total_length,weight"
API = "monitoring_location_id,parameter_code,statistic_id,time,value"
MONTHS = "Jan,SYM,Feb,SYM,Mar,SYM"
REAL_TIME = [
    "Real-time data - subject to revision",
    '"Real-Time Hydrometric Data for BLUE LAKE NEAR TOWN (09ZZ001) [YT]"',
    '09ZZ001,"BLUE LAKE NEAR TOWN"',
    "Description of parameters:",
]


@pytest.mark.parametrize(
    ("method", "field", "stored"),
    [
        ("raft_electrofishing", "effort_minutes", 0.2),
        ("tow_barge_electrofishing", "effort_m2", 1200),
        ("backpack_electrofishing", "effort_m2", 1200),
        ("large_catfish_hoopnet", "effort_net_nights", 12),
        ("drifting_trammel_net", "effort_m", 1200),
        ("bag_seine", "effort_hauls", 12),
        ("stream seine", "effort_hauls", 12),
    ],
)
def test_the_unit_of_an_afs_effort_goes_by_method(yc, method, field, stored):
    yc("load", write("a.csv", AFS, f"Blue,Walleye,{method},rivers,2020,12,400,600"))
    assert yc.value(f"select {field} from samples") == approx(stored)


@pytest.mark.parametrize("missing", ["-999999", "-999999.0", "-999999.00"])
def test_the_missing_value_of_the_usgs_yields_to_another_series(yc, missing):
    rows = ["2022-05-01,0999,1000,1000", f"2022-05-02,0999,{missing},1010", "2022-05-03,0999,1000,"]
    yc("load", write("a.csv", "datetime,site_no,62614_Mean,62615_Mean", *rows))
    assert yc.cells(LEVELS) == ["2022-05-01", 304.8, "2022-05-02", 307.848, "2022-05-03", 304.8]


@pytest.mark.parametrize("series", ["62614_at dam_Mean", "62614_at dam", "62614_pool_2_Mean"])
def test_a_labelled_series_is_the_level_and_the_tailwater_is_not(yc, series):
    header = f"datetime,site_no,00065,00062_tailwater_Mean,{series},{series}_cd"
    yc("load", write("a.csv", header, "2022-05-01 00:00:00+00:00,0999,3,900,1000,A"))
    assert yc.cells("select max(elevation_m), count(*) from water_levels") == [approx(304.8), 1]


def test_readings_in_utc_fall_on_the_gauges_day(yc):
    rows = [f"-90.5,38.2,USGS-0999,62616,00011,2022-05-02 {hour}:00:00+00:00,{hour}" for hour in ("05", "06")]
    assert "UTC-6" in yc("load", write("a.csv", f"x,y,{API}", *rows)).err
    assert yc.cells(LEVELS) == ["2022-05-01", 5, "2022-05-02", 6]


def test_geojson_places_its_gauge(yc):
    properties = dict(zip(API.split(","), ["USGS-0999", "62616", "00011", "2022-05-02T03:00:00Z", "5"], strict=True))
    feature = {"properties": properties, "geometry": {"type": "Point", "coordinates": [-120.1, 38.2]}}
    yc("load", write("a.json", json.dumps({"features": [feature]})))
    assert yc.cells(LEVELS) == ["2022-05-01", 5]


@pytest.mark.parametrize(
    ("header", "row", "is_noted"),
    [
        ("datetime,site_no,62616", "2022-05-02 03:00:00+00:00,0999,5", True),
        ("site_no,dateTime,X_62616_00000,tz_cd", "0999,2022-05-02 03:00:00,5,UTC", True),
        ("site_no,dateTime,X_62616_00000,tz_cd", "0999,2022-05-02 03:00:00,5,CST", False),
        (f"x,y,{API}", "-90.5,38.2,USGS-0999,62616,00003,2022-05-02 00:00:00+00:00,5", False),
    ],
)
def test_days_that_remain_those_of_utc_are_noted(yc, header, row, is_noted):
    assert ("UTC" in yc("load", write("a.csv", header, row)).err) == is_noted
    assert yc.cells(LEVELS) == ["2022-05-02", 5]


CANADIAN = {
    "daily": [
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)",
        " ID,PARAM,Date,Value,SYM",
        "09ZZ001,1,2022/02/03,40,",
        "09ZZ001,2,2022/02/03,5.5,B",
    ],
    "month-wide": [
        f" ID,PARAM,TYPE,YEAR,DD,{MONTHS}",
        "09ZZ001,1,4,2022,3,41,,40,,42,",
        "09ZZ001,2,4,2022,3,,,5.5,B,,",
        "09ZZ001,2,4,2022,30,,,,,,",
    ],
    "web service": [
        " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole",
        "09ZZ001,2022-02-03,discharge/débit,40,",
        "09ZZ001,2022-02-03,water level/niveau,5.5,",
    ],
    "ogc daily": [
        "x,y,STATION_NAME,STATION_NUMBER,DATE,LEVEL,DISCHARGE,LEVEL_SYMBOL_EN",
        "-135.1,60.2,BLUE LAKE,09ZZ001,2022-02-03,5.5,40,",
        "-135.1,60.2,BLUE LAKE,09ZZ001,2022-02-04,,41,",
    ],
    "ogc real-time": [
        "STATION_NUMBER,DATETIME,DATETIME_LST,LEVEL,DISCHARGE",
        "09ZZ001,2022-02-04T03:00:00Z,2022-02-03T20:00:00-07:00,5.5,40",
    ],
    "datamart": [
        " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,Discharge / Débit (cms),Grade",
        "09ZZ001,2022-02-03T20:00:00-07:00,5.5,,,1,40,",
    ],
    "real-time": [
        *REAL_TIME,
        '46,"Water level (primary sensor)",m',
        "Date (MST),Parameter ,Value (m)",
        "2022-02-03 20:00:00,46,5.5",
    ],
}


@pytest.mark.parametrize("form", CANADIAN)
def test_the_water_survey_of_canada_gives_its_levels_alone(yc, form):
    yc("load", write("a.csv", *CANADIAN[form]))
    assert yc.cells(LEVELS) == ["2022-02-03", 5.5]
    assert yc.value("select lake from water_levels") == "09ZZ001"


def test_canadian_stations_are_kept_apart(yc):
    yc("load", write("a.csv", *CANADIAN["daily"], "09ZZ002,2,2022/02/03,7,", "09ZZ003,1,2022/02/03,9,"))
    assert yc.cells("select lake, elevation_m from water_levels order by all") == ["09ZZ001", 5.5, "09ZZ002", 7]


@pytest.mark.parametrize(
    "lines",
    [
        CANADIAN["daily"][:-1],
        CANADIAN["month-wide"][:2],
        [*REAL_TIME, "47,Discharge,m3/s", "Date (MST),Parameter ,Value (m3/s)", "2022-02-03 20:00:00,47,40"],
    ],
)
def test_flow_alone_gives_no_levels(yc, lines):
    assert "only flow" in yc("load", write("a.csv", *lines), "--kind", "water_levels", code=1).err


def timed_workbook(from_1904, **shares_of_a_day):
    with xlsxwriter.Workbook("a.xlsx", {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lake", "date", "species", *shares_of_a_day])
        sheet.write_row(1, 0, ["Blue", "2022-05-01", "LMB"])
        sheet.write_row(1, 3, shares_of_a_day.values(), book.add_format({"num_format": "[h]:mm:ss"}))
    return "a.xlsx"


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize(
    ("cells", "field", "stored"),
    [
        ({"effort_minutes": 1 / 96}, "effort_minutes", 15),
        ({"soak_time": 1.25}, "effort_net_nights", 1.25),
        ({"soak_time": 40.5}, "effort_net_nights", 40.5),
        ({"start_time": 95 / 96, "end_time": 1 / 96}, "effort_minutes", 30),
        ({"start_time": 95 / 96, "end_time": 97 / 96}, "effort_minutes", 30),
    ],
)
def test_a_workbooks_times_and_durations(yc, from_1904, cells, field, stored):
    yc("load", timed_workbook(from_1904, **cells))
    assert yc.value(f"select {field} from samples") == approx(stored)


def test_a_record_that_begins_in_1904_keeps_its_dates(yc):
    with xlsxwriter.Workbook("a.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lake", "date", "elevation_m"])
        sheet.write_row(1, 0, ["Blue", datetime(1904, 1, 2), 5])
        sheet.write_row(2, 0, ["Blue", datetime(1904, 6, 2), 6])
    yc("load", "a.xlsx")
    assert yc.cells(LEVELS) == ["1904-01-02", 5, "1904-06-02", 6]


def test_a_duration_in_an_opendocument_sheet(yc):
    def row(*texts, more=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, texts))}{more}</table:table-row>"

    duration = '<table:table-cell office:value-type="time" office:time-value="PT30H00M00S"></table:table-cell>'
    rows = row("lake", "date", "species", "soak time") + row("Blue", "2022-05-01", "LMB", more=duration)
    with zipfile.ZipFile("a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr("content.xml", f'<table:table table:name="Nets">{rows}</table:table>')
    yc("load", "a.ods")
    assert yc.value("select effort_net_nights from samples") == 1.25


def test_a_duration_in_a_parquet_file(yc):
    record = {"lake": "Blue", "date": "2022-05-01", "species": "LMB", "soak time": timedelta(hours=30)}
    pl.DataFrame([record]).write_parquet("a.parquet")
    yc("load", "a.parquet")
    assert yc.value("select effort_net_nights from samples") == 1.25


@pytest.mark.parametrize(
    ("header", "cell", "field", "stored"),
    [
        ("Soak time", "30:00:00", "effort_net_nights", 1.25),
        ("Soak time (h)", "1 days 06:00:00", "effort_net_nights", 1.25),
        ("Net nights", "1900-01-01 06:00:00", "effort_net_nights", 1.25),
        ("Net nights", "1900-02-01 12:00:00", "effort_net_nights", 32.5),
        ("Soak time (h)", "30:00", "effort_net_nights", 1.25),
        ("Effort (s)", "0:12:30", "effort_minutes", 12.5),
        ("Effort (s)", "12:30", "effort_minutes", 12.5),
        ("Effort (h)", "1:30", "effort_minutes", 90),
    ],
)
def test_a_duration_as_text(yc, header, cell, field, stored):
    yc("load", write("a.csv", f"lake,date,species,{header}", f"Blue,2022-05-01,LMB,{cell}"))
    assert yc.value(f"select {field} from samples") == approx(stored)


@pytest.mark.parametrize("units", [",,-,–", "-,-,--,mm"])
def test_dashes_in_a_row_of_units(yc, units):
    yc("load", write("a.csv", "lake,date,species,length", units, "Blue,2022-05-01,LMB,300"))
    assert yc.cells("select species, length_mm from catch") == ["Largemouth Bass", 300]
