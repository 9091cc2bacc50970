"""Abundance from a catch that falls as fish are taken out.

N is the number of fish at the start. An occasion's effort f gives the catch C. Catchability q is the share of the
fish that one unit of effort takes, and p the share that one pass takes.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from yearclass.pipeline.estimators.intervals import Z, likelihood_interval, log_around, t
from yearclass.pipeline.estimators.lines import Lines
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.schemas.reasons import Reason

FEWEST_OCCASIONS = 3  # for a line with an error
_MOSTLY_TAKEN = 0.9  # of the catch; DeLury's line counts effort, so it needs what was caught to stay out
_LOW_CAPTURE = 0.2  # below this p the estimates run low and their intervals fail
_UNEVEN_P = 0.01  # of the χ² of the passes about an even fall
_LEVEL_SLOPE = 1e-12  # a slope nearer to zero is rounding
_MOST_FISH = 1e12  # where the search for N gives up


def regressions(catch: Array, effort: Array, taken: Array) -> dict[tuple[str, str], Estimate]:
    """Both regressions in both forms, by quantity and method."""
    estimates = {}
    for name, regression in {"leslie": leslie, "delury": delury}.items():
        for method, ricker in {name: False, f"{name}_ricker": True}.items():
            abundance, catchability = regression(catch, effort, taken, ricker)
            estimates["abundance", method] = abundance
            estimates["catchability", method] = catchability
    return estimates


def leslie(catch: Array, effort: Array, taken: Array, ricker: bool = False) -> tuple[Estimate, Estimate]:
    """Abundance and catchability from C/f = q (N − K), K being the fish taken before (Leslie and Davis 1939).

    Ricker's form adds half of the occasion's own to K. The interval is Fieller's for the line's crossing.
    """
    line = Lines.of(_so_far(taken, ricker), catch / effort)
    size = -line.a / line.b
    se = line.se_at(size) / -line.b
    return _depleted(line, size, se, _fieller(line, size), taken.sum())


def _fieller(line: Lines, crossing: Array) -> tuple[Array, Array]:
    """The x at which the line's 95% band takes in zero. With a slope that may be level, there is no upper limit."""
    spread = t(line.n - 2) ** 2 * line.variance
    g = spread / line.sxx / line.b**2  # the slope's half-width as a share of the slope, squared
    reach = crossing - line.mean_x
    half = np.sqrt(g * reach**2 + (1 - g) * spread / line.n / line.b**2)
    low = line.mean_x + (reach - half) / (1 - g)
    high = line.mean_x + (reach + half) / (1 - g)
    return low, np.where(g < 1, high, np.inf)


def delury(catch: Array, effort: Array, taken: Array, ricker: bool = False) -> tuple[Estimate, Estimate]:
    """Abundance and catchability from ln C/f = ln q N − q E, E being the effort spent before (DeLury 1947)."""
    line = Lines.of(_so_far(effort, ricker), np.log(catch / effort), weight=catch > 0)
    size = np.exp(line.a) / -line.b
    se = size * line.se_at(-1 / line.b)
    low, high = log_around(size, se * t(line.n - 2))
    high = np.where(line.slope().high < 0, high, np.inf)
    abundance, catchability = _depleted(line, size, se, (low, high), taken.sum())

    went_back = taken[:-1].sum() < _MOSTLY_TAKEN * catch[:-1].sum()

    def checked(estimate: Estimate) -> Estimate:
        estimate = estimate.refuse(Reason.CATCH_WENT_BACK, went_back)
        return estimate.remark(Reason.EMPTY_OCCASIONS_LEFT_OUT, (catch == 0).any())

    return checked(abundance), checked(catchability)


def _so_far(amounts: Array, ricker: bool) -> Array:
    """The sum before each occasion. Ricker's (1975) form adds half of the occasion's own."""
    return np.cumsum(amounts) - amounts * (0.5 if ricker else 1)


