"""Indices of each year's water level."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from yearclass.pipeline.estimators import water
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import Inputs, Rows, each
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import WaterDates

_EPOCH = date(1970, 1, 1).toordinal()


def water_indices(data: Inputs) -> Iterator[Rows]:
    """Levels are given on the lake's main datum alone. A rise may come from any one datum."""
    for keys, days in each(data["water_levels"], ["lake"]):
        dates = data.settings.water_dates(keys["lake"])
        main, *others = days.sort("on_main", descending=True, maintain_order=True).partition_by("datum")
        for year in days["date"].dt.year().unique():
            indices = _indices(main, year, dates)
            for other in (other for other in others if year in other["date"].dt.year()):
                datums = {"other": other["datum"][0], "main": main["datum"][0]}
                indices = {
                    name: index.checked_as(Estimate.of(0).refuse(Reason.DATUMS_NOT_JOINED, ~index.usable, **datums))
                    for name, index in indices.items()
                }
                rise = _indices(other, year, dates)["water_level_rise"]
                if rise.usable[0] and not indices["water_level_rise"].usable[0]:
                    indices["water_level_rise"] = rise.remark(Reason.ON_OTHER_DATUM, datum=other["datum"][0])
            for quantity, estimate in indices.items():
                yield Rows(keys | {"year": year}, quantity, "gauge", estimate)


def _indices(days: pl.DataFrame, year: int, dates: WaterDates) -> dict[str, Estimate]:
    """A year's three indices, in metres, by quantity."""
    day = days["date"].to_physical().to_numpy() + _EPOCH
    level = days["level"].to_numpy()

    def mean(first: date, after: date | None = None) -> Estimate:
        last = after.toordinal() - 1 if after else first.toordinal()
        return water.mean_level(day, level, first.toordinal(), last, dates.max_gap_days)

    month = dates.spawning_month
    from_year = year - 1 if dates.rise_from > dates.rise_to else year
    rise_from = date.fromisoformat(f"{from_year}-{dates.rise_from}")
    rise_to = date.fromisoformat(f"{year}-{dates.rise_to}")
    before = mean(rise_from)
    after = mean(rise_to)
    between = days.filter(pl.col("date").is_between(rise_from, rise_to))
    change = after.value - before.value
    rise = (
        Estimate.of(change, n=after.n + before.n, level_before=before.value, level_after=after.value)
        .caution(Reason.MONTHLY_LEVELS, between["monthly"].any())
        .caution(Reason.UNNAMED_DATUM, between["unnamed"].n_unique() > 1)
    )
    for end in (rise_from, rise_to):
        lone_day, step = water.lone_step(day, level, end.toordinal(), dates.max_gap_days)
        rise = rise.caution(Reason.LONE_LEVEL, step > 0, day=str(date.fromordinal(lone_day)))
    next_month = date(year + month // 12, month % 12 + 1, 1)
    return {
        "spawning_level": mean(date(year, month, 1), next_month),
        "water_level_rise": rise.checked_as(before).checked_as(after),
        "mean_level": mean(date(year, 1, 1), date(year + 1, 1, 1)),
    }


STAGES = (water_indices,)
