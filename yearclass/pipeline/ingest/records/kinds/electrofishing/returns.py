"""A tagging list that has each fish's returns beside it, in columns of their own."""

from contextlib import suppress
from datetime import date

import numpy as np
import polars as pl

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, no_column
from yearclass.pipeline.ingest.reading import cells
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.fields.marks import ANGLER_FATE

_OF_THE_FISH = ("source_row", "lake", "species", "tag_id", "second_tag_id")


def beside_their_fish(draft: Draft) -> None:
    """A later date, which only some of the tagged fish have, is the day on which they were caught again."""
    tag = draft.column("tag_id")
    released = draft.column("date")
    if not (tag and released) or draft.is_stated("return_date"):
        return
    tagged = draft.filled(tag)

    def is_of_returns(column: str) -> bool:
        rows = draft.filled(column)
        if rows.sum() > evidence.MOST * tagged.sum() or not draft.holds_dates(column):
            return False
        at_large = draft.days(column) - draft.days(released)
        return bool(tagged[rows].mean() > evidence.MOST and evidence.median(at_large) > 1)

    if days := list(filter(is_of_returns, draft.unused)):
        fates = [fate for day in days if (fate := _fate_beside(draft, day))]
        columns = {"return_date": days} | ({"return_fate": fates} if len(fates) == len(days) else {})
        entry: Entry = {"columns": columns}
        if draft.column("fate") in fates:  # a fish that an angler kept was not removed when it was tagged
            entry["set"] = {"fate": ""}
        answers = [no_column("return_date")]
        answers.insert(0 if "return_fate" in columns else 1, Answer("they are anglers' returns", entry))
        draft.ask(f"some tagged fish have a later date in {listing(days)}.", days, answers)


def _fate_beside(draft: Draft, day: str) -> str | None:
    """The column of fates that is filled where this column of dates is."""
    returned = draft.filled(day)
    for column in (*draft.unused, *draft.columns("fate")):
        rows = draft.filled(column)
        is_beside = (rows & returned).sum() > evidence.MAJORITY * (rows | returned).sum()
        names_fates = evidence.share(draft.cells(column), lambda text: text[0].isalpha() and _fate(text))
        if is_beside and names_fates > evidence.MAJORITY:
            return column
    return None


def _fate(cell: str) -> str | None:
    with suppress(cells.Unreadable):
        if text := cells.clean(cell):
            return cells.choice(text, ANGLER_FATE)
    return None


def of(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """The rows for `tag_returns`: one for each tagged fish and each of its dates."""
    days = batch.draft.columns("return_date")
    if not days or "tag_id" not in frame.columns:
        return pl.DataFrame()
    fates = dict(zip(days, batch.draft.columns("return_fate"), strict=False))
    fish = frame.select(name for name in _OF_THE_FISH if name in frame.columns).drop_nulls("tag_id")
    returns = pl.concat(_returns_in(batch, day, fates.get(day)) for day in days).join(fish, on="source_row")
    unsaid = "" if fates else " No column gives their fate: all are taken as harvested."
    batch.table.notes.append(f"{plural(len(returns), 'return')} stored in tag_returns.{unsaid}")
    return returns


def _returns_in(batch: Batch, day: str, fate: str | None) -> pl.DataFrame:
    table = batch.table
    is_returned = evidence.filled(table.columns[day])
    ordinals = evidence.days(table.columns[day][is_returned], batch.plan.map.date_order, table.epoch)
    dates = [None if np.isnan(ordinal) else date.fromordinal(int(ordinal)) for ordinal in ordinals]
    fates = list(map(_fate, table.columns[fate][is_returned].cells())) if fate else ["harvested"] * len(dates)
    columns = {"source_row": table.rows[is_returned], "date": dates, "fate": fates}
    return pl.DataFrame(columns, schema_overrides={"date": pl.Date, "fate": pl.Categorical})
