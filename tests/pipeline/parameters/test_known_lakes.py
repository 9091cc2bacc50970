"""From surveys to the answer about a rule. The lakes are those of benchmarks/fished_lake.py, which knows the truth."""

import tomllib
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import nbinom

from benchmarks import fished_lake
from tests.support import BASS, aged, build, write, write_rows
from yearclass.simulators.fishing import kept_under_bag


def load_lake(yc, lake, years):
    for name, parts in zip(("catch", "ages"), zip(*map(lake.surveyed, years), strict=True), strict=True):
        rows = pl.concat(parts).with_columns(lake=pl.lit("Blue"), species=pl.lit(BASS))
        (rows.with_columns(effort_minutes=10) if name == "catch" else rows).write_csv(f"{name}.csv")
    yc("load", ".")


def changes(yc, model, *options):
    rows = yc.json("simulate", model, "--params", "a", *options)
    return {row["quantity"]: row for row in rows if row["scenario"] not in ("baseline", "grid") and not row["year"]}


def exact_ages(yc, fishing, natural, limit=0):
    """Fish of one length at each age, fished from 250 mm. Age 1 is never that long, and age 2 from mid-year."""
    ages = np.arange(1, 16)
    through_year = 550 * (1 - np.exp(-0.25 * (ages[:, None] + np.arange(0.005, 1, 0.01))))
    z = natural + fishing * (through_year >= max(250, limit)).mean(1)
    number = 1e6 * np.exp(-np.append(0, np.cumsum(z[:-1])))
    rows = [
        {"year": year, "age": a, "catch": round(n)}
        for year in range(1990, 2021)
        for a, n in zip(ages, number, strict=True)
    ]
    yc("load", write_rows("ages.csv", rows, lake="Blue", species=BASS))
    known = {"linf_mm": 550, "k": 0.25, "t0": 0, "length_cv": 0.01, "catchable_mm": 250, "release_mortality": 0}
    return [f"--override={name}={value}" for name, value in known.items()]


def test_perfect_ages_and_the_true_m_give_the_true_f(yc):
    found = build(yc, "Blue", *exact_ages(yc, 0.31, 0.3), "--override", "natural_mortality=0.3")[1]
    assert found["fishing_mortality"]["value"] == approx(0.31, abs=0.01)


def test_f_is_solved_under_the_rule_of_the_surveys_and_the_baseline_has_todays(yc):
    history = ["[[regulations]]", "start = 1980", 'min_length = "14in"', "[[regulations]]", "start = 2020-07-01"]
    write("study.toml", *history, 'slot = "12-15in"', "bag = 5", "[[regulations]]", "start = 2999", "bag = 1")
    found = build(yc, "Blue", *exact_ages(yc, 0.4, 0.3, 355.6), "--override", "natural_mortality=0.3")[1]
    assert found["fishing_mortality"]["value"] == approx(0.4, abs=0.03)
    fishery = tomllib.loads(yc("params", "export", "a").out)["fishery"]
    assert (fishery["min_length_mm"], fishery["slot_mm"], fishery["bag"]) == (0, [304.8, 381], 5)
    said = yc("simulate", "yield", "--params", "a").err
    assert "No regulation" not in said
    assert changes(yc, "yield", "--slot", "12-15in")["yield_kg_change"]["value"] == 0


@pytest.mark.thorough
def test_without_tags_or_rules_a_run_says_what_it_assumes(yc):
    yc.analyse(aged("Blue", 2020))
    build(yc, "Blue")
    said = yc("simulate", "production", "--params", "a", "--min-length", "15in", "--bag", 2).err
    assert said.startswith("No regulation is known") and "At half the assumed M" in said and "kept_per_trip=" in said
    found = changes(yc, "production", "--min-length", "15in")
    assert found["total_yield_kg_change_at_half_m"]["value"] > found["total_yield_kg_change"]["value"]
    assert "misses the surveyed lengths" in build(yc, "Blue", "--override", "linf_mm=400")[0]


def test_a_prior_that_conflicts_with_z_is_said_and_nothing_is_clipped(yc):
    yc.analyse([row for year in range(2015, 2021) for row in aged("Blue", year, z=0.2)])
    said, found = build(yc, "Blue")
    assert "conflicts with Z" in said
    assert 0 < found["fishing_mortality"]["value"] < 0.5 * found["natural_mortality"]["value"] < 0.15


@pytest.mark.thorough
@pytest.mark.parametrize(("crowding", "habit"), [(0, "quota"), (0.25, "autumn")])
def test_the_bands_hold_the_truth_and_yield_agrees_with_production(yc, crowding, habit):
    lake = fished_lake.Lake(fished_lake.BASS, crowding, habit, seed=1)
    load_lake(yc, lake, (2020, 2021, 2022))
    build(yc, "Blue")
    found = changes(yc, "production", "--min-length", "15in")
    for outcome, truth in lake.changes(10).items():
        assert found[f"{outcome}_change"]["low"] < truth < found[f"{outcome}_change"]["high"]

    build(yc, "Blue", "--override", "recruit_log_sd=0")
    rules = ("--params", "a", "--min-length", "15in", "--bag", 2)
    settled = [row for row in yc.json("simulate", "yield", *rules) if row["scenario"] != "grid"]
    last = [row for row in yc.json("simulate", "production", *rules, "--years", 30) if row["year"] == 2051]
    yields = [
        [row["value"] for row in rows if row["quantity"] == "yield_kg" and not row["age"]] for rows in (settled, last)
    ]
    assert yields[0] == approx(yields[1], rel=0.002) and len(yields[0]) == 2


