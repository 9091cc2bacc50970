"""A simulated lake that shares no code with the product, and differs from its model on purpose.

Time runs in months. Each fish has its own L∞ and K, grows in summer only, and dies faster while it is small.
Anglers keep more fish the longer they are, with no sharp edge, and some of them keep illegal ones.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import expit

AGES = 22
FISH = 150  # that stand for each year class
MONTHS = np.arange(12)  # from April
GROWING = np.where(MONTHS < 8, 1 / 8, 0)
FISHING = np.array([14, 17, 15, 11, 9, 8, 7, 4, 3, 3, 3, 6]) / 100
HABITS = ("none", "quota", "selective", "dome", "autumn", "under-aged", "plus group", "uneven", "limit")


@dataclass(frozen=True)
class Species:
    name: str
    linf: tuple[float, float]
    k: tuple[float, float]
    natural: tuple[float, float]
    fishing: tuple[float, float]
    keeping: tuple[float, float]
    sizes: tuple[float, ...]
    limit_in_force: float
    limit_tried: float


BASS = Species(
    "Largemouth Bass", (480, 620), (0.2, 0.36), (0.2, 0.5), (0.05, 0.6), (230, 320), (200, 300, 380, 510, 630), 305, 381
)
CRAPPIE = Species(
    "White Crappie", (290, 380), (0.3, 0.6), (0.35, 0.9), (0.15, 0.9), (160, 225), (130, 200, 250, 300, 380), 203, 254
)


class Outcome(NamedTuple):
    total_yield: float
    large_fish: float


class Lake:
    def __init__(self, species, crowding, habit, seed):
        """`crowding` is the share of the uncrowded L∞ that the usual biomass takes away."""
        self.rng = rng = np.random.default_rng(seed)
        self.species = species
        self.crowding = crowding
        self.habit = habit
        self.linf, self.k, self.natural, self.fishing, self.keeping = (
            rng.uniform(*span) for span in (species.linf, species.k, species.natural, species.fishing, species.keeping)
        )
        self.dying = rng.uniform(0.03, 0.2)  # the share of released fish
        self.recruit_sd = 0.9 if habit == "uneven" else 0.5
        self.limit = species.limit_in_force if habit == "limit" else 0
        self.linf_of_fish = self.linf * rng.lognormal(0, 0.085, FISH)
        self.k_of_fish = self.k * rng.lognormal(0, 0.1, FISH)
        self.first_length = (
            self.linf_of_fish * -np.expm1(-self.k_of_fish * rng.uniform(0.9, 1.3)) * rng.lognormal(0, 0.06, FISH)
        )
        self.number = np.zeros((AGES, FISH))
        self.length = np.tile(self.first_length, (AGES, 1))
        self.usual_biomass = None
        for _ in range(AGES):
            self.year(1, self.limit)
        self.usual_biomass = self.biomass()
        for recruits in self.recruits(10):
            self.year(recruits, self.limit, growth_factor=rng.lognormal(0, 0.04))

    def recruits(self, years):
        return self.rng.lognormal(-(self.recruit_sd**2) / 2, self.recruit_sd, years)

    def biomass(self):
        return (self.number * self.length**3.1).sum()

    def year(self, recruits, limit, growth_factor=1.0, survey=None):
        """Returns the yield. A list given as `survey` gets the fish as they stood in the month of the survey."""
        crowded = self.biomass() / self.usual_biomass if self.usual_biomass else 1
        linf = self.linf_of_fish * max(1 - self.crowding * crowded, 0.3) / (1 - self.crowding)
        taken = 0.0
        for month in MONTHS:
            if survey is not None and month == (6 if self.habit == "autumn" else 0):
                survey += [self.number.copy(), self.length.copy()]
            wanted = FISHING[month] * self.fishing * expit((self.length - self.keeping) / (0.05 * self.keeping))
            kept = wanted * np.where(self.length >= limit, 1, 0.03)
            natural = self.natural / 12 * np.maximum(self.keeping / self.length, 1) ** 0.5
            z = natural + kept + self.dying * (wanted - kept)
            taken += (self.number * kept / z * -np.expm1(-z) * self.length**3.1).sum()
            self.number = self.number * np.exp(-z)
            gain = np.maximum(linf - self.length, 0) * -np.expm1(-self.k_of_fish * growth_factor * GROWING[month])
            self.length = self.length + gain
        self.number = np.vstack([np.full(FISH, recruits / FISH), self.number[:-1]])
        self.length = np.vstack([self.first_length, self.length[:-1]])
        return taken

    def surveyed(self, year):
        """Lives a year, and returns its catch of 400 fish, and the 100 or so of them that were aged."""
        rng = self.rng
        keeping = self.keeping
        at_survey = []
        self.year(self.recruits(1)[0], self.limit, rng.lognormal(0, 0.04), at_survey)
        number, length = at_survey
        caught = expit((length - keeping * (0.85 if self.habit == "selective" else 0.5)) / (0.1 * keeping))
        if self.habit == "dome":
            caught *= 1 - 0.6 * expit((length - 0.8 * self.linf) / (0.05 * self.linf))
        chance = (number * caught).ravel()
        picked = rng.choice(chance.size, 400, p=chance / chance.sum())
        mm = (length.ravel()[picked] * rng.normal(1, 0.015, 400)).round()
        age = picked // FISH + 1
        if self.habit == "under-aged":
            age = age - rng.binomial(np.maximum(age - 4, 0), 0.4)
        fish = pl.DataFrame({"length_mm": mm, "age": age}).with_columns(
            date=pl.lit(f"{year}-10-01" if self.habit == "autumn" else f"{year}-04-10"),
            weight_g=pl.Series((8e-6 * mm**3.1 * rng.lognormal(0, 0.08, 400)).round(1)),
            age=pl.when((pl.col("age") >= 6) & (self.habit == "plus group")).then(pl.lit("6+")).otherwise("age"),
        )
        by_quota = pl.int_range(pl.len()).over(pl.col("length_mm") // 10) < 5
        aged = fish.filter(by_quota) if self.habit == "quota" else fish.head(100)
        return fish.drop("age").with_columns(station=pl.int_range(pl.len()) % 10), aged.drop("weight_g")

    def changes(self, years):
        """What the limit that is tried does to the total yield and to the large fish at the end."""
        start_number = self.number
        start_length = self.length
        year_classes = self.recruits(years)

        def outcome(limit):
            self.number = start_number
            self.length = start_length
            total_yield = sum(self.year(recruits, limit) for recruits in year_classes)
            _, _, preferred_mm, *_ = self.species.sizes
            return Outcome(total_yield, large_fish=(self.number * (self.length >= preferred_mm)).sum())

        baseline = outcome(self.limit)
        tried = outcome(self.species.limit_tried)
        return {
            "total_yield_kg": tried.total_yield / baseline.total_yield - 1,
            "final_large_fish": tried.large_fish / baseline.large_fish - 1,
        }
