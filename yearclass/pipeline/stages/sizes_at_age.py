"""The sizes of the aged fish, and the growth curves through them: as they stand, and as the catch would show them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import ageing, growth, sampling
from yearclass.pipeline.estimators.intervals import Z, around
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.stages.base import GROUP, Inputs, Rows, arrays, numbered
from yearclass.schemas.reasons import Reason
from yearclass.schemas.species import SIZES

_PART = [*GROUP, "stratum"]
_AGE = [*_PART, "age"]
_ALWAYS_SHOWN = ("linf", "k", "t0")
_MOST_WEIGHED = 0.9  # of an age; those left unweighed are usually its smallest
_USUAL_WEIGHT_CV = 0.1  # among fish of one length, for a bin with one weight; a judgement


def lengths(data: Inputs) -> Iterator[Rows]:
    """The mean length at each age: of the aged fish as they stand, and weighted by the key."""
    cells = data["lengths_at_age"]
    if cells.is_empty():
        return
    ages, _ = numbered(cells, _AGE)
    keyed = _by_key(cells)
    has_key = ages["by_key"].to_numpy() & (keyed.n > 0)
    yield Rows(ages, "length_at_age", "observed", _of_one_age(_as_they_stand(cells, keyed), ages))
    yield Rows(ages, "length_at_age", "age_length_key", _of_one_age(keyed, ages), where=has_key)


def weights(data: Inputs) -> Iterator[Rows]:
    """The mean weight at each age: of the aged fish that were weighed, and through the key."""
    cells = data["weights_at_age"]
    if cells.is_empty():
        return
    ages, of_age = numbered(cells, _AGE)
    keyed = _weights_by_key(cells, of_age)
    plain = _as_they_stand(cells, keyed)
    plain = plain.caution(Reason.FEW_WEIGHED, plain.n < _MOST_WEIGHED * sums(of_age, cells["fish"].to_numpy()))
    uses_catch = pl.col("by_key") | (pl.col("borrowing").sum().over(_PART) > 0)
    has_key = sums(of_age, cells.select(uses_catch).to_series().to_numpy()) > 0
    yield Rows(ages, "weight_at_age", "observed", _of_one_age(plain, ages), where=plain.n > 0)
    keyed = keyed.caution(Reason.QUOTA_BIASES_SIZES, ages["by_quota"])
    yield Rows(ages, "weight_at_age", "age_length_key", _of_one_age(keyed, ages), where=has_key & (keyed.n > 0))


def _weights_by_key(cells: pl.DataFrame, of_age: Array) -> Estimate:
    """A fish that was not weighed takes its bin's mean weight, whose error adds to that of the key."""
    borrowing = pl.col("borrowing")
    bin_mean = pl.col("bin_mean")
    filled = cells.with_columns(
        n=pl.col("n") + borrowing,
        total=pl.col("total") + borrowing * bin_mean,
        squares=pl.col("squares") + borrowing * bin_mean**2,
        bin_variance=pl.col("bin_variance").clip(0).fill_null((_USUAL_WEIGHT_CV * bin_mean) ** 2),
    )
    mean = _by_key(filled)
    stands_for, fish, with_weight, borrowed = arrays(filled, "stands_for", "fish", "n", "borrowing")
    caught = sums(of_age, stands_for * with_weight)
    of_bin_mean = (filled["bin_variance"] / filled["bin_weighed"]).to_numpy()
    of_borrowing = np.sqrt(sums(of_age, (stands_for * borrowed) ** 2 * of_bin_mean)) / caught
    low, high = around(mean.value, np.hypot(mean.high - mean.value, Z * of_borrowing))
    covered = caught / sums(of_age, stands_for * fish)
    return (
        replace(mean, se=np.hypot(mean.se, of_borrowing), low=low, high=high)
        .within(0)
        .caution(Reason.FEW_WEIGHED, covered < _MOST_WEIGHED)
    )


def _by_key(cells: pl.DataFrame) -> Estimate:
    """The mean at each age, each fish standing for its share of the catch. Cells have `n`, `total` and `squares`."""
    bins, of_bin = numbered(cells, [*_AGE, "season", "bin"])
    _, of_age = numbered(bins, _AGE)
    counts = cells["stands_for"].to_numpy() > 0
    moments = [sums(of_bin, part * counts) for part in arrays(cells, "n", "total", "squares")]
    return ageing.mean_by_key(of_age, *moments, *arrays(bins, "stands_for", "bin_aged"))


