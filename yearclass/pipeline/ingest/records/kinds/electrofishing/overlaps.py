"""Tables beside a catch that hold the same fish again: those sent to be aged, and summaries."""

import re
from typing import NamedTuple

import polars as pl

from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.mapping.detect import LEFT_OUT
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.kinds import LENGTHS, SAMPLE_KEY

_FURTHER_FISH = Answer("they are further fish", {"set": {"further_fish": "yes"}}, lasting=False)
_FEWEST_FISH = 3
_COARSE_MM = 5  # lengths that are all multiples of this were tallied, not measured to the millimetre
_BY_CHANCE = 0.7  # of the fish; if so many match at a wrong length too, a match proves nothing
_OF_A_LABORATORY = re.compile(
    r"(?i)otolith|envelope|subsample|(?<![a-z])(age[ds]?|age?ing|scales?|spines?|lab|diet|vial)(?![a-z])"
)
_OFTEN_EQUAL = 0.3  # a tally of the rest seldom equals the number measured


class _SharedKey(NamedTuple):
    columns: list[pl.Expr]  # what both tables say of a fish's catch
    is_complete: bool  # that is all that either says


def ask(part: Batch, whole: Batch) -> None:
    if "further_fish" in part.plan.sources or part.table.follows or part.draft.is_left_out or whole.draft.is_left_out:
        return
    if not _length(whole) or len(part.records) > 2 * len(whole.records):
        return
    if _length(part) == _length(whole) and _is_among(part, whole):
        _ask_if_same_fish(part, whole)
    elif _may_be_summary(part) and _sums_up(part, whole):
        _ask_if_summary(part, whole)


def _may_be_summary(batch: Batch) -> bool:
    return not (_length(batch) or "total_count" in batch.records.columns)


def _length(batch: Batch) -> str | None:
    return next((name for name in LENGTHS if name in batch.records.columns), None)


def _shared_key(part: Batch, whole: Batch) -> _SharedKey:
    frames = part.records, whole.records
    names = [name for name in (*SAMPLE_KEY, "species") if all(name in frame.columns for frame in frames)]
    vague = any("dated_to" in frame.columns for frame in frames)
    terms = (*SAMPLE_KEY, "dated_to")
    same_terms = all((name in part.records.columns) == (name in whole.records.columns) for name in terms)
    date = pl.col("date").dt.year() if vague else pl.col("date")
    columns = [date if name == "date" else pl.col(name) for name in names]
    return _SharedKey(columns, is_complete=same_terms)


def _tallied(part: pl.DataFrame, whole: pl.DataFrame, key: list[pl.Expr]) -> pl.DataFrame:
    """The fish of the part, and as `fish_right` those of the whole, by the key."""

    def tally(records: pl.DataFrame) -> pl.DataFrame:
        return records.filter(pl.col("count") > 0).group_by(key).agg(fish=pl.col("count").sum())

    of_part = tally(part)
    both = of_part.join(tally(whole), on=of_part.columns[:-1], how="left", nulls_equal=True)
    return both.with_columns(pl.col("fish_right").fill_null(0))


def _is_among(part: Batch, whole: Batch) -> bool:
    """Tables that name their samples alike are left to the check for repeated records."""
    key, is_complete = _shared_key(part, whole)
    if is_complete or part.records["count"].sum() > whole.records["count"].sum():
        return False
    name = _length(part) or ""
    measured = int(part.records.drop_nulls(name)["count"].sum())
    if _found_in(part, whole, key, pl.col(name)) < max(_FEWEST_FISH, evidence.MOST * measured):
        return False
    if _OF_A_LABORATORY.search(" ".join([part.table.where, *part.table.header])):
        return True
    # In a large catch any length is found by chance. Then so is the next longer one.
    lengths = pl.concat([part.records[name], whole.records[name]]).drop_nulls().unique().sort()
    to_the_mm = (lengths == lengths.round()).all() and (lengths % _COARSE_MM > 0).any()
    length = pl.col(name)
    longer = length + 1 if to_the_mm else length.replace(lengths[:-1], lengths[1:])
    return _found_in(part, whole, key, longer) < _BY_CHANCE * measured


def _found_in(part: Batch, whole: Batch, key: list[pl.Expr], length: pl.Expr) -> int:
    """How many of the part's fish, at this length, the whole has too."""
    name = _length(part) or ""
    measured = part.records.drop_nulls(name).with_columns(length)
    both = _tallied(measured, whole.records, [*key, pl.col(name).round(0)])
    return int(both.select(pl.min_horizontal("fish", "fish_right").sum()).item())


def _beside(part: Batch, whole: Batch) -> pl.DataFrame:
    """The counts of the part that have measured fish in the whole."""
    return _tallied(part.records, whole.records, _shared_key(part, whole).columns).filter(pl.col("fish_right") > 0)


def _sums_up(part: Batch, whole: Batch) -> bool:
    both = _beside(part, whole)
    if both.is_empty() or (both["fish"] < both["fish_right"]).any():
        return False
    named = any(word in part.table.where.casefold() for word in ("summary", "total", "pivot", "cpue"))
    return named or (both["fish"] == both["fish_right"]).sum() > _OFTEN_EQUAL * len(both)


def _ask_if_same_fish(part: Batch, whole: Batch) -> None:
    answers = [LEFT_OUT, _FURTHER_FISH]
    if "age" in part.records.columns:
        answers.insert(0, Answer("they are the aged fish of that catch", {"kind": "scale_readings"}))
    if part.draft.given.kind:  # the user has called it a catch
        answers.insert(0, _FURTHER_FISH)
    doubt = f"its fish stand in {whole.table.where} too, with the same lengths."
    part.draft.ask(doubt, part.draft.columns("species", *LENGTHS), answers)


def _ask_if_summary(part: Batch, whole: Batch) -> None:
    draft = part.draft
    answers = [LEFT_OUT, _FURTHER_FISH]
    is_said_to_be_a_catch = draft.given.kind or draft.is_stated("count")
    if (column := draft.column("count")) and _shared_key(part, whole).is_complete:
        as_totals = {"columns": {"total_count": column}}
        both = _beside(part, whole)
        if len(both) >= _FEWEST_FISH and (both["fish"] == both["fish_right"]).all() and not is_said_to_be_a_catch:
            note = f"Its counts are those of the fish in {whole.table.where}, and are not added to them."
            draft.take(as_totals, note)
            return
        answers.insert(0, Answer("they are totals that include the measured fish", as_totals))
    if is_said_to_be_a_catch:
        answers.insert(0, _FURTHER_FISH)
    draft.ask(f"its counts may include the fish of {whole.table.where}.", draft.columns("species", "count"), answers)
