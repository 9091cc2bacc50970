"""The length or age at which half of the fish are mature, for many groups at once."""

import numpy as np
from scipy.special import expit

from yearclass.pipeline.estimators.intervals import Z, around
from yearclass.pipeline.estimators.lines import Lines
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.schemas.reasons import Reason

_FEWEST = 5  # mature fish, and immature ones
_STEPS = 20  # of the fit, which settles in about half as many


def half_mature(group: Array, x: Array, fish: Array, mature: Array) -> Estimate:
    """x₅₀ = −a / b of the logistic curve ln (p / (1 − p)) = a + b x, p being the share mature at length or age x.

    Each element is the fish of one x in one group. The fit is Firth's (1993), which stays finite where the mature
    and the immature do not overlap. The error is by the delta method.
    """
    n = sums(group, fish)
    n_mature = sums(group, mature)
    logit = np.zeros(len(x))
    for _ in range(_STEPS):
        p = expit(logit)
        weight = np.maximum(fish * p * (1 - p), 1e-12)
        design = Lines.of(x, logit, group, weight)
        from_centre = x - design.mean_x[group]
        leverage = weight * (1 / design.weight[group] + from_centre**2 / design.sxx[group])
        # Firth's correction adds `leverage` fish at each x, half of them mature.
        weight = weight * (1 + leverage / fish)
        residual = mature - fish * p + leverage * (0.5 - p)
        line = Lines.of(x, logit + residual / weight, group, weight)
        logit = line.a[group] + line.b[group] * x

    # About the weighted mean of x, the errors of the curve's height and slope are independent.
    offset = -(line.a / line.b + design.mean_x)
    se = np.sqrt(offset**2 / design.sxx + 1 / design.weight) / line.b
    half = design.mean_x + offset
    return (
        Estimate.of(half, se, around(half, Z * se), n, intercept=line.a, slope=line.b)
        .within(0)
        .refuse(Reason.TOO_FEW_MATURE_OR_IMMATURE, np.minimum(n_mature, n - n_mature) < _FEWEST, least=_FEWEST)
        .refuse(Reason.MATURITY_NOT_RISING, ~(line.b > 0) | (line.a > 0))
        .caution(Reason.VAGUE_MATURITY_CURVE, line.b * np.sqrt(design.sxx) < Z)
    )
