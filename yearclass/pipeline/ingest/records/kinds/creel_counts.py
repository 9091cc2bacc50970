"""Counts of anglers."""

import polars as pl

from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Draft, Signs
from yearclass.pipeline.ingest.records.batch import Batch, report_repeats
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.fields.catch import ORDINALS
from yearclass.schemas.fields.creel import ANGLERS_COUNTED

_MODES = ("bank", "shore", "boat", "ice", "tube", "wade", "wading", "dock", "pier", "kayak", "float")
_ROUNDS = {"1", "2", "3", "4", "am", "pm", *(word for word, _ in ORDINALS.values())}
_BESIDE = {"anglers", "fishermen", "people", "count", "number", "of", "on", "in", "fishing"}


def _anglers_by_mode(draft: Draft) -> None:
    """Columns of bank and boat anglers add up. With a first and a second count of each, each count is a row."""
    if draft.is_stated("anglers"):
        return
    spare = [*draft.unused, *(column for column in draft.columns("anglers", "boats") if column in draft.plan.by_words)]
    modes = {
        column: mode
        for column in spare
        if (mode := _mode(column)) and evidence.fits(draft.cells(column), ANGLERS_COUNTED)
    }
    total_column = draft.column("anglers")
    has_total = total_column and total_column not in modes
    if has_total or not modes:
        return
    of_people = {column for column in modes if {"anglers", "fishermen", "people"} & set(words.words(column))}
    if of_people:  # beside `Bank anglers`, a plain `Boat count` is of boats
        modes = {column: modes[column] for column in modes if column in of_people}
    elif len(set(modes.values())) < 2:
        return
    if any(_ROUNDS & set(words.words(column)) for column in modes):
        step = {"value": "anglers", "name": "angler_type", "columns": modes}
        draft.take({"to_rows": [step]}, "Each column of anglers is a count of its own.")
    else:
        on_foot = {"angler_type": "bank"} if "boat" not in modes.values() and draft.column("boats") else {}
        draft.take({"columns": {"anglers": list(modes)}, "set": on_foot})


def _mode(column: str) -> str | None:
    other_words = set(words.words(column)) - _BESIDE - _ROUNDS
    return other_words.pop() if len(other_words) == 1 and other_words <= set(_MODES) else None


def _time_from_date(draft: Draft) -> None:
    if "time" not in draft.plan.sources and (column := draft.column("date")):
        texts = draft.cells(column).present()
        if all(":" in text for text in texts) and not all("00:00:00" in text for text in texts):
            draft.take({"columns": {"date": column, "time": column}})


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """Without a time, only the whole row can tell that a count was entered twice."""
    has_times = "time" in frame.columns and batch.plan.sources["time"].name not in batch.plan.by_words
    untimed = pl.col("time").is_null() if has_times else pl.lit(True)
    whole_row = [pl.when(untimed).then(name).alias(f"same {name}") for name in frame.columns if name != "source_row"]
    if not batch.plan.map.to_rows and "car_minutes" not in frame.columns:
        report_repeats(batch, frame, "date", "Delete one, or give each its own time or section", whole_row)
    return frame


RULES = Rules(
    Signs(shapes=(_anglers_by_mode,), clues=(_time_from_date,), written_once=("lake", "date", "year", "month", "day")),
    _finish,
)
