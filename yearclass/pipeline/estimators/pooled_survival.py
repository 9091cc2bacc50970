"""One Z for each stock, from the ages of all its years."""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.borrowing import shrink_one
from yearclass.pipeline.estimators.intervals import Z, log_around
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.survival import FEWEST_FISH
from yearclass.schemas.reasons import Reason

_FULL_SAMPLE = 100  # past this many fish a year's ages are limited by its year classes, and weigh little more
_YEAR_CLASS_VARIANCE = np.expm1(0.6**2)  # relative; ln sd 0.6 is usual (after Allen and Pine 2000)
_QUOTA_SD = 0.4  # of ln Z, where the aged fish are no random sample and cannot be weighted
_USUAL_Z = 0.6  # this and the next two are the priors, and are judgements
_BETWEEN_SPECIES = 0.7  # standard deviations of ln Z
_BETWEEN_LAKES = 0.35
_AGES = np.arange(60)  # coded; next to no fish are older
_ABRUPT_END = 0.25  # the share of the fish in the oldest age, past which older ones seem to be missing


@dataclass(frozen=True)
class CatchCurve:
    z: float = np.nan
    log_variance: float = np.inf
    fish: float = 0
    first_age: int = 1
    is_cut_short: bool = False  # the ages stop where many more fish were to be expected


def catch_curve(year: Array, age: Array, share: Array, aged: Array, in_plus: Array, first: int | None) -> CatchCurve:
    """Of one stock. Unless `first` is given it starts one age past the peak (Smith and others 2012), if it can."""
    years, of_year = np.unique(year, return_inverse=True)
    weight = _weight(np.bincount(of_year, aged))[of_year]
    may_peak = ~in_plus & (age > 0)
    at_age = np.bincount(age, weight * share * may_peak).round(9)
    peak = max(int(at_age.argmax()), 1)
    for start in (peak + 1, peak) if first is None else (first,):
        old = age >= start
        has_two_ages = (share[age > start] > 0).any() and (old & ~in_plus).any()
        if aged[old].sum() >= FEWEST_FISH and has_two_ages:
            return _chapman_robson(years, of_year[old], age[old] - start, share[old], aged[old], in_plus[old], start)
    return CatchCurve(fish=aged[age >= peak].sum(), first_age=peak)


def shrunk(curves: list[CatchCurve], by_quota: Array, family: Array) -> Estimate:
    """Each stock's Z, per year, shrunk on the log scale towards those of its family."""
    own_z = np.array([curve.z for curve in curves])
    variance = np.array([curve.log_variance for curve in curves]) + _QUOTA_SD**2 * by_quota
    mean, variance = shrink_one(np.log(own_z), variance, family, np.log(_USUAL_Z), _BETWEEN_SPECIES, _BETWEEN_LAKES)
    z = np.exp(mean)
    se = z * np.sqrt(variance)
    fish = [curve.fish for curve in curves]
    first_age = [curve.first_age for curve in curves]
    is_cut_short = [curve.is_cut_short for curve in curves]
    estimate = Estimate.of(z, se, log_around(z, Z * se), fish, own_z=own_z, first_age=first_age)
    return estimate.caution(Reason.AGES_STOP_ABRUPTLY, is_cut_short)


def _chapman_robson(
    years: Array, of_year: Array, coded: Array, share: Array, aged: Array, in_plus: Array, first_age: int
) -> CatchCurve:
    """Z = ln (1 + n / T), with T the sum of the ages counted from the first, and n the fish outside a plus group.

    Its variance adds that of sampling to that of the year classes, each of which may be seen in several years.
    """
    fish = np.bincount(of_year, aged, len(years))
    weight = _weight(fish)
    number = weight[of_year] * share / np.maximum(np.bincount(of_year, share)[of_year], 1e-12)
    z = np.log1p(number[~in_plus].sum() / (number @ coded))

    # Z follows the mean age, which each year class moves by how far from that mean it was when it was sampled.
    expected = -np.expm1(-z) * np.exp(-z * _AGES)
    offset = _AGES - expected @ _AGES
    age_variance = expected @ offset**2
    born = years[:, None] - _AGES
    leverage = np.bincount((born - born.min()).ravel(), np.outer(weight, expected * offset).ravel())
    of_sampling = age_variance * (weight**2 / np.maximum(fish, 1)).sum()
    of_year_classes = _YEAR_CLASS_VARIANCE * leverage @ leverage
    log_variance = (of_sampling + of_year_classes) / (weight.sum() * age_variance * z) ** 2

    oldest = coded == coded.max()
    ends_high = aged[oldest].sum() >= FEWEST_FISH and number[oldest].sum() > _ABRUPT_END * number.sum()
    return CatchCurve(z, log_variance, aged.sum(), first_age, is_cut_short=ends_high and not in_plus.any())


def _weight(fish: Array) -> Array:
    """Of a year's ages: its fish while they are few, and never more than a full sample."""
    return fish / (1 + fish / _FULL_SAMPLE)
