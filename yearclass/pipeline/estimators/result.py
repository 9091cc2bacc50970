"""The one shape of every estimator's result.

    Estimate.of(value, se, (low, high), n).refuse("enough fish", n < 10, "Only {n:.0f} fish.", n=n)

Each check has a name, which says what is assumed; where it fails; and a note, which says what to do about it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
STATUSES = ("ok", "caution", "not_estimable")
OK, CAUTION, NOT_ESTIMABLE = range(3)


def floats(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=float))


@dataclass(frozen=True)
class Check:
    """An assumption, where it failed, and what to tell the user there."""

    name: str
    status: int
    failed: Array
    note: str
    values: Mapping[str, Array]  # for the note's placeholders

    def spread(self, size: tuple[int, ...]) -> "Check":
        """For this many estimates, where it was stated once for all."""
        values = {name: np.broadcast_to(value, size) for name, value in self.values.items()}
        return replace(self, failed=np.broadcast_to(self.failed, size), values=values)

    def notes(self, at: Array) -> list[str]:
        """The note of each of these estimates, with its placeholders filled."""
        if not self.values:
            return [self.note] * len(at)
        rows = zip(*(values[at].tolist() for values in self.values.values()), strict=True)
        written = cache(lambda row: self.note.format(**dict(zip(self.values, row, strict=True))))
        return list(map(written, rows))


@dataclass(frozen=True)
class Estimate:
    """An estimate for each of one or many groups. What is unknown is NaN; an open limit is infinite."""

    value: Array
    se: Array
    low: Array
    high: Array
    n: Array
    checks: tuple[Check, ...] = ()
    workings: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        value: ArrayLike,
        se: ArrayLike = np.nan,
        interval: tuple[ArrayLike, ArrayLike] = (np.nan, np.nan),
        n: ArrayLike = np.nan,
        **workings: ArrayLike,
    ) -> Self:
        """`workings` are the sums behind the value, which `explain` shows. One number may stand for all groups."""
        size = floats(value).shape
        values, errors, low, high, counts = (np.broadcast_to(floats(part), size) for part in (value, se, *interval, n))
        sums = {name: np.broadcast_to(part, size) for name, part in workings.items()}
        return cls(values, errors, low, high, counts, workings=sums)

    @classmethod
    def impossible(cls, name: str, note: str, n: float = np.nan) -> Self:
        """One estimate that is refused."""
        return cls.of(np.nan, n=n).refuse(name, True, note)

    def refuse(self, name: str, failed: ArrayLike, note: str, /, **values: ArrayLike) -> Self:
        """Where the check `failed` there is no value, and the status is `not_estimable`."""
        return self._checked(name, NOT_ESTIMABLE, failed, note, values)

    def caution(self, name: str, failed: ArrayLike, note: str, /, **values: ArrayLike) -> Self:
        """Where the check `failed` the value stands, with the status `caution`."""
        return self._checked(name, CAUTION, failed, note, values)

    def remark(self, where: ArrayLike, note: str, /, **values: ArrayLike) -> Self:
        """Says something without changing the status."""
        return self._checked("", OK, where, note, values)

    def checked_as(self, other: "Estimate") -> Self:
        """With the checks and workings of an estimate that it rests on."""
        size = self.value.shape
        checks = other.checks
        if other.value.shape != size:
            checks = tuple(check.spread(size) for check in checks)
        workings = {name: np.broadcast_to(values, size) for name, values in other.workings.items()}
        return replace(self, checks=checks + self.checks, workings=workings | dict(self.workings))

    def transformed(self, function: Callable[[Array], Array], slope: ArrayLike) -> Self:
        """Through a monotone function with this slope at the estimate."""
        ends = function(self.low), function(self.high)
        low, high = np.where(np.asarray(slope) < 0, ends[::-1], ends)
        return replace(self, value=function(self.value), se=self.se * np.abs(slope), low=low, high=high)

    def times(self, factor: ArrayLike) -> Self:
        return self.transformed(lambda value: value * np.asarray(factor), factor)

    def within(self, least: ArrayLike, most: ArrayLike = np.inf) -> Self:
        """With the interval cut to what is possible."""
        return replace(self, low=np.clip(self.low, least, most), high=np.clip(self.high, least, most))

    def without_empty_intervals(self) -> Self:
        """Values that happen to agree exactly do not make an estimate certain."""
        empty = np.isclose(self.low, self.high, rtol=1e-7, atol=0)
        if not empty.any():
            return self
        opened = replace(self, low=np.where(empty, np.nan, self.low), high=np.where(empty, np.nan, self.high))
        return opened.caution("some scatter", empty, "The values agree too well to give an interval.")

    def verdict(self, wanted: Array | None = None) -> tuple[Array, Array]:
        """The status, as an index of STATUSES, and the note. Of several refusals the first is given."""
        status = np.zeros(len(self.value), np.int8)
        notes = np.full(len(self.value), None, object)
        fallback = Check("", NOT_ESTIMABLE, ~np.isfinite(self.value), "Too few data for this method.", {})
        gravest_first = sorted((*self.checks, fallback), key=lambda check: -check.status)
        is_wanted = True if wanted is None else wanted
        for check in gravest_first:
            at = np.flatnonzero(check.failed & is_wanted & (status < NOT_ESTIMABLE))
            if len(at):
                status[at] = np.maximum(status[at], check.status)
                added = zip(notes[at], check.notes(at), strict=True)
                notes[at] = [f"{old} {new}" if old else new for old, new in added]
        return status, notes

    @property
    def usable(self) -> Array:
        """Where there is a value that no check refuses."""
        refused = [check.failed for check in self.checks if check.status == NOT_ESTIMABLE]
        return np.isfinite(self.value) & ~np.any(refused, axis=0)

    def _checked(self, name: str, status: int, failed: ArrayLike, note: str, values: Mapping[str, ArrayLike]) -> Self:
        arrays = {key: np.asarray(value) for key, value in values.items()}
        check = Check(name, status, np.asarray(failed, bool), note, arrays).spread(self.value.shape)
        return replace(self, checks=(*self.checks, check))
