"""The strength of year classes, as their departures from catch curves (after Maceina 1997)."""

from typing import NamedTuple

import numpy as np

from yearclass.pipeline.estimators.intervals import Z, around
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.schemas.reasons import Reason

_FEWEST_EXPECTED = 2  # fish at an age; below this, one fish more or less looks like a strong or a failed year class
_AGEING_VARIANCE = 0.03  # of ln catch, for misread ages, beside that of counting; a judgement
_CURVE_RIDGE = 1e-9  # keeps the equations solvable where none of a survey's ages is used
_YEAR_CLASS_RIDGE = 1e-4  # as a share of a year class's precision
_MOST_SE = 0.5  # of ln strength: at this, a year class cannot be told from one of less than half its size


class Effects(NamedTuple):
    """Each element is one year class."""

    year_class: Array
    log_strength: Array
    se: Array
    surveys: Array  # how many saw it


def effects(year: Array, age: Array, catch: Array) -> Effects:
    """The strength of one stock's year classes.

    ln catch = survey + slope × age + year class. Each element of the inputs is one age in one survey. A steady trend
    in year classes looks just like another slope, so only departures from a trend can be told.
    """
    of_survey = np.unique(year, return_inverse=True)[1]
    curves = np.column_stack([np.eye(of_survey.max() + 1)[of_survey], age])  # a column a survey, and one for the slope
    counted = catch + 0.5  # so that an empty age has a logarithm
    log_catch = np.log(counted)

    # The curves alone say how many fish to expect, and so what each age weighs.
    root = np.sqrt(counted)
    expected = np.exp(curves @ np.linalg.lstsq(curves * root[:, None], log_catch * root)[0])
    used = expected >= min(_FEWEST_EXPECTED, expected.max())
    weight = 1 / (1 / expected[used] + _AGEING_VARIANCE)

    classes, of_class = np.unique((year - age)[used], return_inverse=True)
    members = np.eye(len(classes))[of_class]  # a column a year class
    design = np.hstack([curves[used], members])
    precision = members.T @ weight
    # A slight pull of the year classes towards zero leaves any trend to the slope.
    ridge = np.diag(np.append(np.full(curves.shape[1], _CURVE_RIDGE), _YEAR_CLASS_RIDGE * precision))
    weighted = design.T * weight
    terms = np.linalg.solve(weighted @ design + ridge, weighted @ log_catch[used])
    log_strength = terms[curves.shape[1] :]
    return Effects(classes, log_strength, se=1 / np.sqrt(precision), surveys=members.sum(0))


def strength(effect: Array, se: Array, surveys: Array) -> Estimate:
    """ln strength: 0 is a usual year class, and 0.69 one of twice that size."""
    return (
        Estimate.of(effect, se, around(effect, Z * se), surveys)
        .refuse(Reason.YEAR_CLASS_BARELY_SEEN, se > _MOST_SE)
        .caution(Reason.YEAR_CLASS_SEEN_ONCE, surveys == 1)
    )
