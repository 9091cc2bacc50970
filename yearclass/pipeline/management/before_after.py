"""Did it change? Each index of a stock in one span of years against another, with other lakes as controls."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import change
from yearclass.pipeline.estimators.intervals import t
from yearclass.pipeline.management.standings import ALIKE
from yearclass.schemas.notes import Note, decode, encode, sentences
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Settings

Span = tuple[int, int]  # the first year and the last
_ORDER = ("cpue", "psd", "relative_weight", "length_at_age", "total_mortality", "abundance", "exploitation", "harvest")
_BY_RATIO = ("cpue", "abundance", "harvest")  # lakes of unlike size or plenty share a factor, not a difference
_ENOUGH_YEARS = 3
_ENOUGH_CONTROLS = 3  # fewer cannot show their own scatter, and are taken to swing as this lake does
_TELLING_AGE = 3  # the length at this age is the usual index of growth
_NO_WIDTH = 1e-9  # of an interval
_LIMITS = ("ci_low", "ci_high", "net_low", "net_high")
_NUMBERS = ("before", "after", "change", "ci_low", "ci_high", "control_change", "net_change", "net_low", "net_high")
_SCHEMA = {
    **dict.fromkeys(("quantity", "gear", "season"), pl.String),
    "age": pl.Int32,
    "unit": pl.String,
    **dict.fromkeys(_NUMBERS, pl.Float64),
    **dict.fromkeys(("years_before", "years_after", "controls"), pl.Int32),
    **dict.fromkeys(("status", "notes"), pl.String),
}


def compare(indices: pl.DataFrame, lake: str, before: Span, after: Span, settings: Settings) -> pl.DataFrame:
    """`indices` are those of one species in every lake. Each quantity is compared in its best covered series."""
    is_after = pl.col("year").is_between(*after)
    rows = indices.filter(pl.col("year").is_between(*before) | is_after).with_columns(is_after=is_after).sort("year")
    controls = [name for name in rows["lake"].unique() if _may_control(name, lake, before, after, rows, settings)]
    comparisons = []
    for quantity in _ORDER:
        if len(of_lake := rows.filter(lake=lake, quantity=quantity)):
            keys = _best_series(of_lake)
            series = rows.filter(pl.col(name).eq_missing(value) for name, value in keys.items())
            of_controls = series.filter(pl.col("lake").is_in(controls))
            comparisons.append(keys | _compared(series.filter(lake=lake), of_controls))
    return pl.DataFrame(comparisons, _SCHEMA).fill_nan(None)


def in_words(comparisons: pl.DataFrame) -> pl.DataFrame:
    """With a `note` in place of the encoded `notes`."""
    words = [sentences(decode(notes)) for notes in comparisons["notes"]]
    return comparisons.drop("notes").with_columns(note=pl.Series(words, dtype=pl.String))


def _may_control(other: str, lake: str, before: Span, after: Span, rows: pl.DataFrame, settings: Settings) -> bool:
    """Not a lake whose own rules changed meanwhile, and no simulated one for a real one."""
    years = range(min(*before, *after), max(*before, *after) + 1)
    rules = [rule for rule in settings.regulations if rule.covers(other) and rule.start.year in years]
    has_changed = any(settings.is_species(rule.species, rows["species"][0]) for rule in rules)
    return other != lake and not has_changed and settings.lake(other).simulated == settings.lake(lake).simulated


def _best_series(of_lake: pl.DataFrame) -> dict[str, Any]:
    counts = of_lake.group_by(ALIKE).agg(
        fewer=pl.min_horizontal(pl.col("is_after").sum(), (~pl.col("is_after")).sum()),
        years=pl.len(),
        plenty=pl.when(pl.col("quantity") == "cpue").then("estimate").otherwise("n").sum(),
    )
    nearness = -(pl.col("age").fill_null(_TELLING_AGE) - _TELLING_AGE).abs()
    return counts.sort("fewer", "years", nearness, "plenty", *ALIKE).select(ALIKE).row(-1, named=True)


def _compared(of_lake: pl.DataFrame, of_controls: pl.DataFrame) -> dict[str, Any]:
    year, is_after, value, se = (of_lake[name].to_numpy() for name in ("year", "is_after", "estimate", "se"))
    years = {"years_before": int((~is_after).sum()), "years_after": int(is_after.sum())}
    before, after = (value[part].mean() if part.any() else np.nan for part in (~is_after, is_after))
    row = years | {"before": before, "after": after, "change": after - before, "controls": 0}
    if not all(years.values()):
        return row | _judged(Note(Reason.NO_LIKE_SURVEY, "not_estimable"))
    if len(of_lake) < _ENOUGH_YEARS:
        return row | _judged(Note(Reason.ONE_YEAR_AGAINST_ONE, "not_estimable"))
    with np.errstate(all="ignore"):
        step = change.slope(np.zeros(len(of_lake), int), year, is_after.astype(float), value, se)
    low = step.low[0]
    high = step.high[0]
    if not high - low > _NO_WIDTH:
        return row | _judged(Note(Reason.YEARS_AGREE_TOO_WELL, "caution"))
    row |= {"ci_low": low, "ci_high": high}
    row |= _against_controls(of_controls, before, lake_change=after - before, half_width=(high - low) / 2)
    if of_lake["quantity"][0] == "psd":
        row |= {name: float(np.clip(row[name], -100, 100)) for name in _LIMITS if name in row}
    return row | _judged(Note(_verdict(low, high)), *_doubts(row, of_lake))


def _verdict(low: float, high: float) -> Reason:
    if low > 0:
        return Reason.CLEAR_RISE
    return Reason.CLEAR_FALL if high < 0 else Reason.NO_CLEAR_CHANGE


def _doubts(row: dict[str, Any], of_lake: pl.DataFrame) -> Iterator[Note]:
    if min(row["years_before"], row["years_after"]) < _ENOUGH_YEARS:
        yield Note(Reason.FEW_YEARS_ON_A_SIDE, "caution")
    if cautioned := (of_lake["status"] == "caution").sum():
        yield Note(Reason.DOUBTFUL_YEARS_COMPARED, "caution", {"n": cautioned, "years": len(of_lake)})
    is_clear = row["ci_low"] * row["ci_high"] > 0
    if is_clear and row["controls"] and row["net_low"] < 0 < row["net_high"]:
        yield Note(Reason.LIKE_OTHER_LAKES, "caution")


def _judged(*notes: Note) -> dict[str, Any]:
    """The last note is the gravest."""
    return {"status": notes[-1].status, "notes": encode(notes)}


def _against_controls(
    of_controls: pl.DataFrame, before: float, lake_change: float, half_width: float
) -> dict[str, Any]:
    """What the change would have been had the lake followed the others, and what is left of it."""
    value = pl.col("estimate")
    is_after = pl.col("is_after")
    lakes = of_controls.group_by("lake").agg(before=value.filter(~is_after).mean(), after=value.filter(is_after).mean())
    earlier, later = lakes.drop_nulls().sort("lake").select("before", "after").to_numpy().T
    if not len(earlier):
        return {}
    if of_controls["quantity"][0] in _BY_RATIO:
        if not earlier.sum():
            return {}
        usual = before * (later.sum() / earlier.sum() - 1)
        offsets = before * (later - earlier * later.sum() / earlier.sum()) / earlier.mean()
    else:
        usual = (later - earlier).mean()
        offsets = later - earlier - usual
    count = len(earlier)
    of_a_control = t(count - 1)[0] * np.std(offsets, ddof=1) if count >= _ENOUGH_CONTROLS else half_width
    net = lake_change - usual
    net_half_width = np.hypot(half_width, of_a_control / np.sqrt(count))
    limits = {"net_low": net - net_half_width, "net_high": net + net_half_width}
    return {"controls": count, "control_change": usual, "net_change": net} | limits
