"""The error of a mean length through the age–length key, worked by hand."""

import numpy as np
from pytest import approx


def test_it_adds_that_of_ageing_a_few_to_that_of_the_catch(yc):
    """One fish in ten is aged: four of age 2 at 200 mm, and two each of ages 2 and 3 at 300 mm.

    The variance is that of two-phase sampling (Cochran 1977), times 6 / 5 for the six aged fish of age 2.
    """
    catch = [(200, 2, 4), (200, "", 36), (300, 2, 2), (300, 3, 2), (300, "", 36)]
    yc.analyse([{"length_mm": mm, "age": age, "count": fish} for mm, age, fish in catch], date="2021-05-01")
    mean = (40 * 200 + 20 * 300) / 60
    of_catch = 40 * (200 - mean) ** 2 + 20 * (300 - mean) ** 2
    of_ageing = 40 * (10 - 1) * np.var([300 - mean, 300 - mean, 0, 0], ddof=1)
    se = np.sqrt((of_catch + of_ageing) * 6 / 5) / 60
    assert yc.numbers("estimate se", "length_at_age", "age_length_key", age=2) == approx([mean, se])
