"""The diversity of a catch, for many surveys at once.

Each element of the inputs is one species in one sample. `survey`, `species` and `sample` number its survey, its
species within all surveys and its sample within all surveys, each from 0.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import xlogy

from yearclass.pipeline.estimators.intervals import around, t
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import FEWEST_CLUSTERS, sums


def shannon(survey: Array, species: Array, sample: Array, fish: Array) -> Estimate:
    """H = −Σ p ln p, p being a species' share of the fish (Shannon 1948)."""

    def index(sum_of_n_ln_n: Array, caught: Array) -> Array:
        return np.log(caught) - sum_of_n_ln_n / caught

    return _jackknifed(lambda n: xlogy(n, n), index, survey, species, sample, fish)


def simpson(survey: Array, species: Array, sample: Array, fish: Array) -> Estimate:
    """1 − Σ p²: the chance that two fish are of different species (Simpson 1949)."""

    def index(sum_of_squares: Array, caught: Array) -> Array:
        return 1 - sum_of_squares / caught**2

    return _jackknifed(np.square, index, survey, species, sample, fish).within(0, 1)


def _jackknifed(
    term: Callable[[Array], Array],
    index: Callable[[Array, Array], Array],
    survey: Array,
    species: Array,
    sample: Array,
    fish: Array,
) -> Estimate:
    """An index of Σ term(a species' fish) and of all fish. Its error comes from leaving out each sample in turn."""
    of_species = sums(species, fish)
    total = sums(_survey_of(species, survey), term(of_species))
    caught = sums(survey, fish)
    value = np.maximum(index(total, caught), 0)

    survey_of_sample = _survey_of(sample, survey)
    lost = sums(sample, term(of_species[species]) - term(of_species[species] - fish))
    without = index(total[survey_of_sample] - lost, caught[survey_of_sample] - sums(sample, fish))
    samples = sums(survey_of_sample, 1)
    mean_without = sums(survey_of_sample, without) / samples
    scatter = sums(survey_of_sample, (without - mean_without[survey_of_sample]) ** 2)
    se = np.where(samples >= FEWEST_CLUSTERS, np.sqrt(scatter * (samples - 1) / samples), np.nan)
    return Estimate.of(value, se, around(value, se * t(samples - 1)), caught).within(0)


def _survey_of(part: Array, whole: Array) -> Array:
    """The survey of each species or sample."""
    return whole[np.unique(part, return_index=True)[1]]
