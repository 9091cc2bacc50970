"""What rules leave of the fishing, and what a run says of them, against scipy and sums by hand."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from tests.simulators.sets import curve, series, stock_of
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import advice, misfit, run
from yearclass.simulators.fishing import Rules, kept_under_bag
from yearclass.simulators.stock import nominal

IN_FORCE = {
    "catchable_mm": 250,
    "min_length_mm": 320,
    "kept_per_trip": 3,
    "bag": 2,
    "closed": "Jan",
    "release_mortality": 0.2,
}
LENGTHS = stats.norm(340, 50)
SIZES = {"stock_mm": 200, "quality_mm": 300, "large_mm": 380}


def rules(fishery=IN_FORCE, **keys):
    return Rules.of(nominal(stock_of([300], 0.4, 0.2, fishery=fishery)), Scenario(name="tried", **keys))


def under_bag(bag, mean, shape=0.6):
    return stats.nbinom(shape, shape / (shape + mean)).sf(np.arange(bag)).sum()


@pytest.mark.parametrize(
    ("keys", "spans"),
    [
        ({}, [(320, np.inf)]),
        ({"min_length": "200mm"}, [(250, np.inf)]),
        ({"max_length": "400mm"}, [(250, 400)]),
        ({"slot": "300-380mm"}, [(250, 300), (380, np.inf)]),
        ({"slot": "200-380mm"}, [(380, np.inf)]),
        ({"slot": "300-450mm", "max_length": "400mm"}, [(250, 300)]),
        ({"harvest_slot": "300-380mm"}, [(300, 380)]),
    ],
)
def test_the_legal_share_of_normal_lengths(keys, spans):
    expected = sum(LENGTHS.cdf(longest) - LENGTHS.cdf(shortest) for shortest, longest in spans)
    assert rules(**keys).legal(np.array([340.0]), 50) == approx([expected])
    assert rules(**keys).legal(np.float32([340]), np.float32(50)) == approx([expected], abs=5e-4)


@pytest.mark.parametrize("bag", [1, 2, 7])
def test_a_bag_keeps_what_the_negative_binomial_says(bag):
    assert kept_under_bag(bag, 3.0, 1.4) == approx(under_bag(bag, 3, 1.4))


def test_a_scenario_keeps_the_rules_that_it_does_not_name():
    harvest, release = rules(effort=1.5).rates(0.4, np.array([340.0]), 50)
    fishing = 1.5 * 0.4 * 334 / 365
    kept = LENGTHS.sf(320) * under_bag(2, 3) / 3
    assert [*harvest, *release] == approx([fishing * kept, fishing * (LENGTHS.sf(250) - kept)])
    assert (rules(closed="none").effort, rules(bag=5).bag, rules(release_mortality=0).release_mortality) == (1, 5, 0)
    assert rules().within_bag(supply=2) == approx(under_bag(2, 6) / 6)


def test_a_closure_takes_its_months_share_of_the_effort():
    assert rules({"effort_by_month": [0, 0, 0, 1, 3, 4, 2, 0, 0, 0, 0, 0]}, closed="Apr-May").effort == approx(0.6)


def test_a_limit_meets_the_years_mean_length_and_the_yield_is_of_the_heavier_fish():
    sections = {"growth": {"length_cv": 0.08}, "fishery": {"min_length_mm": 350, "release_mortality": 0.25} | SIZES}
    results = run.simulate(
        "production", stock_of([300], 0.4, 0.2, by_age={"length_growth": [0.2]}, **sections), 1
    ).results
    mean = 300 * (np.exp(0.2) - 1) / 0.2
    lengths = stats.norm(mean, 0.08 * mean)
    legal = lengths.sf(350)
    by_weight = lengths.expect(lambda mm: mm**3, lb=350) / lengths.moment(3)
    z = 0.2 + 0.4 * legal + 0.25 * 0.4 * (1 - legal)
    alive = 1000 * (1 - np.exp(-z)) / z
    kg = 270 * (np.exp(0.6 - z) - 1) / (0.6 - z)
    expected = {
        "catch": 0.4 * legal * alive,
        "releases": 0.4 * (1 - legal) * alive,
        "mean_number": alive,
        "mean_biomass_kg": kg,
        "gross_production_kg": 0.6 * kg,
        "net_production_kg": (0.6 - z) * kg,
        "large_fish": 1000 * stats.norm.sf(380, 300, 24),
        "psd": 50 / stats.norm.sf(200, 300, 24),
    }
    assert {name: series(results, name)[0] for name in expected} == approx(expected)
    assert series(results, "yield_kg") == approx([0.4 * by_weight * kg], 0.015)  # the shifted normal is not exact


def test_outcomes_are_sums_or_last_values_and_spr_a_ratio_of_eggs():
    ages = {"number": [100, 60], "length_growth": [np.log(1.5), 0], "mature": [0.5, 1], "eggs_per_female": [10, 40]}
    results = run.simulate(
        "production", stock_of([200, 300], 0.4, 0.2, by_age=ages), 2, [Scenario(name="none", effort=0)]
    ).results
    left = 100 * np.exp(-0.6)
    assert series(results, "total_catch") == approx([(160 + 100 + left) * 0.4 / 0.6 * (1 - np.exp(-0.6))])
    assert series(results, "final_number_change", "none") == approx([(100 + 100 * np.exp(-0.2)) / (100 + left) - 1])
    assert series(results, "eggs")[0] == approx(0.5 * (100 * 5 + 60 * 40))
    assert series(results, "spr") == approx([(5 + 40 * np.exp(-0.6)) / (5 + 40 * np.exp(-0.2))])


def test_botsfords_form_loses_released_fish_and_its_grid_holds_each_point():
    fishery = {"min_length_mm": 254, "release_mortality": 0.5}
    results = run.simulate("yield", stock_of([200, 300, 400], np.log(2), 0.2, fishery=fishery)).results
    alive = 1000 * np.cumprod([1, 0.75 * np.exp(-0.2), 0.5 * np.exp(-0.2)])
    legal_kg = alive @ [0, 0.27, 0.64]
    expected = {
        "yield_kg": legal_kg / 2,
        "catch": alive[1:].sum() / 2,
        "releases": 500,
        "vulnerable_biomass_kg": legal_kg,
    }
    for scenario, stratum in (("baseline", "all"), ("grid", "min_length_mm=254,exploitation=0.5")):
        values = dict(results.filter(scenario=scenario, stratum=stratum).select("quantity", "value").rows())
        assert {name: values[name] for name in expected} == approx(expected)


def test_the_size_structured_model_counts_releases_their_deaths_and_sizes():
    sections = {
        "growth": {"linf_mm": 500, "k": 0.3, "length_sd_mm": 40},
        "fishery": {"release_mortality": 0.25} | SIZES,
    }
    parameters = stock_of(
        curve(500, 0.3, 6),
        0.4,
        0.2,
        by_age={"number": [0, 0, 600, 0, 400, 0]},
        recruitment={"model": "constant", "recruits": 50},
        **sections,
    )
    results = run.simulate("size-structure", parameters, 1, [Scenario(name="release", bag=0, stocking=20)]).results
    lengths = stats.norm(curve(500, 0.3, 6)[[2, 4]], 40)
    assert series(results, "number", "release")[1] == approx(1000 * np.exp(-0.3) + 70)
    assert series(results, "releases", "release") == approx([1000 * 0.4 / 0.3 * (1 - np.exp(-0.3))])
    assert series(results, "large_fish")[0] == approx(lengths.sf(380) @ [600, 400], 5e-3)
    assert series(results, "psd")[0] == approx(100 * (lengths.sf(300) @ [6, 4]) / (lengths.sf(200) @ [6, 4]), 5e-3)
    assert series(results, "biomass_kg")[0] == approx(1e-8 * lengths.moment(3) @ [600, 400], 1e-3)


def test_a_run_warns_of_what_a_scenario_rests_on():
    origins = {"fishery.kept_per_trip": {"origin": "assumed"}}
    parameters = stock_of([200, 400], 0.4, 0.2, fishery={"catchable_mm": 250, "kept_per_trip": 2}, origins=origins)

    def advice_on(**keys):
        misfits, remarks = advice.before("production", parameters, [Scenario(name="tried", **keys)])
        return " ".join(note.sentence() for note in misfits + remarks)

    assert advice_on(min_length="300mm") == ""
    assert "protects next to nothing" in advice_on(min_length="250mm") and "almost none" in advice_on(
        min_length="410mm"
    )
    assert "keeps 2 of these fish" in advice_on(bag=3) and "stops 17% of the fishing, assuming" in advice_on(
        closed="Apr-May"
    )


@pytest.mark.parametrize(("at_half_m", "verdict"), [(0.2, "turns on M"), (-0.02, "does not turn")])
def test_a_decision_turns_on_m_where_a_loss_becomes_a_gain(at_half_m, verdict):
    changes = {"quantity": ["yield_kg_change", "yield_kg_change_at_half_m"], "value": [-0.1, at_half_m]}
    (line,) = advice.on_half_m(
        pl.DataFrame(changes | {"scenario": "limit", "year": None, "age": None, "stratum": "all"})
    )
    assert f"yield {at_half_m:+.0%} (against -10%)" in line and verdict in line


@pytest.mark.parametrize(
    ("stretch", "psd", "warnings"), [(1.08, 65, []), (1.12, 75, ["by 11%", "PSD of 50, and the surveys show 75"])]
)
def test_a_set_is_held_against_its_surveys(stretch, psd, warnings):
    """Half the fish survive a year, and age 2 is the first of quality size."""
    lengths = curve(450, 0.8, 12)
    surveyed = {
        "psd": psd,
        "lengths": {"age": [1, 2.5], "length_mm": [stretch * lengths[0], stretch * lengths[1:3].mean()]},
    }
    notes = misfit.notes(stock_of(lengths, np.log(2) - 0.2, 0.2, fishery=SIZES, surveyed=surveyed))
    lines = [note.sentence() for note in notes]
    assert len(lines) == len(warnings) and all(words in line for words, line in zip(warnings, lines, strict=True))
