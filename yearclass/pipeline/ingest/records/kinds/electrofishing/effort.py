"""A sample's effort: its unit, which may differ by gear, or the time from start to stop."""

import re

import numpy as np
import polars as pl

from yearclass.pipeline.ingest.mapping import evidence, units, words
from yearclass.pipeline.ingest.mapping.codes import code_list
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, other_uses
from yearclass.pipeline.ingest.reading.cells import clean, is_duration, label, number, spellings
from yearclass.pipeline.ingest.records import clock
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.schemas.fields.catch import EFFORT_UNIT
from yearclass.schemas.fields.creel import HOURS
from yearclass.schemas.kinds import EFFORTS, KINDS
from yearclass.schemas.units import UNITS, squash

# For each value of `effort_unit`, the field that stores it, and the unit as that field knows it.
_STORED_AS = {
    "minutes": ("effort_minutes", "minutes"),
    "seconds": ("effort_minutes", "seconds"),
    "hours": ("effort_minutes", "hours"),
    "net_nights": ("effort_net_nights", "nights"),
    "net_hours": ("effort_net_nights", "hours"),
    "lifts": ("effort_lifts", "lifts"),
    "hauls": ("effort_hauls", "hauls"),
    "metres": ("effort_m", "m"),
    "kilometres": ("effort_m", "km"),
    "feet": ("effort_m", "ft"),
    "miles": ("effort_m", "mi"),
    "square_metres": ("effort_m2", "m2"),
}
_NET = re.compile(r"(?i)net|fyke|trap|gill|hoop|\b(gn|fn|tn)\b")
_HAULED = re.compile(r"(?i)seine|trawl")
_FEWEST_MINUTES = 2  # of a usual electrofishing run
_MOST_MINUTES = 180
_MOST_NIGHTS = 10  # or hauls, in a usual sample
_MOST_NET_HOURS = 100
_MOST_GEARS = 12  # that are each asked about
_SHORTEST_PREFIX = 3  # letters of a unit that was cut short
_AGREEMENT = 0.1  # of an effort with the time from start to stop


def _is_netting(draft: Draft) -> bool:
    """Whether every gear, or else a header or the file's name, speaks of nets."""
    if column := draft.column("gear"):
        return evidence.share(draft.cells(column), _NET.search) == 1
    table_words = words.words(" ".join([draft.table.where, *draft.table.header]))
    return not {"net", "nets", "fyke", "trap", "mesh"}.isdisjoint(table_words)


def column_of_units(draft: Draft) -> None:
    """Beside an effort without a unit, a column whose cells are units gives each row's."""
    if not units.is_unsaid(draft, "effort_minutes") or "effort_unit" in draft.plan.sources:
        return
    for column in draft.unused:
        cells = draft.cells(column)
        spelled_out = evidence.share(cells, lambda text: len(text) >= _SHORTEST_PREFIX and _unit_named(text))
        if spelled_out > evidence.MAJORITY:
            meanings = {text: unit for text in evidence.texts(cells) if (unit := _unit_named(text))}
            draft.take({"columns": {"effort_unit": column}, "codes": {"effort_unit": meanings}})
            return


def _unit_named(text: str) -> str | None:
    known = spellings(EFFORT_UNIT)
    word = squash(text)
    begun = {unit for spelling, unit in known.items() if len(word) >= _SHORTEST_PREFIX and spelling.startswith(word)}
    last_word = re.split(r"[\W_]+", text.casefold())[-1]
    if word in known:
        return known[word]
    if last_word in known and len(last_word) > _SHORTEST_PREFIX:
        return known[last_word]
    return begun.pop() if len(begun) == 1 else None


