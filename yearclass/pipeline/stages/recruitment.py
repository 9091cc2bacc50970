"""Indices of the water level, and the regressions of recruitment on them."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from yearclass.pipeline.estimators import water
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, each
from yearclass.schemas.kinds import RECRUIT_INDEXES
from yearclass.schemas.settings import WaterDates

_EPOCH = date(1970, 1, 1).toordinal()


def water_indices(data: Inputs) -> Iterator[Rows]:
    """Levels are given on the lake's main datum alone. A rise may come from any one datum."""
    for keys, days in each(data["water_levels"], ["lake"]):
        dates = data.settings.water_dates(keys["lake"])
        main, *others = days.sort("on_main", descending=True, maintain_order=True).partition_by("datum")
        for year in days["date"].dt.year().unique():
            found = _indices(main, year, dates)
            for other in (other for other in others if year in other["date"].dt.year()):
                note = f"Readings on the datum {other['datum'][0]} are not joined to those on {main['datum'][0]}."
                found = {
                    name: one.checked_as(Estimate.of(0).refuse("one datum", ~one.usable, "{note}", note=note))
                    for name, one in found.items()
                }
                rise = _indices(other, year, dates)["water_level_rise"]
                if rise.usable[0] and not found["water_level_rise"].usable[0]:
                    found["water_level_rise"] = rise.remark(True, "On the datum {datum}.", datum=other["datum"][0])
            for quantity, estimate in found.items():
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

    def yearly(name: str, quantity: str) -> pl.DataFrame:
        published = annual.filter(name=name).select("lake", "year", "value")
        gauged = estimates.filter(quantity=quantity).drop_nulls("estimate").select("lake", "year", value="estimate")
        return pl.concat([published, gauged]).unique(["lake", "year"], keep="first").rename({"value": name})

    rise = yearly("rise_m", "water_level_rise")
    level = yearly("may_level_m", "spawning_level")
    return rise.join(level, on=["lake", "year"]).sort("lake", "year")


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
    rise = (
        Estimate.of(
            after.value - before.value, n=after.n + before.n, level_before=before.value, level_after=after.value
        )
        .caution("daily levels", between["monthly"].any(), "From monthly values, not from the levels of the two days.")
        .caution(
            "one datum",
            between["unnamed"].n_unique() > 1,
            "Some readings name no datum. If it differs, this rise is wrong.",
        )
    )
    for end in (rise_from, rise_to):
        lone_day, step = water.lone_step(day, level, end.toordinal(), dates.max_gap_days)
        note = f"Hangs on the level of {date.fromordinal(lone_day)}, which the days around it do not bear out."
        rise = rise.caution("levels that their neighbours bear out", step > 0, f"{note} Check that day's rows.")
    next_month = date(year + month // 12, month % 12 + 1, 1)
    return {
        "spawning_level": mean(date(year, month, 1), next_month),
        "water_level_rise": rise.checked_as(before).checked_as(after),
        "mean_level": mean(date(year, 1, 1), date(year + 1, 1, 1)),
    }
