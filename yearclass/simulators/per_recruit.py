"""Equilibrium yield of 1,000 recruits of age 1, by Botsford's incidence functions and by Beverton and Holt.

A set whose sizes respond to fishing gets the equilibrium of its own dynamics too, and that is then its yield.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from yearclass.schemas.scenario import Scenario
from yearclass.simulators import results
from yearclass.simulators.fishing import BASELINE, Rules, mean_by_weight, spawning_potential, survivorship
from yearclass.simulators.growth_types import Dynamics
from yearclass.simulators.stock import Array, Stock, nominal

RECRUITS = 1000
EXPLOITATIONS = np.arange(1, 19) / 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)  # for the integral over age
_INCH = 25.4
_LONG_FISH_MM = 600  # the grid's limits are an inch apart for each of these in the longest fish


def botsford(stock: Stock, rules: Rules, exploitation: Array | float) -> dict[str, Array]:
    """The share u of the legal fish is taken at the start of each year (Botsford and Wickham 1979)."""
    sd = stock.spread(stock.length_mm)
    taken, released = rules.rates(np.asarray(exploitation), stock.length_mm, sd)
    z = stock.natural_mortality - np.log(1 - taken - rules.release_mortality * released)
    alive = RECRUITS * survivorship(z)
    by_weight = rules.legal(mean_by_weight(stock.length_mm, sd, stock.lw_b), sd)
    taken_by_weight = exploitation * by_weight * rules.within_bag()
    return {
        "yield_kg": (alive * taken_by_weight * stock.weight_g).sum(0) / 1000,
        "catch": (alive * taken).sum(0),
        "releases": (alive * released).sum(0),
        "vulnerable_biomass_kg": (alive * by_weight * stock.weight_g).sum(0) / 1000,
        "spr": spawning_potential(stock, z),
    }


def beverton_holt(stock: Stock, limit_mm: Array | float, fishing: Array | float, max_age: float) -> dict[str, Array]:
    """Y = F ∫ N W dt from the age at the limit to the oldest, with one M and fishing all year (1957).

    N is the number and W the weight at age t. The catch is F/Z of the fish that reach the limit, not cut off at
    the oldest age.
    """
    natural = stock.natural_mortality.mean(0)
    z = natural + fishing
    to_go = np.maximum(1 - limit_mm / stock.linf_mm, 1e-300)  # a limit past L∞ is never reached
    entry = np.clip(stock.t0 - np.log(to_go) / stock.k, 1, max_age)  # the age at the limit
    reaching = RECRUITS * np.exp(-natural * (entry - 1)) * (entry < max_age)
    since = (max_age - entry) * (_NODES[:, None] + 1) / 2
    weight = stock.lw_a * np.maximum(stock.curve(entry + since), 0) ** stock.lw_b
    weighted = _WEIGHTS[:, None] * np.exp(-z * since) * weight
    biomass = reaching * (max_age - entry) / 2 * weighted.sum(0)
    return {"beverton_holt_yield_kg": fishing * biomass / 1000, "beverton_holt_catch": reaching * fishing / z}


def settled(dynamics: Dynamics, rules: Rules) -> dict[str, Array]:
    """Where the model `production` comes to rest when recruitment is constant."""
    state, year = dynamics.equilibrium(rules)
    by_age = dynamics.standing(state) | dynamics.flows(state, year, rules)
    totals = {name: RECRUITS * values.sum(0) for name, values in by_age.items()}
    legal_biomass = dynamics.biomass(replace(state, number=state.number * year.legal))
    outcomes = {name: totals[name] for name in ("yield_kg", "catch", "releases", "large_fish") if name in totals}
    return outcomes | {
        "vulnerable_biomass_kg": RECRUITS * legal_biomass,
        "spr": totals["eggs"] / RECRUITS / dynamics.unfished_eggs(),
    }


def simulate(stock: Stock, scenarios: Sequence[Scenario], with_grid: bool = True) -> pl.DataFrame:
    """Each scenario at today's fishing, and the baseline over a grid of length limit and exploitation."""
    dynamics = Dynamics.of(stock) if stock.parameters.growth.responds else None
    outcomes = {scenario.name: _by_each_method(stock, dynamics, Rules.of(stock, scenario)) for scenario in scenarios}
    frames = results.compared(stock, outcomes, "yield_kg")
    if with_grid:
        frames += _grid(stock)
    return results.stack(frames)


def _by_each_method(stock: Stock, dynamics: Dynamics | None, rules: Rules) -> dict[str, Array]:
    exploitation = -np.expm1(-rules.effort * stock.fishing_mortality[-1])
    textbook = _textbook(stock, rules, exploitation)
    if not dynamics:
        return textbook
    return textbook | {f"botsford_{name}": textbook[name] for name in ("yield_kg", "catch")} | settled(dynamics, rules)


def _textbook(stock: Stock, rules: Rules, exploitation: Array | float) -> dict[str, Array]:
    """Beverton and Holt's form knows a minimum length only."""
    limit = np.maximum(rules.catchable_mm, rules.min_length_mm)
    continuous = beverton_holt(stock, limit, -np.log(1 - exploitation), len(stock.number))
    if rules.slot or rules.max_length_mm or rules.bag is not None:
        continuous = {name: values * np.nan for name, values in continuous.items()}
    return botsford(stock, replace(rules, effort=1), exploitation) | continuous


def _grid(stock: Stock) -> list[pl.DataFrame]:
    longest = np.median(stock.length_mm[-1])
    shortest = max(stock.parameters.fishery.catchable_mm, np.median(stock.length_mm[0]))
    inches_apart = max(1, longest // _LONG_FISH_MM)
    limits = _INCH * np.arange(np.floor(shortest / _INCH), longest / _INCH, inches_apart)
    points = [(limit, u) for limit in limits for u in EXPLOITATIONS]
    if not points:
        return []
    if stock.parameters.growth.responds:
        outcomes = _responding_grid(nominal(stock.parameters).widened(len(points)), *np.transpose(points))
    else:
        by_point = [_textbook(stock, _only_limit(stock, limit), u) for limit, u in points]
        outcomes = {name: np.array([point[name] for point in by_point]) for name in by_point[0]}
    strata = [f"min_length_mm={limit:g},exploitation={u:g}" for limit, u in points]
    return [results.rows("grid", name, values, stratum=strata) for name, values in outcomes.items()]


def _responding_grid(stock: Stock, limit: Array, exploitation: Array) -> dict[str, Array]:
    """At the set's stated values, a column for each point. `exploitation` is 1 − e^−F, as in the textbook forms."""
    effort = -np.log(1 - exploitation) / stock.fishing_mortality[-1]
    rules = replace(_only_limit(stock, limit), effort=effort)
    return {name: values[:, None] for name, values in _by_each_method(stock, Dynamics.of(stock), rules).items()}


def _only_limit(stock: Stock, limit: Array | float) -> Rules:
    return replace(Rules.of(stock, BASELINE), min_length_mm=limit, max_length_mm=None, slot=None, bag=None)