def _as_they_stand(cells: pl.DataFrame, keyed: Estimate) -> Estimate:
    """The plain mean at each age, with the checks that the aged fish are like the catch."""
    ages, of_age = numbered(cells, _AGE)
    moments = [sums(of_age, part) for part in arrays(cells, "n", "total", "squares")]
    plain = sampling.mean(np.arange(len(ages)), *moments).within(0)
    # The sampling matters where the key moves a mean by more than half its error.
    shifted = ages["unlike_catch"].to_numpy() & (np.abs(keyed.value - plain.value) > plain.se / 2)
    has_suspect_age = sums(of_age, cells["bad_age"].to_numpy()) > 0
    return (
        plain.caution(Reason.AGED_NOT_RANDOM, shifted, better="age_length_key")
        .caution(Reason.QUOTA_BIASES_SIZES, ages["by_quota"])
        .caution(Reason.SUSPECT_AGE, has_suspect_age, better="age_length_key")
    )


def _of_one_age(mean: Estimate, ages: pl.DataFrame) -> Estimate:
    """With the checks that its fish are equally old."""
    return mean.caution(Reason.AGED_SEASONS_POOLED, _is_pool(ages)).caution(Reason.PLUS_GROUP, ages["in_plus"])


def curves(data: Inputs) -> Iterator[Rows]:
    """The curve through every fish as it stands, and the adjusted one."""
    cells = data["lengths_at_age"].filter(~pl.col("in_plus"), ~pl.col("stratum").str.starts_with("season="))
    if cells.is_empty():
        return
    groups, curve = _fit(cells.with_columns(stands_for=1.0, grown=0.0))
    suspect = cells.group_by(_PART, maintain_order=True).agg(pl.col("bad_age").any())["bad_age"]
    checks = (
        Estimate.of(curve.linf)
        .caution(Reason.CURVE_SEASONS_POOLED, _is_pool(groups))
        .caution(Reason.AGED_NOT_RANDOM, groups["unlike_catch"], better="von_bertalanffy_adjusted")
        .caution(Reason.SUSPECT_AGE, suspect, better="von_bertalanffy_adjusted")
    )
    yield from _coefficients(groups, curve, "von_bertalanffy", checks)

    cells = cells.filter(~pl.col("bad_age"))
    if len(cells):
        groups, curve = _fit(cells)
        checks = Estimate.of(curve.linf).remark(Reason.WEIGHTED_BY_KEY, groups["by_key"])
        yield from _coefficients(groups, curve, "von_bertalanffy_adjusted", checks)
        yield from _years_to_length(data, groups, curve)


def _fit(cells: pl.DataFrame) -> tuple[pl.DataFrame, growth.Curves]:
    cells = cells.sort(*_PART, "age", "grown", maintain_order=True)
    groups, group = numbered(cells, _PART)
    bins = cells.select(pl.struct(pl.Series("group", group), "season", "bin").rank("dense") - 1).to_series()
    named = {
        name: cells[name].to_numpy() for name in ("age", "grown", "n", "total", "squares", "stands_for", "bin_aged")
    }
    return groups.drop("age"), growth.fit(growth.Aged(group=group, bin=bins.to_numpy().astype(int), **named))


def _coefficients(groups: pl.DataFrame, curve: growth.Curves, method: str, checks: Estimate) -> Iterator[Rows]:
    checks = checks.caution(Reason.QUOTA_BIASES_SIZES, groups["by_quota"])
    for quantity, fit in curve.coefficients().items():
        fit = fit.checked_as(checks)
        yield Rows(groups, quantity, method, fit, where=None if quantity in _ALWAYS_SHOWN else fit.usable)


def _years_to_length(data: Inputs, groups: pl.DataFrame, curve: growth.Curves) -> Iterator[Rows]:
    """To each size class, and to the lengths of study.toml."""
    edges = groups.join(data["size_edges"], on=["lake", "species"], how="left", maintain_order="left")["edges"]
    to_reach = [data.settings.stock(*stock).lengths_to_reach_mm for stock in groups.select("lake", "species").rows()]
    by_stratum = {}
    for at, size in enumerate(SIZES[1:-1]):  # from stock to memorable
        by_stratum[f"size={size}"] = edges.list.get(at, null_on_oob=True).to_numpy()
    for mm in sorted({mm for listed in to_reach for mm in listed}):
        by_stratum[f"length_mm={mm:g}"] = np.where([mm in listed for listed in to_reach], mm, np.nan)
    for name, length in by_stratum.items():
        stratum = pl.when(stratum="all").then(pl.lit(name)).otherwise(pl.col("stratum") + f",{name}")
        years = curve.years_to(length).caution(Reason.QUOTA_BIASES_SIZES, groups["by_quota"])
        shown = np.isfinite(length) & curve.checks.usable
        yield Rows(groups.with_columns(stratum=stratum), "years_to_length", "von_bertalanffy_adjusted", years, shown)


def _is_pool(groups: pl.DataFrame) -> Array:
    return (groups["seasons_mixed"] & ~groups["stratum"].str.starts_with("season=")).to_numpy()


STAGES = (lengths, weights, curves)
