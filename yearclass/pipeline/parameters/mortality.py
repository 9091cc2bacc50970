"""The rules that pick a set's total mortality Z, and its ages. `split.py` then parts Z into fishing and natural."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import numpy as np
import polars as pl
from scipy.optimize import brentq

from yearclass.errors import DataError, listing
from yearclass.pipeline.parameters import rates
from yearclass.pipeline.parameters.evidence import Evidence, Value, mean_over_years
from yearclass.pipeline.stages import pooling
from yearclass.schemas.settings import Regulation

_RATES = ("total_mortality", "natural_mortality", "fishing_mortality", "exploitation")
_YEARS_TO_SHOW = 2  # before a new rule shows in the ages
_HIGHEST_F = 1e4  # searched; an exploitation of 0.99 needs at most about 1,000

# The ages on which F and M are solved.
_LIFETIMES = 10  # e^−10 of the fish outlive this many times 1 / Z
_USUAL_FIRST_AGE = 4  # of a catch curve that is not the lake's own
_MOST_AGES_TO_SOLVE = 100

# The ages of the set.
_LIFETIMES_KEPT = 4  # e^−4, or 2%, of unfished recruits outlive this many times 1 / M
_YOUNG_SAMPLE = 4  # where no fish is this old, the older ones were probably not aged
_FEWEST_AGES = 3
_MOST_AGES = 60


@dataclass(frozen=True)
class Observed:
    """A catch curve, and the fishery that it comes from."""

    z: Value
    first_age: int | None = None  # unknown where the Z is not the lake's own
    regulation: Regulation | None = None


def observed(evidence: Evidence) -> Observed:
    """The first of these that there is: Z from overrides, the lake's own, the other lakes', or single years'."""
    of_lake = _of_this_lake(evidence)
    override = _from_overrides(evidence)
    if of_lake:
        return replace(of_lake, z=override or of_lake.z)
    return Observed(override or _second_best(evidence), regulation=evidence.regulation(date.today()))


def _of_this_lake(evidence: Evidence) -> Observed | None:
    """The pooled Z of the latest regulation that has shown in enough ages."""

    def showing_in(year: int) -> Regulation | None:
        return evidence.regulation(date(year - _YEARS_TO_SHOW, 7, 1))

    latest_first = evidence.ages["year"].unique().sort(descending=True)
    for regulation, years in groupby(latest_first, showing_in):
        z = pooling.total_mortality(evidence.pool.only_years(evidence.row, list(years)))
        if z.usable[evidence.row]:
            first_age = int(z.workings["first_age"][evidence.row])
            return Observed(evidence.pooled(z, "total_mortality"), first_age, regulation)
    return None


def _second_best(evidence: Evidence) -> Value:
    pooled = pooling.total_mortality(evidence.pool)
    if evidence.peers_have(pooled):
        return evidence.pooled(pooled, "total_mortality")
    yearly = evidence.best_rows("total_mortality", method="robson_chapman_corrected")
    if yearly.is_empty():
        raise evidence.missing_error(
            "total mortality", "a sample of 30 or more aged fish", "--override total_mortality=…"
        )
    return mean_over_years(yearly, "Robson–Chapman Z")


def _from_overrides(evidence: Evidence) -> Value | None:
    """Z, where it is given, or else M + F where those are."""
    z, natural, fishing, exploitation = map(evidence.override, _RATES)
    has_fishing_twice = fishing and exploitation
    has_all_three = z and natural and (fishing or exploitation)
    if has_fishing_twice or has_all_three:
        names = listing(name for name in _RATES if name in evidence.overrides)
        raise DataError(
            f"The overrides {names} could contradict each other. Give at most two, and not both F and exploitation."
        )
    if natural and (fishing := fishing_by_override(evidence)):
        return natural.giving(natural.value + fishing.value)
    return z


def fishing_by_override(evidence: Evidence) -> Value | None:
    """F, where overrides settle it without a catch curve: as such, or as the F that gives an exploitation at an M."""
    natural = evidence.override("natural_mortality")
    exploitation = evidence.override("exploitation")
    if not (natural and exploitation):
        return evidence.override("fishing_mortality")
    fishing = brentq(lambda f: rates.exploitation(f, natural.value) - exploitation.value, 0, _HIGHEST_F)
    return exploitation.giving(fishing, "F = u Z / A.")


def ages_to_solve(catch_curve: Observed) -> int:
    """Enough ages that next to no fish are cut off."""
    first_age = catch_curve.first_age or _USUAL_FIRST_AGE
    last_age = int(np.ceil(first_age + _LIFETIMES / catch_curve.z.value))
    return min(last_age + 2, _MOST_AGES_TO_SOLVE)


def oldest_age(evidence: Evidence, natural_mortality: float) -> int:
    """The oldest age seen, or that which 2% of unfished recruits reach if it is higher.

    It is at most twice the oldest seen, unless the ages seen are cut short.
    """
    if max_age := evidence.overrides.get("max_age"):
        return int(max_age)
    oldest_seen = int(evidence.rows("age_composition")["age"].to_numpy().max(initial=0))
    reached = int(np.ceil(1 + _LIFETIMES_KEPT / natural_mortality))
    is_cut_short = evidence.ages["in_plus"].any() or oldest_seen < _YOUNG_SAMPLE
    if not is_cut_short:
        reached = min(reached, 2 * oldest_seen)
    return min(max(oldest_seen, reached, _FEWEST_AGES), _MOST_AGES)


def first_full_age(evidence: Evidence) -> int:
    """The age from 1 up that is most numerous over all years: younger fish escape the gear."""
    shares = evidence.rows("age_composition").filter(pl.col("age") > 0)
    totals = shares.group_by("age").agg(pl.col("estimate").sum().round(9))
    return int(totals.sort("estimate", -pl.col("age"))["age"][-1]) if len(totals) else 1
