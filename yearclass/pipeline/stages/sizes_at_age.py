"""The mean length and weight of each age: of the aged fish as they stand, and as the catch would show them."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import ageing, sampling
from yearclass.pipeline.estimators.intervals import widened
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.stages.base import GROUP, Inputs, Rows, arrays, numbered
from yearclass.schemas.reasons import Reason

PART = [*GROUP, "stratum"]
_AGE = [*PART, "age"]
_MOST_WEIGHED = 0.9  # of an age; those left unweighed are usually its smallest
_MOST_MISSED = 0.1  # of an age or of the catch, that may be small fish of that age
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
    keyed = keyed.caution(Reason.QUOTA_BIASES_SIZES, ages["by_quota"])
    uses_catch = pl.col("by_key") | (pl.col("borrowing").sum().over(PART) > 0)
    has_key = sums(of_age, cells.select(uses_catch).to_series().to_numpy()) > 0
    checks = _of_one_age(_weight_checks(cells), ages)
    yield Rows(ages, "weight_at_age", "observed", plain.checked_as(checks), where=plain.n > 0)
    yield Rows(ages, "weight_at_age", "age_length_key", keyed.checked_as(checks), where=has_key & (keyed.n > 0))


def _weight_checks(cells: pl.DataFrame) -> Estimate:
    """Weight goes as the cube of length, so a few small fish that are missed move its mean far."""
    at_short_end = pl.col("at_short_end").any()
    caught = (pl.col("stands_for") * pl.col("fish")).sum()
    ages = cells.group_by(_AGE, maintain_order=True).agg(
        without_length=(pl.col("bin").is_null() & (pl.col("n") > 0)).any(),
        cut_off=at_short_end & (pl.col("just_shorter").max() > _MOST_MISSED * caught),
        few_measured=at_short_end & (pl.col("share_unmeasured").max() > _MOST_MISSED),
    )
    return (
        Estimate.of(np.zeros(len(ages)))
        .caution(Reason.WEIGHED_WITHOUT_LENGTH, ages["without_length"])
        .caution(Reason.SMALL_FISH_NOT_AGED, ages["cut_off"])
        .caution(Reason.FEW_MEASURED, ages["few_measured"])
    )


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
    outside_key = (stands_for == 0) & ~cells["bad_age"].to_numpy()  # fish without a length
    covered = caught / sums(of_age, (stands_for + outside_key) * fish)
    fish_borrowing = sums(of_age, borrowed * (stands_for > 0))
    return (
        widened(mean, of_borrowing)
        .within(0)
        .caution(Reason.FEW_WEIGHED, covered < _MOST_WEIGHED)
        .remark(Reason.WEIGHTS_FROM_CATCH, fish_borrowing > 0, n=fish_borrowing)
    )


def _by_key(cells: pl.DataFrame) -> Estimate:
    """The mean at each age, each fish standing for its share of the catch. Cells have `n`, `total` and `squares`."""
    bins, of_bin = numbered(cells, [*_AGE, "season", "bin"])
    _, of_age = numbered(bins, _AGE)
    counts = cells["stands_for"].to_numpy() > 0
    moments = [sums(of_bin, part * counts) for part in arrays(cells, "n", "total", "squares")]
    return ageing.mean_by_key(of_age, *moments, *arrays(bins, "stands_for", "bin_aged", "expansion"))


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
    return mean.caution(Reason.AGED_SEASONS_POOLED, pools_seasons(ages)).caution(Reason.PLUS_GROUP, ages["in_plus"])


def pools_seasons(groups: pl.DataFrame) -> Array:
    return (groups["seasons_mixed"] & ~groups["stratum"].str.starts_with("season=")).to_numpy()


STAGES = (lengths, weights)
