"""What a field crew would record of the simulated lake."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy.special import expit

from yearclass.generator.population import Lake, length

_STATIONS = 6
_MINUTES = 15
AUTUMN = 0.5  # of the year, which begins in mid-April
GROWN_BY_AUTUMN = 0.85  # of the year's growth
_SELECTION_MM = 35  # how gradually the gear's chance changes with length
_DOUBLE_TAGGED = 0.3  # of the tagged fish
_WITH_HIGH_REWARD = 0.3  # of the tagged fish
_HIGH_REWARD = 100
_LOW_REWARD = 5
_INTERVIEWED = 0.8  # of the parties on a day of the creel survey
_FRIDAY = 5  # as polars numbers the days
USUAL_RISE_M = 0.6  # from October to May


class SurveyRecords(NamedTuple):
    electrofishing: pl.DataFrame
    scale_readings: pl.DataFrame


class VisibleTags(NamedTuple):
    tag_id: pl.Expr
    second_tag_id: pl.Expr


def spring(year: int) -> date:
    return date(year, 4, 15)


def gauge(lake: Lake, first_year: int, last_year: int, rng: Generator) -> pl.DataFrame:
    """Daily levels, wandering from each October to each May and back."""
    years = range(first_year - 1, last_year + 2)
    autumn = lake.usual_level_m - USUAL_RISE_M + rng.normal(0, 0.8, len(years))
    may = autumn + rng.normal(USUAL_RISE_M, 1.0, len(years))
    turning_days = [day.toordinal() for year in years for day in (date(year - 1, 10, 1), date(year, 5, 15))]
    days = pl.date_range(date(first_year - 1, 9, 1), date(last_year, 12, 31), eager=True)
    level = np.interp([day.toordinal() for day in days], turning_days, np.column_stack([autumn, may]).ravel())
    return pl.DataFrame({"date": days, "elevation_m": (level + rng.normal(0, 0.01, len(days))).round(2)})


def visible_tags(now: pl.Expr | float) -> VisibleTags:
    """As they would be read: a lone tag is written first."""
    first, second = (pl.when(pl.col(f"{tag}_until") > now).then(tag) for tag in ("tag", "second_tag"))
    return VisibleTags(
        tag_id=pl.coalesce(first, second).alias("tag_id"),
        second_tag_id=pl.when(first.is_not_null()).then(second).alias("second_tag_id"),
    )


def survey(lake: Lake, fish: pl.DataFrame, year: int, rng: Generator) -> tuple[pl.DataFrame, SurveyRecords]:
    """The fish with their new tags, and the records of the spring.

    Every fish caught gets a fin clip that grows back in a year. Catchable fish are tagged while tags last.
    """
    visible = visible_tags(year)
    has_tag = visible.tag_id.is_not_null()
    rows = _caught(lake, fish, 0, rng)
    rows = rows.with_columns(first=pl.col("id").is_first_distinct(), had_tag=has_tag)
    new = rows.filter("first", ~pl.col("had_tag"), pl.col("true_mm") >= lake.catchable_mm).head(lake.tags_a_year)
    number = pl.int_range(1, len(new) + 1).cast(pl.String).str.zfill(4)
    double = pl.Series(rng.random(len(new)) < _DOUBLE_TAGGED)
    tags = new.select(
        "id",
        tag=f"{year % 100}A" + number,
        second_tag=pl.when(double).then(f"{year % 100}B" + number).otherwise(pl.lit("")),
        tag_until=year + rng.exponential(1 / lake.tag_loss, len(new)),
        second_tag_until=double * (year + rng.exponential(1 / lake.tag_loss, len(new))),
        reward=pl.Series(np.where(rng.random(len(new)) < _WITH_HIGH_REWARD, _HIGH_REWARD, _LOW_REWARD), dtype=pl.Int32),
    )
    fish = fish.update(tags, on="id")
    rows = rows.update(tags, on="id")
    catch = rows.select(
        **_measured(lake, spring(year), len(rows), rng),
        tag_id=visible.tag_id,
        second_tag_id=visible.second_tag_id,
        reward=pl.when(has_tag).then("reward"),
        recapture=pl.when(pl.col("had_tag") | ~pl.col("first")).then(pl.lit("yes")).otherwise(pl.lit("no")),
        marked=pl.lit("yes"),
    )
    first_captures = rows.with_columns(catch["date"], catch["length_mm"]).filter("first")
    return fish, SurveyRecords(catch.sort("date", "station", maintain_order=True), _scales(lake, first_captures, rng))


def autumn_survey(lake: Lake, fish: pl.DataFrame, year: int, rng: Generator) -> SurveyRecords:
    """The records of October, when no fish is marked or looked at for marks."""
    rows = _caught(lake, fish.filter(pl.col("dies") > AUTUMN), GROWN_BY_AUTUMN, rng)
    rows = rows.with_columns(**_measured(lake, date(year, 10, 15), len(rows), rng))
    catch = rows.select("date", "station", "gear", "effort_minutes", "length_mm", "weight_g")
    first_captures = rows.unique("id", keep="first", maintain_order=True)
    return SurveyRecords(catch.sort("date", "station", maintain_order=True), _scales(lake, first_captures, rng))


def _caught(lake: Lake, fish: pl.DataFrame, grown: float, rng: Generator) -> pl.DataFrame:
    """A row for each capture."""
    fish = fish.with_columns(grown=grown, true_mm=length(lake, pl.col("age") + grown))
    chance = lake.capture_chance * fish["catchability"].to_numpy()
    if lake.habits.half_caught_mm:
        chance *= expit((fish["true_mm"].to_numpy() - lake.habits.half_caught_mm) / _SELECTION_MM)
    if lake.habits.dome_mm:
        chance *= expit((lake.habits.dome_mm - fish["true_mm"].to_numpy()) / _SELECTION_MM)
    day, fish_index = np.nonzero(rng.random((lake.survey_days, len(fish))) < chance)
    return fish[fish_index].with_columns(day=day, station=rng.integers(1, _STATIONS + 1, len(fish_index)))


def _measured(lake: Lake, first_day: date, fish: int, rng: Generator) -> dict[str, pl.Expr]:
    grams = 10**lake.lw_log10_a * pl.col("true_mm") ** lake.lw_b * pl.col("plumpness")
    return {
        "date": first_day + pl.duration(days="day"),
        "station": pl.col("station"),
        "gear": pl.lit("boat"),
        "effort_minutes": pl.lit(_MINUTES),
        "length_mm": (pl.col("true_mm") + rng.normal(0, 2, fish)).round().cast(pl.Int32),
        "weight_g": grams.round().cast(pl.Int32),
    }


def _scales(lake: Lake, caught: pl.DataFrame, rng: Generator) -> pl.DataFrame:
    def radius(age: pl.Expr) -> pl.Expr:
        return ((length(lake, age) - lake.scale_intercept_mm) * pl.col("scale_size")).round(3)

    aged = _chosen_for_ageing(lake, caught, rng)
    age_read = aged["age"].to_numpy()
    if first := lake.habits.under_aged_from:
        age_read = np.minimum(age_read, first) + rng.binomial(np.maximum(age_read - first, 0), 0.5)
    written: list[int] | list[str] = age_read.tolist()
    if plus := lake.habits.plus_group:
        age_read = np.minimum(age_read, plus)
        written = [f"{age}+" if age == plus else str(age) for age in age_read]
    annuli = {
        f"annulus_{age}": pl.when(pl.Series(age_read >= age)).then(radius(pl.lit(age)))
        for age in range(1, age_read.max() + 1)
    }
    edge = radius(pl.col("age") + pl.col("grown"))
    return aged.select(
        "date", "length_mm", age=pl.Series(written), gear=pl.lit("boat"), fish_id="id", radius=edge, **annuli
    )


def _chosen_for_ageing(lake: Lake, caught: pl.DataFrame, rng: Generator) -> pl.DataFrame:
    order = rng.permutation(len(caught))
    if quota := lake.habits.aged_per_10_mm:
        place = pl.col("lot").rank().over(pl.col("length_mm") // 10)
        return caught.with_columns(lot=order).filter(place <= quota)
    return caught[np.sort(order[: lake.aged_a_year])]


def trips(lake: Lake, year: int, rng: Generator) -> pl.DataFrame:
    """Every angling party from May to October. More come at weekends."""
    days = pl.date_range(date(year, 5, 1), date(year, 10, 31), eager=True)
    parties_a_day = rng.poisson(np.where(days.dt.weekday() > _FRIDAY, 12, 5))
    parties = pl.DataFrame({"date": days.gather(np.repeat(np.arange(len(days)), parties_a_day))})
    hours = np.minimum(rng.gamma(6, 0.65, len(parties)), 10).round(1)
    return parties.with_columns(
        anglers=rng.choice([1, 2, 3], len(parties), p=[0.4, 0.45, 0.15]),
        hours=hours,
        start=rng.random(len(parties)) * (lake.day_hours - hours),
        time=(pl.col("date") - spring(year)).dt.total_days() / 365,
    ).with_row_index("trip")


def creel(
    lake: Lake, parties: pl.DataFrame, catches: pl.DataFrame, rng: Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Two counts on each of four weekdays and three weekend days a month, and interviews with most parties."""
    first_day = parties["date"][0].replace(day=1)
    last_day = parties["date"][-1].replace(day=31)
    days = pl.DataFrame({"date": pl.date_range(first_day, last_day, eager=True)})
    weekend = pl.col("date").dt.weekday() > _FRIDAY
    days = days.with_columns(lot=rng.random(len(days))).filter(
        pl.col("lot").rank().over(pl.col("date").dt.month(), weekend) <= 4 - weekend
    )
    counts = []
    for day in days["date"]:
        parties_of_day = parties.filter(date=day)
        for hour in (rng.random(2) + np.arange(2)) * lake.day_hours / 2:
            fishing = parties_of_day.filter(pl.col("start") <= hour, pl.col("start") + pl.col("hours") > hour)
            counts.append(
                {
                    "date": day,
                    "time": str(timedelta(minutes=int(60 * (6 + hour))))[:-3],
                    "anglers": fishing["anglers"].sum(),
                }
            )
    fish = catches.group_by(pl.col("trip").cast(pl.UInt32)).agg(caught=pl.len(), harvested=pl.col("kept").sum())
    is_met = pl.Series(rng.random(len(parties)) < _INTERVIEWED)
    interviewed = parties.filter(pl.col("date").is_in(days["date"].implode()) & is_met)
    interviews = interviewed.join(fish, on="trip", how="left", maintain_order="left").select(
        "date",
        "hours",
        "anglers",
        interview_id=pl.int_range(1, pl.len() + 1),
        trip_complete=pl.lit("yes"),
        species=pl.when(pl.col("caught") > 0).then(pl.lit(lake.species)),
        caught="caught",
        harvested="harvested",
    )
    return pl.DataFrame(counts), interviews


def tag_returns(lake: Lake, catches: pl.DataFrame, year: int, rng: Generator) -> pl.DataFrame:
    """High-reward tags are always reported. A fish that is let go keeps its tags."""
    reported = (pl.col("reward") >= _HIGH_REWARD) | pl.Series(rng.random(len(catches)) < lake.reporting_rate)
    returns = catches.filter(reported).select(
        *visible_tags(year + pl.col("time")),
        date=spring(year) + pl.duration(days=(pl.col("time") * 365).round().cast(pl.Int64)),
        fate=pl.when("kept").then(pl.lit("harvested")).otherwise(pl.lit("released")),
    )
    return (
        returns.drop_nulls("tag_id").sort("date", "tag_id").unique(["tag_id", "date"], keep="last", maintain_order=True)
    )
