"""The downloads of agencies, with invented values."""

import json
import zipfile
from datetime import date, timedelta
from pathlib import Path

import pytest
from pytest import approx

from tests.support import write

pytestmark = pytest.mark.thorough

LEVELS = "select count(*), round(avg(elevation_m) / 0.3048, 3), min(datum) from water_levels"
API = ["monitoring_location_id", "parameter_code", "statistic_id", "time", "value", "unit_of_measure"]


def days(first, count):
    return [date.fromisoformat(first) + timedelta(n) for n in range(count)]


def rdb(series, rows, site="01", name="BLUE LAKE NEAR TOWN, KS", formats="5s\t15s\t20d"):
    lines = [f"#    USGS 099900{site} {name}", "\t".join(["agency_cd", "site_no", "datetime", *series]), formats]
    return [*lines, *("\t".join(map(str, ["USGS", f"099900{site}", *row])) for row in rows)]


def api_rows():
    series = [("00065", "00003", 20), ("62615", "00001", 905), ("62615", "00003", 900), ("00060", "00003", 7)]
    return [
        ["USGS-0999", code, statistic, str(day), str(value), "ft"]
        for day in days("2022-05-01", 3)
        for code, statistic, value in series
    ]


@pytest.mark.parametrize("form", ["csv", "json", "zip", "resaved"])
def test_the_water_data_api(yc, form):
    text = "\n".join(map(",".join, [API, *api_rows()]))
    if form == "json":
        features = [{"properties": dict(zip(API, row, strict=True))} for row in api_rows()]
        Path("daily.json").write_text(json.dumps({"features": features}), encoding="utf-8")
    elif form == "zip":
        with zipfile.ZipFile("daily.zip", "w") as archive:
            archive.writestr("primary-time-series.csv", text)
            archive.writestr("field-measurements.csv", "field_visit_id,parameter_code,time,value\n1,62615,2022-06-01,1")
    else:
        write("daily.csv", text.replace(",000", ",") if form == "resaved" else text)
    yc("load", ".", "--set", "lake=Blue")
    assert yc.cells(LEVELS) == [3, 900, "NAVD 1988"]


@pytest.mark.parametrize(
    "header",
    ["agency_cd,site_no,Date,X_00062_00003,X_00062_00003_cd", "agency_cd,site_no,datetime,00062_Mean,00062_Mean_cd"],
)
def test_what_dataretrieval_writes(yc, header):
    yc("load", write("a.csv", header, "USGS,0999,2022-05-01,900,A", "USGS,0999,2022-05-02,NA,A"))
    assert yc.cells(LEVELS) == [1, 900, "site"]


@pytest.mark.parametrize(
    ("series", "values", "level"),
    [
        (["7_72264_00003"], [900], 900),
        (["7_72215_00003"], [274.32], 900),
        (["7_00062_00001", "8_00062_00002"], [901, 899], 900),
        (["7_00062_32400"], [900], 900),
        (["12345_62614"], [900], 900),
        (["7_00062_00003", "8_62615_00003"], ["", 900], 900),
    ],
)
def test_every_code_and_statistic_of_a_level(yc, series, values, level):
    yc("load", write("a.rdb", *rdb(series, [["2022-05-01", *values]], formats="#5s\t15s\t20d")))
    assert yc.cells(LEVELS)[1] == level


def test_a_discontinued_series_yields_and_the_outflow_is_passed_over(yc):
    rows = [[day, 899 if n < 5 else "", 900] for n, day in enumerate(days("2022-05-01", 20))]
    outflow = rdb(["9_00060_00003", "9_00065_00003"], [["2022-05-01", 50, 3]], "02", "BLUE CREEK BELOW DAM, KS")
    assert "BLUE CREEK" in yc("load", write("a.rdb", *rdb(["7_00062_00003", "8_62615_00003"], rows), *outflow)).err
    assert yc.cells(LEVELS) == [20, 900, "NAVD 1988"]


def test_a_change_of_datum_is_no_rise(yc):
    old = rdb(["7_62614_00003"], [[day, 900 + (day.month == 5)] for day in days("2020-09-01", 487)])
    new = rdb(["8_62615_00003"], [[day, 903] for day in days("2022-01-01", 200)])
    yc("load", write("old.rdb", *old), write("new.rdb", *new))
    yc("estimate")
    assert yc.one("water_level_rise", year=2021)["estimate"] == approx(0.3048)
    assert "datum" in yc.one("water_level_rise", year=2022)["note"]
    assert [yc.one(name, year=2022)["estimate"] for name in ("water_level_rise", "spawning_level")] == [None, None]


