"""The estimators and simulators in one call each, without a database."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from yearclass.errors import UsageError
from yearclass.pipeline.estimators import depletion as falling
from yearclass.pipeline.estimators import growth, lines, mark_recapture
from yearclass.pipeline.estimators import survival as curves
from yearclass.pipeline.estimators.result import Array, Estimate, floats
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.parameters.versions import from_file
from yearclass.pipeline.stages.base import NUMBERS, Rows
from yearclass.schemas.notes import decode, sentences
from yearclass.schemas.scenario import scenarios_of
from yearclass.simulators import run
from yearclass.workflow import assumptions

_thin_data_allowed = np.errstate(all="ignore")


@_thin_data_allowed
def chapman(marked: int, caught: int, recaptured: int) -> pl.DataFrame:
    """Abundance from fish marked on one occasion, and the catch and recaptures of a second."""
    m, c, r = _counts(marked=marked, caught=caught, recaptured=recaptured)
    if r > np.minimum(m, c):
        raise UsageError("recaptured cannot be more than marked or caught.")
    census = mark_recapture.Census(np.append(m, c), np.append(0, r), np.append(0, m))
    return _table({("abundance", "chapman"): mark_recapture.petersen_family(census)["chapman"]})


@_thin_data_allowed
def schnabel(caught: ArrayLike, recaptured: ArrayLike, returned_marked: ArrayLike | None = None) -> pl.DataFrame:
    """The Schnabel family, from each occasion's counts. By default every fish caught goes back with a mark."""
    c, r, back = _counts(
        caught=caught, recaptured=recaptured, returned_marked=caught if returned_marked is None else returned_marked
    )
    if (r > c).any() or (back > c).any() or len(c) < 3:
        raise UsageError("It needs three occasions or more, and on none more recaptured or returned than caught.")
    family = mark_recapture.schnabel_family(mark_recapture.Census(c, r, np.cumsum(back - r) - (back - r)))
    return _table({("abundance", method): estimate for method, estimate in family.items()})


@_thin_data_allowed
def removal(catch: ArrayLike) -> pl.DataFrame:
    """Zippin's and Carle and Strub's estimates from the catch of each pass."""
    (passes,) = _counts(catch=catch)
    if len(passes) < 2:
        raise UsageError("It needs two passes or more.")
    quantities = ("abundance", "capture_probability")
    return _table(
        {
            (name, method): estimate
            for method, pair in falling.removal(passes).items()
            for name, estimate in zip(quantities, pair, strict=True)
        }
    )


@_thin_data_allowed
def depletion(catch: ArrayLike, effort: ArrayLike) -> pl.DataFrame:
    """Leslie's and DeLury's estimates, plain and in Ricker's form, from each occasion's catch and effort."""
    (taken,) = _counts(catch=catch)
    (_, spent) = _numbers(catch=catch, effort=effort)
    if not spent.all():
        raise UsageError("effort must be above zero.")
    return _table(falling.regressions(taken, spent, taken))


@_thin_data_allowed
def survival(catch: ArrayLike) -> pl.DataFrame:
    """Survival and Z by each method, from the fish counted at each age from the first fully caught one up."""
    return _table(curves.by_every_method(_counts(catch=catch)[0][None, :]))


@_thin_data_allowed
def von_bertalanffy(age: ArrayLike, length_mm: ArrayLike) -> pl.DataFrame:
    """L∞, K and t0 from the age and length of each fish."""
    years, length = _numbers(age=age, length_mm=length_mm)
    ages, of_age = np.unique(years, return_inverse=True)
    n = sums(of_age, 1)
    mean = sums(of_age, length) / n
    squares = sums(of_age, (length - mean[of_age]) ** 2)
    one_curve = np.zeros(len(ages), int)
    fits = growth.von_bertalanffy(one_curve, ages, n, mean, squares)
    return _table({(name, "von_bertalanffy"): fits[name] for name in ("linf", "k", "t0")})


@_thin_data_allowed
def length_weight(length_mm: ArrayLike, weight_g: ArrayLike) -> pl.DataFrame:
    """The line of log10 weight on log10 length."""
    x, y = np.log10(_numbers(length_mm=length_mm, weight_g=weight_g))
    if not np.isfinite(x + y).all():
        raise UsageError("Lengths and weights must be above zero.")
    terms = (np.ones_like(x), x, y, x * x, x * y, y * y)
    one_line = np.zeros(1, int)
    a, b, _ = lines.power_law(one_line, *(floats(term.sum()) for term in terms))
    return _table({("lw_log10_a", "least_squares"): a, ("lw_b", "least_squares"): b})


def simulate(
    model: str,
    params: str | Path,
    *,
    years: int = 10,
    scenarios: Sequence[Mapping[str, Any]] = (),
    recruitment: str | None = None,
) -> pl.DataFrame:
    """Runs a simulator on a parameter file, and stores nothing. Scenarios are as in `Study.simulate`."""
    finished = run.simulate(model, from_file(Path(params)).parameters, years, scenarios_of(scenarios), recruitment)
    assumptions.tell_of_run(finished)
    return finished.results


def _numbers(**given: ArrayLike) -> list[Array]:
    arrays = [floats(values) for values in given.values()]
    for name, values in zip(given, arrays, strict=True):
        if values.ndim > 1 or not len(values) or len(values) != len(arrays[0]):
            raise UsageError(f"{' and '.join(given)} must be lists of one length.")
        if not (np.isfinite(values) & (values >= 0)).all():
            raise UsageError(f"{name} must be zero or more, with no missing values.")
    return arrays


def _counts(**given: ArrayLike) -> list[Array]:
    arrays = _numbers(**given)
    for name, values in zip(given, arrays, strict=True):
        if (values % 1).any():
            raise UsageError(
                f"{name} must be whole counts of fish: the precision of a rate or a share cannot be known."
            )
    return arrays


def _table(estimates: Mapping[tuple[str, str], Estimate]) -> pl.DataFrame:
    rows = pl.concat(Rows({}, quantity, method, estimate).frame() for (quantity, method), estimate in estimates.items())
    notes = [decode(encoded) for encoded in rows["notes"]]
    return rows.select("quantity", "method", *NUMBERS, "unit", "status").with_columns(
        pl.col("n").cast(pl.Int64), note=pl.Series(map(sentences, notes), dtype=pl.String)
    )
