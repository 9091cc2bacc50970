"""Lengths at earlier ages from the annuli of scales or otoliths (Francis 1990).

A fish is caught at the length Lc (mm), with a scale of radius Rc. Its annulus i lies at Ri, in the unit of the radius.
The body–scale line is L = a + b R.
"""

from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.intervals import around, t, widened
from yearclass.pipeline.estimators.lines import Lines, f_ratio
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import plain_mean
from yearclass.schemas.reasons import Reason

METHODS = ("fraser_lee", "dahl_lea", "body_proportional", "scale_proportional", "regression")
_GOOD_FIT = 0.7  # R²; with less, the intercept is too unsure for the lengths at young ages
_FEWEST_FISH = 5  # for a line, and different radii for a quadratic


@dataclass(frozen=True)
class Scales:
    """For each fish: length and radius at capture, and a row of annulus distances, NaN where it has none."""

    length: Array
    radius: Array
    annuli: Array
    standard_intercept: float | None = None

    def body_scale(self) -> dict[tuple[str, str], Estimate]:
        """The line and the quadratic of length on radius, and the test of curvature, by quantity and method."""
        line = Lines.of(self.radius, self.length)
        estimates = {
            ("body_scale_intercept", "linear"): line.intercept(),
            ("body_scale_slope", "linear"): line.slope(),
            ("body_scale_r2", "linear"): Estimate.of(line.r2, n=len(self.length)),
        }
        if len(np.unique(self.radius)) >= _FEWEST_FISH:
            for name, estimate in self._quadratic(line).items():
                estimates[f"body_scale_{name}", "polynomial"] = estimate
        return {key: self.checked(estimate, "regression") for key, estimate in estimates.items()}

    def _quadratic(self, line: Lines) -> dict[str, Estimate]:
        """L = a + b R + c R², and whether it fits better than the line."""
        n = len(self.length)
        df = n - 3
        design = np.vander(self.radius, 3, increasing=True)
        inverse = np.linalg.pinv(design)
        terms = inverse @ self.length
        rss = ((self.length - design @ terms) ** 2).sum()
        errors = np.sqrt((inverse**2).sum(1) * rss / df)
        estimates = {
            name: Estimate.of(value, se, around(value, se * t(df)), n)
            for name, value, se in zip(("intercept", "slope", "quadratic"), terms, errors, strict=True)
        }
        estimates["r2"] = Estimate.of(1 - rss / line.syy, n=n)
        estimates["curvature_f"] = f_ratio((line.rss - rss) / (rss / df), 1, df, n)
        return estimates

    def lengths(self, method: str) -> Array:
        """The length of each fish at each annulus."""
        line = self._line(method)
        return self._lengths(method, line.a, line.b)

    def mean_lengths(self, method: str, fish: Array | slice = slice(None)) -> Estimate:
        """The mean at each age, of all or some of the fish. The error includes that of the fitted line."""
        line = self._line(method)
        a = line.a
        b = line.b

        def mean(a: Array, b: Array) -> Estimate:
            return plain_mean(self._lengths(method, a, b)[fish])

        estimate = mean(a, b)
        if not self._needs_line(method):
            return estimate
        # The line's height at its centre and its slope are independent: shift each by its standard error.
        height = line.se_at(line.mean_x)
        tilt = line.slope().se
        if_higher = mean(a + height, b).value - estimate.value
        if_steeper = mean(a - tilt * line.mean_x, b + tilt).value - estimate.value
        of_line = np.hypot(if_higher, if_steeper)
        return self.checked(widened(estimate, of_line).within(0), method)

    def _line(self, method: str) -> Lines:
        """Length on radius. The scale-proportional method alone takes radius on length."""
        if method == "scale_proportional":
            return Lines.of(self.length, self.radius)
        return Lines.of(self.radius, self.length)

    def _lengths(self, method: str, a: Array, b: Array) -> Array:
        length = self.length[:, None]
        radius = self.radius[:, None]
        annuli = self.annuli
        c = a if self.standard_intercept is None else self.standard_intercept
        formulas = {
            "dahl_lea": lambda: length * annuli / radius,
            "fraser_lee": lambda: c + (length - c) * annuli / radius,
            "body_proportional": lambda: length * (a + b * annuli) / (a + b * radius),
            "scale_proportional": lambda: (length + a / b) * annuli / radius - a / b,
            "regression": lambda: a + b * annuli,
        }
        return formulas[method]()

    def _needs_line(self, method: str) -> bool:
        return method != "dahl_lea" and (method != "fraser_lee" or self.standard_intercept is None)

    def checked(self, estimate: Estimate, method: str) -> Estimate:
        """With the checks of the body–scale line, if the method rests on it."""
        if not self._needs_line(method):
            return estimate
        line = self._line(method)
        has_no_line = ~(line.b > 0) | (line.n < _FEWEST_FISH)
        estimate = estimate.refuse(Reason.NO_BODY_SCALE_LINE, has_no_line)
        return estimate.caution(Reason.POOR_BODY_SCALE_FIT, line.r2 < _GOOD_FIT, r2=line.r2)
