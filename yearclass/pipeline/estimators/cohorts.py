"""Following year classes: virtual populations, and their production."""

import numpy as np
from scipy.special import exprel

from yearclass.pipeline.estimators.result import Array


def virtual_population(catch: Array, natural_mortality: float) -> tuple[Array, Array]:
    """Numbers at the start of each year (rows) and age (columns), and F, from the whole harvest.

    N = next year's N / e^−M + C, back from the oldest age, where N = C; F = −ln (1 − C/N). A year class that
    has not reached the oldest age is NaN, and so is the F of a year class's last catch.
    """
    number = np.full(catch.shape, np.nan)
    number[:, -1] = catch[:, -1]
    for age in reversed(range(catch.shape[1] - 1)):
        number[:-1, age] = number[1:, age + 1] * np.exp(natural_mortality) + catch[:-1, age]
    return number, np.where(number > catch, -np.log(1 - catch / number), np.nan)


def yearly_mean(start: Array, growth: Array | float, mortality: Array) -> Array:
    """The mean over a year of a number or biomass that changes at the rate G − Z (Ricker 1975)."""
    return start * exprel(growth - mortality)
