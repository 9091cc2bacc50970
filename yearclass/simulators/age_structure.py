"""Orth's (1977) Models I, II and III: numbers at age from year to year, and their production and yield."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import exprel

from yearclass.schemas.scenario import Scenario
from yearclass.simulators import results
from yearclass.simulators.fishing import BASELINE, Rules, Year, longer, spawning_potential, survivorship
from yearclass.simulators.growth_types import Dynamics
from yearclass.simulators.recruitment import PROPORTIONAL, Recruitment
from yearclass.simulators.stock import Array, Stock

FLOWS = ("catch", "yield_kg", "releases", "gross_production_kg")  # summed over a run
_BY_AGE_ONLY = ("length_mm", "weight_g")
_AT_START = ("number", "biomass_kg", "eggs", "large_fish", "stock_size", "quality_size", *_BY_AGE_ONLY)
_WHOLE_STOCK_ONLY = ("large_fish", "stock_size", "quality_size")
_SETTLED = 1e-6  # sizes that change by a smaller share in a year are taken as settled
_NEWTON_STEPS = 20


@dataclass(frozen=True)
class Trajectory:
    """`number` by year, age and draw. `per_fish` has, for each year until sizes settle, what one fish comes to."""

    number: Array
    wild_recruits: Array
    per_fish: list[dict[str, Array]]

    def by_age(self, quantity: str) -> Array:
        """Stocks are given for every year, and flows for all but the last."""
        years = len(self.number) if quantity in _AT_START else len(self.number) - 1
        values = np.ones(self.number[:years].shape) if quantity in _BY_AGE_ONLY else self.number[:years].copy()
        settled = len(self.per_fish) - 1
        for step, per_fish in enumerate(self.per_fish[: min(years, settled)]):
            values[step] *= per_fish[quantity]
        values[settled:] *= self.per_fish[settled][quantity]
        return values

    def total(self, quantity: str) -> Array:
        return self.by_age(quantity).sum(1)


class _Equilibrium(NamedTuple):
    """Of one recruit."""

    survivors: Array  # at each age
    eggs: Array  # that they lay there
    spawning_potential: Array


def project(stock: Stock, recruitment: Recruitment, scenario: Scenario, years: int, with_weights: bool) -> Trajectory:
    """As in the source, each year class carries its own length and weight forward."""
    if stock.parameters.growth.responds:
        return _project_types(Dynamics.of(stock), recruitment, scenario, years, with_weights)
    rules = Rules.of(stock, scenario)
    length = stock.length_mm
    weight = stock.weight_g
    number = np.empty((years + 1, *stock.number.shape))
    wild = np.empty((years, stock.draws))
    per_fish = []
    number[0] = stock.number
    settled = False
    for step in range(years + 1):
        if not settled:
            per_fish.append(_per_fish(stock, rules, length, weight, with_weights))
            next_length = _an_age_older(length, stock.length_growth)
            next_weight = _an_age_older(weight, stock.lw_b * stock.length_growth)
            settled = np.allclose([next_length, next_weight], [length, weight], rtol=_SETTLED, equal_nan=True)
            length = next_length
            weight = next_weight
        if step < years:
            eggs = (number[step] * per_fish[-1]["eggs"]).sum(0)
            wild[step] = recruitment.recruits(eggs, step, scenario)
            number[step + 1, 0] = wild[step] + scenario.stocking
            survivors = number[step] * per_fish[-1]["survival"]
            number[step + 1, 1:] = survivors[:-1]
    return Trajectory(number, wild, per_fish)


def _an_age_older(size: Array, growth: Array) -> Array:
    """Each age's size after a year at this instantaneous rate. The new age 1 is like the last."""
    return np.vstack([size[:1], (size * np.exp(growth))[:-1]])


def _project_types(
    dynamics: Dynamics, recruitment: Recruitment, scenario: Scenario, years: int, with_weights: bool
) -> Trajectory:
    """The same for a set whose sizes respond to fishing."""
    rules = Rules.of(dynamics.stock, scenario)
    state = dynamics.start()
    number = []
    wild = []
    per_fish = []
    for step in range(years + 1):
        year = dynamics.year(state, rules)
        number.append(state.number.sum(0))
        # An age without fish still has a length and a weight: those of its first mix of types.
        counted = replace(state, number=np.where(number[-1] > 0, state.number, dynamics.share))
        totals = dynamics.standing(counted) | dynamics.flows(counted, year, rules)
        totals = totals if with_weights else {"eggs": totals["eggs"]}
        fish = counted.number.sum(0)
        per_fish.append({"number": np.ones(1)} | {name: values / fish for name, values in totals.items()})
        if step < years:
            eggs = (number[-1] * per_fish[-1]["eggs"]).sum(0)
            wild.append(recruitment.recruits(eggs, step, scenario))
            state = dynamics.after(state, year, wild[-1] + scenario.stocking)
    return Trajectory(np.array(number), np.array(wild), per_fish)


