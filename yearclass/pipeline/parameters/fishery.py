"""The rules that pick what a set's anglers keep, and the regulations that they fish under."""

from datetime import date
from typing import Any

import numpy as np
import polars as pl
from scipy.optimize import brentq

from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Value, assumed
from yearclass.schemas.settings import Regulation
from yearclass.simulators.fishing import kept_under_bag

# These are judgements.
_FEWEST_MEASURED = 30  # kept fish
_FEWEST_TRIPS = 30
_CLEAR_OF_LIMIT = 1.1  # a keeping size within this multiple of the length limit is the limit's doing
_SHAPE_RANGE = (0.05, 100)  # of the catch per trip: from nearly all in a few trips, to as even as chance
_SMALLEST_KEPT = 0.1  # the quantile of the kept fish's lengths that is taken as the keeping size
_USUAL_RELEASE_MORTALITY = 0.1
_USUAL_KEPT_PER_TRIP = 1.5
_MOST_KEPT_PER_TRIP = 200
# Standard deviations of the logarithm, or for release mortality of the logit: 0.1 may be 0.03 to 0.26.
_ASSUMED_SIZE_SD = 0.2
_MEASURED_SIZE_SD = 0.08
_RELEASE_SD = 0.7
_ASSUMED_TRIP_SD = 0.6


def fishery(draft: Draft) -> None:
    evidence = draft.evidence
    _keeping_size(draft)
    _catch_per_trip(draft)
    basis = "A middling value; it varies widely (Muoneke and Childress 1994)."
    release_mortality = evidence.or_assumed("release_mortality", _USUAL_RELEASE_MORTALITY, basis)
    draft.values["fishery.release_mortality"] = release_mortality
    draft.sd["release_mortality"] = 0 if evidence.override("release_mortality") else _RELEASE_SD
    sizes = zip(("stock", "quality", "large"), evidence.species.sizes_mm, strict=False)
    draft.other |= {f"fishery.{name}_mm": size for name, size in sizes}
    if evidence.stock.effort_by_month:
        draft.other["fishery.effort_by_month"] = evidence.stock.effort_by_month
    _rules_in_force(draft)


def _rules_in_force(draft: Draft) -> None:
    """Those of today, or of the end of the recipe's years."""
    evidence = draft.evidence
    years = evidence.recipe.years
    in_force = evidence.regulation(date(years[1], 12, 31) if years else date.today())
    rules = rule_keys(evidence, in_force)
    limit = rules.pop("min_length_mm")
    stated = in_force and Value(limit, "override", "[[regulations]] in study.toml.")
    no_limit = assumed(0, "No rule is known, so none is taken to be in force.")
    draft.values["fishery.min_length_mm"] = evidence.override("min_length_mm") or stated or no_limit
    draft.other |= {f"fishery.{name}": value for name, value in rules.items() if value is not None}


def rule_keys(evidence: Evidence, regulation: Regulation | None) -> dict[str, Any]:
    """A regulation as keys of [fishery]."""
    regulation = regulation or Regulation()
    shortest, longest = regulation.keeping_range
    return {
        "min_length_mm": evidence.overrides.get("min_length_mm", shortest),
        "max_length_mm": longest,
        "slot_mm": regulation.slot,
        "bag": regulation.bag,
        "closed": regulation.closed,
    }


def _keeping_size(draft: Draft) -> None:
    """The length from which anglers would keep a fish under no limit."""
    evidence = draft.evidence
    size = evidence.override("catchable_mm") or _from_creel(evidence) or _usual_size(draft)
    draft.values["fishery.catchable_mm"] = size
    draft.sd["catchable_mm"] = {"override": 0, "estimated": _MEASURED_SIZE_SD, "assumed": _ASSUMED_SIZE_SD}[size.origin]


def _usual_size(draft: Draft) -> Value:
    sizes = draft.evidence.species.sizes_mm
    if len(sizes) > 1:
        basis = "Anglers keep fish from midway between stock and quality length; a judgement."
        stock_mm, quality_mm = sizes[:2]
        return assumed((stock_mm + quality_mm) / 2, basis)
    return assumed(0.5 * draft["growth.linf_mm"], "Anglers keep fish from half of L∞; a judgement.")


def _from_creel(evidence: Evidence) -> Value | None:
    """Where a length limit cuts the kept fish off, they cannot show what anglers would choose."""
    none_released = pl.col("kept") == pl.col("caught")  # else the length may be that of a released fish
    kept = evidence.creel.filter(pl.col("length_mm") > 0, pl.col("kept") > 0, none_released)
    if kept["kept"].sum() < _FEWEST_MEASURED:
        return None
    lengths = np.repeat(kept["length_mm"].to_numpy(), kept["kept"].to_numpy())
    size = float(np.quantile(lengths, _SMALLEST_KEPT))
    in_force = evidence.regulation(kept["date"].sort()[-1])
    limit = rule_keys(evidence, in_force)["min_length_mm"]
    basis = f"Nine in ten of the {kept['kept'].sum()} kept fish in the creel were longer."
    return evidence.from_creel(size, basis) if size > _CLEAR_OF_LIMIT * limit else None


def _catch_per_trip(draft: Draft) -> None:
    """From the finished trips of those who sought the species, or, where nobody was asked, caught it."""
    evidence = draft.evidence
    trips = (
        evidence.creel.filter("complete")
        .group_by("party")
        .agg(pl.col("date", "anglers", "sought").first(), pl.col("kept", "caught").sum())
    )
    trips = trips.filter("sought" if trips["sought"].any() else pl.col("caught") > 0).sort("party")
    mean = evidence.or_assumed("kept_per_trip", _USUAL_KEPT_PER_TRIP, "Only for bag limits; a judgement.")
    draft.sd["kept_per_trip"] = _ASSUMED_TRIP_SD * (mean.origin == "assumed")
    if mean.origin == "assumed" and len(trips) >= _FEWEST_TRIPS and trips["kept"].sum() > 0:
        kept = trips["kept"].to_numpy()
        anglers = trips["anglers"].to_numpy()
        rate = kept.sum() / anglers.sum()
        # A party shares its luck, so its catch has the variance μ + μ² / k, with μ = anglers × rate.
        expected = anglers * rate
        squares = (kept - expected) ** 2
        beyond_chance = max((squares - expected).sum(), 1e-9)
        shape = float(np.clip((expected**2).sum() / beyond_chance, *_SHAPE_RANGE))
        regulation = evidence.regulation(trips["date"].sort()[-1])
        basis = f"The {len(trips)} finished trips in the creel."
        bag = regulation.bag if regulation else None
        mean = evidence.from_creel(_without_bag(rate, shape, bag), basis)
        draft.values["fishery.trip_shape"] = mean.giving(shape)
        draft.sd["kept_per_trip"] = np.sqrt(squares.sum()) / kept.sum()
    draft.values["fishery.kept_per_trip"] = mean


def _without_bag(kept: float, shape: float, bag: int | None) -> float:
    """The mean catch of which a bag limit lets anglers keep this much."""
    if not bag or kept_under_bag(bag, _MOST_KEPT_PER_TRIP, shape) <= kept:
        return min(kept, _MOST_KEPT_PER_TRIP)
    return float(brentq(lambda mean: kept_under_bag(bag, mean, shape) - kept, kept / 2, _MOST_KEPT_PER_TRIP))
