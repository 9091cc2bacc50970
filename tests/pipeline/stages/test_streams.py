"""Stream densities, gauge records with a slip in them, and intervals without width."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import BASS, census, passes, write_rows

REACH = {"lake": "Cub Creek", "date": "2021-08-01", "weight_g": 100}


def station(name, length, width, catches, species="Brown Trout"):
    sizes = {"Reach length (m)": length, "Mean width (m)": width}
    return [{"station": name, "pass": n, "count": c, "species": species} | sizes for n, c in enumerate(catches, 1)]


def test_densities_by_station_and_over_stations(yc):
    """FSA's Carle–Strub estimate of 77, 50, 37 is 233. The second station has none of the species."""
    yc.analyse(station("A", 200, 5, [77, 50, 37]) + station("B", 300, 5, [9, 1], "Sculpin"), **REACH)
    at = "select estimate from estimates where species = 'Brown Trout' and stratum = '{}' and quantity in "
    at += "('fish_per_km', 'density', 'biomass_per_km', 'standing_crop') order by quantity"
    assert yc.column(at.format("station=A")) == approx([116.5, 2330, 1165, 233])
    assert yc.column(at.format("station=B")) == [0, 0, 0, 0]
    assert yc.column(at.format("all")) == approx([46.6, 932, 466, 93.2])


@pytest.mark.thorough
def test_a_reach_in_feet_and_one_without_a_unit(yc):
    rows = [{"pass": n, "count": c, "Station length": 328.084} for n, c in enumerate([77, 50, 37], 1)]
    assert '"Station length" has no unit' in yc("load", write_rows("a.csv", rows, species="BNT", **REACH)).err
    yc("load", "a.csv", "--unit", "reach_length_m=ft")
    yc("estimate")
    assert yc.one("fish_per_km")["estimate"] == approx(2330) and not yc.estimates("density")


def test_a_census_in_a_reach(yc):
    """Chapman's estimate from 196 marked, 90 caught and 9 recaptured is 1,791.7."""
    yc.analyse(census((196, 0, 196), (90, 9, 90)), reach_length_m=500, reach_width_m=4)
    assert [yc.one(name)["estimate"] for name in ("fish_per_km", "density")] == approx([3583.4, 8958.5])


def test_unweighed_fish_a_station_without_an_estimate_and_the_error_over_stations(yc):
    """Of A's 91 fish the first pass was weighed. B's passes do not fall, and C has only another species."""
    reach = {"reach_length_m": 100, "reach_width_m": 10}
    rows = [row | {"weight_g": 200 if row["pass"] == 1 else ""} for row in passes(68, 17, 5)]
    rows += [row | {"station": "B", "weight_g": 100} for row in passes(4, 3, 5)]
    rows += [row | {"station": "C", "species": "Bluegill"} for row in passes(9, 1, 0)]
    yc.analyse(rows, **reach)
    crop, note = yc.numbers("estimate note", "standing_crop", species=BASS, stratum="station=A")
    assert crop == approx(91 * 0.2 / 0.1) and "a random part of the catch" in note
    assert yc.numbers("estimate status", "density", species=BASS, stratum="station=B") == [approx(120), "caution"]
    expected = [approx(1030 / 3), approx(stats.sem([910, 120, 0])), "caution"]
    assert yc.numbers("estimate se status", "density", species=BASS) == expected


def test_the_interval_over_stations_is_of_their_scatter_or_else_of_their_own_errors(yc):
    """Each reach is 100 m. FSA's Carle–Strub estimates are 233 ± 31.35785, 91 ± 1.4645 and 41 ± 7.069."""
    unlike = station("A", 100, 5, [77, 50, 37]) + station("B", 100, 5, [68, 17, 5]) + station("C", 100, 5, [17, 10, 7])
    alike = [row for name in "ABC" for row in station(name, 100, 5, [77, 50, 37], "Brook Trout")]
    yc.analyse(unlike + alike, **REACH)
    scatter = stats.sem([2330, 910, 410])
    own = 313.5785 / np.sqrt(3)
    cases = {"Brown Trout": (3650 / 3, scatter, 4.302653 * scatter), "Brook Trout": (2330, own, 1.959964 * own)}
    for species, (mean, se, width) in cases.items():
        factor = np.exp(width / mean)
        found = yc.numbers("estimate se ci_low ci_high", "fish_per_km", species=species)
        assert found == approx([mean, se, mean / factor, mean * factor])
