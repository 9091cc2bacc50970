"""Writing a load's records."""

import json
from collections.abc import Collection

import numpy as np
import polars as pl

from yearclass.database.connection import Database, now
from yearclass.pipeline.ingest.outcome import Loaded
from yearclass.pipeline.ingest.records.advice import MARK_FIELDS
from yearclass.pipeline.ingest.records.batch import Batch, KindRecords, column_or_null
from yearclass.schemas.kinds import OF_SAMPLES, SAMPLE_KEY, Kind

_AT = ["load_id", "source_row"]


def store_all(db: Database, batches: list[Batch], frames: list[KindRecords]) -> list[Loaded]:
    """Writes the good rows and the bad ones, letting go of each frame once it is written."""
    bad = {batch.load_id: batch.bad_rows() for batch in batches if batch.problems}
    for batch in batches:
        if batch.problems:
            _store_problems(db, batch, bad[batch.load_id])
        batch.records = pl.DataFrame()
    rejected = [
        rows.select("source_row", load_id=pl.lit(load_id, pl.Int32), bad=True)
        for load_id, rows in bad.items()
        if len(rows)
    ]
    stored: dict[int, int] = {}
    while frames:
        kind, frame = frames.pop()  # a load's own kind comes last, and gives its number of rows
        if rejected:
            frame = frame.filter(
                frame.select(_AT).join(pl.concat(rejected), on=_AT, how="left", maintain_order="left")["bad"].is_null()
            )
        stored |= dict(frame["load_id"].value_counts().rows())
        _store(db, kind, _without_verified(db, frame))
    return [
        Loaded(
            load_id=batch.load_id,
            where=batch.table.where,
            kind=batch.plan.kind.name,
            rows=stored.get(batch.load_id, 0),
            rejected=len(bad.get(batch.load_id, ())),
            mapping=str(batch.plan),
            notes=batch.table.notes,
            unused_columns=[*batch.draft.set_aside, *batch.draft.unused],
        )
        for batch in batches
    ]


def _without_verified(db: Database, frame: pl.DataFrame) -> pl.DataFrame:
    if "verified" not in frame.columns:
        return frame
    verified = frame.filter("verified").select(_AT).unique()
    db.insert("decisions", verified.with_columns(reason=pl.lit("Verified in the file."), decided_at=now()))
    return frame.drop("verified")


def _store(db: Database, kind: Kind, frame: pl.DataFrame) -> None:
    if kind.name != "electrofishing":
        db.insert(kind.table, frame)
        return
    key = [name for name in SAMPLE_KEY if name in frame.columns]
    own = [name for name in OF_SAMPLES if name in frame.columns]
    # A file's rows come sample by sample, so each run of equal keys needs to be looked at only once.
    run = frame.select(pl.struct(pl.col("load_id", *key, *own).to_physical()).rle_id()).to_series()
    firsts = frame.filter(run.is_first_distinct())
    with db.lend("firsts", firsts.select(key)):
        ids = db.frame(f"select {sample_id(key)} as sample_id from firsts")
    samples = firsts.select(*key, *own, *_AT, pl.selectors.matches("^(extra|dated_to)$")).hstack(ids)
    db.insert("sample_loads", samples.unique(["load_id", "sample_id", *own], keep="first", maintain_order=True))

    fish = frame.drop(own).with_columns(ids["sample_id"].gather(run))
    fish = fish.rename({"recapture": "recapture_stated", "marked": "marked_stated"}, strict=False)
    for part in fish.iter_slices(1_000_000):
        db.insert("catch", part.filter(pl.col("species").is_not_null()))


def sample_id(key: Collection[str]) -> str:
    """SQL for it, where the rows have only these columns of the samples' key."""
    parts = ", ".join(f"coalesce(\"{name}\"::varchar, '')" if name in key else "''" for name in SAMPLE_KEY)
    return f"(md5_number_lower(concat_ws('|', {parts})) % 1000000000000000)::bigint"


def _store_problems(db: Database, batch: Batch, bad: pl.DataFrame) -> None:
    """Keeps the rows that were set aside, and the cells that could not be stored."""
    if len(bad):
        rows = batch.table[np.isin(batch.table.rows, bad["source_row"].to_numpy())]
        records = zip(*(column.cells() for column in rows.columns.values()), strict=True)
        texts = [json.dumps(dict(zip(rows.header, record, strict=True)), ensure_ascii=False) for record in records]
        cells = pl.DataFrame({"source_row": rows.rows, "cells": texts})
        cells = cells.group_by("source_row").agg(pl.col("cells").str.join("\n"))
        rejected = bad.join(cells, on="source_row").join(_belonging(batch), on="source_row", how="left")
        db.insert("rejected_rows", rejected.with_columns(load_id=batch.load_id))
    for problem in (problem for problem in batch.problems if problem.weight == "suspect"):
        flags = problem.cells.join(bad, on="source_row", how="anti").with_columns(
            load_id=batch.load_id, field=pl.lit(problem.field), reason=pl.lit(problem.message), rule=pl.lit("cell")
        )
        db.insert("data_flags", flags)


def _belonging(batch: Batch) -> pl.DataFrame:
    """What could be read of each row, so that the estimates which miss it can say so."""
    frame = batch.records
    doubtful = [one.cells["source_row"] for one in batch.problems if one.field in MARK_FIELDS]
    marks = column_or_null(frame, "recapture", pl.Boolean) | pl.col("source_row").is_in(
        [row for rows in doubtful for row in rows]
    )
    parts = frame.select(
        "source_row",
        column_or_null(frame, "lake", pl.String).cast(pl.String),
        column_or_null(frame, "species", pl.String).cast(pl.String),
        column_or_null(frame, "count", pl.Int32),
        year=pl.coalesce(column_or_null(frame, "date", pl.Date).dt.year(), column_or_null(frame, "year", pl.Int32)),
        marks=marks.fill_null(False),
    )
    return parts.group_by("source_row").agg(
        pl.col("lake", "species", "year").first(), pl.col("count").sum(), pl.col("marks").any()
    )
