"""One season's counts and interviews, laid out by day and place."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.creel import Days, Index
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages import creel_calendar, creel_counts
from yearclass.pipeline.stages.creel_counts import PLACE
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Creel

_MOST_OF_A_MONTH = 14  # days; a season that only touches a month needs no count in it


@dataclass(frozen=True)
class Layout:
    """Sections, and types of angler, are kept apart where every interview names one that was counted."""

    dates: pl.Series
    apart: list[str]  # of `section` and `type`
    places: list[str]

    @classmethod
    def of(cls, dates: pl.Series, counts: pl.DataFrame, parties: pl.DataFrame) -> "Layout":
        for apart in (PLACE, PLACE[:1], PLACE[1:]):
            counted, asked = (rows.select(_place(apart)).to_series() for rows in (counts, parties))
            if set(asked) <= set(counted) and counted.n_unique() > 1:
                return cls(dates, apart, counted.unique().sort().to_list())
        return cls(dates, PLACE, [""])

    def sum(self, rows: pl.DataFrame, total: pl.Expr) -> Array:
        """A row for each date and a column for each place."""
        totals = rows.group_by("date", column=self.column()).agg(total=total.cast(pl.Float64))
        matrix = np.zeros((len(self.dates), len(self.places)))
        matrix[self.dates.search_sorted(totals["date"]), totals["column"]] = totals["total"].fill_null(0)
        return matrix

    def column(self) -> pl.Expr:
        numbers = range(len(self.places))
        return _place(self.apart).replace_strict(self.places, numbers, default=0, return_dtype=pl.Int64)


def _place(apart: list[str]) -> pl.Expr:
    return pl.concat_str(apart, separator="\n")


@dataclass(frozen=True)
class Survey:
    days: Days
    layout: Layout
    labels: list[str]  # of the strata
    checks: Estimate  # what is doubtful about the counts

    def weight(self) -> pl.Expr:
        """Of an interview, such that each place counts by its effort and not by how often it was visited."""
        effort = self.days.daily_effort().sum(0)
        asked = self.days.angler_hours.sum(0)
        weights = np.nan_to_num(effort / effort.sum() / (asked / asked.sum()), nan=1, posinf=1)
        return self.layout.column().replace_strict(range(len(weights)), weights, return_dtype=pl.Float64)


def survey(season: Creel, counts: pl.DataFrame, parties: pl.DataFrame) -> Survey:
    used = creel_counts.chosen(season, counts, parties)
    calendar = creel_calendar.calendar(season, used.rows)
    grid, checks = creel_counts.daily_hours(season, used.rows, calendar)
    days = calendar.filter(pl.col("counted") | pl.col("date").is_in(parties["date"].implode()))
    layout = Layout.of(days["date"], grid, parties)

    index = used.index
    asked = index is None or parties[index].sum() > 0
    units = pl.col(index).fill_null(pl.col(index).mean()) if index and asked else pl.lit(1)
    indexed_parties = parties.with_columns(units=units)
    if not grid["is_index"].all():  # the boats stand only for the anglers in them
        indexed_parties = indexed_parties.filter(pl.col("type").is_in(["boat", ""]), pl.col("units") > 0)
    hours = pl.col("hours")
    angler_hours = pl.col("angler_hours").sum()
    counted_hours = layout.sum(grid, hours.filter(~pl.col("is_index")).sum())
    expanded = Days(
        stratum=days["stratum"].to_numpy(),
        stratum_days=np.bincount(calendar["stratum"].to_numpy()),
        effort=np.where(days["counted"].to_numpy()[:, None], counted_hours, np.nan),
        angler_hours=layout.sum(parties, angler_hours),
    )
    if index:
        expansion = Index(
            hours=layout.sum(grid, hours.filter("is_index").sum()),
            angler_hours=layout.sum(indexed_parties, angler_hours).sum(1),
            interview_hours=layout.sum(indexed_parties, (hours * pl.col("units")).sum()).sum(1),
        )
        expanded = replace(expanded, index=expansion)
    months = calendar.group_by("month").agg(pl.col("counted").any(), pl.len())
    uncounted_months = months.filter(~pl.col("counted"), pl.col("len") > _MOST_OF_A_MONTH)
    checks = (
        checks.checked_as(used.checks)
        .refuse(Reason.INDEX_WITHOUT_INTERVIEWS, index is not None and indexed_parties.is_empty(), counted=str(index))
        .caution(Reason.INDEX_NOT_ASKED, not asked, counted=str(index))
        .caution(Reason.DAY_TYPE_NOT_COUNTED, (calendar["type"] == "any").any())
        .caution(Reason.MONTHS_NOT_COUNTED, len(uncounted_months) > 0)
        .remark(Reason.CREEL_SEASON, start=str(season.start), end=str(season.end))
    )
    labels = calendar.sort("stratum")["label"].unique(maintain_order=True).to_list()
    return Survey(expanded, layout, labels, checks)