@pytest.mark.thorough
def test_with_the_true_rates_the_model_follows_an_independent_lake(yc):
    """Crowding takes more than half of what a limit would give in large fish."""
    gains = []
    for crowding in (0, 0.25):
        lake = fished_lake.Lake(fished_lake.BASS, crowding, "none", seed=3)
        lake.recruit_sd = 0
        for _ in range(20):
            lake.year(1, 0)
        load_lake(yc, lake, range(2015, 2021))
        true = {"natural_mortality": lake.natural, "fishing_mortality": lake.fishing, "catchable_mm": lake.keeping}
        true |= {"release_mortality": lake.dying, "crowding": crowding, "recruit_log_sd": 0}
        build(yc, "Blue", *(f"--override={name}={value}" for name, value in true.items()))
        found = changes(yc, "production", "--min-length", "15in")
        for outcome, truth in lake.changes(10).items():
            assert 1 + found[f"{outcome}_change"]["value"] == approx(1 + truth, rel=0.12)
        gains.append(found["final_large_fish_change"]["value"])
    assert gains[1] < 0.75 * gains[0]


@pytest.mark.thorough
@pytest.mark.parametrize("strength", [0, 0.25])
def test_crowding_is_estimated_where_growth_and_catch_rates_allow(yc, strength):
    """Year classes and survival are even, and the whole stock swings; each year's L∞ follows it."""
    rng, ages, rows = np.random.default_rng(4), np.arange(1, 8), []
    length = 550 * (1 - np.exp(-0.3 * ages))
    for year in range(2005, 2021):
        crowded = 1 + 0.5 * np.sin(2 * year)
        for age, mm in zip(ages, length, strict=True):
            fish = round(150 * crowded * 0.6**age)
            rows += [
                {"date": f"{year}-04-10", "station": n % 4, "age": age, "length_mm": round(rng.normal(mm, 8))}
                for n in range(fish)
            ]
        linf = 550 * (1 - strength * crowded) / (1 - strength)
        length = np.append(length[0], length + (linf - length) * (1 - np.exp(-0.3)))[:-1]
    yc.analyse(rows, effort_minutes=10)
    found = build(yc, "Blue")[1]["growth.crowding"]
    assert (found["origin"], found["value"]) == ("estimated", approx(strength, abs=0.06))


@pytest.mark.thorough
def test_the_creel_gives_the_keeping_size_and_the_catch_of_a_trip(yc):
    rows = [
        {"interview_id": party, "caught": 1, "harvested": 1, "length_mm": 290 + party}
        for party in range(101)
        for _ in range(2)
    ]
    write_rows("creel.csv", rows, lake="Blue", date="2020-06-01", hours=3, anglers=1, species=BASS)
    yc("load", "creel.csv", write_rows("fish.csv", aged("Blue", 2020)))
    found = build(yc, "Blue")[1]
    assert (found["fishery.catchable_mm"]["value"], found["fishery.kept_per_trip"]["value"]) == approx((300, 2))


@pytest.mark.parametrize("bag", [1, 2, 7])
def test_a_bag_limit_keeps_what_the_distribution_says(bag):
    catch = np.arange(2000)
    assert kept_under_bag(bag, 3.0, 0.7) == approx(np.minimum(catch, bag) @ nbinom.pmf(catch, 0.7, 0.7 / 3.7))


@pytest.mark.thorough
def test_a_rise_that_makes_strong_year_classes_does_so_in_the_set(sample_copy):
    build(sample_copy, "Simulated Lake")
    plans = write(
        "plans.toml", "[[scenarios]]", 'name = "high"', 'rise = "1.5m"', "[[scenarios]]", 'name = "low"', "rise = 0"
    )
    rows = sample_copy.json("simulate", "water-level", "--params", "a", "--scenarios", Path(plans))
    final = {row["scenario"]: row["value"] for row in rows if row["quantity"] == "final_number"}
    assert final["high"] > 1.3 * final["low"]


@pytest.mark.thorough
def test_a_large_bag_does_not_bind_when_a_strict_limit_is_lifted(yc):
    write("study.toml", "[[regulations]]", 'min_length = "24in"')
    yc.analyse(aged("Blue", 2020))
    build(yc, "Blue")
    yields = [changes(yc, "yield", "--min-length", "12in", *bag)["yield_kg"]["value"] for bag in ((), ("--bag", 100))]
    assert yields[1] == approx(yields[0], rel=0.02)


@pytest.mark.thorough
def test_ages_that_stop_abruptly_carry_a_caution_and_an_unfished_set_has_a_sensitivity(yc):
    yc.analyse([row for row in aged("Blue", 2020) if row["age"] <= 3])
    assert "stop abruptly" in build(yc, "Blue", "--override", "fishing_mortality=0")[0]
    assert "final_number" in yc("sensitivity", "production", "--params", "a").out
