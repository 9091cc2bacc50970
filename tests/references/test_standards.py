"""Length categories and standard weights, against their published figures."""

import csv
from math import log10

import pytest
from pytest import approx

from tests.support import shared, write
from yearclass.schemas.species import SpeciesList

DAY = {"date": "2020-05-01"}


def psd_of(yc, lengths, column="length_mm", **keys):
    yc.analyse([{column: length} for length in lengths], **DAY, **keys)
    return yc.one("psd")


def test_fish_measured_in_inches_meet_the_inch_edges(yc):
    """Smallmouth bass: 7 and 11 inches, but 180 and 280 mm (Gabelhouse 1984)."""
    found = psd_of(yc, [7.0, 8.25, 11.0, 12.5], "length_in", species="SMB")
    assert found["estimate"] == 50 and "Stock from 7 in, quality from 11 in: Gabelhouse" in found["note"]
    assert psd_of(yc, [178, 210, 279, 318], species="SMB")["estimate"] == approx(100 / 3)


@pytest.mark.thorough
@pytest.mark.parametrize(("lake", "psd"), [("Cub Creek", 50), ("Cub Lake", 0), ("Cub Creek Reservoir", 0)])
def test_trout_have_stream_and_lake_forms(yc, lake, psd):
    assert psd_of(yc, [160, 240], species="Brown Trout", lake=lake)["estimate"] == psd


@pytest.mark.thorough
def test_a_setting_says_what_is_a_stream(yc):
    write("study.toml", "[lakes.Blue]", "stream = true")
    assert "Milewski" in psd_of(yc, [160, 240], species="Brown Trout")["note"]


@pytest.mark.thorough
def test_a_quadratic_standard_and_an_upper_length(yc):
    shoal = [
        {
            "species": "Shoal Bass",
            "length_mm": 1000 / 10**0.5,
            "weight_g": 10 ** (-3.052 + 1.225 * 2.5 + 0.415 * 2.5**2),
        }
    ]
    spotted = [
        {"species": "Spotted Bass", "length_mm": mm, "weight_g": 10**-5.3467 * mm**3.197 * plump}
        for mm, plump in ((140, 2), (300, 1), (500, 2))
    ]
    yc.analyse(shoal + spotted, **DAY)
    assert [row["estimate"] for row in yc.estimates("relative_weight")] == approx([100, 100])
    assert "Sammons" in yc.one("relative_weight", species="Spotted Bass")["note"]


@pytest.mark.thorough
def test_a_standard_of_fork_length_gets_the_fork_length(yc):
    fish = {"species": "Shovelnose Sturgeon", "length_mm": 700, "weight_g": 10**-6.287 * 600**3.33}
    yc.analyse([fish | {"fork_length_mm": 600}], **DAY)
    assert yc.one("relative_weight")["estimate"] == approx(100)
    yc.analyse([fish], **DAY)
    assert "for fork length" in yc.one("relative_weight")["note"]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Bass, Largemouth", "Largemouth Bass"),
        ("BASS, SMALLMOUTH", "Smallmouth Bass"),
        ("Striped Bass (landlocked)", "Striped Bass"),
        ("Striped Bass (hybrid)", "Hybrid Striped Bass"),
        ("Walleye (Sander vitreus)", "Walleye"),
        ("Bluegill (hybrid)", "Bluegill (hybrid)"),
        ("Walleye, Sauger", "Walleye, Sauger"),
    ],
)
def test_names_match(typed, name):
    assert SpeciesList({}).name(typed) == name


@pytest.mark.parametrize(
    ("species", "sizes_cm", "sizes_in", "intercept", "slope"),
    [
        ("Largemouth Bass", [20, 30, 38, 51, 63], [8, 12, 15, 20, 25], -5.528, 3.273),  # Henson (1991)
        ("Smallmouth Bass", [18, 28, 35, 43, 51], [7, 11, 14, 17, 20], -5.329, 3.2),  # Kolander and others (1993)
        ("Bluegill", [8, 15, 20, 25, 30], [3, 6, 8, 10, 12], -5.374, 3.316),  # Hillman (1982)
        ("White Crappie", [13, 20, 25, 30, 38], [5, 8, 10, 12, 15], -5.642, 3.332),  # Neumann and Murphy (1991)
        ("Walleye", [25, 38, 51, 63, 76], [10, 15, 20, 25, 30], -5.453, 3.18),  # Murphy and others (1990)
        ("Channel Catfish", [28, 41, 61, 71, 91], [11, 16, 24, 28, 36], -5.8, 3.294),  # Brown and others (1995)
    ],
)
def test_the_standards_of_common_species(species, sizes_cm, sizes_in, intercept, slope):
    """As FSA lists them. The lengths, from stock to trophy, are Gabelhouse's (1984)."""
    own = SpeciesList({})[species]
    assert (list(own.sizes_mm), list(own.sizes_in)) == ([10 * cm for cm in sizes_cm], sizes_in)
    assert (own.ws_intercept, own.ws_slope) == (intercept, slope)


def test_every_species_of_the_published_lists_has_its_standard():
    lists = {in_stream: SpeciesList({}, in_stream) for in_stream in (False, True)}
    revised = {"Spotted Bass", "Cutthroat Trout", "Sardine"}  # the last is published in centimetres
    with shared("data/fsa/PSDlit.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            own = lists[row["group"] == "lotic"][row["species"]]
            if row["species"] not in revised and (row["group"], row["source"]) != ("lentic", "Anderson (1980)"):
                assert row["group"] == "original" or own.sizes_mm[1] == approx(10 * float(row["quality.cm"])), row
    with shared("data/fsa/WSlit.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["units"] == "metric"]
    for name in {row["species"] for row in rows} - revised:
        own = lists[False][name]
        published = [(float(row["int"]), float(row["slope"])) for row in rows if row["species"] == name]
        assert (own.ws_intercept, own.ws_slope) in published, name


def test_the_line_of_a_curved_standard_meets_it_at_its_ends():
    ruffe = SpeciesList({})["Ruffe"]
    intercept, slope = ruffe.weight_line()
    for x in (log10(55), log10(205)):
        assert intercept + slope * x == approx(-2.58 + 0.621 * x + 0.6073 * x**2)