def _per_fish(stock: Stock, rules: Rules, length: Array, weight: Array, with_weights: bool) -> dict[str, Array]:
    """What a fish that starts the year at each age comes to (Ricker 1975).

    It is alive for (1 − e^−Z) / Z of the year, and the catch is F times that. Its biomass changes at G − Z, G being the
    instantaneous growth in weight. Gross production is G times the mean biomass, and yield F times it.
    """
    year = Year.of(stock, rules, length)
    per_fish = {"number": np.ones(1), "survival": np.exp(-year.z), "eggs": stock.eggs(length)}
    if not with_weights:
        return per_fish
    growth = stock.lw_b * stock.length_growth
    sizes = stock.parameters.fishery
    sd = stock.spread(length)
    mean_number = exprel(-year.z)
    mean_biomass = weight / 1000 * exprel(growth - year.z)
    lengths = {"large_fish": sizes.large_mm, "stock_size": sizes.stock_mm, "quality_size": sizes.quality_mm}
    return (
        per_fish
        | {name: longer(limit, length, sd) for name, limit in lengths.items() if limit}
        | {
            "length_mm": length,
            "weight_g": weight,
            "biomass_kg": weight / 1000,
            "mean_number": mean_number,
            "mean_biomass_kg": mean_biomass,
            "catch": year.harvest * mean_number,
            "releases": year.release * mean_number,
            "yield_kg": year.harvest_by_weight * mean_biomass,
            "gross_production_kg": growth * mean_biomass,
            "net_production_kg": (growth - year.z) * mean_biomass,
        }
    )


def at_equilibrium(stock: Stock) -> Stock:
    """A set per 1,000 recruits starts each draw from that draw's own stable ages."""
    if not stock.parameters.per_1000_recruits or stock.draws == 1:
        return stock
    return replace(stock, number=stock.recruits * stable_ages(stock))


def stable_ages(stock: Stock) -> Array:
    """The share of recruits that reaches each age under the rules in force."""
    if stock.parameters.growth.responds:
        return Dynamics.of(stock).today.state.number.sum(0)
    return survivorship(Year.of(stock, Rules.of(stock, BASELINE), stock.length_mm).z)


def _equilibrium(stock: Stock, rules: Rules) -> _Equilibrium:
    if stock.parameters.growth.responds:
        dynamics = Dynamics.of(stock)
        state = dynamics.equilibrium(rules).state
        eggs = dynamics.eggs(state).sum(0)
        return _Equilibrium(state.number.sum(0), eggs, eggs.sum(0) / dynamics.unfished_eggs())
    z = Year.of(stock, rules, stock.length_mm).z
    survivors = survivorship(z)
    return _Equilibrium(survivors, survivors * stock.eggs(stock.length_mm), spawning_potential(stock, z))


def simulate(
    stock: Stock, recruitment: Recruitment, scenarios: Sequence[Scenario], years: int, with_weights: bool
) -> pl.DataFrame:
    """Every year and age of each scenario, and its outcomes beside the baseline's."""
    calendar = stock.parameters.first_year + np.arange(years + 1)
    ages = np.arange(1, len(stock.number) + 1)
    frames = [results.rows("baseline", "egg_survival", recruitment.egg_survival)]
    outcomes = {}
    for scenario in scenarios:
        trajectory = project(stock, recruitment, scenario, years, with_weights)
        for quantity in [name for name in trajectory.per_fish[0] if name not in ("survival", *_WHOLE_STOCK_ONLY)]:
            values = trajectory.by_age(quantity)
            frames.append(results.rows(scenario.name, quantity, values, year=calendar[: len(values)], age=ages))
        totals = _totals(trajectory)
        totals["z0"] = np.log(totals["eggs"][:-1] / trajectory.wild_recruits)
        if with_weights and stock.parameters.recruitment.egg_weight_g:
            totals |= _young_of_the_year(
                stock, totals["eggs"][:-1], totals["z0"], stock.parameters.recruitment.egg_weight_g
            )
        frames += [
            results.rows(scenario.name, name, values, year=calendar[: len(values)]) for name, values in totals.items()
        ]
        equilibrium = _equilibrium(stock, Rules.of(stock, scenario))
        outcomes[scenario.name] = outcome(totals) | {"spr": equilibrium.spawning_potential}
        rate, shares = _stable(equilibrium.survivors, equilibrium.eggs, recruitment)
        frames += [
            results.rows(scenario.name, "growth_rate", rate),
            results.rows(scenario.name, "stable_share", shares, age=ages),
        ]
    main = "total_yield_kg" if with_weights else "final_number"
    return results.stack(frames + results.compared(stock, outcomes, main))


