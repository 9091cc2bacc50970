"""A creel season's days, sorted into strata of day type and month."""

from datetime import date

import numpy as np
import polars as pl

from yearclass.schemas.settings import Creel, Settings

_FEWEST_DAYS = 3  # counted, in each stratum


def seasons(settings: Settings, lake: str, counted: list[date], interviewed: list[date]) -> list[Creel]:
    """The seasons of study.toml; in a year without one, the first to the last day counted."""
    given = list({one.start: one for one in settings.creel if one.covers(lake)}.values())
    planned = {year for one in given for year in range(one.start.year, one.end.year + 1)}
    for year in sorted({day.year for day in counted + interviewed} - planned):
        days = [day for day in counted if day.year == year] or [day for day in interviewed if day.year == year]
        given.append(Creel(start=min(days), end=max(days)))
    return given


def calendar(season: Creel, counted: list[date]) -> pl.DataFrame:
    """A row for each day of the season, with the `label` and the number of its `stratum`.

    Holidays count as weekend days. Neighbouring months are joined until each day type has three counted days.
    """
    weekend = (pl.col("date").dt.weekday() > 5) | pl.col("date").is_in(season.holidays)
    days = pl.DataFrame({"date": pl.date_range(season.start, season.end, eager=True)}).with_columns(
        type=pl.when(weekend).then(pl.lit("weekend")).otherwise(pl.lit("weekday")),
        counted=pl.col("date").is_in(counted),
        month=pl.col("date").dt.month().rle_id(),
    )
    if not days.group_by("type").agg(pl.col("counted").any())["counted"].all():
        days = days.with_columns(type=pl.lit("any"))
    block, blocks, waiting = 0, [], dict.fromkeys(days["type"], 0)
    for month in days.partition_by("month"):
        blocks.append(block)
        waiting = {kind: n + int(month.filter(type=kind)["counted"].sum()) for kind, n in waiting.items()}
        if min(waiting.values()) >= _FEWEST_DAYS:
            block, waiting = block + 1, dict.fromkeys(waiting, 0)
    days = days.with_columns(block=np.minimum(blocks, max(block - 1, 0))[days["month"].to_numpy()])
    first, last = (end.over("block").dt.month().cast(pl.String) for end in (pl.col("date").min(), pl.col("date").max()))
    months = pl.when(first == last).then(first).otherwise(first + "-" + last)
    return days.with_columns(
        label=pl.format("month={},day={}", months, "type"),
        stratum=(pl.struct("block", "type").rank("dense") - 1).cast(pl.Int64),
    )
