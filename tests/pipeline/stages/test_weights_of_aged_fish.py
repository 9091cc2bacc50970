"""Weights in a table of ages."""

import numpy as np
import pytest
from pytest import approx

from tests.support import of

LENGTHS = [203, 221, 248, 272, 296, 317]


def weighed(lengths, k, **more):
    """Fish whose Fulton's K is in turn 0.1 above and below `k`."""
    return [
        {"date": "2021-05-01", "length_mm": mm, "weight_g": (k + 0.1 * (-1) ** at) * mm**3 / 1e5} | more
        for at, mm in enumerate(lengths)
    ]


def read(lengths=LENGTHS, **more):
    return weighed(lengths, 1.3, age=2, structure="otolith", **more)


@pytest.fixture(scope="module")
def lakes(study_of):
    fish = read()
    numbered = [row | {"fish_id": at + 1} for at, row in enumerate(fish)]
    scales = [row | {"structure": "scale"} for row in numbered]
    by_quota = [start + step for start in range(200, 300, 20) for step in (1, 4, 7, 12, 15, 18)]
    survey = {"station": 1, "effort_minutes": 30}
    return study_of(
        ages=of("Alone", fish)
        + of("Weighed catch", fish)
        + of("Measured catch", fish)
        + of("Mistyped", [*fish, fish[0] | {"weight_g": 9000}])
        + of("Read twice", [row | {"weight_g": ""} for row in numbered] + scales)
        + of("Quota", read(by_quota))
        + of("Two seasons", fish + read(date="2021-10-01")),
        catch=of("Weighed catch", weighed(LENGTHS, 1.6, **survey))
        + of("Measured catch", weighed(LENGTHS, 1.6, weight_g="", **survey)),
    )


@pytest.mark.parametrize("lake", ["Alone", "Weighed catch", "Mistyped", "Read twice"])
def test_weight_at_age_is_of_the_fish_own_sound_weights_once_each(lakes, lake):
    grams = np.mean([row["weight_g"] for row in read()])
    assert lakes.numbers("estimate n", "weight_at_age", "observed", lake=lake) == approx([grams, 6])


def test_an_impossible_weight_is_flagged(lakes):
    assert lakes.cells("select lake, field from data_flags") == ["Mistyped", "weight_g"]


@pytest.mark.parametrize("lake", ["Alone", "Measured catch", "Mistyped", "Read twice"])
def test_they_give_condition_and_the_line_where_the_catch_has_no_weights(lakes, lake):
    condition = lakes.one("condition_factor", lake=lake, age=None)
    assert [condition["estimate"], condition["n"]] == approx([1.3, 6])
    assert condition["reasons"] == ["weights_of_aged_fish"]
    slope, _ = np.polyfit(np.log10(LENGTHS), np.log10([row["weight_g"] for row in read()]), 1)
    assert lakes.one("lw_b", lake=lake)["estimate"] == approx(slope)


def test_relative_weight(lakes):
    """Henson's standard for largemouth bass."""
    percents = [100 * row["weight_g"] / 10 ** (-5.528 + 3.273 * np.log10(row["length_mm"])) for row in read()]
    assert lakes.one("relative_weight", lake="Alone")["estimate"] == approx(np.mean(percents))


def test_the_weights_of_the_catch_go_first(lakes):
    assert lakes.numbers("estimate n", "condition_factor", lake="Weighed catch", age=None) == approx([1.6, 6])
    assert lakes.numbers("method n", "lw_b", lake="Weighed catch") == ["least_squares", 6]


def test_they_are_no_index_of_the_survey(lakes):
    assert lakes.column("select lake from indices where quantity = 'relative_weight'") == ["Weighed catch"]


def test_fish_aged_by_quota_show_the_condition_of_a_size_class_only(lakes):
    assert "weighed_fish_picked" in lakes.one("relative_weight", lake="Quota")["reasons"]
    assert lakes.one("relative_weight", lake="Quota", stratum="size=stock")["status"] == "ok"


def test_a_pool_of_seasons_is_a_caution(lakes):
    assert "seasons_pooled" in lakes.one("relative_weight", lake="Two seasons")["reasons"]
    assert lakes.one("relative_weight", lake="Two seasons", stratum="season=spring")["status"] == "ok"


def test_reports_and_explanations_take_them(lakes, tmp_path):
    lakes("report", "--lake", "Measured catch", "--out", tmp_path)
    said = lakes("explain", lakes.one("lw_b", lake="Alone")["estimate_id"]).out
    assert "ages.csv" in said
