"""The time between a start and a stop, for the kinds of record that may give their hours so."""

from contextlib import suppress

import numpy as np
import polars as pl

from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.reading import cells, dates
from yearclass.pipeline.ingest.records.batch import column_or_null

DAY = 24  # a moment below this is a time of no day
_NOON = 12
_MINUTES = {"mm", "min", "minutes"}


def pair_columns(draft: Draft) -> None:
    """A start or stop may take two columns: a date and a time, or hours and minutes."""
    for name in ("start_time", "stop_time"):
        field = draft.kind.readable[name]
        spare = [*draft.columns(name, "date"), *draft.unused]
        found = [one for one in dict.fromkeys(spare) if words.points_to(one, field)[0] == words.Strength.STRONG]
        if draft.is_stated(name) or not found:
            continue
        clue = min(words.points_to(one, field)[1] for one in found)
        days = [
            one
            for one in found
            if evidence.median(_moments(draft, one)) > DAY and not np.nanmax(_moments(draft, one) % DAY)
        ]
        minutes = [one for one in found if _MINUTES & set(words.words(one))]
        times = [one for one in found if one not in days + minutes and np.isfinite(_moments(draft, one)).any()]
        times = [one for one in times if words.points_to(one, field)[1] == clue] or times
        dated = bool(times) and evidence.median(_moments(draft, times[0])) > DAY
        if minutes:
            parts = times[:1] + minutes[:1]
        elif dated:
            parts = times[:1]
        else:
            parts = days[:1] + times[:1]
        if parts and parts != draft.columns(name):
            day = {"date": draft.columns("date")} if set(parts) & set(draft.columns("date")) else {}
            draft.take({"columns": {name: parts} | day})


def elapsed(draft: Draft) -> evidence.Numbers:
    """Hours from start to stop, NaN where the table gives none."""
    moments = {name: moment_of(draft, name) for name in ("start_time", "stop_time")}
    frame = pl.DataFrame(moments, nan_to_null=True)
    return frame.select(hours(frame)).to_series().to_numpy()


def moment_of(draft: Draft, name: str) -> evidence.Numbers:
    columns = draft.columns(name)
    parts = [
        draft.numbers(one) / 60 if at and _MINUTES & set(words.words(one)) else _moments(draft, one)
        for at, one in enumerate(columns)
    ]
    return np.sum(parts, axis=0) if parts else draft.numbers(None)


def _moments(draft: Draft, column: str) -> evidence.Numbers:
    texts = draft.cells(column).texts
    order: str = draft.plan.map.date_order or min(dates.possible_orders(texts)[0] or {"mdy"})

    def moment(cell: str) -> float:
        with suppress(cells.Unreadable):
            if text := cells.clean(cell):
                return dates.moment(text, order, draft.table.epoch)
        return np.nan

    return np.array([moment(text) for text in texts])[draft.cells(column).index]


def hours(frame: pl.DataFrame) -> pl.Expr:
    """A stop before its start is in the afternoon where no time of the table passes 13:00, and else on the next day."""
    start, stop = (column_or_null(frame, name, pl.Float64) for name in ("start_time", "stop_time"))
    both_dated = (start > DAY) & (stop > DAY)
    on_the_dial = pl.max_horizontal(start.max(), stop.max()) < _NOON + 1
    by_time = (stop - start) % pl.when(on_the_dial).then(_NOON).otherwise(DAY)
    return pl.when(both_dated).then(stop - start).otherwise(by_time).round(6).alias("hours")
