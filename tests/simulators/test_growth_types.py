"""The model whose sizes respond to fishing, in the cases that have a closed form."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.optimize import brentq

from tests.simulators.sets import curve, series, stock_of
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import run

AGES = 12
LENGTH = curve(500, 0.3, AGES + 1)
STABLE = 1000 * np.exp(-0.6 * np.arange(AGES))
SIZES = {"stock_mm": 200, "quality_mm": 300, "large_mm": 380}


def lake(f=0.4, m=0.2, fishery=None, assumes_m=False, **growth):
    by_age = {"number": list(STABLE), "length_growth": list(np.diff(np.log(LENGTH))), "mature": [0] + [1] * (AGES - 1)}
    return stock_of(
        LENGTH[:-1],
        f,
        m,
        by_age=by_age,
        growth={"linf_mm": 500, "k": 0.3} | growth,
        fecundity={"a": 1e-3, "b": 3},
        fishery=SIZES | (fishery or {}),
        origins={"natural_mortality": {"origin": "assumed"}} if assumes_m else {},
    )


def test_types_that_do_not_differ_are_the_plain_model():
    scenarios = [
        Scenario(name="tried", effort=1.5, stocking=100),
        Scenario(name="release", bag=0, release_mortality=0.3),
    ]
    plain, typed = (
        run.simulate("production", lake(types=types), 3, scenarios, "beverton-holt").results for types in (1, 7)
    )
    both = plain.join(typed, on=["scenario", "year", "age", "quantity"], nulls_equal=True)
    assert len(both) == len(plain)
    assert both["value_right"].to_numpy() == approx(both["value"].to_numpy(), rel=1e-4, abs=1e-6)


def test_types_keep_the_stated_mean_and_spread_of_length():
    results = run.simulate("production", lake(types=7, length_cv=0.1), 2).results
    lengths = stats.norm(LENGTH[:-1], 0.1 * LENGTH[:-1])
    assert [series(results, "length_mm", age=age)[-1] for age in (1, 4, 9)] == approx(LENGTH[[0, 3, 8]])
    assert series(results, "large_fish") == approx([STABLE @ lengths.sf(380)] * 3, 0.015)
    cubes = LENGTH[:-1] ** 3 * np.exp(3 * 0.85 * 0.1**2)  # of the types, which hold 85% of the variance
    assert series(results, "biomass_kg") == approx([1e-8 * STABLE @ cubes] * 3, 1e-3)
    assert series(results, "eggs")[0] == approx(0.5e-3 * STABLE[1:] @ cubes[1:], 1e-3)


def test_survivors_of_a_size_limit_show_the_stated_lengths():
    results = run.simulate("production", lake(fishery={"min_length_mm": 330}, types=7, length_cv=0.1), 20).results
    assert [series(results, "length_mm", age=age)[-1] for age in (3, 5, 8)] == approx(LENGTH[[2, 4, 7]], 2e-3)


@pytest.mark.parametrize("effort", [0, 2])
def test_crowding_settles_where_linf_and_biomass_agree(effort):
    number = 1000 * np.exp(-(0.2 + 0.4 * effort) * np.arange(AGES))

    def lengths(linf):
        return linf - (linf - LENGTH[0]) * np.exp(-0.3 * np.arange(AGES + 1))

    def miss(linf):
        crowded = number @ lengths(linf)[:-1] ** 3 / (STABLE @ LENGTH[:-1] ** 3)
        return 500 * (1 - 0.2 / 0.8 * (crowded - 1)) - linf

    settled = lengths(brentq(miss, 250, 700))
    scenarios = [Scenario(name="tried", effort=effort)]
    results = run.simulate("production", lake(crowding=0.2), 60, scenarios).results
    assert series(results, "length_mm", "tried", 6)[-1] == approx(settled[5], 1e-4)
    at_rest = run.simulate("yield", lake(crowding=0.2), scenarios=scenarios, in_full=False).results
    assert series(at_rest, "yield_kg", "tried") == approx(series(results, "yield_kg", "tried")[-1:], 1e-3)
    assert series(at_rest, "vulnerable_biomass_kg", "tried") == approx([1e-8 * number @ settled[:-1] ** 3], 1e-3)
    unfished = np.exp(-0.2 * np.arange(1, AGES)) @ LENGTH[1:-1] ** 3
    assert series(at_rest, "spr", "tried") == approx([number[1:] @ settled[1:-1] ** 3 / 1000 / unfished], 1e-3)


def test_a_limit_takes_the_share_of_the_year_that_a_fish_is_past_it():
    """Age 3 passes the limit halfway through its growth."""
    halfway = LENGTH[2:4].mean()
    results = run.simulate("production", lake(types=7), 1, [Scenario(name="limit", min_length=f"{halfway}mm")]).results
    assert series(results, "number", "limit", 4)[1] == approx(STABLE[2] * np.exp(-0.4), 1e-4)


def test_bags_fill_more_often_where_legal_fish_are_more():
    """Ages 1 and 2 are under the limit in force, and the scenario lifts it."""
    parameters = lake(f=0, m=0.6, fishery={"min_length_mm": LENGTH[2], "kept_per_trip": 1}, types=7)
    parameters = parameters.model_copy(
        update={"by_age": parameters.by_age.model_copy(update={"fishing_mortality": [1e-6] * AGES})}
    )
    scenarios = [
        Scenario(name=name, min_length="50mm", **more) for name, more in {"open": {}, "bag": {"bag": 1}}.items()
    ]
    results = run.simulate("production", parameters, 1, scenarios).results
    supply = series(results, "catch", "open")[0] / series(results, "catch")[0]
    with_any = 1 - (0.6 / (0.6 + supply)) ** 0.6
    assert supply == approx(np.exp(1.2), 0.03)
    assert series(results, "catch", "bag")[0] / series(results, "catch", "open")[0] == approx(with_any / supply, 1e-4)


@pytest.mark.parametrize("model", ["production", "yield"])
def test_the_change_at_half_m_is_that_of_a_lake_with_those_rates(model):
    limit = [Scenario(name="limit", min_length="350mm")]
    results = run.simulate(model, lake(assumes_m=True, types=7, length_cv=0.1), 5, limit).results
    halved = run.simulate(model, lake(0.5, 0.1, types=7, length_cv=0.1), 5, limit).results
    changes = [name for name in results["quantity"] if name.endswith("_change_at_half_m")]
    assert len(changes) > 4 and not any(halved["quantity"].str.ends_with("half_m"))
    for name in changes:
        assert series(results, name, "limit") == approx(series(halved, name.removesuffix("_at_half_m"), "limit"), 1e-4)


def test_the_grid_of_such_a_set_is_its_own_equilibrium():
    results = run.simulate(
        "yield",
        lake(types=7, length_cv=0.1),
        scenarios=[Scenario(name="point", min_length="12in", effort=np.log(2) / 0.4)],
    ).results
    point = results.filter(scenario="grid", quantity="yield_kg", stratum="min_length_mm=304.8,exploitation=0.5")
    assert point["value"].to_list() == approx(series(results, "yield_kg", "point"), 1e-4)


def test_a_run_keeps_the_kinds_of_warning_apart():
    parameters = lake(assumes_m=True, fishery={"catchable_mm": 250}, types=7, length_cv=0.1)
    simulation = run.simulate("production", parameters, 2, [Scenario(name="limit", min_length="200mm")])
    (remark,) = (note.sentence() for note in simulation.remarks)
    (verdict,) = simulation.half_m_verdicts
    assert "protects next to nothing" in remark and verdict.startswith("At half the assumed M")
    assert simulation.warnings == [remark, verdict]
