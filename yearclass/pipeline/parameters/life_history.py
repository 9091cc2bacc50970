"""The rules that pick a set's growth curve, its length–weight line, and the sizes at age that follow."""

from dataclasses import dataclass, replace

import numpy as np

from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Value, assumed, estimated, log_sd
from yearclass.pipeline.stages import pooling

_CURVE = {"linf_mm": "linf", "k": "k", "t0": "t0"}
_MOST_K_SD = 0.7  # of ln K; past this the errors are too far from a straight line for correlated draws to follow
_WALFORD_CORRELATION = -0.95  # of L∞ and K, which that method does not give; a judgement
_PAIRS = (("linf_mm", "k"), ("linf_mm", "t0"), ("k", "t0"))
_GROWTH_TYPES = 7  # slow to fast growers in each year class
_CV_RANGE = (0.02, 0.3)  # of length within an age; beyond this it is an error of the records
_LINE = ("lw_log10_a", "lw_b")
_USUAL = {
    "t0": assumed(0, "No fit; the curve starts at birth."),
    "length_cv": assumed(0.1, "A usual spread; a judgement."),
}


@dataclass(frozen=True)
class Curve:
    values: dict[str, Value]
    sd: dict[str, float]  # as the draws take them
    correlations: list[float]  # of _PAIRS


def growth(draft: Draft) -> None:
    """The pooled curve; failing that one year's, as from published means; failing that the other lakes'."""
    evidence = draft.evidence
    with np.errstate(all="ignore"):
        pooled = pooling.growth(evidence.pool, pooling.fit_curves(evidence.pool))
    has_own_curve = pooled["linf"].usable[evidence.row]
    curve = None if has_own_curve else _yearly_curve(evidence)
    if not curve and (has_own_curve or evidence.peers_have(pooled["linf"])):
        curve = _pooled_curve(evidence, pooled)
    overrides = {name: value for name in (*_CURVE, "length_cv") if (value := evidence.override(name))}
    values = _USUAL | (curve.values if curve else {}) | overrides
    if not values.keys() >= _CURVE.keys():
        raise evidence.missing_error(
            "growth curve", "aged fish of four or more ages", "--override linf_mm=… --override k=…"
        )
    draft.values |= {f"growth.{name}": values[name] for name in (*_CURVE, "length_cv")}
    draft.other["growth.types"] = _GROWTH_TYPES
    if curve and not overrides.keys() & _CURVE.keys():  # the three errors only make sense together
        shrink = min(1, _MOST_K_SD / max(curve.sd["k"], 1e-9))
        draft.sd["linf_mm"] = curve.sd["linf_mm"]
        draft.sd["k"] = shrink * curve.sd["k"]
        draft.sd["t0"] = shrink * curve.sd["t0"]
        for (first, second), correlation in zip(_PAIRS, curve.correlations, strict=True):
            draft.correlate(first, second, correlation)


def _pooled_curve(evidence: Evidence, pooled: dict[str, Estimate]) -> Curve:
    values = {name: evidence.pooled(pooled[quantity], quantity) for name, quantity in _CURVE.items()}
    sd = {name: value.sd / (1 if name == "t0" else value.value) for name, value in values.items()}
    pairs = [f"{_CURVE[first]}_{_CURVE[second]}_correlation" for first, second in _PAIRS]
    correlations = [pooled[pair].value[evidence.row] for pair in pairs]
    scatter = evidence.pooled(pooled["length_cv"], "length_cv")
    if scatter.origin == "estimated":
        values["length_cv"] = replace(scatter, value=float(np.clip(scatter.value, *_CV_RANGE)))
    return Curve(values, sd, correlations)


def _yearly_curve(evidence: Evidence) -> Curve | None:
    """Walford's fit with most ages."""
    fits = evidence.best_rows("linf", method="walford_beverton").drop_nulls("year").sort("n", "year")
    if fits.is_empty():
        return None
    fit = {"method": "walford_beverton", "year": fits["year"][-1]}
    rows = {name: evidence.rows(quantity, **fit) for name, quantity in _CURVE.items()}
    values = {name: estimated(row, f"The Walford fit of {fit['year']}.") for name, row in rows.items()}
    sd = {"linf_mm": log_sd(rows["linf_mm"]), "k": log_sd(rows["k"]), "t0": 0}
    return Curve(values, sd, [_WALFORD_CORRELATION, 0, 0])


def weights(draft: Draft) -> None:
    """W = a Lᵇ, in g and mm: the sound line with most fish; failing any, the standard weight."""
    evidence = draft.evidence
    fits = evidence.best_rows("lw_b").sort("n", "year", maintain_order=True)
    if len(fits):
        fit = {"year": fits["year"][-1], "gear": fits["gear"][-1]}
        basis = f"The line of {fit['year']}, which has most fish."
        default_line = [estimated(evidence.rows(name, **fit), basis) for name in _LINE]
    else:
        basis = "No fish were weighed: the species' standard weight, which is on the plump side."
        default_line = [assumed(value, basis) for value in evidence.species.weight_line() or ()]
    overrides = [value for name in _LINE if (value := evidence.override(name))]
    line = overrides or default_line
    if len(line) != len(_LINE):
        raise evidence.missing_error(
            "length–weight line", "weighed fish", "both --override lw_log10_a=… and --override lw_b=…"
        )

    intercept, slope = line
    draft.values["length_weight.a"] = intercept.giving(10**intercept.value)
    draft.values["length_weight.b"] = slope
    if slope.sd and intercept.se and slope.se:
        # The intercept's error, as that of ln a, widened as much as the slope's interval widens its own.
        draft.sd["lw_a"] = np.log(10) * intercept.se * slope.sd / slope.se
        draft.sd["lw_b"] = slope.sd
        draft.correlate("lw_a", "lw_b", evidence.rows("lw_correlation", **fit)["estimate"][0])


def sizes_at_age(draft: Draft, ages: int) -> None:
    """Length and weight at the start of each age, and its growth, ln (next age's length / its own)."""
    linf = draft.values["growth.linf_mm"]
    since_t0 = np.arange(1, ages + 2) - draft["growth.t0"]
    length = linf.value * (1 - np.exp(-draft["growth.k"] * since_t0))
    if length[0] <= 0:
        raise draft.evidence.missing_error("length at age 1 (t0 is 1 or more)", "young aged fish", "--override t0=0")
    weight = draft["length_weight.a"] * length[:-1] ** draft["length_weight.b"]
    draft.values["length_mm"] = linf.giving(length[:-1], "From the growth curve.")
    draft.values["length_growth"] = linf.giving(np.diff(np.log(length)), "From the growth curve.")
    draft.values["weight_g"] = draft.values["length_weight.b"].giving(weight, "From the lengths.")
