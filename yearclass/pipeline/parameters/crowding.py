"""The rule that picks how strongly a set's growth responds to its biomass."""

from typing import NamedTuple

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.intervals import Z, t
from yearclass.pipeline.estimators.lines import Lines
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Value, assumed
from yearclass.pipeline.stages import pooling

# The share of L∞ that biomass takes away: none in a quarter of lakes, and otherwise up to 30%, seldom more.
_STRENGTHS = np.arange(51) / 100
_PRIOR = np.select([_STRENGTHS == 0, _STRENGTHS <= 0.3], [0.25, 0.025], 0.0005)
_QUANTILES = (np.arange(20) + 0.5) / 20  # the draws take these twenty in equal shares

# These are judgements.
_FEWEST_YEARS = 6
_LEAST_SLOPE_SD = 0.01
_UNKNOWN_CV = 0.5  # of a catch rate from one sample
_SAME_SEASON = 0.5  # two surveys are less than this share of a year's growth apart
_CATCHABILITY_CV = 0.2  # from year to year, which makes a catch rate a rougher index than its error shows
_LEAST_SIGNAL = 0.3  # the share of the index's variance that must be real
_LENGTH_FLOOR = 0.02  # of a mean length, however many fish


class _Slope(NamedTuple):
    """How far L∞ falls when biomass doubles."""

    fall: float
    sd: float
    years: int  # that it rests on


def crowding(draft: Draft) -> None:
    """The share c of L∞ that biomass takes away. A doubling of biomass then lowers L∞ by c / (1 − c)."""
    if override := draft.evidence.override("crowding"):
        draft.values["growth.crowding"] = override
        return
    weight = _PRIOR
    strength = assumed(0, "None in a quarter of the draws, and otherwise up to 30% of L∞; a judgement.")
    if slope := _slope(draft):
        miss = (_STRENGTHS / (1 - _STRENGTHS) - slope.fall) / slope.sd
        weight = _PRIOR * np.exp(-(miss**2 - (miss**2).min()) / 2)
        basis = f"Growth in {slope.years} years against an index of biomass, weighed with the usual range."
        strength = Value(0, "estimated", basis, draft.values["growth.linf_mm"].estimate_id)
    values = _STRENGTHS[np.searchsorted(np.cumsum(weight) / weight.sum(), _QUANTILES)]
    draft.values["growth.crowding"] = strength.giving(values.mean())
    if values.any():
        draft.other["uncertainty.crowding"] = (values / values.mean()).round(3)


def _slope(draft: Draft) -> _Slope | None:
    """None where the years are few, or the index of biomass is mostly noise."""
    years = _yearly_linf(draft).join(_biomass(draft), on="year").sort("year")
    if len(years) < _FEWEST_YEARS or not years["biomass"].sum():
        return None
    index = years["biomass"].to_numpy() / years["biomass"].to_numpy().mean()
    noise = np.mean(index**2 * (years["cv"].to_numpy() ** 2 + _CATCHABILITY_CV**2))
    signal = 1 - noise / max(index.var(ddof=1), 1e-9)
    if signal < _LEAST_SIGNAL:
        return None
    # Noise in the index flattens the line by the share of its variance that is real.
    line = Lines.of(index, years["linf"].to_numpy()).slope()
    slope = -line.value[0] / signal
    of_line = line.se[0] / signal * t(len(years) - 2)[0] / Z
    of_correction = slope * (1 - signal)
    sd = np.hypot(of_line, of_correction)
    return _Slope(slope, max(sd, _LEAST_SLOPE_SD), len(years))


def _yearly_linf(draft: Draft) -> pl.DataFrame:
    """The L∞ that each year's increments imply, (L′ − L e^−Kt) / (1 − e^−Kt), as a departure from their age's."""
    cells = pooling.measured_cells(draft.evidence.pool).filter(stock=draft.evidence.row)
    cells = cells.with_columns(variance=(pl.col("variance") + _LENGTH_FLOOR**2) * pl.col("length_mm") ** 2)
    pairs = cells.join(cells.with_columns(pl.col("year", "age") - 1), on=["year", "age"], suffix="_next")
    later_in_year = pl.col("grown_next") - pl.col("grown")
    left = (-draft["growth.k"] * (1 + later_in_year)).exp()  # e^−Kt
    implied = (pl.col("length_mm_next") - left * pl.col("length_mm")) / (1 - left)
    pairs = pairs.filter(later_in_year.abs() < _SAME_SEASON).with_columns(
        linf=implied / draft["growth.linf_mm"],
        weight=(1 - left) ** 2 / (pl.col("variance_next") + left**2 * pl.col("variance")),
    )
    mean = (pl.col("linf") * pl.col("weight")).sum() / pl.col("weight").sum()
    return pairs.with_columns(pl.col("linf") - mean.over("age")).group_by("year").agg(mean)


def _biomass(draft: Draft) -> pl.DataFrame:
    """The main gear's catch rate times the mean weight of its ages. The weights are the curve's, not the year's."""
    rates = draft.evidence.main_gear("cpue")
    rates = rates.filter(pl.col("unit") == pl.col("unit").mode().min())  # rates in other units cannot be compared
    rates = rates.select("year", "estimate", cv=(pl.col("se") / pl.col("estimate")))
    since_t0 = pl.col("age") + pl.col("grown").fill_null(0) - draft["growth.t0"]
    reached = 1 - (-draft["growth.k"] * since_t0).exp()  # the share of L∞
    weight = (pl.col("share") * reached.clip(0) ** draft["length_weight.b"]).sum()
    weights = draft.evidence.ages.filter(~pl.col("by_quota")).group_by("year").agg(weight=weight)
    return rates.join(weights, on="year").select(
        "year", pl.col("cv").fill_nan(None).fill_null(_UNKNOWN_CV), biomass=pl.col("estimate") * pl.col("weight")
    )
