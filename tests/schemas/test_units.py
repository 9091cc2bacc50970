"""Every unit's factor, on the way in and out, against its definition (NIST SP 811 and Handbook 44).

The inch is 25.4 mm, the pound 0.453 592 37 kg, the mile 5,280 ft and the acre 43,560 ft², all exactly.
"""

import re

import polars as pl
import pytest
from pytest import approx

import yearclass
from tests.support import entry, of, passes, write
from yearclass.schemas import us_units
from yearclass.schemas.topics import QUANTITIES
from yearclass.schemas.units import UNITS

INCH_MM = 25.4
FOOT_M = 0.3048
MILE_KM = 1.609344
POUND_KG = 0.45359237
ACRE_HA = 0.40468564224
EXACT = 1e-9

# Each stored unit: what it is shown as, and how many of it make one of that.
SHOWN = {
    "mm": ("in", INCH_MM),
    "mm/day": ("in/day", INCH_MM),
    "g": ("lb", 453.59237),
    "kg": ("lb", POUND_KG),
    "m": ("ft", FOOT_M),
    "fish/ha": ("fish/acre", 1 / ACRE_HA),
    "kg/ha": ("lb/acre", POUND_KG / ACRE_HA),
    "fish/km": ("fish/mile", 1 / MILE_KM),
    "kg/km": ("lb/mile", POUND_KG / MILE_KM),
    "fish/100 m2": ("fish/1,000 ft2", 100 / 92.90304),
}
# The words that a file may use, and their size in each of the two stored units.
LENGTHS = {
    "mm millimeters millimetres": (1, 0.001),
    "cm centimeters centimetres": (10, 0.01),
    "m meters metres": (1000, 1),
    "in inch inches": (25.4, 0.0254),
    "ft feet foot": (304.8, 0.3048),
}
TIMES = {"s sec secs seconds": (1 / 60, 1 / 3600), "min mins minutes mmss": (1, 1 / 60), "h hr hrs hour hours": (60, 1)}
AREAS = {
    "m2 sqm": (1, 0.0001),
    "ft2 sqft": (0.09290304, 0.000009290304),
    "ha hectares": (10_000, 1),
    "ac acres": (4046.8564224, ACRE_HA),
}
READ = {
    ("mm", "m"): LENGTHS,
    ("min", "h"): TIMES,
    ("m2", "ha"): AREAS,
    ("g",): {
        "g gm gr gram grams": (1,),
        "kg kilograms": (1000,),
        "oz ounces": (453.59237 / 16,),
        "lb lbs pounds": (453.59237,),
    },
    ("nights",): {"night nights netnights days": (1,), "h hr hrs hours": (1 / 24,)},
    ("lifts",): {"lifts lift netlifts": (1,)},
    ("hauls",): {"hauls haul tows tow": (1,)},
}
FAR = dict.fromkeys(("km", "kilometers", "kilometres"), 1000) | dict.fromkeys(("mi", "mile", "miles"), 5280 * FOOT_M)
ONLY_IN = {"m": FAR | {"100m": 100}, "m2": {"100m2": 100}}


def test_every_unit_that_a_file_may_use():
    expected = {}
    for stored_units, sizes in READ.items():
        for position, stored in enumerate(stored_units):
            expected[stored] = {word: size[position] for words, size in sizes.items() for word in words.split()}
            expected[stored] |= ONLY_IN.get(stored, {})
    assert set(UNITS) == set(expected)
    for stored, sizes in expected.items():
        assert UNITS[stored] == approx(sizes, rel=EXACT, abs=0), stored


def test_a_file_in_us_units_is_stored_in_metric_ones(yc):
    header = "lake,date,species,Length (in),Weight (lb),Effort (s),Reach length (ft)"
    fish = write("fish.csv", header, "Blue,2021-05-01,LMB,15,2,900,500")
    levels = write("levels.csv", "lake,date,Elevation (ft),Area (acres)", "Blue,2021-05-01,1000,100")
    yc("load", fish, levels)
    assert yc.cells("select length_mm, weight_g from catch") == approx([381, 907.18474])
    assert yc.cells("select effort_minutes, reach_length_m from samples") == approx([15, 152.4])
    assert yc.cells("select elevation_m, area_ha from water_levels") == approx([304.8, 40.468564224])


def test_every_unit_that_is_converted_has_its_definition_here():
    assert set(us_units.BY_UNIT) == set(SHOWN)


@pytest.mark.parametrize(
    ("amount", "unit", "text"),
    [
        (25_400, "mm", "1,000 in"),
        (453_592.37, "g", "1,000 lb"),
        (404.685642, "ha", "1,000 acres"),
        (1609.344, "km", "1,000 miles"),
    ],
)
def test_an_amount_in_a_note(amount, unit, text):
    assert us_units.in_prose(amount, unit) == text


