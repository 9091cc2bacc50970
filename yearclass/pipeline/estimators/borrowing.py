"""Shrinking each lake's estimate towards those of its peers (Helser and Lai 2004).

A lake's true values θ scatter about the mean μ of its family, with covariance Σ. Both μ and Σ are learned from the
lakes, starting from weak priors, so a family of one lake rests on those priors and on its own fish.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.linalg import inv

from yearclass.pipeline.estimators.result import Array

_PRIOR_LAKES = 4  # the prior of Σ counts as much as this many lakes


@dataclass(frozen=True)
class Prior:
    centre: Array  # of μ, a row for each family
    spread: Array  # the covariance of μ about it
    between: Array  # Σ


@dataclass(frozen=True)
class Shrunk:
    mean: Array  # a row for each lake
    covariance: Array
    between: Array  # Σ of each family


def shrink(
    information: Array, score: Array, family: Array, prior: Prior, between: Array | None = None, steps: int = 30
) -> Shrunk:
    """By expectation–maximisation, from `between` if an earlier call gave one.

    A lake's `information` is the inverse covariance of its own estimate, and its `score` is that times the estimate.
    Both are zero for a lake without records, which then gets what its peers predict.
    """
    size = score.shape[1]
    has_records = np.abs(information).sum((1, 2), keepdims=True) > 0
    lakes = _by_family(family, has_records)
    prior_information = inv(prior.spread)
    if between is None:
        between = np.broadcast_to(prior.between, (len(lakes), size, size))
    for _ in range(steps):
        # Each lake's θ if μ were known: its own part, and a pull towards μ.
        closeness = inv(between)[family]
        covariance_given_mu = inv(information + closeness)
        pull = covariance_given_mu @ closeness
        from_records = _times(covariance_given_mu, score)

        # Each family's μ, from its prior and its lakes.
        mu_covariance = inv(prior_information + _by_family(family, closeness - closeness @ pull))
        mu_score = prior.centre @ prior_information + _by_family(family, _times(closeness, from_records))
        mu = _times(mu_covariance, mu_score)
        mean = from_records + _times(pull, mu[family])

        # Each family's Σ, from how far its lakes lie from μ, and how unsure that is.
        offset = mean - mu[family]
        squares = offset[:, :, None] * offset[:, None, :] + covariance_given_mu
        squares += _through(pull - np.eye(size), mu_covariance[family])
        family_squares = _by_family(family, squares * has_records)
        between = (_PRIOR_LAKES * prior.between + family_squares) / (_PRIOR_LAKES + lakes)
    return Shrunk(mean, covariance_given_mu + _through(pull, mu_covariance[family]), between)


def shrink_one(
    value: Array, variance: Array, family: Array, centre: Array | float, spread: float, between: float
) -> tuple[Array, Array]:
    """The mean and variance of a single value. `spread` and `between` are standard deviations."""
    weight = np.nan_to_num(1 / variance)
    centres = np.broadcast_to(centre, family.max() + 1)[:, None]
    prior = Prior(centres, np.array([[spread**2]]), np.array([[between**2]]))
    score = np.where(weight > 0, weight * value, 0)
    shrunk = shrink(weight[:, None, None], score[:, None], family, prior)
    return shrunk.mean[:, 0], shrunk.covariance[:, 0, 0]


def blocks(group: Array) -> Iterator[Array]:
    """For each size of group, the positions of its groups' elements, a row a group. `group` is in order."""
    sizes = np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes[sizes > 0]):
        yield starts[sizes == size][:, None] + np.arange(size)


def _by_family(family: Array, values: Array) -> Array:
    """The sum over each family's lakes."""
    total = np.zeros((family.max() + 1, *values.shape[1:]))
    np.add.at(total, family, values)
    return total


def _times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _through(slopes: Array, covariance: Array) -> Array:
    """The covariance of something that follows, by these slopes, a value with that covariance."""
    return slopes @ covariance @ slopes.transpose(0, 2, 1)