def _depleted(
    line: Lines, size: Array, se: Array, interval: tuple[Array, Array], total: float
) -> tuple[Estimate, Estimate]:
    """Abundance and catchability, with the checks of their line. There were at least the `total` taken out."""
    least = np.maximum(size, total)
    low, high = interval
    limits = np.fmin(np.nan_to_num(low), least), np.maximum(high, least)
    abundance = (
        Estimate.of(least, se, limits, line.n, taken=total, intercept=line.a, slope=line.b)
        .within(total)
        .refuse(Reason.TOO_FEW_OCCASIONS, line.n < FEWEST_OCCASIONS, taken=total)
        .refuse(Reason.CATCH_RATE_NOT_FALLING, ~(line.b < -_LEVEL_SLOPE), taken=total)
        .caution(Reason.WEAK_FALL, ~np.isfinite(high))
        .caution(Reason.FEWER_THAN_CAUGHT, size < total)
    )
    return abundance, line.slope().times(-1).within(0).checked_as(abundance)


def removal(catch: Array) -> dict[str, tuple[Estimate, Estimate]]:
    """N and p from k passes of equal effort, by method (Zippin 1956; Carle and Strub 1978).

    With T fish in all and X = Σ (k − i) Cᵢ, p = T / (k N − X). Zippin's N is the likeliest. Carle and Strub's averages
    the likelihood over every p first, which tames it where the fall is weak.
    """
    k = len(catch)
    total = catch.sum()
    earlier = (catch * np.arange(k)[::-1]).sum()  # X

    # For each method, the likelihood of N + 1 fish over that of N.
    def zippin(n: float) -> float:
        p = total / (k * n - earlier)
        return (n + 0.5) / (n - total + 0.5) * (1 - p) ** k

    def carle_strub(n: float) -> float:
        steps = k * n - earlier + np.arange(k)
        return (n + 1) / (n - total + 1) * np.prod((steps - total + 1) / (steps + 2))

    def log_likelihood(n: Array) -> Array:
        chances = k * n - earlier  # each fish has one in every pass until it is caught
        p = total / chances
        orders = gammaln(n + 1) - gammaln(n - total + 1)
        return orders + xlogy(total, p) + xlogy(chances - total, 1 - p)

    methods = {"zippin": zippin, "carle_strub": carle_strub}
    if not total:
        refused = Estimate.impossible(Reason.NO_CATCH_IN_ANY_PASS, k)
        return dict.fromkeys(methods, (refused, refused))
    if earlier / total <= (k - 1) / 2:  # the average fish came no sooner than the middle pass
        refused = Estimate.impossible(Reason.PASSES_NOT_FALLING, k, taken=total)
        return dict.fromkeys(methods, (refused, refused))
    interval = likelihood_interval(log_likelihood, total)
    return {method: _removal(catch, _peak(rise, total), earlier, interval) for method, rise in methods.items()}


def _peak(rise: Callable[[float], float], total: float) -> float:
    """The least whole N at which one more fish no longer raises the likelihood."""
    low = total - 1
    high = total
    while rise(high) > 1 and high < _MOST_FISH:
        low = high
        high = 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        if rise(middle) > 1:
            low = middle
        else:
            high = middle
    return high


def _removal(catch: Array, size: float, earlier: float, interval: tuple[float, float]) -> tuple[Estimate, Estimate]:
    """N and p, with Zippin's standard errors and the checks of the passes."""
    k = len(catch)
    total = catch.sum()
    p = total / (k * size - earlier)
    escape = 1 - p
    never_caught = escape**k
    information = (1 - never_caught) ** 2 - (p * k) ** 2 * escape ** (k - 1)
    size_se = np.sqrt(size * (1 - never_caught) * never_caught / information)
    p_se = np.sqrt(escape * p**2 * (1 - never_caught) / (size * information))

    expected = size * p * escape ** np.arange(k)
    misfit = ((catch - expected) ** 2 / np.maximum(expected, 1)).sum()
    low, high = interval
    whole_fish = np.floor(min(low, size)), np.ceil(max(high, size))
    abundance = (
        Estimate.of(size, size_se, whole_fish, total, passes=k, x=earlier, p=p)
        .caution(Reason.WEAK_FALL, not np.isfinite(high))
        .caution(Reason.LOW_CAPTURE_PROBABILITY, p < _LOW_CAPTURE, p=p, least=_LOW_CAPTURE)
        .caution(Reason.UNEVEN_PASSES, k > 2 and chdtrc(k - 2, misfit) < _UNEVEN_P)
    )
    capture = Estimate.of(p, p_se, log_around(p, p_se * Z), total).within(0, 1)
    return abundance, capture.checked_as(abundance)
