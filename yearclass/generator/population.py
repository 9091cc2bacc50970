"""Individual fish: born, growing at their own pace, caught by anglers, dying."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.random import Generator

_MID_SEASON = 0.3  # of the year: a fish's length then decides whether anglers can catch it


@dataclass(frozen=True)
class Habits:
    """How real lakes and surveys depart from the textbook. By default none does."""

    aged_per_10_mm: int | None = None  # a quota from each length group, in place of a random sample
    half_caught_mm: float | None = None  # the gear misses half the fish of this length, and more of shorter ones
    dome_mm: float | None = None  # and half the fish of this length, and more of longer ones
    autumn: bool = False  # a second survey in October
    under_aged_from: int | None = None  # scales show each later annulus only half of the time
    plus_group: int | None = None
    recruit_log_sd: float = 0  # of year classes, beyond the lake's own
    min_length_mm: float = 0  # the limit in force


@dataclass(frozen=True)
class Lake:
    """The true values. A year runs from one mid-April to the next, and a fish enters at age 1."""

    name: str = "Simulated Lake"
    species: str = "Largemouth Bass"
    area_ha: float = 80
    first_year: int = 2013
    years: int = 12
    recruits: float = 1600  # at the usual water level
    per_m_rise: float = 0.3  # in ln recruits
    per_m_level: float = 0.12
    recruit_log_sd: float = 0.12
    usual_level_m: float = 285
    linf_mm: float = 560
    linf_cv: float = 0.07
    k: float = 0.28
    t0: float = -0.2
    lw_log10_a: float = -5.4
    lw_b: float = 3.2
    scale_intercept_mm: float = 22
    natural_mortality: float = 0.35
    catchable_mm: float = 250
    angler_encounters: float = 0.42  # for a catchable fish in a season
    kept: float = 0.65
    catchability_cv: float = 0.15
    capture_chance: float = 0.04  # on a survey day
    survey_days: int = 5
    tags_a_year: int = 260
    tag_loss: float = 0.08  # instantaneous, a year
    reporting_rate: float = 0.6
    aged_a_year: int = 220
    day_hours: float = 14
    habits: Habits = Habits()


def born(lake: Lake, number: int, first_id: int, rng: Generator) -> pl.DataFrame:
    """Fish of age 1."""

    def varying(cv: float) -> np.ndarray:
        return rng.lognormal(-(cv**2) / 2, cv, number)

    return pl.DataFrame(
        {
            "id": first_id + np.arange(number),
            "age": np.ones(number, int),
            "linf": lake.linf_mm * varying(lake.linf_cv),
            "plumpness": varying(0.07),
            "scale_size": varying(0.025) / 60,  # mm of scale for a mm of fish
            "catchability": varying(lake.catchability_cv),
        }
    ).with_columns(
        pl.lit(None, pl.String).alias("tag"),
        pl.lit(None, pl.String).alias("second_tag"),
        # The years at which each tag falls off.
        tag_until=0.0,
        second_tag_until=0.0,
        reward=0,
    )


def length(lake: Lake, age: pl.Expr) -> pl.Expr:
    return pl.col("linf") * (1 - (-lake.k * (age - lake.t0)).exp())


def live_a_year(
    lake: Lake, fish: pl.DataFrame, chances: np.ndarray, times: np.ndarray, rng: Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The fish with the time at which each `dies`, and each catch by an angler.

    A time is a share of the year. `chances` shares the catches among trips at those `times`.
    """
    fish = fish.with_columns(dies=rng.exponential(1 / lake.natural_mortality, len(fish)))
    catchable = fish.filter(length(lake, pl.col("age") + _MID_SEASON) >= lake.catchable_mm)
    encounters = rng.poisson(lake.angler_encounters * catchable["catchability"].to_numpy())
    hooked = catchable[np.repeat(np.arange(len(catchable)), encounters)]
    trip = rng.choice(len(chances), len(hooked), p=chances / chances.sum())
    hooked = hooked.with_columns(trip=trip, time=times[trip], kept=rng.random(len(hooked)) < lake.kept)
    is_legal = length(lake, pl.col("age") + pl.col("time")) >= lake.habits.min_length_mm
    hooked = hooked.with_columns(pl.col("kept") & is_legal).sort("id", "time", maintain_order=True)
    kept_before = (pl.col("kept").cum_sum() - pl.col("kept").cast(pl.UInt32)).over("id") > 0
    catches = hooked.filter(pl.col("time") < pl.col("dies"), ~kept_before)
    return fish.update(catches.filter("kept").select("id", dies="time"), on="id"), catches


def survivors(fish: pl.DataFrame) -> pl.DataFrame:
    return fish.filter(pl.col("dies") > 1).drop("dies").with_columns(pl.col("age") + 1)
