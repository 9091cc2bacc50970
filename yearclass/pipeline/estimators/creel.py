"""Season totals from a stratified sample of days (Pollock, Jones and Brown 1994)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yearclass.pipeline.estimators.intervals import log_around, t
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.schemas.reasons import Reason


@dataclass(frozen=True)
class Index:
    """Counts of cars, trailers or boats, and the interviews that tell how many anglers each stands for."""

    hours: Array  # for each day and place, the mean count × the day's length
    angler_hours: Array  # of each day's interviews
    interview_hours: Array  # their hours × their cars, trailers or boats


@dataclass(frozen=True)
class Days:
    """The days surveyed (rows) in each place (columns). A counted day stands for an equal share of its stratum."""

    stratum: Array  # of each day, numbered from 0
    stratum_days: Array  # days in the season, by stratum
    effort: Array  # the day's mean count of anglers × its length; NaN on a day with interviews only
    angler_hours: Array  # of the day's interviews; zero where there were none
    index: Index | None = None

    @property
    def counted(self) -> Array:
        return np.isfinite(self.effort[:, 0])

    def daily_effort(self, kept: Array | None = None) -> Array:
        """Angler-hours, with the index expanded by the interviews of the days that are kept."""
        effort = np.nan_to_num(self.effort)
        if self.index is None:
            return effort
        kept = np.ones(len(effort)) if kept is None else kept
        per_index = (kept @ self.index.angler_hours) / (kept @ self.index.interview_hours)
        return effort + self.index.hours * (per_index if np.isfinite(per_index) else 1)

    def total(self, fish: Array | None = None, stratum: int | None = None) -> Estimate:
        """The season's angler-hours or, given the fish among the interviews, its catch.

        A day's catch in a place is its effort × its own rate. Without interviews the rate is the place's in the
        stratum, or in the season, or else the lake's. The variance is the jackknife's over days, with no finite
        correction, since the days' own counts are samples too.
        """
        wanted = self.counted & (True if stratum is None else self.stratum == stratum)

        def expand(kept: Array) -> Array:
            """The total from the days that are kept: 1 for each of those, and 0 for a day left out."""
            stands_for = self.stratum_days / sums(self.stratum, kept * wanted)
            weight = np.where(wanted, kept * stands_for[self.stratum], 0)
            rate = 1 if fish is None else self._rates(fish, kept)
            return (weight @ (self.daily_effort(kept) * rate)).sum()

        value = expand(np.ones(len(self.effort)))
        se, df = self._jackknife(expand, value)
        interval = log_around(value, se * t(df)) if value else (0, np.nan)
        estimate = Estimate.of(value, se, interval, wanted.sum(), season_days=self.stratum_days.sum(), df=df)
        has_one_day_stratum = (sums(self.stratum, wanted) == 1).any()
        return estimate.caution(Reason.ONE_DAY_IN_A_STRATUM, has_one_day_stratum)

    def _rates(self, fish: Array, kept: Array) -> Array:
        """Fish per angler-hour for each day and place, from the nearest interviews that there are."""
        fish = fish * kept[:, None]
        hours = self.angler_hours * kept[:, None]
        same_stratum = 1.0 * (self.stratum[:, None] == self.stratum)
        of_season = fish.sum(0) / hours.sum(0)
        of_stratum = (same_stratum @ fish) / (same_stratum @ hours)
        of_day = fish / hours
        rate = fish.sum() / hours.sum()
        for nearer_rate in (of_season, of_stratum, of_day):
            rate = np.where(np.isfinite(nearer_rate), nearer_rate, rate)
        return rate

    def _jackknife(self, expand: Callable[[Array], Array], value: Array) -> tuple[float, float]:
        """The standard error, and Satterthwaite's degrees of freedom."""
        counted = sums(self.stratum, self.counted)
        days = np.arange(len(self.effort))
        shifts = np.array([expand(1.0 * (days != day)) - value for day in days])
        parts = sums(self.stratum, shifts**2) * (counted - 1) / counted
        variance = parts.sum()
        df = variance**2 / np.nansum(parts**2 / (counted - 1)) if variance else len(days)
        return np.sqrt(variance), df
