"""Mean biomass, production and yield, by age and in all."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.cohorts import yearly_mean
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import GROUP, Inputs, Rows, arrays, each, numbered, restore
from yearclass.pipeline.stages.stock import numbers_by_age
from yearclass.schemas.reasons import Reason

_AGE = [*GROUP, "age"]
_PUBLISHED = ("biomass_kg", "weight_growth", "total_mortality", "fishing_mortality", "mean_biomass_kg")


def production(data: Inputs) -> Iterator[Rows]:
    """From each age's biomass B (kg) at the start of the year, and its rates G, Z and F (Ricker 1975).

    Published figures go before the estimated ones.
    """
    published = data.annual(_PUBLISHED[0]).drop_nulls().rename({"value": _PUBLISHED[0]})
    for name in _PUBLISHED[1:]:
        published = published.join(data.annual(name).rename({"value": name}), on=_AGE, how="left")
    ages = pl.concat([published, _estimated(data).join(published, on=GROUP, how="anti")], how="diagonal")
    ages = ages.drop_nulls(_PUBLISHED[:3]).sort(_AGE)
    if ages.is_empty():
        return
    start, growth, z, f, published_mean = arrays(ages, *_PUBLISHED)
    biomass = np.where(np.isnan(published_mean), yearly_mean(start, growth, z), published_mean)
    groups, group = numbered(ages, GROUP)
    quantities = {
        "mean_biomass": biomass,
        "gross_production": growth * biomass,
        "net_production": (growth - z) * biomass,
        "yield_weight": f * biomass,
    }
    for quantity, values in quantities.items():
        yield _rows(ages, quantity, values)
        yield _rows(groups.drop("age"), quantity, np.bincount(group, values))


def _rows(keys: pl.DataFrame, quantity: str, values: Array) -> Rows:
    doubtful = keys["doubtful"].fill_null(False).to_numpy()
    estimate = Estimate.of(values).caution(Reason.DOUBTFUL_ABUNDANCE_OR_Z, doubtful).remark(Reason.NO_INTERVAL)
    return Rows(keys, quantity, "ricker", estimate, where=np.isfinite(values))


def mean_number(data: Inputs) -> Iterator[Rows]:
    published = data.annual("abundance").filter(pl.col("age").is_null()).select(*GROUP, number="value")
    best = data.earlier("abundance", method="preferred").select(*GROUP, number="estimate")
    sizes = pl.concat([published, best]).unique(GROUP, keep="first")
    all_rates = data.earlier("total_mortality", method="robson_chapman").join(sizes, on=GROUP).sort(GROUP)
    for _, rates in each(all_rates, ["lake"]):
        mean = Estimate.of(yearly_mean(rates["number"].to_numpy(), 0, rates["estimate"].to_numpy()))
        yield Rows(rates, "mean_number", "ricker", mean.checked_as(restore(rates)))


def lengths_by_age(data: Inputs, ages: pl.DataFrame) -> pl.DataFrame:
    """Adds `length_mm` and `next_mm`, a year on, from the growth curve of each row's year."""
    for name in ("linf", "k", "t0"):
        fitted = data.earlier(name, method="von_bertalanffy").select(*GROUP, pl.col("estimate").alias(name))
        ages = ages.join(fitted, on=GROUP, how="left")

    def length_at(age: pl.Expr) -> pl.Expr:
        return pl.col("linf") * (1 - (-pl.col("k") * (age - pl.col("t0"))).exp())

    length = length_at(pl.col("age"))
    return ages.with_columns(length_mm=pl.when(length > 0).then(length), next_mm=length_at(pl.col("age") + 1))


def _estimated(data: Inputs) -> pl.DataFrame:
    """One Z for all ages from 1 up. F applies to the ages as long as the shortest tagged fish."""
    ages = lengths_by_age(data, data.once(numbers_by_age).filter(pl.col("age") > 0))
    wanted = {
        "a": data.earlier("lw_log10_a"),
        "b": data.earlier("lw_b"),
        "total_mortality": data.earlier("total_mortality", method="robson_chapman_corrected"),
        "f": data.earlier("fishing_mortality", method="tag_returns"),
        "size": data.earlier("abundance", method="preferred"),
    }
    for name, rows in wanted.items():
        rows = rows.sort("n", "gear").unique(GROUP, keep="last")
        in_doubt = pl.col("status") != "ok"
        rows = rows.select(*GROUP, pl.col("estimate").alias(name), in_doubt.alias(f"doubt_{name}"))
        ages = ages.join(rows, on=GROUP, how="left")
    shortest = data["captures"].drop_nulls("tag_id").group_by(GROUP).agg(shortest=pl.col("length_mm").min())
    is_fished = (pl.col("length_mm") + pl.col("next_mm")) / 2 >= pl.col("shortest").fill_null(0)
    weight_g = 10 ** pl.col("a") * pl.col("length_mm") ** pl.col("b")
    return ages.join(shortest, on=GROUP, how="left").select(
        *_AGE,
        "total_mortality",
        biomass_kg=pl.col("number") * weight_g / 1000,
        weight_growth=pl.col("b") * (pl.col("next_mm") / pl.col("length_mm")).log(),
        fishing_mortality=pl.col("f") * is_fished,
        doubtful=pl.col("doubt_size") | pl.col("doubt_total_mortality"),
    )


STAGES = (production, mean_number)
