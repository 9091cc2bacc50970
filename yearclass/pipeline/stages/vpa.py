"""Virtual population analysis of the whole harvest at age."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import cohorts
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import STOCK, Inputs, Keys, Rows, arrays, each
from yearclass.schemas.reasons import Reason

_FEWEST_VPA_YEARS = 5  # a shorter series is more likely a few age samples than a whole harvest, and gets no hint


def virtual_population(data: Inputs) -> Iterator[Rows]:
    for stock, counted in each(data["catch_at_age"], STOCK):
        natural = data.settings.stock(**stock).vpa_natural_mortality
        if natural is None:
            if counted["year"].n_unique() >= _FEWEST_VPA_YEARS:
                yield Rows(stock, "abundance", "vpa", Estimate.impossible(Reason.NO_NATURAL_MORTALITY))
        elif counted["in_plus"].any():
            yield Rows(stock, "abundance", "vpa", Estimate.impossible(Reason.VPA_WITH_PLUS_GROUP))
        else:
            yield from _analysis(stock, counted, natural)


def _analysis(stock: Keys, counted: pl.DataFrame, natural: float) -> Iterator[Rows]:
    """Abundance and F at each year and age, and each year's abundance in all."""
    year, age, harvest = arrays(counted, "year", "age", "number")
    years = np.arange(year.min(), year.max() + 1)
    ages = np.arange(age.min(), age.max() + 1)
    catch = np.full((len(years), len(ages)), np.nan)  # a year without records is unknown
    catch[year - years[0]] = 0
    catch[year - years[0], age - ages[0]] = harvest
    number, fishing = cohorts.virtual_population(catch, natural)

    def abundance(values: Array, n: Array) -> Estimate:
        estimate = Estimate.of(values, n=n).remark(Reason.ASSUMED_NATURAL_MORTALITY, m=natural)
        return estimate.refuse(Reason.UNFINISHED_YEAR_CLASS, np.isnan(values), age=ages[-1])

    cells = stock | {"year": np.repeat(years, len(ages)), "age": np.tile(ages, len(years))}
    rate = Estimate.of(fishing.ravel(), n=catch.ravel()).remark(Reason.ASSUMED_NATURAL_MORTALITY, m=natural)
    yield Rows(cells, "abundance", "vpa", abundance(number.ravel(), catch.ravel()))
    yield Rows(cells, "fishing_mortality", "vpa", rate, where=np.isfinite(rate.value))
    yield Rows(stock | {"year": years}, "abundance", "vpa", abundance(number.sum(1), catch.sum(1)))


STAGES = (virtual_population,)
