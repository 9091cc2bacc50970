"""Capture histories: a row for each fish, with a sign for each occasion."""

from itertools import groupby

import numpy as np
import polars as pl

from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.likeness import LOOKS_LIKE
from yearclass.pipeline.ingest.mapping.questions import Answer, no_column
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null

_NOT_CAUGHT = ["0", "."]
_FEWEST_FISH = 10


def in_one_column(draft: Draft) -> None:
    """Many things are headed `History`."""
    column = draft.column("history")
    if column and not draft.is_stated("history") and not LOOKS_LIKE["history"](draft, column):
        draft.take({"set": {"history": ""}})


def in_columns(draft: Draft) -> None:
    """Neighbouring columns of 0 and 1, with a 1 in every row, and two in some."""
    is_dated = draft.plan.has_day and not draft.given.set  # each row is then of one occasion
    if draft.is_stated("history") or "history" in draft.plan.fields or is_dated or draft.height < _FEWEST_FISH:
        return
    flags = {column for column in draft.unused if set(evidence.texts(draft.cells(column))) == {"0", "1"}}
    runs = [list(run) for are_flags, run in groupby(draft.table.header, flags.__contains__) if are_flags]
    columns = max(runs, key=len, default=[])
    catches = np.sum([draft.numbers(column) for column in columns], axis=0)
    if len(columns) > 1 and np.all(catches >= 1) and np.any(catches > 1):
        answers = [Answer("they are a capture history", {"columns": {"history": columns}}), no_column("history")]
        draft.ask("each fish has a 1 in some of these columns, as if each were an occasion.", columns, answers)


def finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """A row for each capture. A single fish is known again by its tag, or else by its row."""
    if "history" not in frame.columns:
        return frame
    signs = pl.col("history").cast(pl.String).str.replace_all("[- ]", "").str.split("")
    frame = frame.with_columns(sign=signs, occasions=signs.list.len())
    usual = frame["occasions"].drop_nulls().mode().max()
    uneven = frame.filter(pl.col("occasions").ne_missing(usual))
    batch.report("error", "history", f"has not {usual!s} occasions. Keep its leading zeros, as text", uneven)
    never_caught = frame.filter(pl.col("history").cast(pl.String).str.contains(r"^[-0. ]+$"))
    batch.report("error", "history", "has no capture. Delete the row", never_caught)
    is_one_fish = column_or_null(frame, "count", pl.Int32).fill_null(1) == 1
    by_row = pl.when(is_one_fish).then(pl.format("{} ROW {}", pl.lit(batch.table.path.stem.upper()), "source_row"))
    tag = pl.coalesce(column_or_null(frame, "tag_id", pl.String).cast(pl.String), by_row)
    captures = (
        frame.with_columns(tag_id=tag.cast(pl.Categorical), number=pl.int_ranges(1, pl.col("occasions") + 1))
        .explode("sign", "number")
        .filter(~pl.col("sign").is_in(_NOT_CAUGHT))
    )
    occasion = pl.col("number").cast(pl.String).str.zfill(len(str(usual)))
    is_recapture = pl.col("number") > pl.col("number").min().over("source_row")
    return captures.with_columns(occasion=occasion.cast(pl.Categorical), recapture=is_recapture, marked=True)
