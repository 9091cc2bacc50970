"""Indices of the water level, and the regressions of recruitment on them."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from yearclass.pipeline.estimators import water
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, each
from yearclass.schemas.kinds import RECRUIT_INDEXES
from yearclass.schemas.settings import WaterDates

_EPOCH = date(1970, 1, 1).toordinal()


def water_indices(data: Inputs) -> Iterator[Rows]:
    for keys, days in each(data["water_levels"], ["lake"]):
        day, level = days["date"].to_physical().to_numpy() + _EPOCH, days["level"].to_numpy()
        for year in days["date"].dt.year().unique():
            for quantity, estimate in _indices(day, level, year, data.settings.water_dates(keys["lake"])).items():
                yield Rows(keys | {"year": year}, quantity, "gauge", estimate)


def on_water_level(data: Inputs) -> Iterator[Rows]:
    levels = yearly_levels(
        pl.concat([data.earlier("water_level_rise"), data.earlier("spawning_level")]), data["annual_values"]
    )
    responses = {
        ("recruitment", "catch_curve_residual"): data.earlier("year_class_strength").select(*GROUP, value="estimate"),
        ("z0", "least_squares"): data.earlier("z0").select(*GROUP, value="estimate"),
        **{("recruitment", name): data.annual(name) for name in RECRUIT_INDEXES},
    }
    for (prefix, method), response in responses.items():
        for stock, years in each(response.join(levels, on=["lake", "year"]).sort(GROUP), STOCK):
            predictors = {"m_rise": years["rise_m"].to_numpy(), "m_level": years["may_level_m"].to_numpy()}
            for term, estimate in water.regression(years["value"].to_numpy(), predictors).items():
                yield Rows(stock, f"{prefix}_{term}", method, estimate)


def yearly_levels(estimates: pl.DataFrame, annual: pl.DataFrame) -> pl.DataFrame:
    """lake, year, rise_m and may_level_m: from annual_values where it has them, and otherwise from the gauge."""
    rise, level = (
        pl.concat(
            [
                annual.filter(name=name).select("lake", "year", "value"),
                estimates.filter(quantity=gauged).drop_nulls("estimate").select("lake", "year", value="estimate"),
            ]
        )
        .unique(["lake", "year"], keep="first")
        .rename({"value": name})
        for name, gauged in (("rise_m", "water_level_rise"), ("may_level_m", "spawning_level"))
    )
    return rise.join(level, on=["lake", "year"]).sort("lake", "year")


def _indices(day: Array, level: Array, year: int, dates: WaterDates) -> dict[str, Estimate]:
    def mean(first: date, after: date | None = None) -> Estimate:
        last = after.toordinal() - 1 if after else first.toordinal()
        return water.mean_level(day, level, first.toordinal(), last, dates.max_gap_days)

    month = dates.spawning_month
    before = mean(date.fromisoformat(f"{year - (dates.rise_from > dates.rise_to)}-{dates.rise_from}"))
    after = mean(date.fromisoformat(f"{year}-{dates.rise_to}"))
    rise = Estimate.of(
        after.value - before.value, n=after.n + before.n, level_before=before.value, level_after=after.value
    )
    return {
        "spawning_level": mean(date(year, month, 1), date(year + month // 12, month % 12 + 1, 1)),
        "water_level_rise": rise.checked_as(before).checked_as(after),
        "mean_level": mean(date(year, 1, 1), date(year + 1, 1, 1)),
    }
