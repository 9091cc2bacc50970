"""When a fitted growth curve is not to be believed. The limits are judgements, tried on Oklahoma's curves."""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.schemas.reasons import Reason

FEWEST_AGES = 3  # the curve has three parameters
FEWEST_FISH = 8
FAR_BEYOND = 1.4  # L∞ as a multiple of the longest mean length: past this it rests on extrapolation
_OUT_OF_SIGHT = 2.5  # the same multiple, past which the fish show a straight line
_LEAST_K = 0.01  # a year; fish would take 70 years to reach half of L∞
_ABRUPT_K = 2  # 86% of the remaining growth falls in one year
_MOST_K = 4  # 98% of it
_VAGUE_LINF = 0.3  # half the interval of L∞, as a share of L∞
_UNSET_LINF = 1.5
_EARLIEST_T0 = -3  # years


@dataclass(frozen=True)
class Fit:
    """What the checks need to know of each group's curve."""

    linf: Array
    k: Array
    t0: Array
    linf_width: Array  # half its interval
    ages: Array  # how many different ones
    longest: Array  # of the mean lengths at age

    @property
    def has_vague_linf(self) -> Array:
        return self.linf_width > _VAGUE_LINF * self.linf

    def check(self, estimate: Estimate) -> Estimate:
        levels_off = (self.linf > 0) & (self.linf < _OUT_OF_SIGHT * self.longest) & ~(self.k < _LEAST_K)
        is_far = self.linf > FAR_BEYOND * self.longest
        return (
            estimate.refuse(Reason.TOO_FEW_AGES_FOR_A_CURVE, self.ages < FEWEST_AGES, n=self.ages)
            .refuse(Reason.STRAIGHT_GROWTH, ~levels_off)
            .refuse(Reason.LENGTH_NOT_RISING, ~np.isfinite(self.t0) | (self.k > _MOST_K))
            .refuse(Reason.LINF_NOT_SET, ~(self.linf_width < _UNSET_LINF * self.linf))
            .caution(Reason.LINF_FAR_BEYOND, is_far)
            .caution(Reason.VAGUE_LINF, self.has_vague_linf & ~is_far)
            .caution(Reason.THREE_AGES_ONLY, self.ages == FEWEST_AGES)
            .caution(Reason.T0_FAR_BELOW_ZERO, self.t0 < _EARLIEST_T0)
            .caution(Reason.ABRUPT_GROWTH, self.k > _ABRUPT_K)
        )
