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
        clue_ranks = _candidate_columns(draft, name)
        if draft.is_stated(name) or not clue_ranks:
            continue
        parts = _parts_of_moment(draft, clue_ranks)
        if parts and parts != draft.columns(name):
            day = {"date": draft.columns("date")} if set(parts) & set(draft.columns("date")) else {}
            draft.take({"columns": {name: parts} | day})


def _candidate_columns(draft: Draft, name: str) -> dict[str, int]:
    """The columns whose header points strongly to the field, each with the rank of its clue. The best is 0."""
    clue_ranks = {}
    for column in (*draft.columns(name, "date"), *draft.unused):
        strength, rank = words.points_to(column, draft.kind.readable[name])
        if strength == words.Strength.STRONG:
            clue_ranks[column] = rank
    return clue_ranks


def _parts_of_moment(draft: Draft, clue_ranks: dict[str, int]) -> list[str]:
    """The one or two of these columns that together say when."""
    days = [column for column in clue_ranks if _has_dates(draft, column) and not _has_times(draft, column)]
    minutes = [column for column in clue_ranks if is_of_minutes(column)]
    others = [column for column in clue_ranks if column not in days + minutes]
    times = [column for column in others if np.isfinite(_moments(draft, column)).any()]
    best_rank = min(clue_ranks.values())
    times = [column for column in times if clue_ranks[column] == best_rank] or times
    if minutes:
        return times[:1] + minutes[:1]
    if times and _has_dates(draft, times[0]):
        return times[:1]
    return days[:1] + times[:1]


def _has_dates(draft: Draft, column: str) -> bool:
    return evidence.median(_moments(draft, column)) > DAY


def _has_times(draft: Draft, column: str) -> bool:
    return bool(np.nanmax(_moments(draft, column) % DAY))


def is_of_minutes(column: str) -> bool:
    return not _MINUTES.isdisjoint(words.words(column))


def elapsed(draft: Draft) -> evidence.Numbers:
    """Hours from start to stop, NaN where the table gives none."""
    moments = {name: moment_of(draft, name) for name in ("start_time", "stop_time")}
    frame = pl.DataFrame(moments, nan_to_null=True)
    return frame.select(hours(frame)).to_series().to_numpy()


def moment_of(draft: Draft, name: str) -> evidence.Numbers:
    columns = draft.columns(name)
    parts = [
        draft.numbers(column) / 60 if position > 0 and is_of_minutes(column) else _moments(draft, column)
        for position, column in enumerate(columns)
    ]
    return np.sum(parts, axis=0) if parts else draft.numbers(None)


def _moments(draft: Draft, column: str) -> evidence.Numbers:
    texts = draft.cells(column).texts
    order: str = draft.plan.map.date_order or min(dates.possible_orders(texts).shown or {"mdy"})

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
    is_12_hour_clock = pl.max_horizontal(start.max(), stop.max()) < _NOON + 1
    by_time = (stop - start) % pl.when(is_12_hour_clock).then(_NOON).otherwise(DAY)
    return pl.when(both_dated).then(stop - start).otherwise(by_time).round(6).alias("hours")