def from_clock(draft: Draft) -> None:
    """Start and stop give the effort where no column does. Where one does, they may show its unit."""
    columns = draft.columns("start_time", "stop_time")
    if not columns or draft.is_stated("start_time"):
        return
    hours = clock.elapsed(draft)
    times = {name: draft.columns(name) for name in ("start_time", "stop_time", "date") if draft.columns(name)}
    as_effort = {"columns": times}
    unused = {"set": {"start_time": "", "stop_time": ""}}
    if draft.plan.fields & set(EFFORTS) or not evidence.median(hours) > 0:
        _unit_by_clock(draft, hours)
        draft.take(unused)
    elif _is_each_samples(draft, evidence.median(hours)):
        draft.notes.append("No effort column: the effort is the time from start to stop.")
    else:
        answers = [Answer("they are not the time fished", unused), Answer("they give each sample's effort", as_effort)]
        draft.ask("it has no effort, but a start and a stop, which may be those of a whole visit.", columns, answers)


def _is_each_samples(draft: Draft, usual_hours: float) -> bool:
    dated = evidence.median(clock.moment_of(draft, "start_time")) > clock.DAY
    of_each_net = {"set", "lift", "pull"} & set(words.words(" ".join(draft.columns("start_time", "stop_time"))))
    if _is_netting(draft) or (dated and of_each_net):
        return bool(dated and of_each_net)
    samples = len(np.unique(draft.groups("lake", "date", "station", "sample", "pass")))
    periods = len(np.unique(draft.groups("lake", "date", "start_time", "stop_time")))
    return periods >= evidence.MOST * samples and 60 * usual_hours <= _MOST_MINUTES


def _unit_by_clock(draft: Draft, hours: evidence.Numbers) -> None:
    if not units.is_unsaid(draft, "effort_minutes") or "effort_unit" in draft.plan.sources:
        return
    column = draft.columns("effort_minutes")[0]
    for unit in ("minutes", "seconds", "hours"):
        minutes = draft.numbers(column) * UNITS["min"][unit]
        if np.isclose(minutes, 60 * hours, rtol=_AGREEMENT).mean() > evidence.MOST:
            draft.take({"units": {"effort": unit}}, f'"{column}" is the {unit} from start to stop.')


def _durations(draft: Draft) -> evidence.Numbers:
    """The effort in hours, where it is written as h:mm:ss."""
    column = draft.column("effort_minutes")
    if column is None:
        return draft.numbers(None)
    cells = draft.cells(column)
    hours = [number(text, HOURS, None, ".") if is_duration(text) else np.nan for text in cells.texts]
    return np.array(hours)[cells.index]


def long_durations(draft: Draft) -> None:
    """A spreadsheet stores a typed 12:30 as 12 hours and 30 minutes, though minutes and seconds were meant."""
    hours = _durations(draft)
    if not np.isfinite(hours).any() or draft.has_stated_unit("effort_minutes"):
        return
    column = draft.columns("effort_minutes")[0]
    as_written = {"units": {"effort": "hours"}}
    as_minutes = {"units": {"effort": "mmss"}}
    may_be_soak_time = _is_netting(draft) and units.is_unsaid(draft, "effort_minutes")
    if np.isclose(hours, 60 * clock.elapsed(draft), rtol=_AGREEMENT).mean() > evidence.MAJORITY:
        draft.take(as_minutes, f'"{column}" is in minutes and seconds, as the start and stop show.')
    elif 60 * evidence.median(hours) <= _MOST_MINUTES or may_be_soak_time:
        draft.take(as_written)
    else:
        answers = [Answer("they are minutes and seconds", as_minutes), Answer("they are hours and minutes", as_written)]
        draft.ask(f'"{column}" would run to many hours.', [column], [*answers, *other_uses(column)])


def ask_unit(draft: Draft) -> None:
    """An effort without a unit is a question: one for each gear, where there are several."""
    gear = draft.column("gear")
    if not units.is_unsaid(draft, "effort_minutes") or draft.columns("effort_unit") not in ([], [gear]):
        return
    if "effort_unit" in draft.plan.fields and not draft.columns("effort_unit"):
        return
    column = draft.columns("effort_minutes")[0]
    efforts = draft.numbers(column)
    gears = evidence.texts(draft.cells(gear)[efforts > 0]) if gear else []
    if gear and 1 < len(gears) <= _MOST_GEARS and "effort_minutes" not in draft.given.columns:
        answered = code_list(draft, "effort_unit")
        for name in gears:
            if label(name).casefold() not in answered:
                _ask_of_gear(draft, column, gear, name)
        return
    likeliest = _likeliest(" ".join(gears) or ("net" if _is_netting(draft) else ""), evidence.median(efforts))
    if likeliest != "minutes" or "effort_minutes" not in draft.given.columns:
        answers = [_answer(unit, _for_all_rows(unit, column)) for unit in (likeliest, *_STORED_AS)]
        draft.ask(f'"{column}" has no unit.', [column, *draft.columns("gear")], [*answers, *other_uses(column)])