def test_a_gauge_that_matches_no_lake_with_fish_is_reported(yc):
    yc("load", write("fish.csv", "lake,date,species", "Blue Lake,2022-05-01,LMB"))
    gauge = write("a.rdb", *rdb(["7_00062_00003"], [["2022-05-01", 900]]))
    assert '--set lake="Blue Lake"' in yc("load", gauge).err
    assert "matches no lake" not in yc("load", gauge, "--set", "lake=Blue Lake").err


def test_neons_tables(yc):
    key = "uid,siteID,namedLocation,passStartTime,eventID,passNumber"
    events = [f"u{n},ABCD,ABCD.AOS.fish.point.01,2019-10-01T1{n}:00Z,ABCD.{n},{n % 4 or 1}" for n in (1, 2, 3, 4)]
    passes = [*(f"{event},electrofisher,600," for event in events[:3]), f"{events[3]},mini-fyke net,,12"]
    write("d/fsh_perPass.csv", f"{key},samplerType,efTime,netDeploymentTime", *passes)
    fish = [f"x{events[n]},SALFON,Salvelinus fontinalis,120,15" for n in (0, 0, 1, 3)]
    write("d/fsh_perFish.csv", f"{key},taxonID,scientificName,fishTotalLength,fishWeight", *fish)
    write("d/fsh_bulkCount.csv", f"{key},scientificName,bulkFishCount", f"y{events[0]},Salvelinus fontinalis,20")
    write(
        "d/fsh_fieldData.csv",
        "siteID,namedLocation,reachID,fixedRandomReach,elevation,startDate",
        "ABCD,p,r,fixed,900,2019-10-01",
    )
    yc("load", "d")
    yc("estimate")
    assert yc.cells("select pass, sum(count) from catch group by all order by all") == [1, 22, 2, 1, None, 1]
    assert yc.cells("select count(*), sum(effort_minutes), sum(effort_net_nights) from samples") == [4, 30, 0.5]
    assert yc.one("abundance", "carle_strub")["estimate"] == 23


def test_the_afs_upload(yc):
    header = "state,ecoregion,waterbody_name,common_name,method,waterbody_type,year,effort,total_length,weight"
    rows = [
        f"Ohio,8,Blue,Walleye,{method},large,2020,{effort},400,600"
        for method, effort in [("boat_electrofishing", 1800)] * 3 + [("gill_net_fall", 4)]
    ]
    yc("load", write("a.csv", header, *rows))
    yc("estimate")
    assert yc.cells("select cpue, unit from catch_rates where stratum = 'all' order by gear") == [
        6,
        "fish/hour",
        0.25,
        "fish/net-night",
    ]


def test_californias_reservoirs(yc):
    header = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,VALUE,UNITS"
    yc(
        "load",
        write("a.csv", header, "ABC,D,6,RES ELE,20200820 0000,900,FEET", "ABC,D,15,STORAGE,20200820 0000,5000,AF"),
    )
    assert yc.cells(LEVELS)[:2] == [1, 900]


@pytest.mark.parametrize("missing", ["---", "m", "-9998"])
def test_californias_missing_readings(yc, missing):
    header = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,VALUE,UNITS"
    rows = ["ABC,D,6,RES ELE,20200820 0000,900,FEET", f"ABC,D,6,RES ELE,20200821 0000,{missing},FEET"]
    yc("load", write("a.csv", header, *rows))
    assert yc.cells(LEVELS)[:2] == [1, 900]


def test_neons_second_electrofisher_adds_its_time(yc):
    key = "siteID,namedLocation,passStartTime,eventID,passNumber"
    events = [f"ABCD,ABCD.AOS.fish.point.0{n},2019-10-01T15:00Z,ABCD.{n},1" for n in (1, 2)]
    passes = [f"{events[0]},two electrofishers,600,300,", f"{events[1]},electrofisher,600,,"]
    write("d/fsh_perPass.csv", f"{key},samplerType,efTime,efTime2,netDeploymentTime", *passes)
    fish = [f"{event},Salvelinus fontinalis,120,15" for event in events]
    write("d/fsh_perFish.csv", f"{key},scientificName,fishTotalLength,fishWeight", *fish)
    yc("load", "d")
    assert yc.cells("select effort_minutes from samples order by station") == [15, 10]
