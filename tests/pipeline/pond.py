"""A pond whose every figure can be worked by hand.

Its bass lie 2 mm either side of the curve 500 (1 − e^(−0.4 age)), and 5% either side of the weight 10⁻⁵ L³.
On each of two days in spring 240 are caught, their ages standing as 8 : 4 : 2 : 1. A quarter of the second catch has
the marks of the first.
"""

from itertools import product

import numpy as np

AGES = np.arange(1, 5)
SHARE = np.array([8, 4, 2, 1]) / 15
ABUNDANCE = 241 * 241 / 61 - 1  # Chapman's


def length(age):
    return 500 * (1 - np.exp(-0.4 * age))


def grams(mm):
    return 1e-5 * mm**3


def catch(year):
    """Females, of which half are mature at age 2 and all later."""
    rows = []
    apart = 2 + year % 2  # or the second year would be taken for a copy of the first
    for age, off, plump in product(AGES, (-apart, apart), (-0.05, 0.05)):
        mm = length(age) + off
        is_mature = age > 2 or (age == 2 and off > 0)
        fish = {"age": age, "length_mm": mm, "weight_g": grams(mm) * np.exp(plump), "station": 1, "sex": "F"}
        fish["maturity"] = "mature" if is_mature else "immature"
        quarter = 2 ** (4 - age)
        rows += [
            fish | {"date": f"{year}-04-01", "count": 4 * quarter, "marked": "yes", "recapture": "no"},
            fish | {"date": f"{year}-04-02", "count": quarter, "marked": "yes", "recapture": "yes"},
            fish | {"date": f"{year}-04-02", "count": 3 * quarter, "marked": "no", "recapture": "no"},
        ]
    return rows


def egg_counts():
    """10% either side of 0.001 L³."""
    lengths = range(250, 500, 25)
    return [{"length_mm": mm, "eggs": round(1e-3 * mm**3 * np.exp(off))} for mm in lengths for off in (-0.1, 0.1)]
