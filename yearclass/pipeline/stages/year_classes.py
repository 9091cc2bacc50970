"""The strength of year classes, from the numbers at age of several surveys."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import survival, year_classes
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, arrays, numbered
from yearclass.pipeline.stages.mortality import recruited_ages


def year_class_strength(data: Inputs) -> Iterator[Rows]:
    """From the surveys with fish enough of three ages or more. An age that was not caught counts as none."""
    ages = data.once(recruited_ages).with_columns(
        # One first age for all years, or a strong year class would decide which ages it is compared with.
        first_age=pl.col("first_age").median().over(STOCK).floor().cast(pl.Int32).clip(1)
    )
    ages = ages.filter(pl.col("age") >= pl.col("first_age"), ~pl.col("in_plus"))
    spans = ages.group_by(GROUP).agg(pl.col("first_age").first(), last=pl.col("age").max(), fish=pl.col("number").sum())
    has_three_ages = pl.col("last") >= pl.col("first_age") + 2
    spans = spans.filter(pl.col("fish") >= survival.ENOUGH_FISH, has_three_ages)
    filled = spans.select(*GROUP, age=pl.int_ranges("first_age", pl.col("last") + 1, dtype=pl.Int32)).explode("age")
    filled = filled.join(ages.select(*GROUP, "age", "number"), on=[*GROUP, "age"], how="left")
    filled = filled.fill_null(0).sort(*GROUP, "age")
    stocks, stock = numbered(filled, STOCK)
    if stocks.is_empty():
        return
    starts = np.flatnonzero(np.diff(stock)) + 1
    by_stock = [np.split(column, starts) for column in arrays(filled, "year", "age", "number")]
    effects = [year_classes.effects(year, age, catch) for year, age, catch in zip(*by_stock, strict=True)]
    all_stocks = year_classes.Effects(*map(np.concatenate, zip(*effects, strict=True)))  # each field end to end
    strength = year_classes.strength(all_stocks.log_strength, all_stocks.se, all_stocks.surveys)
    of_stock = np.repeat(np.arange(len(stocks)), [len(effect.year_class) for effect in effects])
    keys = stocks.select(STOCK)[of_stock].with_columns(year=all_stocks.year_class)
    yield Rows(keys, "year_class_strength", "catch_curve_residual", strength, where=strength.usable)


STAGES = (year_class_strength,)
