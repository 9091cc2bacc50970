"""Back-calculated lengths, Walford's line, and growth against yearly covariates."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import growth_increments, sampling
from yearclass.pipeline.estimators.back_calculation import METHODS, Scales
from yearclass.pipeline.estimators.intervals import Z, around
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Keys, Rows, arrays, each, numbered
from yearclass.schemas.reasons import Reason

_FEWEST_FOR_A_MEAN = 3  # fish
_FEWEST_YEARS = 5  # for a correlation


def back_calculated(data: Inputs) -> Iterator[Rows]:
    """For each year's collection; then for all years together, and by year class."""
    for stock, fish in each(data["scales"], STOCK):
        intercept = data.settings.stock(**stock).scale_intercept_mm
        scales = _scales(fish, intercept)
        for keys, collected in each(fish, ["year"]):
            yield from _collection(stock | keys, _scales(collected, intercept))
        if fish["year"].n_unique() > 1:
            yield from _collection(stock, scales)
        born = (fish["year"] - fish["age"]).to_numpy()
        of_known_age = ~fish["in_plus"].to_numpy()
        for year_class in np.unique(born[of_known_age]) if scales.annuli.size else ():
            keys = stock | {"stratum": f"year_class={year_class}"}
            yield from _lengths_and_rates(keys, scales, (born == year_class) & of_known_age)


def walford(data: Inputs) -> Iterator[Rows]:
    """On published mean lengths, or else back-calculated ones, or else observed ones."""
    enough = pl.col("n") >= _FEWEST_FOR_A_MEAN
    columns = [*GROUP, "age", "estimate"]
    means = data.annual("length_mm").drop_nulls().rename({"value": "estimate"}).select(columns)
    plus_groups = data["lengths_at_age"].filter("in_plus")
    for method in ("fraser_lee", "observed"):
        lengths = data.earlier("length_at_age", method=method).filter(enough).select(columns)
        if method == "observed":
            lengths = lengths.join(plus_groups, on=[*GROUP, "age"], how="anti")
        means = pl.concat([means, lengths.join(means, on=GROUP, how="anti", nulls_equal=True)])
    if len(means := means.sort(*GROUP, "age")):
        groups, group = numbered(means, GROUP)
        fits = growth_increments.walford_beverton(group, *arrays(means, "age", "estimate"))
        for quantity, fit in fits.items():
            yield Rows(groups.select(GROUP), quantity, "walford_beverton", fit)


def covariates(data: Inputs) -> Iterator[Rows]:
    """Each age's increment against the yearly values of the year in which it was grown."""
    levels = data.earlier("mean_level").select("lake", "year", name=pl.lit("mean_level_m"), value="estimate")
    published = data["annual_values"].filter(pl.col("age").is_null())
    values = pl.concat([published, levels], how="diagonal")
    values = values.unique(["lake", "species", "year", "name"], keep="first", maintain_order=True)

    increments = data.earlier("length_increment", any_stratum=True)
    increments = increments.filter(pl.col("n") >= _FEWEST_FOR_A_MEAN, pl.col("stratum") != "all")
    year_class = pl.col("stratum").str.strip_prefix("year_class=").cast(pl.Int32)
    increments = increments.with_columns(year=year_class + pl.col("age") - 1)

    is_for_species = pl.col("species_right").fill_null(pl.col("species")) == pl.col("species")
    pairs = increments.join(values, on=["lake", "year"]).filter(is_for_species)
    by_covariate = pairs.group_by(*STOCK, "age", stratum="covariate=" + pl.col("name"))
    groups = by_covariate.agg(r=pl.corr("estimate", "value"), n=pl.len())
    groups = groups.filter(pl.col("n") >= _FEWEST_YEARS)

    r = groups["r"].to_numpy()
    n = groups["n"].to_numpy().astype(float)
    low, high = np.tanh(around(np.arctanh(r), Z / np.sqrt(n - 3)))  # Fisher's transformation
    correlation = Estimate.of(r, (1 - r**2) / np.sqrt(n - 3), (low, high), n)
    correlation = correlation.remark(Reason.MANY_CORRELATIONS, low * high > 0)
    yield Rows(groups, "increment_correlation", "pearson", correlation)


def _scales(fish: pl.DataFrame, intercept: float | None) -> Scales:
    ages = fish["annuli"].list.len().fill_null(0).to_numpy().max()
    annuli = [fish["annuli"].list.get(age, null_on_oob=True).to_numpy() for age in range(ages)]
    by_fish = np.reshape(annuli, (ages, len(fish))).T
    return Scales(fish["length_mm"].to_numpy(), fish["radius"].to_numpy(), by_fish, intercept)


def _collection(keys: Keys, scales: Scales) -> Iterator[Rows]:
    for (quantity, method), estimate in scales.body_scale().items():
        yield Rows(keys, quantity, method, estimate)
    if scales.annuli.size:
        yield from _lengths_and_rates(keys, scales, np.ones(len(scales.length), bool))
        for method in METHODS[1:]:
            yield _by_age(keys, "length_at_age", method, scales.mean_lengths(method))


def _lengths_and_rates(keys: Keys, scales: Scales, fish: Array) -> Iterator[Rows]:
    means = scales.mean_lengths("fraser_lee", fish)
    lengths = scales.lengths("fraser_lee")[fish]
    line = scales.checked(Estimate.of(means.value), "fraser_lee")
    yield _by_age(keys, "length_at_age", "fraser_lee", means)

    # A growth rate is ln (the next age's length / this age's): of each fish, or of the mean lengths.
    increments = np.diff(lengths, prepend=0)
    rates = np.diff(np.log(lengths), append=np.nan)
    rates_of_means = np.diff(np.log(means.value), append=np.nan)
    estimates = {
        "length_increment": sampling.plain_mean(increments).within(0),
        "individual_growth_rate": sampling.plain_mean(rates).within(0),
        "population_growth_rate": Estimate.of(rates_of_means, n=np.append(means.n[1:], 0)),
    }
    for quantity, estimate in estimates.items():
        yield _by_age(keys, quantity, "fraser_lee", estimate.checked_as(line))


def _by_age(keys: Keys, quantity: str, method: str, estimate: Estimate) -> Rows:
    ages = np.arange(1, len(estimate.n) + 1)
    return Rows(keys | {"age": ages}, quantity, method, estimate, where=estimate.n > 0)


STAGES = (back_calculated, walford, covariates)