def outcomes_only(
    stock: Stock, recruitment: Recruitment, scenarios: Sequence[Scenario], years: int, with_weights: bool
) -> pl.DataFrame:
    """Of a set whose sizes respond. It keeps no year but the last, and so is much quicker."""
    dynamics = Dynamics.of(stock)
    wanted = FLOWS if with_weights else ()

    def run(scenario: Scenario) -> dict[str, Array]:
        rules = Rules.of(stock, scenario)
        state = dynamics.start()
        flows: dict[str, list[Array]] = {name: [] for name in wanted}
        for step in range(years):
            year = dynamics.year(state, rules)
            for name, values in dynamics.flows(state, year, rules).items():
                if name in flows:
                    flows[name].append(values.sum(0))
            recruits = recruitment.recruits(dynamics.eggs(state).sum((0, 1)), step, scenario)
            state = dynamics.after(state, year, recruits + scenario.stocking)
        last = {"number": state.number.sum(0)} | (dynamics.standing(state) if with_weights else {})
        totals = _with_psd({name: values.sum(0)[None] for name, values in last.items()})
        return outcome(totals | {name: np.array(values) for name, values in flows.items()})

    outcomes = {scenario.name: run(scenario) for scenario in scenarios}
    return results.stack(results.compared(stock, outcomes, "total_yield_kg" if with_weights else "final_number"))


def _totals(trajectory: Trajectory) -> dict[str, Array]:
    return _with_psd(
        {name: trajectory.total(name) for name in trajectory.per_fish[0] if name not in ("survival", *_BY_AGE_ONLY)}
    )


def _with_psd(totals: dict[str, Array]) -> dict[str, Array]:
    if {"stock_size", "quality_size"} <= totals.keys():
        totals["psd"] = 100 * totals["quality_size"] / totals["stock_size"]
    return {name: values for name, values in totals.items() if not name.endswith("_size")}


def outcome(totals: dict[str, Array]) -> dict[str, Array]:
    """What a run comes to: its flows summed, and its last year's stock."""
    sums = {f"total_{name}": totals[name].sum(0) for name in FLOWS if name in totals}
    return sums | {f"final_{name}": totals[name][-1] for name in ("number", "large_fish", "psd") if name in totals}


def _young_of_the_year(stock: Stock, eggs: Array, z0: Array, egg_weight_g: float) -> dict[str, Array]:
    """From the egg to age 1. These are not part of the stock's totals."""
    growth = np.log(stock.weight_g[0] / egg_weight_g)
    biomass = eggs * egg_weight_g / 1000 * exprel(growth - z0)
    return {
        "yoy_mean_biomass_kg": biomass,
        "yoy_gross_production_kg": growth * biomass,
        "yoy_net_production_kg": (growth - z0) * biomass,
    }


def _stable(alive: Array, eggs: Array, recruitment: Recruitment) -> tuple[Array, Array]:
    """The yearly growth factor λ, and the stable share of each age. Only recruitment from eggs leaves λ off 1."""
    age = np.arange(1, len(alive) + 1)[:, None]
    log_rate = np.zeros(alive.shape[1])
    if recruitment.form in PROPORTIONAL:
        young = eggs * recruitment.egg_survival
        for _ in range(_NEWTON_STEPS):  # on the logarithm of Lotka's equation, Σ young λ^−age = 1
            terms = young * np.exp(-log_rate * age)
            mean_age = (age * terms).sum(0) / terms.sum(0)
            log_rate = log_rate + np.log(terms.sum(0)) / mean_age
    shares = alive * np.exp(-log_rate * age)
    return np.exp(log_rate), shares / shares.sum(0)
