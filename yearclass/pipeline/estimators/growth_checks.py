"""When a fitted growth curve is not to be believed. The limits are judgements, tried on Oklahoma's curves."""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.result import Array, Estimate

FEWEST_AGES = 3  # the curve has three parameters
FEWEST_FISH = 8
FAR_BEYOND = 1.4  # L∞ as a multiple of the longest mean length: past this it rests on extrapolation
STRAIGHT = "Growth has not begun to level off in these ages, so there is no L∞. Age older fish."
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
        few_ages = "A curve needs three ages or more; these fish have {n:.0f}."
        return (
            estimate.refuse("three ages", self.ages < FEWEST_AGES, few_ages, n=self.ages)
            .refuse("growth that levels off", ~levels_off, STRAIGHT)
            .refuse(
                "length that rises with age",
                ~np.isfinite(self.t0) | (self.k > _MOST_K),
                "Length does not rise steadily with age. Check the ages.",
            )
            .refuse(
                "a determined L∞",
                ~(self.linf_width < _UNSET_LINF * self.linf),
                "The ages are too few or too scattered to set L∞.",
            )
            .caution(
                "L∞ near the lengths seen",
                is_far,
                "L∞ is far beyond the oldest fish: use the curve only within the ages sampled.",
            )
            .caution("a precise L∞", self.has_vague_linf & ~is_far, "L∞ is poorly determined. Age more old fish.")
            .caution(
                "four ages",
                self.ages == FEWEST_AGES,
                "Three ages only: the curve passes through them whatever its true shape.",
            )
            .caution(
                "young fish in the sample",
                self.t0 < _EARLIEST_T0,
                "t0 is far below zero: young fish are missing, or only the largest were caught, so K is too low.",
            )
            .caution(
                "gradual growth",
                self.k > _ABRUPT_K,
                "Nearly all growth falls between the two youngest ages, so K is not well set.",
            )
        )
