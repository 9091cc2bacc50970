"""How much to sample. `precision` is a relative standard error, and `change` a share, as 0.5 for half."""

import numpy as np
from scipy.special import chdtri, nctdtr

from yearclass.pipeline.estimators.intervals import Z, t

POWER = 0.8  # the chance of finding a change that is there, as is customary
_ASSURANCE = 0.8  # the chance that the true scatter is no more than that planned for
_MOST = 5000  # samples; a plan that needs more is no plan
_LEAST_VARIANCE = 0.16  # p (1 − p) at p = 0.2


def cautious_variance(variance: float, df: float) -> float:
    """Its upper 80% limit, since a variance from few samples is more often too low than too high."""
    return float(variance * df / chdtri(df, _ASSURANCE))


def for_precision(relative_variance: float, precision: float) -> int:
    """n = CV² / RSE², where CV² is the relative variance of one station, tag or fish."""
    return max(int(np.ceil(relative_variance / precision**2 - 1e-9)), 2)


def for_change(relative_variance: float, change: float) -> int | None:
    """The n of each of two groups at which a t test at 5% finds a fall or rise by the factor 1 + change."""
    n = np.arange(2, _MOST)
    # The variance of a count's mean goes with its square, so the two groups' are 1 and (1 + change)² times it.
    ratio = (1 + change) ** 2
    se = np.sqrt(relative_variance * (1 + ratio) / n)
    df = (n - 1) * (1 + ratio) ** 2 / (1 + ratio**2)  # Welch's
    missed = nctdtr(df, abs(change) / se, t(df))
    enough = ~(missed > 1 - POWER)
    return int(n[enough][0]) if enough.any() else None


def for_share(share: float, design_effect: float, reach: float) -> int:
    """The fish for a 95% interval of ± `reach`. A share near 0 or 1 may not stay there, and counts as 0.2."""
    variance = max(share * (1 - share), _LEAST_VARIANCE)
    return int(np.ceil(design_effect * Z**2 * variance / reach**2))


def to_mark(abundance: float, precision: float) -> int:
    """The fish to mark, and as many to examine. From RSE² = (N − m)² / (m² N) (Robson and Regier 1964)."""
    return int(np.ceil(abundance / (1 + precision * np.sqrt(abundance))))


def to_age(z: float, recruited: float, precision: float) -> int:
    """From var Z = (1 − S)² / (n S) (Chapman and Robson 1960), if this share of the aged fish is fully recruited."""
    survival = np.exp(-z)
    relative_variance = (1 - survival) ** 2 / (survival * z**2)
    return for_precision(relative_variance / recruited, precision)
