"""The indices of a lake that rises a centimetre a day, and recruits that follow the water."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from tests.support import BASS, entry

START = date(2019, 9, 1)
RISE = np.array([0.5, 2, 1, 3, 0, 1.5, 2.5])
LEVEL = np.array([101, 100, 103, 102, 104, 100.5, 103.5])
RECRUITS = 100 + 40 * RISE + 10 * (LEVEL - 100) + np.array([3, -2, 1, -3, -1, 0, 2])


def level(*day):
    return 100 + (date(*day) - START).days / 100


@pytest.fixture(scope="module")
def lakes(study_of):
    days = [START + timedelta(n) for n in range(500)]
    series = {"rise_m": RISE, "may_level_m": LEVEL, "recruits": RECRUITS}
    return study_of(
        entry("water_levels", lake="Early", spawning_month=12, rise_from="02-01", rise_to="03-01"),
        levels=[
            {"lake": lake, "date": day, "elevation_m": level(*day.timetuple()[:3])}
            for lake in ("Usual", "Early")
            for day in days
        ],
        annual_values=[
            {"lake": "Known", "species": BASS * (name == "recruits"), "year": year, "name": name, "value": value}
            for name, values in series.items()
            for year, value in enumerate(values, 2010)
        ],
    )


def test_the_usual_dates_and_those_of_the_settings(lakes):
    def indices(lake):
        return [
            lakes.one(name, lake=lake, year=2020)["estimate"]
            for name in ("spawning_level", "water_level_rise", "mean_level")
        ]

    year = (level(2020, 1, 1) + level(2020, 12, 31)) / 2
    assert indices("Usual") == approx([level(2020, 5, 16), level(2020, 5, 15) - level(2019, 10, 1), year])
    assert indices("Early") == approx([level(2020, 12, 16), 0.29, year])
    assert lakes.one("water_level_rise", lake="Usual", year=2019)["status"] == "not_estimable"


def test_recruits_are_regressed_on_the_water_of_their_own_year(lakes):
    design = np.column_stack([np.ones(7), RISE, LEVEL])

    def fitted(kept):
        return np.linalg.lstsq(design[kept], RECRUITS[kept])[0]

    misses = [RECRUITS[at] - design[at] @ fitted(np.arange(7) != at) for at in range(7)]
    skill = 1 - np.mean(np.square(misses)) / RECRUITS.var()
    found = [
        lakes.one(f"recruitment_{term}")["estimate"] for term in ("intercept", "per_m_rise", "per_m_level", "loo_r2")
    ]
    assert found == approx([*fitted(np.full(7, True)), skill])
