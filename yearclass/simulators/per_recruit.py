"""Equilibrium yield of 1,000 recruits of age 1, by Botsford's incidence functions and by Beverton and Holt."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from yearclass.schemas.scenario import Scenario
from yearclass.simulators import results
from yearclass.simulators.fishing import BASELINE, Rules, spawning_potential, survivorship
from yearclass.simulators.stock import Array, Stock

RECRUITS = 1000
EXPLOITATIONS = np.arange(1, 19) / 20
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


def botsford(stock: Stock, rules: Rules, exploitation: Array | float) -> dict[str, Array]:
    """The share u of the legal fish is taken at the start of each year (Botsford and Wickham 1979)."""
    sd = stock.spread(stock.length_mm)
    taken, released = rules.rates(np.asarray(exploitation), stock.length_mm, sd)
    z = stock.natural_mortality - np.log(1 - taken - rules.release_mortality * released)
    alive = RECRUITS * survivorship(z)
    by_weight = rules.legal(stock.length_mm + np.nan_to_num(stock.lw_b * sd**2 / stock.length_mm), sd)
    return {
        "yield_kg": (alive * exploitation * by_weight * stock.weight_g).sum(0) / 1000,
        "catch": (alive * taken).sum(0),
        "releases": (alive * released).sum(0),
        "vulnerable_biomass_kg": (alive * by_weight * stock.weight_g).sum(0) / 1000,
        "spr": spawning_potential(stock, z),
    }


def beverton_holt(stock: Stock, limit_mm: float, fishing: Array | float, max_age: float) -> dict[str, Array]:
    """Y = F ∫ N W dt from the age at the limit to the oldest, with one M and fishing all year (1957).

    The catch is F/Z of the fish that reach the limit, not cut off at the oldest age.
    """
    natural = stock.natural_mortality.mean(0)
    z = natural + fishing
    entry = np.clip(stock.t0 - np.log(np.maximum(1 - limit_mm / stock.linf_mm, 1e-300)) / stock.k, 1, max_age)
    reaching = RECRUITS * np.exp(-natural * (entry - 1)) * (entry < max_age)
    since = (max_age - entry) * (_NODES[:, None] + 1) / 2
    weight = stock.lw_a * np.maximum(stock.curve(entry + since), 0) ** stock.lw_b
    biomass = reaching * (max_age - entry) / 2 * (_WEIGHTS[:, None] * np.exp(-z * since) * weight).sum(0)
    return {"beverton_holt_yield_kg": fishing * biomass / 1000, "beverton_holt_catch": reaching * fishing / z}


def simulate(stock: Stock, scenarios: Sequence[Scenario]) -> pl.DataFrame:
    """Each scenario at today's fishing, and the baseline over a grid of length limit and exploitation."""

    def both(rules: Rules, exploitation: Array | float) -> dict[str, Array]:
        found = botsford(stock, replace(rules, effort=1), exploitation)
        limit = max(rules.catchable_mm, rules.min_length_mm)
        continuous = beverton_holt(stock, limit, -np.log(1 - exploitation), len(stock.number))
        return found | {name: values * (np.nan if rules.slot else 1) for name, values in continuous.items()}

    outcomes = {
        one.name: both(Rules.of(stock, one), 1 - np.exp(-one.effort * stock.fishing_mortality[-1])) for one in scenarios
    }
    today, longest = Rules.of(stock, BASELINE), np.median(stock.length_mm[-1])
    inches = np.arange(
        np.floor(max(today.catchable_mm, np.median(stock.length_mm[0])) / 25.4), longest / 25.4, max(1, longest // 600)
    )
    grid = {
        f"min_length_mm={limit:g},exploitation={u:g}": both(replace(today, min_length_mm=limit), u)
        for limit in 25.4 * inches
        for u in EXPLOITATIONS
    }
    frames = [
        results.rows("grid", name, np.array([point[name] for point in grid.values()]), stratum=list(grid))
        for name in outcomes["baseline"]
        if grid
    ]
    return results.stack(results.compared(stock, outcomes, "yield_kg") + frames)
