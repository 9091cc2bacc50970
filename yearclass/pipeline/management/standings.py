"""Where each index stands: its latest value, its trend, its place among the lakes, and whether it was foreseen."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import change
from yearclass.pipeline.stages import next_survey, pooling
from yearclass.pipeline.stages.base import STOCK, numbered
from yearclass.schemas.settings import Settings

ALIKE = ["gear", "season", "quantity", "age", "unit"]
SERIES = [*STOCK, *ALIKE]
RECENT_YEARS = 10
_FEWEST_FOR_TREND = 4  # surveys
_FEWEST_OTHER_LAKES = 4  # for a percentile
_FEWEST_EARLIER = 2  # surveys, before the latest can be called a surprise
_HALF_LIFE = 3  # years, after which a survey counts half in the choice of the main one
_FEWEST_FISH = 20  # of stock size, for a main stock
_GROWTH_AGE = 3  # the age whose length agencies usually compare
_RANKED = ("cpue", "psd", "relative_weight", "length_at_age", "total_mortality")
_ROUGH = re.compile(r"(?i)\b(shad|gar|bullhead|carp|carpsucker|buffalo|sucker|redhorse|drum|shiner|minnow|chub|dace)\b")
_ROUNDING = 1e-9  # so small a difference is the computer's


def of(indices: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Rows of the table `standings`, from those of the view `indices`."""
    indices = indices.sort(*SERIES, "year")
    recent = indices.filter(pl.col("year") > pl.col("year").max().over(SERIES) - RECENT_YEARS)
    with np.errstate(all="ignore"):
        rows = _with_trends(recent)
        rows = _with_percentiles(rows, settings)
        rows = rows.join(_expected(indices, settings), on=SERIES, how="left", nulls_equal=True)
    surprise = (
        pl.when(pl.col("estimate") > pl.col("expected_high") + _ROUNDING)
        .then(pl.lit("above"))
        .when(pl.col("estimate") < pl.col("expected_low") - _ROUNDING)
        .then(pl.lit("below"))
    )
    main = main_series(indices, settings).with_columns(is_main=True)
    lakes = rows["lake"].unique()
    names = {lake: settings.lake(lake).name for lake in lakes}
    districts = {lake: settings.lake(lake).district for lake in lakes}
    return rows.join(main, on=SERIES, how="left", nulls_equal=True).with_columns(
        pl.col("is_main").fill_null(False),
        surprise=surprise,
        lake_name=pl.col("lake").replace_strict(names, return_dtype=pl.String),
        district=pl.col("lake").replace_strict(districts, return_dtype=pl.String),
    )


def is_sport_fish(species: str, settings: Settings) -> bool:
    """One with size classes that is no forage or rough fish."""
    return bool(settings.species_list()[species].sizes_mm) and not _ROUGH.search(species)


def main_series(indices: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """For each sport fish, the series of the survey that has lately measured most of it, and one length at age."""
    survey = [*STOCK, "gear", "season"]
    sport = [name for name in indices["species"].unique() if is_sport_fish(name, settings)]
    sizes = indices.filter(pl.col("species").is_in(sport), quantity="psd")
    years_ago = pl.col("year").max().over(STOCK) - pl.col("year")
    weight = pl.col("n").sqrt() * 0.5 ** (years_ago / _HALF_LIFE)
    by_survey = sizes.with_columns(weight=weight).group_by(survey)
    best = by_survey.agg(pl.col("weight").sum().round(9), pl.col("n").sum())
    best = best.filter(pl.col("n") >= _FEWEST_FISH).sort("weight", "gear", "season").unique(STOCK, keep="last")
    of_survey = indices.filter(pl.col("quantity").is_in(["cpue", "psd", "relative_weight"]))
    lengths = indices.filter(quantity="length_at_age").join(best, on=STOCK, how="semi")
    chosen = [of_survey.join(best, on=survey, how="semi", nulls_equal=True), growth_series(lengths)]
    return pl.concat(part.select(SERIES).unique() for part in chosen)


def growth_series(lengths: pl.DataFrame) -> pl.DataFrame:
    """Of each stock's latest lengths at age, the one nearest to age 3."""
    nearness = -(pl.col("age") - _GROWTH_AGE).abs()
    return lengths.sort("year", nearness, -pl.col("age"), "season").unique(STOCK, keep="last")


def _with_trends(recent: pl.DataFrame) -> pl.DataFrame:
    first, series = numbered(recent, SERIES)
    year, value, se = (recent[name].to_numpy() for name in ("year", "estimate", "se"))
    trend = change.slope(series, year, year, value, se)
    is_known = trend.n >= _FEWEST_FOR_TREND
    parts = {"trend": trend.value, "trend_low": trend.low, "trend_high": trend.high}
    latest = recent.filter(pl.Series(series).is_last_distinct())
    rows = latest.select(*SERIES, "year", "estimate", "status", "estimate_id")
    rows = rows.with_columns(
        *(pl.Series(name, np.where(is_known, part, np.nan), nan_to_null=True) for name, part in parts.items()),
        years=pl.Series(trend.n).cast(pl.Int32),
        first_year=first["year"],
    )
    return rows.with_columns(
        direction=pl.when(pl.col("trend_low") > _ROUNDING)
        .then(pl.lit("rising"))
        .when(pl.col("trend_high") < -_ROUNDING)
        .then(pl.lit("falling"))
        .when(pl.col("trend").is_not_null())
        .then(pl.lit("no clear trend"))
    )


def _with_percentiles(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Ties count half."""
    family = pooling.families(rows, settings, "species", *ALIKE)
    others = pl.len().over("family") - 1
    percentile = 100 * (pl.col("estimate").round(9).rank().over("family") - 1) / others
    is_ranked = (others >= _FEWEST_OTHER_LAKES) & pl.col("quantity").is_in(_RANKED)
    ranked = rows.with_columns(family=family).with_columns(
        percentile=pl.when(is_ranked).then(percentile), other_lakes=others.cast(pl.Int32)
    )
    return ranked.drop("family")


def _expected(indices: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """The forecast of each catch rate and PSD that could have been made before its latest survey."""
    like_gear = pl.concat_str("gear", "season", separator="|", ignore_nulls=True)
    earlier = indices.filter(pl.col("year") < pl.col("year").max().over(SERIES)).with_columns(like=like_gear)
    surveys = earlier.with_columns(gear="like")
    forecasts = []
    for rows in (*next_survey.catch_rates(surveys, settings), *next_survey.size_structure(surveys, settings)):
        with_enough_surveys = replace(rows, where=rows.estimate.n >= _FEWEST_EARLIER)
        forecasts.append(with_enough_surveys.frame().rename({"gear": "like"}))
    keys = [*STOCK, "like", "quantity", "unit"]
    intervals = pl.concat(frame.select(*keys, "ci_low", "ci_high") for frame in forecasts or [earlier.clear()])
    series = earlier.select(*SERIES, "like").unique()
    return series.join(intervals, on=keys).select(*SERIES, expected_low="ci_low", expected_high="ci_high")