def _ask_of_gear(draft: Draft, column: str, gear: str, name: str) -> None:
    """`gear` is the column of gears, and `name` one of them."""

    def in_unit(unit: str) -> Entry:
        return {"columns": {"gear": gear, "effort_unit": gear}, "codes": {"effort_unit": {label(name): unit}}}

    rows = draft.cells(gear).where(lambda cell: clean(cell) == name)
    likeliest = _likeliest(name, evidence.median(draft.numbers(column)[rows]))
    answers = [_answer(unit, in_unit(unit)) for unit in (likeliest, *_STORED_AS)]
    answers.append(Answer("it is no effort", in_unit("NA")))
    examples = evidence.texts(draft.cells(column)[rows])
    draft.ask(f'"{column}" has no unit. What is it for the gear "{name}"?', {column: examples}, answers, rows)


def _likeliest(gear: str, usual: float) -> str:
    if _NET.search(gear) and usual <= _MOST_NET_HOURS:
        return "net_nights" if usual <= _MOST_NIGHTS else "net_hours"
    if _HAULED.search(gear) and usual < _MOST_NIGHTS:
        return "hauls"
    if usual < _FEWEST_MINUTES:
        return "hours"
    return "seconds" if usual > _MOST_MINUTES and not _NET.search(gear) else "minutes"


def _answer(unit: str, entry: Entry) -> Answer:
    return Answer(f"it is in {unit.replace('_', ' ')}", entry)


def _for_all_rows(unit: str, column: str) -> Entry:
    name, its_unit = _STORED_AS[unit]
    if name == "effort_minutes":
        return {"units": {"effort": its_unit}}
    return {"columns": {name: column}, "units": {name: its_unit}}


def reach_units(draft: Draft) -> None:
    """Crews that measure fish in millimetres often pace a reach in feet, so no unit is assumed."""
    for name in ("reach_length_m", "reach_width_m"):
        if not draft.is_stated(name):
            units.ask(draft, name, ("m", "ft"), is_optional=True)


def finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    if {"effort_unit", "effort_minutes"} <= set(frame.columns):
        frame = _in_own_units(frame)
    if {"start_time", "stop_time"} <= set(frame.columns) and not set(EFFORTS) & set(frame.columns):
        hours = clock.hours(frame)
        overnight = 60 * (frame.select(hours.median()).item() or 0) > _MOST_MINUTES
        minutes = (hours * 60).round(3)
        fished = (hours / clock.DAY).alias("effort_net_nights") if overnight else minutes.alias("effort_minutes")
        frame = frame.with_columns(fished)
    if {"nets", "effort_net_nights"} <= set(frame.columns):
        source = batch.plan.sources.get("effort_net_nights")
        if source is None or {"net", "trap", "effort"}.isdisjoint(words.words(source.name)):
            batch.table.notes.append("The effort is the nights times the nets.")
            frame = frame.with_columns(pl.col("effort_net_nights") * pl.col("nets").fill_null(1))
    return frame


def _in_own_units(frame: pl.DataFrame) -> pl.DataFrame:
    """The efforts were read as typed, as if all were minutes. Each goes to the field of its unit."""
    frame = frame.rename({"effort_minutes": "typed"})
    for unit in frame["effort_unit"].drop_nulls().unique():
        name, its_unit = _STORED_AS[unit]
        size = UNITS[KINDS["electrofishing"].readable[name].unit or ""][its_unit]
        own = pl.when(pl.col("effort_unit") == unit).then(pl.col("typed") * size)
        frame = frame.with_columns(pl.coalesce(own, column_or_null(frame, name, pl.Float64)).alias(name))
    return frame.drop("typed")
