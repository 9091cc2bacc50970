"""Angling effort, catch rates, catch and harvest."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.creel import Days
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages import creel_calendar
from yearclass.pipeline.stages.base import Inputs, Keys, Rows
from yearclass.schemas.kinds import INDEXES
from yearclass.schemas.settings import Creel

_DEFAULT_DAY_HOURS = 12
_USABLE = pl.col("complete") | (pl.col("hours") >= 0.5)  # a trip just begun gives a wild rate


@dataclass(frozen=True)
class Survey:
    """One season's counts, ready to expand. `checks` holds what is doubtful about them."""

    days: Days
    dates: pl.DataFrame
    labels: list[str]
    checks: Estimate


def creel(data: Inputs) -> Iterator[Rows]:
    for lake in sorted({*data["creel_counts"]["lake"], *data["creel_interviews"]["lake"]}):
        counts, interviews = (
            data["creel_counts"].filter(lake=lake),
            data["creel_interviews"].filter(lake=lake),
        )
        seasons = creel_calendar.seasons(data.settings, lake, counts["date"].to_list(), interviews["date"].to_list())
        per_year = Counter(season.start.year for season in seasons)
        for season in seasons:
            keys = {"lake": lake, "year": season.start.year}
            keys["stratum"] = "all" if per_year[season.start.year] == 1 else f"season={season.start}"
            within = pl.col("date").is_between(season.start, season.end)
            yield from _season(keys, season, counts.filter(within), interviews.filter(within))


def _season(keys: Keys, season: Creel, counts: pl.DataFrame, interviews: pl.DataFrame) -> Iterator[Rows]:
    parties = interviews.unique("party", keep="first", maintain_order=True).drop("species", "caught", "harvested")
    survey = _survey(season, counts, parties) if len(counts) else None
    if survey:
        yield Rows(keys, "angler_effort", "stratified", survey.days.total().checked_as(survey.checks))
        for number, label in enumerate(survey.labels if keys["stratum"] == "all" else []):
            yield Rows(
                keys | {"stratum": label},
                "angler_effort",
                "stratified",
                survey.days.total(stratum=number).checked_as(survey.checks),
            )
    for species in sorted(interviews["target_species"].drop_nulls().unique()):
        asked = parties.drop_nulls("target_species")
        anglers = asked["anglers"].to_numpy()
        seeking = sampling.share(
            np.zeros(len(asked), int), anglers, anglers * (asked["target_species"] == species).to_numpy()
        )
        yield Rows(keys | {"species": species}, "share_seeking", "observed", seeking)
    for species in sorted(interviews["species"].drop_nulls().unique()):
        for column, rate, total in (
            ("caught", "catch_rate", "angler_catch"),
            ("harvested", "harvest_rate", "harvest"),
        ):
            own = interviews.filter(species=species)
            if own[column].count():
                fish = parties.join(
                    own.group_by("party").agg(fish=pl.col(column).sum()),
                    on="party",
                    how="left",
                    maintain_order="left",
                )
                fish = fish.filter(_USABLE).with_columns(pl.col("fish").fill_null(0))
                yield from _rates(keys | {"species": species}, rate, fish)
                if survey:
                    yield Rows(keys | {"species": species}, total, "stratified", _total(survey, fish))


def _rates(keys: Keys, quantity: str, parties: pl.DataFrame) -> Iterator[Rows]:
    """A roving clerk meets long trips more often; the mean of ratios undoes that (Hoenig and others 1997)."""
    for method, trips in (
        ("ratio_of_means", parties.filter("complete")),
        ("mean_of_ratios", parties.filter(~pl.col("complete"))),
    ):
        if len(trips):
            fish, hours, day = (trips[name].to_physical().to_numpy() for name in ("fish", "angler_hours", "date"))
            rate = (
                sampling.ratio(fish, hours, day)
                if method == "ratio_of_means"
                else sampling.ratio(fish / hours, np.ones(len(fish)), day)
            )
            yield Rows(
                keys,
                quantity,
                method,
                _few_fish(
                    rate.caution("enough interviews", len(trips) < 10, f"Only {len(trips)} interviewed."),
                    fish.sum(),
                ),
            )


def _total(survey: Survey, parties: pl.DataFrame) -> Estimate:
    open_trips = ~pl.col("complete")
    unfinished = (pl.col("fish") / pl.col("angler_hours")).filter(open_trips).mean() * pl.col("angler_hours").filter(
        open_trips
    ).sum()
    fish = _daily(survey.dates, parties, pl.col("fish").filter("complete").sum() + unfinished.fill_null(0))
    counted = np.isfinite(survey.days.effort)
    blind = int((counted & (survey.days.effort > 0) & (survey.days.angler_hours == 0)).sum())
    note = f"{blind} of {counted.sum()} counted days had no interviews, and take the rate of their stratum."
    total = (
        survey.days.total(fish)
        .checked_as(survey.checks)
        .refuse("interviews", parties.is_empty(), "No usable interviews.")
    )
    total = total.caution("interviews on most days", blind > 0.1 * counted.sum(), note).remark(
        0 < blind <= 0.1 * counted.sum(), note
    )
    return _few_fish(total, int(parties["fish"].sum()))


