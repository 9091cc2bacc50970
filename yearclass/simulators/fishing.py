"""What a set of rules lets anglers keep, and the rates of death that follow."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, exprel, ndtr

from yearclass.schemas.rules import open_share
from yearclass.schemas.scenario import Scenario
from yearclass.simulators.stock import Array, Stock

BASELINE = Scenario(name="baseline")
_MOST_SUPPLY = 4  # a trip's catch follows the legal fish only so far: under a strict limit today they are next to none


class FishingRates(NamedTuple):
    """Instantaneous, a year."""

    harvest: Array
    release: Array


@dataclass(frozen=True)
class Rules:
    """The regulations of a scenario, and the habits of the anglers who fish under them."""

    catchable_mm: Array  # from which anglers catch fish, and would keep them
    min_length_mm: Array | float
    max_length_mm: float | None
    slot: tuple[float, float] | None
    release_mortality: Array | float
    effort: Array | float  # times that of a year with no closed season
    bag: int | None
    kept_per_trip: Array
    trip_shape: float  # of the catch per trip; the lower, the more of it falls to a few trips

    @classmethod
    def of(cls, stock: Stock, scenario: Scenario) -> "Rules":
        """A scenario's length limits take the place of all those in force; so do its bag limit and its closure."""
        today = stock.parameters.fishery
        if scenario.limits_length:
            shortest, longest = scenario.keeping_range
        else:
            shortest = today.min_length_mm
            longest = today.max_length_mm
        closed = today.closed if scenario.closed is None else scenario.closed
        dying = stock.release_mortality if scenario.release_mortality is None else scenario.release_mortality
        return cls(
            catchable_mm=stock.catchable_mm,
            min_length_mm=shortest,
            max_length_mm=longest,
            slot=scenario.slot if scenario.limits_length else today.slot_mm,
            release_mortality=dying,
            effort=scenario.effort * open_share(closed, today.effort_by_month),
            bag=today.bag if scenario.bag is None else scenario.bag,
            kept_per_trip=stock.kept_per_trip,
            trip_shape=today.trip_shape,
        )

    def legal(self, length: Array, sd: Array) -> Array:
        """The share that is caught and is of a length to keep, of fish whose lengths are normal."""
        shortest = np.maximum(self.catchable_mm, self.min_length_mm)

        def from_length(limit: Array | float) -> Array:
            allowed = np.minimum(limit, self.max_length_mm or np.inf)
            return longer(np.maximum(allowed, shortest), length, sd)

        share = from_length(shortest)
        if self.slot:
            slot_start, slot_end = self.slot
            share = share - from_length(slot_start) + from_length(slot_end)
        return share - from_length(self.max_length_mm) if self.max_length_mm else share

    def within_bag(self, supply: Array | float = 1) -> Array | float:
        """The share of the legal catch that may be kept, when legal fish are `supply` times as many as today."""
        if self.bag is None:
            return 1
        mean = self.kept_per_trip * np.clip(supply, 1e-9, _MOST_SUPPLY)
        return kept_under_bag(self.bag, mean, self.trip_shape) / mean if self.bag else 0

    def rates(self, full: Array, length: Array, sd: Array) -> FishingRates:
        """The instantaneous rates of harvest and of release, from that at which fish would be kept under no limit."""
        kept = self.legal(length, sd) * self.within_bag()
        released = np.maximum(longer(self.catchable_mm, length, sd) - kept, 0)
        return FishingRates(harvest=self.effort * full * kept, release=self.effort * full * released)


def kept_under_bag(bag: int, mean: Array | float, shape: float) -> Array:
    """E min (X, bag), where a trip's catch X is negative binomial (Porch and Fox 1990)."""
    p = shape / (shape + mean)
    filling = 1 - betainc(shape, bag, p)  # the share of trips that catch the bag or more
    # Σ x P(x) over the other trips is the mean times a probability of shape + 1.
    by_the_others = mean * betainc(shape + 1, bag - 1, p) if bag > 1 else 0
    return bag * filling + by_the_others


def longer(limit: Array | float, length: Array, sd: Array) -> Array:
    """The share of normal lengths above a limit. Those in single precision get a quick form, good to 0.0002."""
    if not np.any(limit):
        return np.ones(length.shape)
    if length.dtype != np.float32:
        return ndtr((length - limit) / sd + 1e-9)
    x = np.clip((length - np.float32(limit)) / sd, -8, 8)
    return 1 / (1 + np.exp(-1.5957691 * x * (1 + 0.044715 * x * x)))  # Page (1977)


def mean_by_weight(length: Array, sd: Array, lw_b: Array) -> Array:
    """Weighted by weight, normal lengths are again near normal, with their mean higher by b × sd² / length."""
    return length + np.nan_to_num(lw_b * sd**2 / length)


@dataclass(frozen=True)
class Year:
    """One year's rates at each age. As in Orth (1977), a limit acts on the age's mean length over the year."""

    harvest: Array
    harvest_by_weight: Array
    release: Array
    z: Array

    @classmethod
    def of(cls, stock: Stock, rules: Rules, length: Array) -> "Year":
        if not stock.parameters.by_age.natural_mortality or not stock.parameters.by_age.fishing_mortality:
            unknown = np.full(stock.survival.shape, np.nan)
            return cls(unknown, unknown, unknown, -np.log(stock.survival))
        mean = length * exprel(stock.length_growth)
        sd = stock.spread(mean)
        harvest, release = rules.rates(stock.fishing_mortality, mean, sd)
        weighted_mean = mean_by_weight(mean, sd, stock.lw_b)
        by_weight = rules.effort * stock.fishing_mortality * rules.legal(weighted_mean, sd) * rules.within_bag()
        z = stock.natural_mortality + harvest + rules.release_mortality * release
        return cls(harvest, by_weight, release, z)


def survivorship(z: Array) -> Array:
    """The share of recruits that reaches each age."""
    in_the_age_before = np.vstack([np.zeros_like(z[:1]), z[:-1]])
    return np.exp(-np.cumsum(in_the_age_before, axis=0))


def eggs_per_recruit(stock: Stock, z: Array) -> Array:
    return (survivorship(z) * stock.eggs(stock.length_mm)).sum(0)


def spawning_potential(stock: Stock, z: Array) -> Array:
    """Eggs per recruit, as a share of those without fishing."""
    return eggs_per_recruit(stock, z) / eggs_per_recruit(stock, stock.natural_mortality)
