"""The dynamics of a set whose sizes respond to fishing.

Each year class is split into slow to fast growers (Walters and Martell 2004), so anglers take the fast ones first.
L∞ falls in a straight line with the stock's biomass B (Lorenzen and Enberg 2002):

    L∞ (B) = L∞ (1 − c / (1 − c) × (B / B₀ − 1))

where B₀ is today's biomass at equilibrium, and c the share of the uncrowded L∞ that it takes away.
Arrays run over type, age and draw.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from yearclass.simulators.fishing import BASELINE, Rules, longer, survivorship
from yearclass.simulators.stock import Array, Stock

# These are judgements. benchmarks/projection.py holds the model against a lake of individual fish.
_LASTING = 0.85  # the share of the variance of length at age that stays with a fish for life
_REACH = 2.25  # of the slowest and the fastest type, in standard deviations
_LEAST_LINF = 0.5  # of today's, however crowded
_BIOMASS_ELASTICITY = 2.5  # about how ln B follows ln L∞; it only speeds the search for an equilibrium
_ROUNDS = 10  # of that search


@dataclass(frozen=True)
class State:
    """A stock at the start of a year."""

    number: Array
    length: Array  # of the middle type, by age and draw


@dataclass(frozen=True)
class YearOfTypes:
    """The rates that each type meets in a year, averaged over the lengths that it grows through."""

    grown: Array  # the middle type's length at the end
    mean: Array
    sd: Array
    kept: Array | float  # the share of the legal catch that the bag limit allows
    legal: Array
    harvest: Array
    release: Array
    z: Array


class Cohort(NamedTuple):
    """One recruit through its life: what is left of it at each age, and the rates that it meets there."""

    state: State
    year: YearOfTypes


@dataclass(frozen=True)
class Dynamics:
    stock: Stock
    size: Array  # of each type, as a multiple of the middle one
    share: Array  # of each type among the recruits
    within: Array  # the spread of length that is left within a type, as a share of length
    usual: Array  # the middle type's lengths under today's rules and biomass, to one age past the last

    @classmethod
    def of(cls, stock: Stock) -> "Dynamics":
        """The set's lengths are those of survivors, so the fish grow a little faster than they show (Lee 1912)."""
        types = stock.parameters.growth.types
        offset = np.linspace(-_REACH, _REACH, types)[:, None, None] * (types > 1)
        density = np.exp(-(offset**2) / 2)
        share = density / density.sum()

        # The spread of length at age is parted into that between the types and that within one.
        cv = (stock.spread(stock.length_mm) / stock.length_mm).mean(0)
        lasting = _LASTING if types > 1 else 0
        offset_sd = max(np.sqrt((share * offset**2).sum()), 1e-9)
        size = np.exp(cv * np.sqrt(lasting) * offset / offset_sd)
        size = size / (share * size).sum(0)
        within = cv * np.sqrt(1 - lasting)

        growth = np.vstack([0 * cv, stock.length_growth])
        stated_length = stock.length_mm[0] * np.exp(np.cumsum(growth, axis=0))
        dynamics = cls(stock, size, share, within, usual=stated_length)
        for _ in range(2):
            survivors_size = dynamics.mean_size(dynamics.today.state.number)
            dynamics = replace(dynamics, usual=stated_length / np.vstack([survivors_size, survivors_size[-1:]]))
        return dynamics

    @cached_property
    def today(self) -> Cohort:
        """One recruit's equilibrium under the rules in force."""
        return self._cohort(Rules.of(self.stock, BASELINE), linf=1, supply=1)

    def equilibrium(self, rules: Rules) -> Cohort:
        """One recruit's, when recruits are as many as today."""
        state, year = self.today
        linf: Array | float = 1
        supply: Array | float = 1
        slope = self.stock.crowding / (1 - self.stock.crowding)
        for _ in range(_ROUNDS if slope.any() or rules.bag else 1):
            state, year = self._cohort(rules, linf, supply)
            relative_biomass = self.biomass(state) / self._biomass_today
            linf = linf + (self._linf(relative_biomass) - linf) / (1 + _BIOMASS_ELASTICITY * slope * relative_biomass)
            supply = (state.number * year.legal).sum((0, 1)) / self._legal_today
        return Cohort(state, year)

    def unfished_eggs(self) -> Array:
        """What one recruit lays in its life without fishing, growing as today."""
        no_fishing = replace(Rules.of(self.stock, BASELINE), effort=0)
        cohort = self._cohort(no_fishing, linf=1, supply=1)
        return self.eggs(cohort.state).sum((0, 1))

    def start(self) -> State:
        """The set's numbers and lengths, each age with today's mix of types."""
        mix = self.today.state.number
        shares = np.where(mix.sum(0) > 0, mix / mix.sum(0), self.share)
        return State(self.stock.number * shares, self.stock.length_mm / self.mean_size(mix))

    def year(self, state: State, rules: Rules) -> YearOfTypes:
        """L′ = usual′ + (L − usual) e^−K + ΔL∞ (1 − e^−K). No fish shrinks."""
        stock = self.stock
        linf = self._linf(self.biomass(state) / (stock.recruits * self._biomass_today))
        lead = state.length - self.usual[:-1]
        grown = self.usual[1:] + lead * np.exp(-stock.k) + self._gain(linf)
        return self._fished(state.length, np.maximum(grown, state.length), rules, state.number)

    def after(self, state: State, year: YearOfTypes, recruits: Array) -> State:
        """The stock a year on: the survivors an age older, and these recruits."""
        survivors = (state.number * np.exp(-year.z))[:, :-1]
        number = np.concatenate([self.share * recruits, survivors], axis=1)
        return State(number, np.vstack([self.usual[:1], year.grown[:-1]]))

    def standing(self, state: State) -> dict[str, Array]:
        """The stock at the start of a year, by age."""
        sizes = self.stock.parameters.fishery
        limits = {"large_fish": sizes.large_mm, "stock_size": sizes.stock_mm, "quality_size": sizes.quality_mm}
        biomass = (state.number * self._weight_kg(state.length)).sum(0)
        return {
            "eggs": self.eggs(state).sum(0),
            **{name: self.longer_than(limit, state).sum(0) for name, limit in limits.items() if limit},
            "length_mm": (state.number * self.size).sum(0) * state.length,
            "weight_g": 1000 * biomass,
            "biomass_kg": biomass,
        }

    def flows(self, state: State, year: YearOfTypes, rules: Rules) -> dict[str, Array]:
        """What a year's growth and deaths come to, by age."""
        stock = self.stock
        growth = stock.lw_b * np.log(year.grown / state.length)
        mean_number = state.number * _mean_over_year(-year.z)
        mean_biomass = state.number * self._weight_kg(state.length) * _mean_over_year(growth - year.z)
        # Weighted by weight, the lengths are again near normal, with a mean higher by b σ² / μ.
        mean_by_weight = year.mean + np.float32(stock.lw_b) * year.sd**2 / year.mean
        legal_weight = rules.legal(mean_by_weight, year.sd)
        biomass = mean_biomass.sum(0)
        return {
            "mean_number": mean_number.sum(0),
            "mean_biomass_kg": biomass,
            "catch": (year.harvest * mean_number).sum(0),
            "releases": (year.release * mean_number).sum(0),
            "yield_kg": rules.effort * stock.fishing_mortality * year.kept * (legal_weight * mean_biomass).sum(0),
            "gross_production_kg": growth * biomass,
            "net_production_kg": growth * biomass - (year.z * mean_biomass).sum(0),
        }

    def surveyed(self, grown: float) -> State:
        """Today's equilibrium, once this share of the year has passed."""
        state, year = self.today
        number = state.number * np.exp(-year.z * grown)
        length = state.length + grown * (year.grown - state.length)
        return State(number, length)

    def longer_than(self, limit: float, state: State) -> Array:
        """The fish above a length in mm."""
        length = self._of_types(state.length)
        return state.number * longer(limit, length, np.float32(self.within + 1e-9) * length)

    def eggs(self, state: State) -> Array:
        return state.number * self.stock.eggs(state.length) * self._relative_eggs

    def biomass(self, state: State) -> Array:
        """Of the whole stock, in kg."""
        return ((state.number * self._relative_weight).sum(0) * self._middle_kg(state.length)).sum(0)

    def mean_size(self, number: Array) -> Array:
        """Of each age's fish, as a multiple of the middle type."""
        return np.nan_to_num((number * self.size).sum(0) / number.sum(0), nan=1)

    @cached_property
    def _biomass_today(self) -> Array:
        return self.biomass(self.today.state)

    @cached_property
    def _legal_today(self) -> Array:
        state, year = self.today
        return np.maximum((state.number * year.legal).sum((0, 1)), 1e-12)

    @cached_property
    def _relative_weight(self) -> Array:
        """The weight of each type, as a multiple of the middle one."""
        return self.size**self.stock.lw_b

    @cached_property
    def _relative_eggs(self) -> Array | float:
        """The same for its eggs."""
        return 1 if self.stock.parameters.by_age.eggs_per_female else self.size**self.stock.fecundity_b

    def _of_types(self, length: Array) -> Array:
        """In single precision, which is ample for the share above a limit and several times as quick."""
        return self.size.astype(np.float32) * length.astype(np.float32)

    def _weight_kg(self, length: Array) -> Array:
        return self._middle_kg(length) * self._relative_weight

    def _middle_kg(self, length: Array) -> Array:
        return self.stock.weight_g / 1000 * (length / self.stock.length_mm) ** self.stock.lw_b

    def _linf(self, relative_biomass: Array) -> Array:
        """As a multiple of today's, at this multiple of today's biomass."""
        c = self.stock.crowding
        return np.maximum(1 - c / (1 - c) * (relative_biomass - 1), _LEAST_LINF)

    def _gain(self, linf: Array | float, years: Array | int = 1) -> Array:
        """The length that another L∞ adds in so many years."""
        return (linf - 1) * self.stock.linf_mm * -np.expm1(-self.stock.k * years)

    def _cohort(self, rules: Rules, linf: Array | float, supply: Array | float) -> Cohort:
        """One recruit through its life, with L∞ and the supply of legal fish at these multiples of today's."""
        years = np.arange(len(self.usual))[:, None]
        length = np.maximum.accumulate(self.usual + self._gain(linf, years), axis=0)
        year = self._fished(length[:-1], length[1:], rules, supply=supply)
        alive = survivorship(year.z.swapaxes(0, 1)).swapaxes(0, 1)
        return Cohort(State(self.share * alive, length[:-1]), year)

    def _fished(
        self, length: Array, grown: Array, rules: Rules, number: Array | None = None, supply: Array | float = 1
    ) -> YearOfTypes:
        """The supply of legal fish, which decides how often bags are filled, follows from `number` if that is given."""
        middle = (length + grown) / 2
        mean = self._of_types(middle)
        variance = (self.within * middle) ** 2 + (grown - length) ** 2 / 12  # the last is that of even growth
        sd = self._of_types(np.sqrt(variance) + 1e-9)
        legal = rules.legal(mean, sd)
        if rules.bag and number is not None:
            supply = (number * legal).sum((0, 1)) / (self.stock.recruits * self._legal_today)
        kept = rules.within_bag(supply)
        is_all_legal = not (np.any(rules.min_length_mm) or rules.max_length_mm or rules.slot)
        caught = legal if is_all_legal else longer(rules.catchable_mm, mean, sd)
        fishing = rules.effort * self.stock.fishing_mortality
        harvest = fishing * kept * legal
        release = np.maximum(fishing * caught - harvest, 0)
        z = self.stock.natural_mortality + harvest + rules.release_mortality * release
        return YearOfTypes(grown, mean, sd, kept, legal, harvest, release, z)


def _mean_over_year(rate: Array) -> Array:
    """(e^r − 1) / r. In single precision it is several times as quick as scipy's `exprel`."""
    rate = rate.astype(np.float32) + np.float32(1e-20)
    return np.expm1(rate) / rate
