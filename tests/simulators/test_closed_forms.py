"""The simulators against closed forms, and against a lake of individual fish."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

import yearclass
from tests.simulators.sets import curve, orth, series, stock_of
from tests.support import PUBLISHED, write
from yearclass.generator import population
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import run
from yearclass.simulators.fishing import BASELINE
from yearclass.simulators.recruitment import Recruitment
from yearclass.simulators.stock import nominal


def test_growth_rate_and_stable_ages_are_those_of_the_leslie_matrix():
    by_age = orth(1).by_age
    matrix = np.diag(by_age.survival[:-1], -1)
    matrix[0] = 0.00015 * np.prod([by_age.eggs_per_female, by_age.female, by_age.mature], axis=0)
    values, vectors = np.linalg.eig(matrix)
    results = run.simulate("leslie", orth(1)).results
    leading = vectors[:, values.real.argmax()].real
    assert series(results, "growth_rate") == approx([values.real.max()])
    assert results.filter(quantity="stable_share")["value"].to_list() == approx(leading / leading.sum())


@pytest.mark.parametrize("rule", ["constant", "beverton-holt", "ricker"])
def test_bounded_recruitment_starts_at_equilibrium_and_levels_off(rule):
    results = run.simulate("production", orth(3), 150, [Scenario(name="closed", effort=0)], rule).results
    assert series(results, "number", age=1)[-1] == approx(2000, 0.02)
    closed = series(results, "number", "closed")
    assert closed[-1] == approx(closed[-2], 1e-3) and series(results, "spr", "closed") == approx([1])


def test_steepness_is_recruitment_at_a_fifth_of_the_eggs():
    stock = nominal(
        orth(3, by_age={"fishing_mortality": [0] * 8, "length_growth": None}, recruitment={"steepness": 0.7})
    )
    eggs = (2000 * np.exp(-0.45814 * np.arange(8)) * stock.eggs(stock.length_mm)[:, 0]).sum()
    for form in ("beverton-holt", "ricker"):
        assert Recruitment.of(stock, form, 1, None).recruits(np.array([eggs / 5]), 0, BASELINE) == approx([0.7 * 2000])


def test_slots_release_deaths_effort_and_stocking():
    parameters = stock_of([200, 330, 450], 0.4, 0.2, by_age={"length_growth": [0, 0, 0], "number": [100, 100, 100]})
    plan = Scenario(name="plan", slot="12-15in", release_mortality=0.25, effort=2, stocking=50)
    results = run.simulate("production", parameters, 1, [plan]).results
    assert [series(results, "number", "plan", age)[1] for age in (1, 2, 3)] == approx(
        [150, 100 * np.exp(-1), 100 * np.exp(-0.4)]
    )
    assert series(results, "releases", "plan") == approx([100 * 0.8 / 0.4 * (1 - np.exp(-0.4))])
    assert series(results, "catch", "plan", 2) == [0]


def test_water_plans_resampling_and_the_warning_outside_the_record(yc):
    write("plans.toml", "[[scenarios]]", 'name = "high"', 'rise = ["0ft", "30ft"]', "level = 285")
    output = yc(
        "simulate",
        "water-level",
        "--params",
        PUBLISHED / "orth-model-2.toml",
        "--scenarios",
        "plans.toml",
        "--years",
        2,
    )
    assert "outside the fitted range" in output.err
    z0 = yc.column("select value from simulation_results where scenario = 'high' and quantity = 'z0' order by year")
    assert z0 == approx(231.278294 - 0.9688846 * np.array([0, 9.144]) - 0.77568862 * 285)
    resampled = run.simulate("water-level", orth(2), 1, resample_water=True).results
    recorded = series(run.simulate("water-level", orth(2), 9).results, "z0")
    assert series(resampled, "z0", column="low") + series(resampled, "z0", column="high") == approx(
        [min(recorded), max(recorded)]
    )
    assert (
        "unit"
        in yc("simulate", "production", "--params", PUBLISHED / "orth-model-3.toml", "--min-length", 14, code=2).err
    )


def test_bands_come_from_the_draws_and_name_what_widens_them():
    parameters = stock_of(
        [200], 0.4, 0.2, uncertainty={"draws": 20_000, "sd": {"abundance": 0.3, "total_mortality": 0.05}}
    )
    results = run.simulate("production", parameters, 1, [Scenario(name="more", effort=1.01)]).results
    assert [series(results, "number", column=name)[0] for name in ("low", "value", "high")] == approx(
        1000 * np.exp(0.3 * np.array([-1.645, 0, 1.645])), 0.015
    )
    assert series(results, "total_yield_kg_chance_higher", "more") == [1]  # on the same draws even 1% more shows
    assert results.filter(quantity="band_share", scenario="baseline", stratum="parameter=abundance")["value"][0] > 0.9
    assert run.simulate("production", parameters, 1).results.equals(run.simulate("production", parameters, 1).results)
    assert not run.simulate("production", parameters, 1, seed=2).results.equals(
        run.simulate("production", parameters, 1).results
    )


def test_jester_stable_sizes_production_and_yield_match_the_closed_forms():
    """Recruits come once a year, so the stock at that moment is a geometric series of ages."""
    parameters = stock_of(curve(500, 0.3), 0.4, 0.4, growth={"linf_mm": 500, "k": 0.3})
    results = run.simulate("size-structure", parameters, 40).results
    age = np.linspace(1, 40, 40_000)
    alive, weight = 1000 * np.exp(-0.8 * (age - 1)), 1e-8 * (500 * (1 - np.exp(-0.3 * age))) ** 3
    wanted = [
        1000 / (1 - np.exp(-0.8)),
        500,
        0.4 * np.trapezoid(alive * weight, age),
        np.trapezoid(alive * np.gradient(weight, age), age),
    ]
    assert [series(results, name)[-1] for name in ("number", "catch", "yield_kg", "gross_production_kg")] == approx(
        wanted, 2e-3
    )
    shares = np.cumsum(series(results, "stable_share"))
    assert shares[[6, 9]] == approx(1 - np.exp(-0.8 * np.array([1, 2])), 1e-3)  # ages 1 and 2 lie below 175 and 250 mm


def test_size_dependent_mortality_thins_the_small_fish():
    sets = [stock_of(curve(500, 0.3, 12), 0, 0.4, size_structure={"mortality_exponent": power}) for power in (0, -1)]
    even, lorenzen = (
        series(run.simulate("size-structure", parameters, 1).results, "number")[1] - 1000 for parameters in sets
    )
    length = 500 * (1 - np.exp(-0.3 * np.linspace(1, 2, 1001)))
    assert [even, lorenzen] == approx(1000 * np.exp([-0.4, -0.4 * (curve(500, 0.3, 12).mean() / length).mean()]), 5e-3)


def test_size_structure_matches_the_individual_based_lake():
    lake, rng = population.Lake(t0=0, catchable_mm=0, catchability_cv=0.001), np.random.default_rng(1)
    fish, season = population.born(lake, 0, 0, rng), np.linspace(0, 1, 200)
    for year in range(25):
        fish = pl.concat(
            [
                population.survivors(population.live_a_year(lake, fish, np.ones(200), season, rng)[0]),
                population.born(lake, 40_000, 40_000 * year, rng),
            ]
        )
    lengths = fish.select(population.length(lake, pl.col("age"))).to_series().to_numpy()
    growth = {"linf_mm": lake.linf_mm, "k": lake.k, "length_cv": lake.linf_cv}
    parameters = stock_of(
        curve(lake.linf_mm, lake.k),
        lake.angler_encounters * lake.kept,
        lake.natural_mortality,
        number=40_000,
        growth=growth,
    )
    results = run.simulate("size-structure", parameters, 24).results
    classes = results.filter(quantity="number_at_length", year=24)["value"].to_numpy()
    assert classes.sum() == approx(len(lengths), 0.01)
    assert classes / classes.sum() == approx(
        np.bincount((lengths // 25).astype(int), minlength=len(classes)) / len(lengths), abs=0.004
    )


def test_a_model_says_what_its_set_lacks():
    with pytest.raises(yearclass.DataError, match=r"by_age\.fishing_mortality"):
        yearclass.simulate("production", PUBLISHED / "orth-model-1.toml")


def test_a_released_fish_is_worth_what_survives_its_release():
    """With weight as length, V = F (L∞ / Z − (L∞ − L) / (Z + K)). Release pays while that exceeds the weight."""
    sections = {"growth": {"linf_mm": 500, "k": 0.3}, "fishery": {"release_mortality": 0.2}}
    results = run.simulate("size-structure", stock_of(curve(500, 0.3, 12), 0.4, 0.2, (1, 1), **sections), 1).results
    (at_200,) = results.filter(quantity="release_value_g", stratum="length_mm=200")["value"]
    assert at_200 == approx(0.8 * 0.4 * (500 / 0.6 - 300 / 0.9), 1e-4)
    assert series(results, "best_min_length_mm") == approx([0.32 * 500 * (1 / 0.6 - 1 / 0.9) / (1 - 0.32 / 0.9)], 1e-4)
    assert series(results, "mean_catchability")[::12] == approx([0.4, 0.4 / (1 + 0.4 * 0.5)], 1e-3)  # of a gamma


def test_beverton_and_holts_yield_is_its_integral():
    parameters = stock_of(
        curve(500, 0.3, 10), 0.4, 0.2, growth={"linf_mm": 500, "k": 0.3}, fishery={"catchable_mm": 300}
    )
    results = run.simulate(
        "yield", parameters, scenarios=[Scenario(name="slot", slot="12-15in")], in_full=False
    ).results
    entry = -np.log(0.4) / 0.3
    age = np.linspace(entry, 10, 5000)
    alive = 1000 * np.exp(-0.2 * (age - 1) - 0.4 * (age - entry))
    kg = 1e-8 * (500 * (1 - np.exp(-0.3 * age))) ** 3
    assert series(results, "beverton_holt_yield_kg") == approx([0.4 * np.trapezoid(alive * kg, age)])
    assert series(results, "beverton_holt_catch") == approx([alive[0] * 0.4 / 0.6])
    assert not series(results, "beverton_holt_catch", "slot")


@pytest.mark.parametrize("rule", ["eggs", "beverton-holt", "ricker"])
@pytest.mark.parametrize("f", [0.3, 3])
def test_a_fished_stock_at_equilibrium_stays_there_however_hard_it_is_fished(rule, f):
    number = [1000, 1000 * np.exp(-f - 0.2)]
    parameters = stock_of([200, 300], f, 0.2, by_age={"number": number, "mature": [0, 1], "eggs_per_female": [0, 100]})
    results = run.simulate("leslie", parameters, 6, [Scenario(name="less", effort=0.5)], rule).results
    assert series(results, "number", age=1) == approx([1000] * 7)
    assert series(results, "z0")[0] == approx(np.log(number[1] * 50 / 1000))
    assert series(results, "number", "less", 1)[-1] > 1000 or rule == "ricker"


def test_sensitivity_is_each_rates_own_change():
    results = run.sensitivity("production", stock_of([200], 0.4, 0.2, by_age={"length_growth": [1.0]}), years=1).results

    def catch(f, m):
        return f / (f + m) * (1 - np.exp(-f - m))

    net = {"fishing_mortality +10%": catch(0.44, 0.2), "natural_mortality -10%": catch(0.4, 0.18)}
    for name, changed in net.items():
        assert series(results, "total_catch_net_sensitivity", name, 1) == approx([changed / catch(0.4, 0.2) - 1])
    relative = series(results, "total_catch_relative_sensitivity", "fishing_mortality +10%", 1)
    assert relative == approx([(catch(0.44, 0.2) / catch(0.4, 0.2) - 1) / 0.1])  # the number has the largest
    lower = results.filter(pl.col("scenario").str.ends_with("-10%"), quantity="total_yield_kg_relative_sensitivity")
    assert lower["value"].max() == 1  # each direction has its own largest
    assert series(results, "final_number_net_sensitivity", "recruits -10%") == approx([-0.1])


def test_the_legal_half_of_an_age_holds_more_than_half_of_its_weight():
    lengths = np.linspace(240, 360, 2400)  # four sd either side of the limit
    weights = lengths**3 * np.exp(-(((lengths - 300) / 15) ** 2) / 2)

    def vulnerable(limit):
        parameters = stock_of([300, 300], 1e-9, 0.5, growth={"length_cv": 0.05}, fishery={"min_length_mm": limit})
        return series(run.simulate("yield", parameters).results, "vulnerable_biomass_kg")[0]

    assert vulnerable(300) / vulnerable(0) == approx(weights[lengths > 300].sum() / weights.sum(), abs=0.001)
