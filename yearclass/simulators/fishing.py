"""What a set of rules lets anglers keep, and the rates of death that follow."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, ndtr

from yearclass.schemas.scenario import Scenario
from yearclass.simulators.stock import Array, Stock

BASELINE = Scenario(name="baseline")


@dataclass(frozen=True)
class Rules:
    catchable_mm: float
    min_length_mm: float
    slot: tuple[float, float] | None
    release_mortality: float
    effort: float

    @classmethod
    def of(cls, stock: Stock, scenario: Scenario) -> "Rules":
        """A scenario's limits take the place of the limit in force."""
        today = stock.given.fishery
        limit = today.min_length_mm if scenario.min_length is None and not scenario.slot else scenario.min_length or 0
        dying = today.release_mortality if scenario.release_mortality is None else scenario.release_mortality
        return cls(today.catchable_mm, limit, scenario.slot, dying, scenario.effort)

    def legal(self, length: Array, sd: Array) -> Array:
        """The share that is caught and may be kept, of fish whose lengths are normal."""
        shortest = max(self.catchable_mm, self.min_length_mm)
        share = longer(shortest, length, sd)
        if self.slot:
            share = (
                share
                - longer(max(shortest, self.slot[0]), length, sd)
                + longer(max(shortest, self.slot[1]), length, sd)
            )
        return share

    def rates(self, full: Array, length: Array, sd: Array) -> tuple[Array, Array]:
        """The instantaneous rates of harvest and of release, from that at which fish would be kept under no limit."""
        legal = self.legal(length, sd)
        return self.effort * full * legal, self.effort * full * np.maximum(
            longer(self.catchable_mm, length, sd) - legal, 0
        )


def longer(limit: float, length: Array, sd: Array) -> Array:
    return ndtr((length - limit) / sd + 1e-9) if limit else np.ones(length.shape)


@dataclass(frozen=True)
class Year:
    """One year's rates at each age. As in Orth (1977), a limit acts on the age's mean length over the year."""

    harvest: Array
    harvest_by_weight: Array
    release: Array
    z: Array

    @classmethod
    def of(cls, stock: Stock, rules: Rules, length: Array) -> "Year":
        if not stock.given.by_age.natural_mortality or not stock.given.by_age.fishing_mortality:
            none = np.full(stock.survival.shape, np.nan)
            return cls(none, none, none, -np.log(stock.survival))
        mean = length * exprel(stock.length_growth)
        sd = stock.spread(mean)
        harvest, release = rules.rates(stock.fishing_mortality, mean, sd)
        # Weighted by weight, the lengths are again near normal, with a mean higher by b σ² / μ.
        by_weight = (
            rules.effort * stock.fishing_mortality * rules.legal(mean + np.nan_to_num(stock.lw_b * sd**2 / mean), sd)
        )
        return cls(harvest, by_weight, release, stock.natural_mortality + harvest + rules.release_mortality * release)


def survivorship(z: Array) -> Array:
    """The share of recruits that reaches each age."""
    return np.exp(-np.cumsum(np.vstack([np.zeros_like(z[:1]), z[:-1]]), axis=0))


def eggs_per_recruit(stock: Stock, z: Array) -> Array:
    return (survivorship(z) * stock.eggs(stock.length_mm)).sum(0)


def spawning_potential(stock: Stock, z: Array) -> Array:
    """Eggs per recruit, as a share of those without fishing."""
    return eggs_per_recruit(stock, z) / eggs_per_recruit(stock, stock.natural_mortality)
