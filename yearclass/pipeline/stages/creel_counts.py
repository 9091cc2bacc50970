"""From a season's counts to each day's hours, of anglers and of an index of them, in each place.

A place is a section and a type of angler. The hours of a day's places add up.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.result import Estimate
from yearclass.schemas.kinds import INDEXES
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Creel

PLACE = ["section", "type"]
_DEFAULT_DAY_HOURS = 12
_ON_FOOT = ("bank", "shore", "wade", "wading", "dock", "pier", "ice")
_SLACK = 0.1  # by which rounded probabilities may miss 1
_MOST_LEFT_OUT = 0.1  # of the counts, for being of another kind
_OFTEN_FEWER = 0.2  # the share of counts with fewer anglers than boats, past which the boats' anglers are not in them
_MOST_MISSED = 0.2  # of the places on the counted days


@dataclass(frozen=True)
class Counts:
    rows: pl.DataFrame  # a `count` for each day, shift and place, and whether it `is_index`
    index: str | None  # cars, trailers or boats, where some counts are of those
    checks: Estimate


def chosen(season: Creel, counts: pl.DataFrame, parties: pl.DataFrame) -> Counts:
    """Counts of anglers where there are enough, and otherwise of an index that the interviews also asked for."""
    if not any(counts[name].count() for name in ("anglers", *INDEXES)):
        return _from_finished_trips(counts, parties)
    if _adds_boats(season, counts):
        return _anglers_and_boats(counts)

    def merit(name: str) -> tuple[bool, bool]:
        is_usual = counts[name].count() > len(counts) / 2
        gives_anglers = name == "anglers" or parties[name].sum() > 0
        return is_usual, gives_anglers

    name = max((name for name in ("anglers", *INDEXES) if counts[name].count()), key=merit)
    used = counts.drop_nulls(name).with_columns(count=name, is_index=name != "anglers")
    if name != "anglers":  # the same cars stand beside each type of angler
        used = used.sort("count").unique(["date", "shift", "section"], keep="last").with_columns(type=pl.lit(""))
    boats_apart = used["boats"].sum() > 0 and not used["type"].str.contains("boat").any()
    in_doubt = season.add_boats is None and boats_apart
    checks = (
        Estimate.of(0)
        .caution(Reason.OTHER_COUNTS_LEFT_OUT, counts[name].null_count() > _MOST_LEFT_OUT * len(used), counted=name)
        .caution(Reason.BOAT_ANGLERS_ASSUMED_COUNTED, name == "anglers" and in_doubt)
        .remark(Reason.INDEX_EXPANDED, name != "anglers", counted=name)
    )
    return Counts(used, None if name == "anglers" else name, checks)


def _adds_boats(season: Creel, counts: pl.DataFrame) -> bool:
    """The count of anglers leaves out those in boats if it says so, or if it is often below that of the boats."""
    people = counts.drop_nulls("anglers")
    if people.is_empty() or not counts["boats"].sum() or people["type"].str.contains("boat").any():
        return False
    if season.add_boats is not None:
        return season.add_boats
    with_boats = people.filter(pl.col("boats") > 0)
    fewer = with_boats.select((pl.col("anglers") < pl.col("boats")).mean()).item()
    return bool(people["type"].is_in(_ON_FOOT).all() or (fewer or 0) > _OFTEN_FEWER)


def _anglers_and_boats(counts: pl.DataFrame) -> Counts:
    angler_type = pl.col("type").replace("", "bank")
    people = counts.drop_nulls("anglers").with_columns(count="anglers", is_index=False, type=angler_type)
    boats = counts.drop_nulls("boats").with_columns(count="boats", is_index=True, type=pl.lit("boat"))
    boats = boats.sort("count").unique(["date", "shift", "section"], keep="last")
    checks = Estimate.of(0).remark(Reason.BOATS_ADDED)
    return Counts(pl.concat([people, boats]), "boats", checks)


def _from_finished_trips(waits: pl.DataFrame, parties: pl.DataFrame) -> Counts:
    """A bus route without counts: the angler-hours of the trips that ended in a wait, over the wait, are a count."""
    ended = parties.filter("complete").group_by("date", "section").agg(pl.col("angler_hours").sum())
    waited = pl.col("wait_minutes").sum().over("date", "section") / 60
    counts = waits.join(ended, on=["date", "section"], how="left").with_columns(
        count=pl.col("angler_hours").fill_null(0) / waited, is_index=False
    )
    checks = (
        Estimate.of(0)
        .refuse(Reason.WAITS_WITHOUT_INTERVIEWS, ended.is_empty() or not set(ended["section"]) <= set(waits["section"]))
        .remark(Reason.FROM_FINISHED_TRIPS)
    )
    return Counts(counts, None, checks)


def daily_hours(season: Creel, counts: pl.DataFrame, calendar: pl.DataFrame) -> tuple[pl.DataFrame, Estimate]:
    """The `hours` of each counted day and place: Σ count × shift's hours / Σ the shifts' probabilities.

    Where shifts have no probabilities, that is the mean count × the length of the day.
    """
    by_month = np.broadcast_to(np.array(season.day_hours or np.nan, float), 12)
    stated = pl.Series(by_month[counts["date"].dt.month().to_numpy() - 1], nan_to_null=True)
    counts = counts.with_columns(
        day_hours=pl.coalesce(pl.col("day_hours").max().over("date"), stated),
        shift_hours=pl.coalesce("shift_hours", _of_shifts(season, "hours")),
        probability=pl.coalesce("probability", _of_shifts(season, "probability")),
    )
    day_hours = pl.col("day_hours").fill_null(_DEFAULT_DAY_HOURS)
    shifts = counts["shift"].n_unique()
    is_weighted = counts["probability"].count() > 0 or (shifts > 1 and not counts["shift_hours"].null_count())
    if is_weighted:
        chance = pl.col("probability").fill_null(1 / shifts)
        hours = (pl.col("count") * pl.col("shift_hours").fill_null(day_hours / shifts)).sum() / chance.sum()
    else:
        hours = (pl.col("count") * day_hours).mean()
    # Where the probabilities add up to 1 only over sections too, the section was drawn as well as the shift.
    of_sections = _chances_add_up(counts, ["shift", "section"]) and not _chances_add_up(counts, ["shift"])
    if of_sections:
        hours = hours * chance.sum() / pl.col("drawn").first()
        drawn = counts.unique(["date", "shift", "section"]).group_by("date").agg(drawn=chance.sum())
        counts = counts.join(drawn, on="date")
    days = counts.group_by("date", *PLACE, "is_index").agg(hours=hours)

    places = days.select(*PLACE, "is_index").unique()
    grid = calendar.filter("counted").select("date", "stratum").join(places, how="cross")
    grid = grid.join(days, on=["date", *PLACE, "is_index"], how="left")
    missed = 0 if of_sections else grid["hours"].null_count()
    # A place that was missed on a counted day takes its mean in the stratum, unless it was not drawn.
    mean = pl.col("hours").mean()
    usual = pl.coalesce(mean.over(*PLACE, "stratum"), mean.over(PLACE))
    grid = grid.with_columns(pl.col("hours").fill_null(0 if of_sections else usual))

    checks = _design_checks(counts, is_weighted, of_sections)
    checks = checks.caution(Reason.SECTIONS_MISSED, missed > _MOST_MISSED * len(grid))
    return grid, checks


def _design_checks(counts: pl.DataFrame, is_weighted: bool, of_sections: bool) -> Estimate:
    """Whether the counts say enough of their shifts and days to be expanded."""
    lengths = counts.select(pl.coalesce("shift_hours" if is_weighted else "day_hours", "day_hours")).to_series()
    has_chances = counts["probability"].count() > 0
    shifts = counts["shift"].n_unique()
    lacks_shift_hours = has_chances and shifts == 1 and not of_sections and counts["shift_hours"].null_count() > 0
    chances_miss_1 = has_chances and shifts > 1 and not (of_sections or _chances_add_up(counts, ["shift"]))
    return (
        Estimate.of(0)
        .refuse(Reason.PROBABILITY_MISSING, has_chances and counts["probability"].null_count() > 0)
        .refuse(Reason.SHIFT_HOURS_MISSING, lacks_shift_hours)
        .caution(Reason.PROBABILITIES_NOT_1, chances_miss_1)
        .caution(Reason.DAY_LENGTH_ASSUMED, lengths.null_count() > 0, hours=_DEFAULT_DAY_HOURS)
    )


def _of_shifts(season: Creel, key: str) -> pl.Expr:
    values = {name.lower(): getattr(shift, key) for name, shift in season.shifts.items()}
    return pl.col("shift").replace_strict(values, default=None, return_dtype=pl.Float64)


def _chances_add_up(counts: pl.DataFrame, units: list[str]) -> bool:
    total = counts.group_by(units).agg(pl.col("probability").mean())["probability"].sum()
    return abs(float(total) - 1) <= _SLACK
