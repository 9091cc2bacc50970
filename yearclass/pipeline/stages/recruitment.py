"""The regressions of recruitment on the water level."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import water
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, each
from yearclass.schemas.kinds import RECRUIT_INDEXES


def on_water_level(data: Inputs) -> Iterator[Rows]:
    gauged = pl.concat([data.earlier("water_level_rise"), data.earlier("spawning_level")])
    levels = yearly_levels(gauged, data["annual_values"])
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


STAGES = (on_water_level,)
