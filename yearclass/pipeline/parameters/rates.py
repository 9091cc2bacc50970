"""The F and M at which the model's own population shows the catch curve that the lake showed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, exprel, logit

from yearclass.simulators.fishing import BASELINE, Rules
from yearclass.simulators.growth_types import Dynamics
from yearclass.simulators.stock import Array, Stock

_Z_NODES, _Z_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)  # seven points that stand for a normal curve
_LOGITS = np.linspace(-7, 7, 113)  # of the share of deaths that is due to fishing
_STEPS = 5  # of the search for F + M
_SLOPE_RANGE = (0.1, 2)  # of ln Z on ln (F + M), which is near 1; a wilder secant would throw the search off
_MOST_RATE = 10  # a year
_NEAR_ENOUGH = 0.05  # a pair that still misses ln Z by much more than this has no weight


def exploitation(fishing: Array | float, natural: Array | float) -> Array:
    """u = F A / Z: the share harvested in a year, where Z = F + M and A = 1 − e^−Z dies in all (Ricker 1975)."""
    return fishing * exprel(-fishing - natural)


@dataclass(frozen=True)
class Rates:
    """Pairs of F and M, each with the weight that the evidence gives it."""

    fishing: Array
    natural: Array
    weight: Array
    harvested: Array | float = 1  # the share of F that closures and bag limits leave

    def exploitation(self) -> Array:
        """Of fish of a length to keep."""
        return exploitation(self.harvested * self.fishing, self.natural)

    def weighted(self, log_weight: Array) -> "Rates":
        """With each weight times e to this power."""
        with np.errstate(divide="ignore"):
            logs = np.log(self.weight) + log_weight
        return replace(self, weight=np.exp(logs - logs.max()))

    def where(self, values: Array, wanted: float) -> "Rates":
        """For each Z, the pair at which `values` is as wanted. It has no weight where there is none."""
        fishing = _where(self.fishing, values, wanted)
        natural = _where(self.natural, values, wanted)
        return Rates(fishing, natural, _Z_WEIGHTS * np.isfinite(fishing))

    def moments(self) -> tuple[Array, Array]:
        """The mean and covariance of ln (F + M) and the logit of F / (F + M)."""
        kept = self.weight > 0
        total = (self.fishing + self.natural)[kept]
        points = np.array([np.log(total), logit(self.fishing[kept] / total)])
        weight = self.weight[kept] / self.weight[kept].sum()
        offsets = points - (points @ weight)[:, None]
        return points @ weight, weight * offsets @ offsets.T


def _where(rate: Array, values: Array, wanted: float) -> Array:
    """For each row, the rate at which `values` is as wanted, interpolated in the logarithms; NaN beyond them."""
    log_rates = []
    for log_rate, log_values in zip(np.log(rate), np.log(values), strict=True):
        order = np.argsort(log_values)
        log_rates.append(np.interp(np.log(wanted), log_values[order], log_rate[order], left=np.nan, right=np.nan))
    return np.exp(log_rates)


def catch_curve_z(stock: Stock, first_age: int, grown: float) -> Array:
    """Chapman and Robson's Z = ln (1 + n / T) of the equilibrium, as a survey finds it.

    n is the fish from `first_age` up, and T the sum of their ages counted from it. `grown` of the year has passed.
    """
    number = Dynamics.of(stock).surveyed(grown).number.sum(0)[first_age - 1 :]
    return np.log1p(number.sum(0) / (np.arange(len(number)) @ number))


def fitting(stock: Stock, z: float, log_sd: float, first_age: int, grown: float) -> Rates:
    """Rows run over the Z that the catch curve allows, the observed in the middle; columns over fishing's share."""
    wanted = np.repeat(z * np.exp(log_sd * _Z_NODES), len(_LOGITS))
    share = np.tile(expit(_LOGITS), len(_Z_NODES))
    stock = stock.widened(len(wanted))
    ages = np.ones(stock.number.shape)

    def miss(log_total: Array) -> Array:
        total = np.exp(log_total) * ages
        trial = replace(stock, fishing_mortality=total * share, natural_mortality=total * (1 - share))
        return np.log(catch_curve_z(trial, first_age, grown) / wanted)

    # The secant method on ln (F + M).
    log_total = np.log(wanted)
    missed = miss(log_total)
    slope = np.ones(len(wanted))
    for _ in range(_STEPS):
        step = np.minimum(np.clip(-missed / slope, -1, 1), np.log(_MOST_RATE) - log_total)
        log_total = log_total + step
        before = missed
        missed = miss(log_total)
        slope = np.clip(np.nan_to_num((missed - before) / step, nan=1), *_SLOPE_RANGE)

    rules = Rules.of(stock.first(1), BASELINE)
    shape = (len(_Z_NODES), len(_LOGITS))
    total = np.exp(log_total).reshape(shape)
    share = share.reshape(shape)
    weight = _Z_WEIGHTS[:, None] * np.exp(-((missed.reshape(shape) / _NEAR_ENOUGH) ** 2))
    return Rates(total * share, total * (1 - share), weight, harvested=rules.effort * rules.within_bag())
