"""One season's counts and interviews, laid out by day and section."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.creel import Days
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages import creel_calendar
from yearclass.schemas.kinds import INDEXES
from yearclass.schemas.settings import Creel

_DEFAULT_DAY_HOURS = 12


@dataclass(frozen=True)
class Layout:
    """Sections are kept apart where every interview names one that was counted, and are otherwise pooled."""

    dates: pl.Series
    sections: list[str]

    def sum(self, rows: pl.DataFrame, total: pl.Expr) -> Array:
        """A row for each date and a column for each section."""
        totals = rows.group_by("date", column=self.column()).agg(total=total.cast(pl.Float64))
        matrix = np.zeros((len(self.dates), len(self.sections)))
        matrix[self.dates.search_sorted(totals["date"]), totals["column"]] = totals["total"].fill_null(0)
        return matrix

    def column(self) -> pl.Expr:
        return pl.col("section").replace_strict(
            self.sections, range(len(self.sections)), default=0, return_dtype=pl.Int64
        )


@dataclass(frozen=True)
class Survey:
    days: Days
    layout: Layout
    labels: list[str]  # of the strata
    checks: Estimate  # what is doubtful about the counts

    def weight(self) -> pl.Expr:
        """Of an interview, such that each section counts by its effort and not by how often it was visited."""
        effort, asked = np.nansum(self.days.effort, axis=0), self.days.angler_hours.sum(0)
        weights = np.nan_to_num(effort / effort.sum() / (asked / asked.sum()), nan=1, posinf=1)
        return self.layout.column().replace_strict(range(len(weights)), weights, return_dtype=pl.Float64)


def survey(season: Creel, counts: pl.DataFrame, parties: pl.DataFrame) -> Survey:
    """Of counts of anglers where there are enough, and otherwise of an index that the interviews also asked for."""
    offered = [name for name in ("anglers", *INDEXES) if counts[name].count()]
    index = max(
        offered,
        key=lambda name: (counts[name].count() > 0.5 * len(counts), name == "anglers" or parties[name].sum() > 0),
    )
    unused, counts = counts[index].null_count(), counts.drop_nulls(index)
    calendar, sections = creel_calendar.calendar(season, counts["date"].to_list()), counts["section"].unique().sort()
    days = calendar.filter(pl.col("counted") | pl.col("date").is_in(parties["date"].implode()))
    layout = Layout(days["date"], sections.to_list() if set(parties["section"]) <= set(sections) else [""])

    grid = (
        calendar.filter("counted")
        .join(sections.to_frame(), how="cross")
        .join(counts, on=["date", "section"], how="left")
    )
    by_month = np.broadcast_to(np.array(season.day_hours or np.nan, float), 12)
    grid = grid.with_columns(
        # A section that was missed on a counted day takes its mean in the stratum.
        count=pl.coalesce(index, pl.col(index).mean().over("section", "stratum"), pl.col(index).mean().over("section")),
        hours=pl.coalesce(
            pl.col("day_hours").max().over("date"),
            pl.Series(by_month[grid["date"].dt.month().to_numpy() - 1], nan_to_null=True),
        ),
    )
    effort = layout.sum(grid, (pl.col("count") * pl.col("hours").fill_null(_DEFAULT_DAY_HOURS)).sum())
    asked, missed = index == "anglers" or parties[index].sum() > 0, grid[index].null_count()
    parties = parties.with_columns(units=pl.col(index).fill_null(pl.col(index).mean()) if asked else 1)
    expanded = Days(
        days["stratum"].to_numpy(),
        np.bincount(calendar["stratum"].to_numpy()),
        np.where(days["counted"].to_numpy()[:, None], effort, np.nan),
        layout.sum(parties, pl.col("angler_hours").sum()),
        layout.sum(parties, (pl.col("hours") * pl.col("units")).sum()),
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
            grid["hours"].null_count() > 0,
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
    return Survey(expanded, layout, calendar.sort("stratum")["label"].unique(maintain_order=True).to_list(), checks)
