"""Whether a yearly index has changed. The year is the unit, and neighbouring years are alike.

One strong year class lifts an index for several years running, and a short series cannot show by how much. So the
correlation of years t and s is taken as known, 0.8 × 0.7^|t − s|, and only the variance is estimated.
"""

import numpy as np

from yearclass.pipeline.estimators.borrowing import blocks
from yearclass.pipeline.estimators.intervals import around, t
from yearclass.pipeline.estimators.result import Array, Estimate

# Both are judgements. benchmarks/changes.py measures the false alarms that they give.
_SHARED = 0.8  # the share of a year's departure that is no luck of its own survey
_FADING = 0.7  # the share of that which is left a year later


def slope(series: Array, year: Array, x: Array, value: Array, se: Array) -> Estimate:
    """The least-squares slope of `value` on `x`, for each series: a trend if x is the year, or a step if it is 0 or 1.

    With the slope b = aᵀy, the correlations R and the residual maker M, its variance is aᵀRa × RSS / tr (MR). The
    degrees of freedom are Satterthwaite's (1946). It is never surer than the surveys' own errors allow.
    """
    b, error, df = np.full((3, series.max() + 1), np.nan)
    for at in blocks(series):  # series of one length together, a row each
        count = at.shape[1]
        centred = x[at] - x[at].mean(1, keepdims=True)
        a = centred / (centred**2).sum(1, keepdims=True)
        apart = np.abs(year[at][:, :, None] - year[at][:, None, :])
        correlation = np.where(apart == 0, 1, _SHARED * _FADING**apart)

        residual_maker = np.eye(count) - 1 / count - centred[:, :, None] * a[:, None, :]
        residual_correlation = residual_maker @ correlation
        freedom = np.trace(residual_correlation, axis1=1, axis2=2)
        squares = ((residual_maker @ value[at][:, :, None]) ** 2).sum((1, 2))
        variance = np.einsum("si,sij,sj->s", a, correlation, a) * squares / freedom
        sampling = (a**2 * np.nan_to_num(se[at]) ** 2).sum(1)

        block_series = series[at[:, 0]]
        b[block_series] = (a * value[at]).sum(1)
        error[block_series] = np.sqrt(np.fmax(variance, sampling))
        if count > 2:
            df[block_series] = freedom**2 / np.einsum("sij,sji->s", residual_correlation, residual_correlation)
    return Estimate.of(b, error, around(b, error * t(df)), np.bincount(series))
