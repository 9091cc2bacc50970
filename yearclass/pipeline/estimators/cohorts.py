"""Following year classes: virtual populations, and their production."""

import numpy as np
from scipy.special import exprel

from yearclass.pipeline.estimators.result import Array


def virtual_population(catch: Array, natural_mortality: float) -> tuple[Array, Array]:
    """Numbers at the start of each year (rows) and age (columns), and F, from the whole harvest.

    N = next year's N / e^−M + C, back from the oldest age, where N = C; F = −ln (1 − C/N). C is the harvest, taken at
    the start of the year, and M and F the natural and fishing mortality, per year (Allen and Hightower 2010). A year
    class that has not reached the oldest age is NaN, and so is the F of a year class's last catch.
    """
    number = np.full(catch.shape, np.nan)
    number[:, -1] = catch[:, -1]
    for age in reversed(range(catch.shape[1] - 1)):
        a_year_later = number[1:, age + 1]
        number[:-1, age] = a_year_later * np.exp(natural_mortality) + catch[:-1, age]
    return number, np.where(number > catch, -np.log(1 - catch / number), np.nan)


def yearly_mean(start: Array, growth: Array | float, mortality: Array) -> Array:
    """B (e^(G − Z) − 1) / (G − Z): the mean over a year of a number or biomass that starts it at B (Ricker 1975).

    G is the instantaneous rate of growth in weight, or 0 for numbers, and Z that of mortality.
    """
    return start * exprel(growth - mortality)