@pytest.fixture(scope="module")
def stream(study_of):
    """All 30 trout of a reach of 1,000 ft by 43.56 ft, which is an acre, are caught. Each weighs half a pound."""
    reach = {"reach_length_m": 304.8, "reach_width_m": 43.56 * FOOT_M, "length_mm": 279.4, "weight_g": 226.796185}
    seine = {"date": "2021-05-01", "gear": "seine", "effort_m2": 929.0304, "count": 50, "length_mm": 254}
    return study_of(
        '[species."Pond Perch"]\nsizes_mm = [127, 254, 381, 508, 635]',
        entry("regulations", lake="Seined", min_length="1270mm"),
        passes=of("Cub Creek", passes(30, 0, 0), species="Brown Trout", **reach),
        seine=of("Seined", [seine], species="Pond Perch"),
    )


@pytest.fixture
def exported(stream, tmp_path):
    def export(*arguments):
        stream("export", *arguments, "--units", "us", "--out", tmp_path / "out.parquet")
        return pl.read_parquet(tmp_path / "out.parquet")

    return export


def test_every_unit_in_a_long_table(exported):
    rows = ", ".join(f"('{unit}', {size}::double)" for unit, (_, size) in SHOWN.items())
    multiples = {"estimate": 5, "se": 1, "ci_low": 3, "ci_high": 7, "trend": 2, "trend_low": -1, "trend_high": 4}
    multiples |= {"expected_low": 6, "expected_high": 8}
    columns = ", ".join(f"{times} * size as {name}" for name, times in multiples.items())
    found = exported("--query", f"select unit, {columns} from (values {rows}) as sizes (unit, size)")
    assert found["unit"].to_list() == [shown for shown, _ in SHOWN.values()]
    for row in found.to_dicts():
        assert {name: row[name] for name in multiples} == approx(multiples, EXACT), row["unit"]


def test_every_quantity_as_a_column_of_a_wide_view(exported):
    units = {quantity.name: quantity.unit for quantity in QUANTITIES.values()}
    columns = {name + part: unit for name, unit in units.items() for part in ("", "_low", "_high")}
    found = exported("--query", "select " + ", ".join(f'1::double as "{name}"' for name in columns))
    for (name, unit), column in zip(columns.items(), found, strict=True):
        if unit in SHOWN:
            shown, size = SHOWN[unit]
            assert column[0] == approx(1 / size, EXACT) and shown.replace("/", "_per_") in column.name, name
        else:
            assert (column.name, column[0]) == (name, 1)


def test_columns_and_results_that_are_named_for_their_unit(exported):
    columns = "254 as length_mm, 453.59237 as weight_g, 3.048 as elevation_m, 4.5359237 as yield_kg"
    assert exported("--query", f"select {columns}").row(0, named=True) == approx(
        {"length_in": 10, "weight_lb": 1, "elevation_ft": 10, "yield_lb": 10}, EXACT
    )
    results = "values ('yield_kg', 'length_mm=2540', 4.5359237), ('yield_kg_change', 'all', 0.5)"
    found = exported(
        "--query", f"select * replace (value::double as value) from ({results}) t (quantity, stratum, value)"
    )
    assert found.rows() == [("yield_lb", "length_in=100", approx(10, EXACT)), ("yield_lb_change", "all", 0.5)]


def test_a_streams_fish_and_pounds_to_the_mile_and_the_acre(exported):
    long = exported("estimates").filter(lake="Cub Creek")
    by_unit = dict(long.select("unit", "estimate").rows())
    expected = {"fish/mile": 30 * 5.28, "lb/mile": 15 * 5.28, "fish/acre": 30, "lb/acre": 15}
    assert {unit: by_unit[unit] for unit in expected} == approx(expected)
    assert exported("streams").select("fish_per_mile", "biomass_lb_per_mile").row(0) == approx((158.4, 79.2))
    by_area = exported("abundance").select("density_fish_per_acre", "standing_crop_lb_per_acre").drop_nulls()
    assert by_area.rows() == [approx((30, 15))]


def test_a_report_in_us_units(stream, tmp_path):
    """The seine took 50 fish from 10,000 ft²."""
    yearclass.Study(stream.db).report(tmp_path, units="us")
    pages = " ".join(page.read_text(encoding="utf-8") for page in tmp_path.glob("report-*.html"))
    text = re.sub("<[^>]*>", " ", pages)
    expected = ["1,000 ft of stream", "158.4 fish/mile", "15.0 lb/acre", "10,000 ft²", " 10 to 15 ", "50 in minimum"]
    assert [words for words in expected if words not in text] == []
