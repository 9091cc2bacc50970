"""What the next survey of a series is expected to show.

    value = the lake's mean + a swing that fades over the years + the survey's own luck + sampling error

The lake's mean is shrunk towards its peers'. The size of the swings and the luck is learned from the whole family.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.borrowing import blocks, shrink_one
from yearclass.pipeline.estimators.result import Array
from yearclass.pipeline.estimators.sampling import sums

# These were chosen by how well they forecast Oklahoma's surveys (benchmarks/oklahoma.py).
_LASTING = 0.4  # the share of the variance between years that is swing, and not luck
_FADING = 0.8  # the share of a swing that is left a year later
_PRIOR_SURVEYS = 8  # how many surveys the usual variance between years counts as
_USUAL_GAP = 2  # years to the next survey, where there has been one only


@dataclass(frozen=True)
class Series:
    """Each element is one survey, in order of series and year, on a scale where errors are about normal."""

    series: Array
    year: Array
    value: Array
    variance: Array  # from sampling


@dataclass(frozen=True)
class Usual:
    """Standard deviations that serve as priors, until the surveys outweigh them."""

    between_years: float
    between_lakes: float
    between_families: float


def next_value(surveys: Series, family: Array, centre: Array | float, usual: Usual) -> tuple[Array, Array]:
    """The mean and standard deviation of each series' next value, sampled as well as its last (by kriging)."""
    yearly = _between_years(surveys, family, usual.between_years)
    # For each series, the products of 1, its values and their covariances with the next, through the precision.
    products = np.zeros((len(family), 3, 3))
    for at in blocks(surveys.series):
        series = surveys.series[at[:, 0]]
        year = surveys.year[at]
        gap = np.median(np.diff(year), axis=1, keepdims=True) if at.shape[1] > 1 else _USUAL_GAP
        swing = _LASTING * yearly[series, None]
        unshared = (1 - _LASTING) * yearly[series, None] + surveys.variance[at]
        apart = np.abs(year[:, :, None] - year[:, None, :])
        covariance = swing[:, :, None] * _FADING**apart
        covariance += unshared[:, :, None] * np.eye(at.shape[1])
        with_next = swing * _FADING ** (year[:, -1:] + gap - year)
        columns = np.stack([np.ones(at.shape), surveys.value[at], with_next], axis=2)
        products[series] = columns.transpose(0, 2, 1) @ np.linalg.solve(covariance, columns)

    weight = products[:, 0, 0]
    lake_mean = products[:, 0, 1] / weight
    mean, mean_variance = shrink_one(
        lake_mean, 1 / weight, family, centre, spread=usual.between_families, between=usual.between_lakes
    )

    on_mean = 1 - products[:, 0, 2]  # the lake's mean has what weight the recent surveys leave
    from_surveys = products[:, 1, 2]
    explained = products[:, 2, 2]  # the part of the yearly variance that they explain
    last = np.cumsum(np.bincount(surveys.series)) - 1
    variance = yearly - explained + on_mean**2 * mean_variance + surveys.variance[last]
    return on_mean * mean + from_surveys, np.sqrt(variance)


def _between_years(surveys: Series, family: Array, usual_sd: float) -> Array:
    """The variance beyond sampling, from the steps between a series' surveys. Precise surveys weigh more."""
    follows = np.append(False, np.diff(surveys.series) == 0)
    step = np.diff(surveys.value, prepend=0)
    sampling = surveys.variance + np.roll(surveys.variance, 1)
    apart = np.abs(np.diff(surveys.year, prepend=0))
    step_factor = 2 * (1 - _LASTING * _FADING**apart)  # a step's variance, as a multiple of the yearly one
    weight = follows / (1 + sampling / (step_factor * usual_sd**2)) ** 2
    of_family = family[surveys.series]
    observed_squares = np.maximum(sums(of_family, weight * (step**2 - sampling) / step_factor), 0)
    variance = (_PRIOR_SURVEYS * usual_sd**2 + observed_squares) / (_PRIOR_SURVEYS + sums(of_family, weight))
    return variance[family]
