"""The rules that pick a set's ages, its fishery, and its fishing and natural mortality."""

import numpy as np
import polars as pl
from scipy.optimize import brentq
from scipy.special import exprel, ndtr

from yearclass.errors import DataError, listing
from yearclass.pipeline.estimators.survival import mortality_from_growth
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Value, assumed, mean_over_years

_RATES = ("total_mortality", "natural_mortality", "fishing_mortality", "exploitation")
_SHARE_RANGE = (0.2, 0.8)  # of deaths due to fishing, where no tags measure it
_SHARE_SD = 0.8  # of its logit: a share of a half may be anything from a fifth to four fifths


def total(evidence: Evidence) -> Value:
    """The mean Z of the years' catch curves, unless overrides settle it. Years with an age–length key come first."""
    z, natural, fishing, u = map(evidence.override, _RATES)
    if (fishing and u) or (z and natural and (fishing or u)):
        given = listing(name for name in _RATES if name in evidence.overrides)
        raise DataError(
            f"The overrides {given} could contradict each other. Give at most two, and not both F and exploitation."
        )
    if natural and u:
        f = brentq(lambda f: f * exprel(-f - natural.value) - u.value, 0, 1e4)
        return natural.giving(natural.value + f)
    if natural and fishing:
        return natural.giving(natural.value + fishing.value)
    if z:
        return z
    rows = evidence.sound("total_mortality", method="robson_chapman_corrected")
    keyed = rows.filter(
        pl.col("year").is_in(evidence.rows("age_composition", method="age_length_key")["year"].implode())
    )
    if len(rows):
        return mean_over_years(keyed if len(keyed) else rows, "Robson–Chapman Z")
    raise evidence.lack("total mortality", "a sample of 30 or more aged fish", "--override total_mortality=…")


def oldest_age(evidence: Evidence, mortality: float) -> int:
    """The oldest age seen, or that which 2% of recruits reach if it is higher, up to twice the oldest seen."""
    seen = int(evidence.rows("age_composition")["age"].to_numpy().max(initial=0))
    reached = int(np.ceil(1 + 4 / mortality))
    return int(evidence.overrides.get("max_age") or min(max(seen, min(reached, 2 * seen or reached), 3), 60))


def first_full_age(evidence: Evidence) -> int:
    """The age from 1 up that is most numerous over all years: younger fish escape the gear."""
    shares = (
        evidence.rows("age_composition")
        .filter(pl.col("age") > 0)
        .group_by("age")
        .agg(pl.col("estimate").sum().round(9))
    )
    return int(shares.sort("estimate", -pl.col("age"))["age"][-1]) if len(shares) else 1


def fishery(draft: Draft) -> None:
    evidence, sizes = draft.evidence, draft.evidence.species.sizes_mm
    usual, basis = 0.5 * draft["growth.linf_mm"], "Anglers keep fish from half of L∞; a judgement."
    if len(sizes) > 1:
        usual, basis = (
            (sizes[0] + sizes[1]) / 2,
            "Anglers keep fish from midway between stock and quality length; a judgement.",
        )
    draft.values |= {
        "fishery.catchable_mm": evidence.or_assumed("catchable_mm", usual, basis),
        "fishery.min_length_mm": evidence.or_assumed("min_length_mm", 0, "No length limit is in force."),
        "fishery.release_mortality": evidence.or_assumed(
            "release_mortality", 0.1, "A middling value; it varies widely (Muoneke and Childress 1994)."
        ),
    }
    draft.other |= {
        f"fishery.{name}_mm": size for name, size in zip(("stock", "quality", "large"), sizes, strict=False)
    }


def exposure(draft: Draft) -> np.ndarray:
    """The share of the full F that kills at each age under today's rules."""
    mean = draft["length_mm"] * exprel(draft["length_growth"])
    sd, catchable = draft["growth.length_cv"] * mean + 1e-9, draft["fishery.catchable_mm"]
    caught, legal = (ndtr((mean - limit) / sd) for limit in (catchable, max(catchable, draft["fishery.min_length_mm"])))
    return legal + draft["fishery.release_mortality"] * (caught - legal)


def split(draft: Draft, z: Value) -> None:
    """F of fish of a size to keep, and M, such that over the catch curve's ages they add up to Z."""
    evidence, ages = draft.evidence, len(draft["length_mm"])
    first = min(max(evidence.stock.first_full_age or first_full_age(evidence), 1), ages)
    exposed = max(
        float(np.average(exposure(draft)[first - 1 :], weights=np.exp(-z.value * np.arange(ages - first + 1)))), 0.3
    )
    natural, fishing = evidence.override("natural_mortality"), evidence.override("fishing_mortality")
    tagged = evidence.sound("exploitation", age=None)
    u = evidence.override("exploitation") or (
        mean_over_years(tagged, "Exploitation of tagged fish") if len(tagged) else None
    )
    draft.sd["total_mortality"] = z.sd / z.value
    if not fishing and u and not (natural and u.origin == "estimated"):
        fishing = u.giving(u.value / exprel(-z.value), "F = u Z / A.")
        share = min(fishing.value / z.value, 0.95)
        # F rests mostly on the tags, so a higher Z goes with a lower share of fishing.
        by_u, by_z = u.sd / max(u.value, 1e-9), draft.sd["total_mortality"] * z.value / np.expm1(z.value)
        draft.sd["fishing_share"] = min(np.hypot(by_u, by_z) / (1 - share), 2)
        draft.correlate("total_mortality", "fishing_share", -by_z / max(np.hypot(by_u, by_z), 1e-9))
    elif not fishing and natural:
        fishing = z.giving((z.value - natural.value) / exposed, "F = Z − M.")
        _hold(draft, z, z.value / max(z.value - natural.value, 1e-9))
    elif not fishing:
        natural, fishing = _untagged(draft, z, exposed)
    elif not natural:
        _hold(draft, z, -z.value / max(z.value - fishing.value, 1e-9))
    natural = natural or z.giving(z.value - exposed * fishing.value, "M = Z − F.")
    if natural.value <= 0 or fishing.value < 0:
        raise DataError(
            f"Z = {z.value:.2f} from the catch curves leaves no room for F = {fishing.value:.2f} and M = "
            f"{natural.value:.2f}. "
            "Pass both --override fishing_mortality=… and --override natural_mortality=…."
        )
    draft.values |= {
        name: one.giving(np.full(ages, one.value))
        for name, one in (("fishing_mortality", fishing), ("natural_mortality", natural))
    }


def _hold(draft: Draft, z: Value, slope: float) -> None:
    """Lets the share of fishing follow Z, so that the overridden rate stays near its value in every draw."""
    draft.sd["fishing_share"] = min(abs(slope) * z.sd / z.value, 2)
    draft.correlate("total_mortality", "fishing_share", float(np.sign(slope)))


def _untagged(draft: Draft, z: Value, exposed: float) -> tuple[Value, Value]:
    predicted = mortality_from_growth(draft["growth.linf_mm"], draft["growth.k"]).value[0]
    share = float(np.clip(1 - predicted / z.value, *_SHARE_RANGE))
    draft.sd["fishing_share"] = _SHARE_SD
    held = f" Held to {1 - share:.0%} of Z = {z.value:.2f}." if share in _SHARE_RANGE else ""
    natural = assumed(
        (1 - share) * z.value, f"No tags: growth predicts M = {predicted:.2f} (Then and others 2015).{held}"
    )
    fishing = Value(share * z.value / exposed, "assumed", f"No tags: Z less the assumed M. {z.basis}", z.estimate_id)
    return natural, fishing