def _few_fish(estimate: Estimate, fish: float) -> Estimate:
    return estimate.caution(
        "enough fish",
        fish < 5,
        f"The interviews hold only {fish:.0f} such fish; the true figure may be well above this.",
    )


def _daily(dates: pl.DataFrame, parties: pl.DataFrame, total: pl.Expr) -> Array:
    totals = dates.join(parties.group_by("date").agg(total=total), on="date", how="left", maintain_order="left")
    return totals["total"].fill_null(0).to_numpy().astype(float)


def _survey(season: Creel, counts: pl.DataFrame, parties: pl.DataFrame) -> Survey:
    offered = [name for name in ("anglers", *INDEXES) if counts[name].count()]
    index = max(
        offered,
        key=lambda name: (
            counts[name].count() > 0.5 * len(counts),
            name == "anglers" or parties[name].sum() > 0,
        ),
    )
    unused, counts = counts[index].null_count(), counts.drop_nulls(index)
    calendar = creel_calendar.calendar(season, counts["date"].to_list())
    # A section that was missed on a counted day takes its mean in the stratum.
    grid = (
        calendar.filter("counted")
        .join(counts.select("section").unique(), how="cross")
        .join(counts, on=["date", "section"], how="left")
    )
    missed = grid[index].null_count()
    filled = pl.coalesce(index, pl.col(index).mean().over("section", "stratum"), pl.col(index).mean().over("section"))
    daily = grid.with_columns(count=filled).group_by("date").agg(pl.col("count").sum(), pl.col("day_hours").max())
    by_month = np.broadcast_to(np.array(season.day_hours or np.nan, float), 12)
    parties = parties.filter(_USABLE)
    days = (
        calendar.join(daily, on="date", how="left")
        .filter(pl.col("counted") | pl.col("date").is_in(parties["date"].implode()))
        .sort("date")
    )
    hours = days["day_hours"].fill_null(pl.Series(by_month[days["date"].dt.month().to_numpy() - 1])).fill_nan(None)
    asked = index == "anglers" or parties[index].sum() > 0
    units = pl.col(index).fill_null(pl.col(index).mean()) if asked else pl.lit(1)
    parties = parties.with_columns(index_hours=pl.col("hours") * units)
    survey_days = Days(
        days["stratum"].to_numpy(),
        np.bincount(calendar["stratum"].to_numpy()),
        (days["count"] * hours.fill_null(_DEFAULT_DAY_HOURS)).to_numpy(),
        _daily(days, parties, pl.col("angler_hours").sum()),
        _daily(days, parties, pl.col("index_hours").sum()),
    )
    months = (
        calendar.group_by("month").agg(pl.col("counted").any(), pl.len()).filter(~pl.col("counted"), pl.col("len") > 14)
    )
    checks = (
        Estimate.of(0)
        .refuse(
            "interviews to expand the index",
            index != "anglers" and parties.is_empty(),
            f"Counts of {index} need interviews to give anglers.",
        )
        .caution(
            "a known length of day",
            hours.filter(days["counted"]).null_count() > 0,
            f"Assumes a fishing day of {_DEFAULT_DAY_HOURS} hours. Set day_hours under [[creel]] in study.toml.",
        )
        .caution(
            "the index asked in interviews",
            not asked,
            f"The interviews do not give {index}: each party is taken to have one.",
        )
        .caution(
            "both day types counted",
            (calendar["type"] == "any").any(),
            "Weekdays or weekends were never counted, and are taken to be like the others.",
        )
        .caution(
            "every month counted",
            len(months) > 0,
            "Some months have no counts, and are taken to be like their neighbours.",
        )
        .caution(
            "every section counted",
            missed > 0.2 * len(grid),
            "Many sections were missed on counted days, and take their mean.",
        )
        .caution("one kind of count", unused > 0.1 * len(counts), f"Counts without {index} were left out.")
        .remark(index != "anglers", f"From counts of {index}, expanded by the interviews.")
        .remark(True, f"{season.start} to {season.end}.")
    )
    return Survey(
        survey_days,
        days.select("date"),
        calendar.sort("stratum")["label"].unique(maintain_order=True).to_list(),
        checks,
    )
