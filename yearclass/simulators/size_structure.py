"""The size-structured theory of Jester and others (1977), solved numerically.

    ∂n/∂t = −∂(g n)/∂L + ∂²(D n)/∂L² − (M + F) n

where n is the number of fish at length L and time t, M and F are natural and fishing mortality, g is von Bertalanffy
growth, and D the diffusion that keeps each age's spread of length.

Each step moves the fish of a length bin along the curve and spreads them normally, which adds almost no numerical
diffusion. Fish spawn at the start of the year, and their young enter a year later at the lengths of age 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import exprel, gammaincinv, ndtr

from yearclass.schemas.scenario import Scenario
from yearclass.simulators import results
from yearclass.simulators.age_structure import outcome
from yearclass.simulators.fishing import BASELINE, Rules, longer
from yearclass.simulators.recruitment import Recruitment
from yearclass.simulators.stock import Array, Stock

MOST_DRAWS = 100  # each has its own matrix
_STEPS = 8  # a year
_CLASS_MM = 25  # of the results; each class has a whole number of bins
_FEWEST_BINS = 150
_SETTLING_YEARS = 120  # for the stable sizes
_WIDTH_PER_SD = 3.5  # lengths spread evenly over a width have a standard deviation of the width / √12
_VALUE_STEP = 0.004  # of K × age, along the growth curve
_VALUE_STEPS = 2500  # which reach to within e^−10 of L∞
_GAMMA_NODES = 200  # for the integral over catchability


@dataclass(frozen=True)
class Grid:
    """Length bins (rows) for each draw (columns), and `move[draw, to, from]` for one step of growth."""

    stock: Stock
    edges: Array
    move: Array

    @classmethod
    def of(cls, stock: Stock) -> "Grid":
        top = np.median(stock.linf_mm) * 1.2 + 4 * np.median(stock.spread(stock.linf_mm))  # past the longest fish
        width = _CLASS_MM / np.ceil(_CLASS_MM * _FEWEST_BINS / top)
        edges = np.arange(0, top, width)
        length = (edges[:-1, None] + edges[1:, None]) / 2
        to_go = np.exp(-stock.k / _STEPS)
        after = stock.linf_mm - (stock.linf_mm - length) * to_go
        # The spread that a step must add: that wanted after it, less what is left of the old, and the bin's own.
        left_over = (stock.spread(length) * to_go) ** 2
        variance = stock.spread(after) ** 2 - left_over - width**2 / 12
        sd = np.sqrt(np.maximum(variance, (width / 2) ** 2))
        return cls(stock, edges, _binned(edges, after, sd).transpose(2, 0, 1).copy())

    @property
    def length(self) -> Array:
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        return np.outer(middles, np.ones(self.stock.draws))

    def at_ages(self) -> Array:
        """The share of each age in each bin: [bin, age, draw]."""
        return _binned(
            self.edges, self.stock.length_mm, np.maximum(self.stock.spread(self.stock.length_mm), self.edges[1] / 2)
        )


def _binned(edges: Array, mean: Array, sd: Array) -> Array:
    """The share of normal lengths in each bin."""
    below = ndtr((edges[1:-1, None, None] - mean) / sd)
    return np.diff(below, axis=0, prepend=0, append=1)


def _by_length(stock: Stock, by_age: Array, length: Array) -> Array:
    """Values by age, interpolated to these lengths."""
    draws = zip(length.T, stock.length_mm.T, by_age.T, strict=True)
    return np.column_stack([np.interp(wanted, length_at_age, values) for wanted, length_at_age, values in draws])


def _natural(stock: Stock, length: Array) -> Array:
    """M at these lengths, which may fall as a power of length."""
    relative = np.maximum(length, stock.length_mm[0] / 2) / stock.length_mm.mean(0)
    return (
        _by_length(stock, stock.natural_mortality, length)
        * relative**stock.parameters.size_structure.mortality_exponent
    )


def _year(grid: Grid, rules: Rules) -> tuple[Array, dict[str, Array]]:
    """The matrix of a whole year, and what a fish that starts it in each bin adds to each flow."""
    stock = grid.stock
    start = grid.length
    after = np.einsum("dtf,td->fd", grid.move, start)
    middle = (start + after) / 2
    weight = stock.lw_a * start**stock.lw_b / 1000
    weight_after = np.einsum("dtf,td->fd", grid.move, weight)
    sd = (np.abs(after - start) + grid.edges[1]) / _WIDTH_PER_SD
    harvest, release = rules.rates(_by_length(stock, stock.fishing_mortality, middle), middle, sd)
    z = (_natural(stock, middle) + harvest + rules.release_mortality * release) / _STEPS
    growth = np.log(weight_after / weight)
    number = exprel(-z)
    biomass = weight * exprel(growth - z)
    per_step = {
        "catch": harvest * number / _STEPS,
        "releases": release * number / _STEPS,
        "yield_kg": harvest * biomass / _STEPS,
        "gross_production_kg": growth * biomass,
    }
    step = grid.move * np.exp(-z).T[:, None, :]
    flows = dict(per_step)
    for _ in range(_STEPS - 1):
        flows = {name: per_step[name] + np.einsum("dtf,td->fd", step, later) for name, later in flows.items()}
    return np.linalg.matrix_power(step, _STEPS), flows


def simulate(stock: Stock, recruitment: Recruitment, scenarios: Sequence[Scenario], years: int) -> pl.DataFrame:
    """Every year and length class of each scenario, and its outcomes beside the baseline's."""
    grid = Grid.of(stock)
    start = (grid.at_ages() * stock.number).sum(1)
    calendar = stock.parameters.first_year + np.arange(years + 1)
    first_bins = np.flatnonzero(np.diff(grid.length[:, 0] // _CLASS_MM, prepend=-1))  # of each length class
    strata = [f"length_mm={_CLASS_MM * n}" for n in range(len(first_bins))]
    frames = []
    outcomes = {}
    for scenario in scenarios:
        matrix, flows = _year(grid, Rules.of(stock, scenario))
        fish = _project(grid, matrix, start, recruitment, scenario, range(years))
        stable = _project(grid, matrix, start, recruitment.steady(), scenario, [0] * _SETTLING_YEARS)[-1]
        totals = {name: (fish[:-1] * flow).sum(1) for name, flow in flows.items()} | _standing(grid, fish)
        outcomes[scenario.name] = outcome(totals)

        for name, values in totals.items():
            frames.append(results.rows(scenario.name, name, values, year=calendar[: len(values)]))
        by_class = np.add.reduceat(fish, first_bins, axis=1)
        frames.append(results.rows(scenario.name, "number_at_length", by_class, year=calendar, stratum=strata))
        shares = np.add.reduceat(stable, first_bins) / stable.sum(0)
        frames.append(results.rows(scenario.name, "stable_share", shares, stratum=strata))
    frames += results.compared(stock, outcomes, "total_yield_kg")
    return results.stack(frames + _release_rows(stock) + _catchability_rows(stock))


def _project(
    grid: Grid, matrix: Array, start: Array, recruitment: Recruitment, scenario: Scenario, steps: Sequence[int]
) -> Array:
    """The fish by year, bin and draw. `steps` are the years whose water and chance the recruits meet."""
    stock = grid.stock
    eggs = _by_length(stock, stock.eggs(stock.length_mm), grid.length)
    at_age_1 = grid.at_ages()[:, 0]
    by_year = [start]
    for step in steps:
        fish = by_year[-1]
        recruits = recruitment.recruits((fish * eggs).sum(0), step, scenario) + scenario.stocking
        survivors = (matrix @ fish.T[:, :, None])[:, :, 0].T
        by_year.append(survivors + recruits * at_age_1)
    return np.array(by_year)


def _standing(grid: Grid, fish: Array) -> dict[str, Array]:
    """The whole stock at the start of each year."""
    stock = grid.stock
    sizes = stock.parameters.fishery

    def longer_than(limit: float) -> Array:
        return (fish * longer(limit, grid.length, grid.edges[1] / _WIDTH_PER_SD)).sum(1)

    grams = fish * stock.lw_a * grid.length**stock.lw_b
    totals = {"number": fish.sum(1), "biomass_kg": grams.sum(1) / 1000}
    if sizes.large_mm:
        totals["large_fish"] = longer_than(sizes.large_mm)
    if sizes.stock_mm and sizes.quality_mm:
        totals["psd"] = 100 * longer_than(sizes.quality_mm) / longer_than(sizes.stock_mm)
    return totals


class ReleaseValue(NamedTuple):
    length_mm: Array
    weight_g: Array
    value_g: Array


def release_value(stock: Stock) -> ReleaseValue:
    """Along the growth curve: length, weight, and the weight that a fish let go then is expected to yield.

    V(t) = ∫ F W(s) S(s) ds / S(t) from t on, with no length limit (Jester and others 1977, step 3). W is the weight
    at age s, and S the share that survives to it.
    """
    step = _VALUE_STEP / stock.k  # years
    length = stock.linf_mm * (1 - np.exp(-_VALUE_STEP * np.arange(1, _VALUE_STEPS)))[:, None]
    weight = stock.lw_a * length**stock.lw_b
    fishing = _by_length(stock, stock.fishing_mortality, length) * (length >= stock.parameters.fishery.catchable_mm)
    z = fishing + _natural(stock, length)
    staying = np.exp(-(z[:-1] + z[1:]) / 2 * step)
    taken = fishing * weight
    value = taken / z
    for row in reversed(range(len(length) - 1)):
        within_step = step * (taken[row] + staying[row] * taken[row + 1]) / 2
        value[row] = within_step + staying[row] * value[row + 1]
    return ReleaseValue(length, weight, value)


def _release_rows(stock: Stock) -> list[pl.DataFrame]:
    """Release pays up to the length at which a fish weighs what it is expected to yield later."""
    length, weight, value = release_value(stock)
    value = value * (1 - Rules.of(stock, BASELINE).release_mortality)
    marks = np.arange(_CLASS_MM, np.median(stock.linf_mm), _CLASS_MM)
    draws = zip(length.T, value.T, strict=True)
    at_marks = np.column_stack([np.interp(marks, lengths, values) for lengths, values in draws])
    last_paying = (value > weight).cumsum(0).argmax(0)
    limit = []
    for draw, row in enumerate(last_paying):
        crossing = slice(row, row + 2), draw
        limit.append(np.interp(0, weight[crossing] - value[crossing], length[crossing]))
    return [
        results.rows("baseline", "release_value_g", at_marks, stratum=[f"length_mm={mark:g}" for mark in marks]),
        results.rows("baseline", "best_min_length_mm", np.array(limit)),
    ]


def catchability(mean: Array, cv: float, effort: Array) -> tuple[Array, Array]:
    """The mean and variance of catchability after each effort, from a gamma whose easiest fish go first."""
    nodes, weights = np.polynomial.legendre.leggauss(_GAMMA_NODES)
    chances = (nodes[:, None, None] + 1) / 2
    quantiles = gammaincinv(cv**-2, chances) * cv**2 * mean  # of the gamma
    uncaught = weights[:, None, None] * np.exp(-quantiles * effort[:, None])
    average = (uncaught * quantiles).sum(0) / uncaught.sum(0)
    return average, (uncaught * quantiles**2).sum(0) / uncaught.sum(0) - average**2


def _catchability_rows(stock: Stock) -> list[pl.DataFrame]:
    """A year's effort is the unit, so catchability starts at F."""
    months = np.arange(13)
    cv = stock.parameters.size_structure.catchability_cv
    mean, variance = catchability(stock.fishing_mortality[-1], cv, months / 12)
    strata = [f"month={month}" for month in months]
    return [
        results.rows("baseline", "mean_catchability", mean, stratum=strata),
        results.rows("baseline", "catchability_variance", variance, stratum=strata),
    ]
