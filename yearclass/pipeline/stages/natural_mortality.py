"""Natural mortality as other stocks predict it."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import survival
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, arrays
from yearclass.pipeline.stages.mortality import recruited_ages

# The oldest fish of a smaller or younger sample says little of how long the stock lives.
_FEWEST_FOR_OLDEST = 50
_YOUNGEST_OLDEST = 3


def empirical_natural_mortality(data: Inputs) -> Iterator[Rows]:
    """Only for stocks whose tags do not measure it."""
    measured = data.earlier("natural_mortality")
    oldest = (
        data.once(recruited_ages)
        .filter(pl.col("number") > 0, ~pl.col("in_plus").any().over(STOCK))
        .group_by(STOCK)
        .agg(pl.col("age").max(), pl.col("number").sum())
    )
    oldest = oldest.filter(pl.col("age") >= _YOUNGEST_OLDEST, pl.col("number") >= _FEWEST_FOR_OLDEST)
    oldest = oldest.join(measured, on=STOCK, how="anti")
    by_age = survival.mortality_from_age(oldest["age"].to_numpy(), oldest["number"].to_numpy())
    yield Rows(oldest.select(STOCK), "natural_mortality", "then_max_age", by_age)
    linf, k = (data.earlier(name, method="von_bertalanffy_adjusted", status="ok") for name in ("linf", "k"))
    fits = linf.join(k, on=GROUP, suffix="_k")
    fits = fits.sort("n", "year").unique(STOCK, keep="last").join(measured, on=STOCK, how="anti")
    by_growth = survival.mortality_from_growth(*arrays(fits, "estimate", "estimate_k", "n"))
    yield Rows(fits.select(STOCK), "natural_mortality", "then_growth", by_growth)


STAGES = (empirical_natural_mortality,)
