"""One von Bertalanffy curve for each stock, from the mean lengths at age of all its years.

    ln mean length = ln L∞ (1 − e^(−K (age − t₀))) + survey + year class + drift + cell + sampling

The terms after the curve are random. The drift is a random walk back from the latest survey, so the curve is that of
recent years. The fit is by generalised least squares on θ = (ln L∞, ln K, ln (1 − t₀)), shrunk towards the peers.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.borrowing import Prior, blocks, shrink
from yearclass.pipeline.estimators.growth_checks import FAR_BEYOND
from yearclass.pipeline.estimators.intervals import Z, around, log_around
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import largest, sums

# Standard deviations of ln length, of the size seen in reservoir surveys. A stock's own misfit scales them.
_SURVEY_SD = 0.035
_YEAR_CLASS_SD = 0.04
_CELL_SD = 0.03
_DRIFT_SD = 0.015  # in a year
_HALF_CAUGHT_SD = 0.08  # of an age too young for the gear, of which it takes the largest
_PRIOR_CELLS = 10  # how many cells the values above count as
_FULLY_GROWN = 50  # K (age − t₀) past which the curve is level; the cap keeps its exponential from overflowing
_STEPS = 25  # of the fit
_LONGEST_STEP = 0.3  # in θ, which keeps the first steps from overshooting


def _covariance(sd: list[float]) -> Array:
    """Fish that level off sooner stay shorter, and are closer to zero length at age 0."""
    return np.outer(sd, sd) * np.array([[1, -0.6, 0.2], [-0.6, 1, -0.5], [0.2, -0.5, 1]])


# The priors, which are judgements. Their spreads are of θ.
_USUAL_LINF = 1.1  # times the longest mean length at age
_USUAL_K = 0.3
_USUAL_T0 = -0.3
_BETWEEN_SPECIES = np.diag(np.square([0.35, 0.7, 0.35]))
_BETWEEN_LAKES = _covariance([0.15, 0.3, 0.3])


@dataclass(frozen=True)
class Cells:
    """Each element is one age in one survey, in order of stock."""

    stock: Array
    year: Array
    age: Array
    grown: Array  # the share of the year's growth that had passed
    length: Array
    variance: Array  # of ln length, from sampling
    half_caught: Array


@dataclass(frozen=True)
class PooledCurves:
    theta: Array  # a row for each stock
    covariance: Array
    longest: Array  # of each stock's mean lengths at age

    @property
    def levels_off(self) -> Array:
        """Whether L∞ is near enough to the lengths seen to be the fish's, and not the prior's."""
        return np.exp(self.theta[:, 0]) <= FAR_BEYOND * self.longest

    def length(self, stock: Array, age: Array) -> Array:
        log_length, _ = _curve(self.theta[stock], age)
        return np.exp(log_length)

    def coefficients(self, fish: Array) -> dict[str, Estimate]:
        linf, k, since_t0 = np.exp(self.theta).T
        sd = np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2)).T
        t0 = 1 - since_t0
        linf_se, k_se, t0_se = np.exp(self.theta).T * sd
        estimates = {
            "linf": Estimate.of(linf, linf_se, log_around(linf, Z * linf_se), fish),
            "k": Estimate.of(k, k_se, log_around(k, Z * k_se), fish),
            "t0": Estimate.of(t0, t0_se, around(t0, Z * t0_se), fish),
        }
        for name, (i, j) in {"linf_k": (0, 1), "linf_t0": (0, 2), "k_t0": (1, 2)}.items():
            sign = -1 if name.endswith("t0") else 1  # t₀ falls as its part of θ rises
            correlation = sign * self.covariance[:, i, j] / (sd[i] * sd[j])
            estimates[f"{name}_correlation"] = Estimate.of(correlation, n=fish)
        return estimates


def fit(cells: Cells, family: Array) -> PooledCurves:
    """`family` has an element for each stock, with or without cells."""
    stocks = len(family)
    longest = largest(cells.stock, cells.length, stocks)
    prior = Prior(_centres(longest, family), _BETWEEN_SPECIES, _BETWEEN_LAKES)
    precisions = [(at, np.linalg.inv(_cell_covariance(cells, at))) for at in blocks(cells.stock)]
    freedom = np.maximum(np.bincount(cells.stock, minlength=stocks) - 3, 0)
    theta = prior.centre[family]
    between = None
    for step in range(_STEPS):
        fitted, slopes = _curve(theta[cells.stock], cells.age + cells.grown)
        columns = np.column_stack([slopes, np.log(cells.length) - fitted])
        products = np.zeros((stocks, 4, 4))  # of the three slopes and the residual, each with each
        for at, precision in precisions:
            products[cells.stock[at[:, 0]]] = columns[at].transpose(0, 2, 1) @ precision @ columns[at]
        if step >= _STEPS // 2:  # by now the residuals are misfit, and not distance still to go
            misfit = (_PRIOR_CELLS + products[:, 3, 3]) / (_PRIOR_CELLS + freedom)
            products /= misfit[:, None, None]
        information = products[:, :3, :3]
        score = products[:, :3, 3] + (information @ theta[:, :, None])[:, :, 0]
        shrunk = shrink(information, score, family, prior, between, steps=2)
        between = shrunk.between
        theta = theta + np.clip(shrunk.mean - theta, -_LONGEST_STEP, _LONGEST_STEP)
    return PooledCurves(theta, shrunk.covariance, longest)


def _centres(longest: Array, family: Array) -> Array:
    """The θ that is expected of each family."""
    usual = sums(family, _USUAL_LINF * longest) / np.maximum(sums(family, longest > 0), 1)
    return np.log([[max(linf, 1), _USUAL_K, 1 - _USUAL_T0] for linf in usual])


def _curve(theta: Array, age: Array) -> tuple[Array, Array]:
    """ln length, and its slopes on θ."""
    k, since_t0 = np.exp(theta[:, 1:]).T
    x = k * (age - 1 + since_t0)
    slope = 1 / np.expm1(np.minimum(x, _FULLY_GROWN))
    log_length = theta[:, 0] + np.log(-np.expm1(-x))
    return log_length, np.column_stack([np.ones(len(x)), slope * x, slope * k * since_t0])


def _cell_covariance(cells: Cells, at: Array) -> Array:
    """Of the mean lengths about the curve: cells of one survey, or of one year class, stray together."""
    year = cells.year[at]
    born = year - cells.age[at]
    ago = year.max(1, keepdims=True) - year
    unshared = _CELL_SD**2 + cells.variance[at] + _HALF_CAUGHT_SD**2 * cells.half_caught[at]
    return (
        _SURVEY_SD**2 * (year[:, :, None] == year[:, None, :])
        + _YEAR_CLASS_SD**2 * (born[:, :, None] == born[:, None, :])
        + _DRIFT_SD**2 * np.minimum(ago[:, :, None], ago[:, None, :])
        + unshared[:, :, None] * np.eye(at.shape[1])
    )
