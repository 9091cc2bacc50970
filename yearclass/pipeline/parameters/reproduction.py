"""The rules that pick a set's sex ratio, maturity and fecundity."""

import numpy as np
import polars as pl
from scipy.special import ndtr

from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Value, assumed, estimated

_FEWEST_SEXED = 30  # in a year, which gives the share of females to about ± 0.18
_FEWEST_JUDGED = 5  # fish of an age, for its share mature
_MATURING_CV = 0.1  # of the length at which fish mature; a judgement
_ORTH = "Largemouth bass of three studies (Orth 1977, Table 10)."
_BY_WEIGHT = "One egg a gram (Goodyear 1993): good for ratios, not for counts of eggs."


def reproduction(draft: Draft) -> None:
    evidence = draft.evidence
    ages = len(draft["length_mm"])
    female = _female(evidence)
    draft.values["female"] = female.giving(np.full(ages, female.value))
    draft.values["mature"] = _mature(draft)
    if evidence.stock.eggs_per_female:
        draft.values["eggs_per_female"] = _listed(evidence.stock.eggs_per_female, "eggs_per_female", ages)
        return
    a, b = _fecundity(draft)
    draft.values["fecundity.a"] = evidence.override("fecundity_a") or a
    draft.values["fecundity.b"] = evidence.override("fecundity_b") or b
    if evidence.is_largemouth:
        draft.values["recruitment.egg_weight_g"] = assumed(0.0012, "Orth (1977).")


def _female(evidence: Evidence) -> Value:
    if override := evidence.override("female"):
        return override
    if evidence.stock.female:
        return Value(evidence.stock.female, "override", "female in study.toml.")
    sexed = evidence.rows("female", age=None).filter(pl.col("n") >= _FEWEST_SEXED).sort("n", "year")
    if sexed.is_empty():
        return assumed(0.5, "An even sex ratio.")
    return estimated(sexed[-1:], "The year with most fish sexed.")


def _fecundity(draft: Draft) -> tuple[Value, Value]:
    """a and b of eggs = a Lᵇ, with L in mm."""
    evidence = draft.evidence
    fits = evidence.best_rows("fecundity_b").sort("n", "year")
    if len(fits):
        basis = "The line with most females."
        log10_a = estimated(evidence.rows("fecundity_log10_a", year=fits["year"][-1]), basis)
        b = estimated(evidence.rows("fecundity_b", year=fits["year"][-1]), basis)
        return log10_a.giving(10**log10_a.value), b
    if evidence.is_largemouth:
        return assumed(0.00045091, _ORTH), assumed(2.9407808, _ORTH)
    return assumed(draft["length_weight.a"], _BY_WEIGHT), assumed(draft["length_weight.b"], _BY_WEIGHT)


def _mature(draft: Draft) -> Value:
    """The share of each age: by an override, by study.toml, as observed, or else as L∞ predicts."""
    evidence = draft.evidence
    length = draft["length_mm"]
    if override := evidence.override("maturity_mm"):
        return _maturing_at(override, length)
    if evidence.stock.mature:
        return _listed(evidence.stock.mature, "mature", len(length))
    return _observed(evidence, len(length)) or _maturing_at(_predicted(draft["growth.linf_mm"]), length)


def _observed(evidence: Evidence, ages: int) -> Value | None:
    """Interpolated between the ages that have fish enough. Younger fish are immature."""
    yearly = evidence.rows("mature").drop_nulls("age")
    fish = pl.col("n").sum()
    shares = yearly.group_by("age").agg(share=(pl.col("estimate") * pl.col("n")).sum() / fish, n=fish)
    shares = shares.filter(pl.col("n") >= _FEWEST_JUDGED).sort("age")
    if len(shares) < 2:
        return None
    best_seen = estimated(yearly.sort("n", maintain_order=True)[-1:], "Shares mature at age, years pooled.")
    return best_seen.giving(np.interp(np.arange(1, ages + 1), shares["age"], shares["share"], left=0))


def _predicted(linf_mm: float) -> Value:
    """log10 of the length at maturity = 0.8979 log10 L∞ − 0.0782, both in centimetres."""
    length_mm = 10 * 10 ** (0.8979 * np.log10(linf_mm / 10) - 0.0782)
    return assumed(length_mm, f"Half are mature at {length_mm:.0f} mm, predicted from L∞ (Froese and Binohlan 2000).")


def _maturing_at(half_mature: Value, length: np.ndarray) -> Value:
    sd = _MATURING_CV * half_mature.value
    return half_mature.giving(ndtr((length - half_mature.value) / sd).round(4))


def _listed(values: list[float], name: str, ages: int) -> Value:
    """A list of study.toml, whose last value holds for older fish."""
    return Value((values + values[-1:] * ages)[:ages], "override", f"{name} in study.toml.")
