"""Did it change? Each index of a stock in one span of years against another, with other lakes as controls."""

from typing import Any

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import change
from yearclass.pipeline.estimators.intervals import t
from yearclass.pipeline.management.standings import ALIKE
from yearclass.schemas.settings import Settings

Span = tuple[int, int]
_ORDER = ("cpue", "psd", "relative_weight", "length_at_age", "total_mortality", "abundance", "exploitation", "harvest")
_BY_RATIO = ("cpue", "abundance", "harvest")  # lakes of unlike size or plenty share a factor, not a difference
_ENOUGH_YEARS = 3
_LIMITS = ("ci_low", "ci_high", "net_low", "net_high")
_NUMBERS = ("before", "after", "change", "ci_low", "ci_high", "control_change", "net_change", "net_low", "net_high")
_SCHEMA = {
    **dict.fromkeys(("quantity", "gear", "season"), pl.String),
    "age": pl.Int32,
    "unit": pl.String,
    **dict.fromkeys(_NUMBERS, pl.Float64),
    **dict.fromkeys(("years_before", "years_after", "controls"), pl.Int32),
    **dict.fromkeys(("status", "note"), pl.String),
}


def compare(indices: pl.DataFrame, lake: str, before: Span, after: Span, settings: Settings) -> pl.DataFrame:
    """`indices` are those of one species in every lake. Each quantity is compared in its best covered series."""
    is_after = pl.col("year").is_between(*after)
    rows = indices.filter(pl.col("year").is_between(*before) | is_after).with_columns(is_after=is_after).sort("year")
    alike = [name for name in rows["lake"].unique() if _may_control(name, lake, before, after, rows, settings)]
    found = []
    for quantity in _ORDER:
        if len(own := rows.filter(lake=lake, quantity=quantity)):
            keys = _best_series(own)
            same = rows.filter(pl.col(name).eq_missing(value) for name, value in keys.items())
            found.append(keys | _compared(same.filter(lake=lake), same.filter(pl.col("lake").is_in(alike))))
    return pl.DataFrame(found, _SCHEMA).fill_nan(None)


def _may_control(other: str, lake: str, before: Span, after: Span, rows: pl.DataFrame, settings: Settings) -> bool:
    """Not a lake whose own rules changed meanwhile, and no simulated one for a real one."""
    years = range(min(*before, *after), max(*before, *after) + 1)
    rules = [one for one in settings.regulations if one.covers(other) and one.start.year in years]
    has_changed = any(settings.is_species(one.species, rows["species"][0]) for one in rules)
    return other != lake and not has_changed and settings.lake(other).simulated == settings.lake(lake).simulated


def _best_series(own: pl.DataFrame) -> dict[str, Any]:
    counts = own.group_by(ALIKE).agg(
        fewer=pl.min_horizontal(pl.col("is_after").sum(), (~pl.col("is_after")).sum()),
        years=pl.len(),
        plenty=pl.when(pl.col("quantity") == "cpue").then("estimate").otherwise("n").sum(),
    )
    young = -(pl.col("age").fill_null(3) - 3).abs()
    return counts.sort("fewer", "years", young, "plenty", *ALIKE).select(ALIKE).row(-1, named=True)


def _compared(own: pl.DataFrame, others: pl.DataFrame) -> dict[str, Any]:
    year, is_after, value, se = (own[name].to_numpy() for name in ("year", "is_after", "estimate", "se"))
    counts = {"years_before": int((~is_after).sum()), "years_after": int(is_after.sum())}
    before, after = (value[part].mean() if part.any() else np.nan for part in (~is_after, is_after))
    found = counts | {"before": before, "after": after, "change": after - before, "controls": 0}
    if not all(counts.values()):
        return found | {"status": "not_estimable", "note": "No like survey in one of the two spans."}
    if len(own) < _ENOUGH_YEARS:
        note = "One year against one: a change cannot be told from the usual swings."
        return found | {"status": "not_estimable", "note": note}
    with np.errstate(all="ignore"):
        step = change.slope(np.zeros(len(own), int), year, is_after.astype(float), value, se)
    low = step.low[0]
    high = step.high[0]
    if not high - low > 1e-9:
        return found | {"status": "caution", "note": "The years agree too well to give an interval."}
    doubts = []
    if min(counts.values()) < _ENOUGH_YEARS:
        doubts.append("Under three years on one side: only a large change could show.")
    if cautioned := (own["status"] == "caution").sum():
        doubts.append(f"{cautioned} of the {len(own)} yearly estimates carry a caution.")
    found |= {"ci_low": low, "ci_high": high} | _against_controls(others, before, after - before, (high - low) / 2)
    if own["quantity"][0] == "psd":
        found |= {name: float(np.clip(found[name], -100, 100)) for name in _LIMITS if name in found}
    is_clear = low * high > 0
    if is_clear and found["controls"] and found["net_low"] < 0 < found["net_high"]:
        doubts.append("It does not stand out from what the other lakes did.")
    return found | {"status": "caution" if doubts else "ok", "note": " ".join([_verdict(low, high), *doubts])}


def _verdict(low: float, high: float) -> str:
    if low > 0:
        return "A rise."
    return "A fall." if high < 0 else "No clear change."


def _against_controls(others: pl.DataFrame, before: float, own_change: float, reach: float) -> dict[str, Any]:
    """What the change would have been had the lake followed the others, and what is left of it."""
    value = pl.col("estimate")
    is_after = pl.col("is_after")
    lakes = others.group_by("lake").agg(before=value.filter(~is_after).mean(), after=value.filter(is_after).mean())
    first, then = lakes.drop_nulls().sort("lake").select("before", "after").to_numpy().T
    if not len(first):
        return {}
    if others["quantity"][0] in _BY_RATIO:
        if not first.sum():
            return {}
        usual = before * (then.sum() / first.sum() - 1)
        offsets = before * (then - first * then.sum() / first.sum()) / first.mean()
    else:
        usual = (then - first).mean()
        offsets = then - first - usual
    count = len(first)
    # One or two controls cannot show their own scatter, and are taken to swing as this lake does.
    theirs = t(count - 1)[0] * np.std(offsets, ddof=1) if count > 2 else reach
    net = own_change - usual
    net_reach = np.hypot(reach, theirs / np.sqrt(count))
    limits = {"net_low": net - net_reach, "net_high": net + net_reach}
    return {"controls": count, "control_change": usual, "net_change": net} | limits
