"""What a survey like the last one is expected to show: catch rate, PSD and length at age."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.forecast import Series, Usual, next_value
from yearclass.pipeline.estimators.intervals import t
from yearclass.pipeline.estimators.pooled_growth import PooledCurves
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.stages import pooling
from yearclass.pipeline.stages.base import STOCK, Rows, arrays, numbered
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Settings

# With fewer lakes and fewer surveys than these, the interval would be our assumptions and little else.
_FEWEST_LAKES = 3
_FEWEST_SURVEYS = 6
_TAILS = 10  # degrees of freedom: surveys surprise more often than a normal curve says

_CATCH_RATE = Usual(between_years=0.6, between_lakes=0.9, between_families=2)  # of the logarithm
_LOW_RATE = 0.05  # this quantile of a gear's catch rates, about one fish a survey, is added to give zeros a logarithm
_MOST_OFFSET = 0.1  # of the gear's mean rate, where even its low rates are many fish
_ONE_SAMPLE_CV = 0.8  # between stations, where a survey is too small to show its own
_PSD = Usual(between_years=0.16, between_lakes=0.16, between_families=0.4)  # of the arcsine of the root
_LENGTH = Usual(between_years=0.06, between_lakes=0.03, between_families=0.03)  # of ln (length / the curve's)


def catch_rates(estimates: pl.DataFrame, settings: Settings) -> Iterator[Rows]:
    """Forecast on the scale of ln (rate + a small offset)."""
    rate = pl.col("estimate")
    caught = rate.filter(rate > 0)
    low_rate = pl.min_horizontal(caught.quantile(_LOW_RATE), _MOST_OFFSET * caught.mean()).over("gear", "unit")
    surveys = estimates.filter(quantity="cpue").with_columns(offset=low_rate).drop_nulls("offset")
    if surveys.is_empty():
        return
    shifted = rate + pl.col("offset")
    guessed = _ONE_SAMPLE_CV / pl.col("n").sqrt()
    error = pl.when(pl.col("se") > 0).then(pl.col("se") / shifted).otherwise(guessed)
    variance = (error**2).log1p()
    surveys = _numbered(surveys.with_columns(value=shifted.log(), variance=variance), settings, "gear", "unit")
    last = _last(surveys)
    family, value, offset = arrays(last, "family", "value", "offset")
    centre = sums(family, value) / sums(family, 1)
    yield _rows(surveys, "cpue", centre, _CATCH_RATE, lambda value: np.maximum(np.exp(value) - offset, 0))


def size_structure(estimates: pl.DataFrame, settings: Settings) -> Iterator[Rows]:
    """Forecast on the scale of arcsin √share, where a share of n fish has the variance 1 / 4n whatever it is."""
    surveys = _numbered(estimates.filter(quantity="psd"), settings, "gear")
    if surveys.is_empty():
        return
    angle = (pl.col("estimate") / 100).sqrt().arcsin()
    surveys = surveys.with_columns(value=angle, variance=1 / (4 * pl.col("n")))
    yield _rows(surveys, "psd", np.pi / 4, _PSD, _as_percent)


def _as_percent(angle: Array) -> Array:
    return 100 * np.sin(np.clip(angle, 0, np.pi / 2)) ** 2


def lengths_at_age(pool: pooling.Pool, curves: PooledCurves) -> Iterator[Rows]:
    """The stock's curve at the time of year of its last survey, and how each age has departed from it."""
    cells = pooling.measured_cells(pool)
    if cells.is_empty():
        return
    stock = cells["stock"].to_numpy()
    age = cells["age"].to_numpy()
    last_grown = cells.select(pl.col("grown").last().over("stock")).to_series().to_numpy()
    cells = cells.with_columns(
        value=np.log(cells["length_mm"].to_numpy() / curves.length(stock, age + cells["grown"].to_numpy())),
        expected=curves.length(stock, age + last_grown),
    )
    surveys = _numbered(cells, pool.settings, "age")
    expected = _last(surveys)["expected"].to_numpy()
    yield _rows(surveys, "length_at_age", 0, _LENGTH, lambda value: expected * np.exp(value))


def _numbered(surveys: pl.DataFrame, settings: Settings, *parts: str) -> pl.DataFrame:
    """In order, with the number of each row's `series` and `family`."""
    surveys = surveys.sort(*STOCK, *parts, "year")
    _, series = numbered(surveys, [*STOCK, *parts])
    family = pooling.families(surveys, settings, "species", *parts)
    return surveys.with_columns(series=series, family=family)


def _last(surveys: pl.DataFrame) -> pl.DataFrame:
    return surveys.filter(pl.col("series").is_last_distinct())


def _rows(
    surveys: pl.DataFrame, quantity: str, centre: Array | float, usual: Usual, back: Callable[[Array], Array]
) -> Rows:
    """The forecasts of a quantity. `back` takes a value from the scale that it is forecast on to the quantity's own."""
    last = _last(surveys)
    family = last["family"].to_numpy()
    series = Series(*arrays(surveys, "series", "year", "value", "variance"))
    mean, sd = next_value(series, family, centre, usual)
    count = np.bincount(series.series)
    lakes = np.bincount(family)[family]
    interval = back(mean - t(_TAILS) * sd), back(mean + t(_TAILS) * sd)
    forecast = Estimate.of(back(mean), interval=interval, n=count, other_lakes=lakes - 1)
    forecast = forecast.remark(Reason.FORECAST, year=last["year"])
    keys = last.drop("year")
    return Rows(keys, quantity, "next_survey", forecast, where=(lakes >= _FEWEST_LAKES) | (count >= _FEWEST_SURVEYS))
