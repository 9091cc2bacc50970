"""The stages on small records whose answers can be worked out by hand, or by statsmodels and scipy."""

import numpy as np
import pytest

import yearclass
from tests.support import BASS, write, write_rows

pytestmark = pytest.mark.thorough


def test_thin_and_odd_records_stop_nothing(yc):
    """A seeded jumble of every kind, each field often blank."""
    rng = np.random.default_rng(5)
    choices = {
        "date": [f"{year}-0{month}-0{day}" for year in (2019, 2020, 2021) for month in (5, 8) for day in (1, 2, 5)],
        "species": [BASS, "Odd Fish"],
        "station": ["", 1, 2],
        "region": ["", "I", "II"],
        "pass": ["", "", 1, 2, 3],
        "effort_minutes": ["", 10],
        "length_mm": ["", 150, 300, 301, 420],
        "weight_g": ["", 400],
        "age": ["", 0, 1, 2, 5],
        "tag_id": ["", "", *range(6)],
        "second_tag_id": ["", "", "", "x", "y"],
        "reward": ["", 100],
        "sex": ["", "f"],
        "recapture": ["", "", "y", "n"],
        "marked": ["", "y", "n"],
        "fate": ["", "", "removed", "displaced"],
        "maturity": ["", "mature"],
        "radius": ["", 4, 5],
        "annulus_1": ["", 2],
        "anglers": ["", 1, 3],
        "cars": ["", 0, 2],
        "hours": [0.1, 3],
        "caught": ["", 0, 2],
        "harvested": ["", 0],
        "trip_complete": ["", "y", "n"],
        "eggs": [900, 5000],
        "elevation_m": [100, 101],
        "prey": ["", "shad"],
        "catch": [0, 3, 40],
        "year": [2019, 2021],
        "reader": ["", "A", "B"],
        "fish_id": ["", 1, 2],
        "time": ["9:00", "13:00"],
        "section": ["", "N"],
    }
    kinds = {
        "electrofishing": (
            "date species station region pass effort_minutes length_mm weight_g age tag_id "
            "second_tag_id reward sex maturity recapture marked fate"
        ),
        "tag_returns": "date tag_id second_tag_id",
        "creel_counts": "date time section anglers cars",
        "water_levels": "date elevation_m",
        "scale_readings": "date species length_mm age radius annulus_1 reader fish_id",
        "fecundity": "species length_mm eggs",
        "creel_interviews": "date hours anglers cars species caught harvested trip_complete",
        "stomachs": "date species prey length_mm",
        "catch_at_age": "species year age catch",
    }
    write("study.toml", "[[stocks]]", "vpa_natural_mortality = 0.3", "mature = [0, 1]", "eggs_per_female = [0, 900]")
    for kind, names in kinds.items():
        rows = [
            {"lake": f"L{lake}"} | {name: rng.choice(choices[name]) for name in names.split()}
            for lake in range(25)
            for _ in range(rng.choice([0, 1, 2, 6, 40]))
        ]
        yc("load", write_rows(f"{kind}.csv", rows), "--kind", kind, "--skip-invalid")
    yc("estimate")
    assert yc.value("select count(distinct quantity) from estimates") > 50
    assert not yc.rows(
        "select * from estimates where not isfinite(estimate) or (status <> 'ok' and note is null) or "
        "regexp_matches(note, '\\b(nan|inf|None)\\b') "
        "or (unit = 'proportion' and quantity <> 'length_cv' and (ci_low < 0 or ci_high > 1 + 1e-9 or estimate not "
        "between 0 and 1 + 1e-9))"
    )
    assert yc.value("select count(*) - count(distinct estimate_id) from estimates") == 0
    for lake in ("L3", "L7", "L11"):
        yc("report", "--lake", lake)


def test_values_that_agree_exactly_get_no_interval(yc):
    yc.analyse([{"year": 2020, "age": 1, "length_mm": 150}] * 3)
    found = yc.one("length_at_age", "observed")
    assert (found["ci_low"], found["status"]) == (None, "caution")


def test_no_interval_has_zero_width(sample, oklahoma):
    for study in (sample, oklahoma):
        assert study.value("select count(*) from estimates where ci_low = ci_high") == 0


def test_no_abundance_interval_falls_below_the_fish_seen():
    rng = np.random.default_rng(1)
    for _ in range(150):
        marked, caught = rng.integers(1, 30, 2)
        recaptured, catches = rng.integers(0, min(marked, caught) + 1), rng.integers(0, 30, rng.integers(3, 6))
        again = rng.binomial(np.minimum(catches, catches[0]), 0.3) * (np.arange(len(catches)) > 0)
        for found, seen in (
            (yearclass.chapman(marked, caught, recaptured), marked + caught - recaptured),
            (yearclass.schnabel(catches, again), (catches - again).sum()),
            (yearclass.removal(catches), catches.sum()),
            (yearclass.depletion(catches, np.ones(len(catches))), catches.sum()),
        ):
            for value, low, high in (
                found.filter(quantity="abundance").drop_nulls("estimate").select("estimate", "ci_low", "ci_high").rows()
            ):
                assert seen <= low <= value <= (high or np.inf)
