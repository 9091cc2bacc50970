"""What makes one sample: its pass, its station and its effort."""

import re

import numpy as np
import polars as pl

from yearclass.errors import listing, plural, quoted
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.records import clock
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.fields.catch import SAMPLE, STATION
from yearclass.schemas.kinds import EFFORTS, LENGTHS, SAMPLE_KEY

_PASS = re.compile(r"(?i)pass[ _#-]*(\d)|(\d)(?:st|nd|rd|th) pass")
_NET = re.compile(r"(?i)net|fyke|trap|gill|hoop|\b(gn|fn|tn)\b")
_FEWEST_MINUTES = 2  # of a usual electrofishing run
_MOST_MINUTES = 180
_OF_A_FISH = {
    "sex",
    "age",
    "stage",
    "maturity",
    "note",
    "notes",
    "comment",
    "comments",
    "species",
    "name",
    "size",
    "class",
    "weight",
    "length",
}
_FEWEST_FISH = 20  # that each have a sample of their own, before it is taken for a fish's number
_DELIBERATE_SHARE = 0.2  # of the rows or samples: what is that frequent is meant
_MOST_NET_NIGHTS = 100  # of one sample; a larger effort is not offered as net nights
_RUNS_A_BLOCK = 1.2  # a station's rows stand together, but for a few entered late


def passes_as_text(draft: Draft) -> None:
    """`Pass 1` and `Pass 2` are passes whatever stands above them. Other words there are other gears."""
    if "pass" in draft.plan.fields:
        return
    for column in (*draft.columns("gear", "sample", "station"), *draft.unused):
        texts = evidence.texts(draft.cells(column))
        passes = {text: match[1] or match[2] for text in texts if (match := _PASS.search(text))}
        if len(set(passes.values())) < 2 or _OF_A_FISH & set(words.words(column)):
            continue
        if evidence.share(draft.cells(column), _PASS.search) < _DELIBERATE_SHARE:
            continue
        columns = {"pass": column}
        codes = {"pass": dict.fromkeys(texts, "NA") | passes}
        rest = {text: _PASS.sub("", text).strip(" -_,()") for text in texts}
        for name in ("gear", "station", "sample"):
            if column in draft.columns(name) and any(rest.values()):
                columns[name] = column
                codes[name] = {text: other or "passes" for text, other in rest.items()}
        draft.take({"columns": columns, "codes": codes})
        return


def _is_netting(draft: Draft) -> bool:
    """Whether every gear, or else a header or the file's name, speaks of nets."""
    if column := draft.column("gear"):
        return evidence.share(draft.cells(column), _NET.search) == 1
    table_words = words.words(" ".join([draft.table.where, *draft.table.header]))
    return not {"net", "nets", "fyke", "trap", "mesh"}.isdisjoint(table_words)


def clock_effort(draft: Draft) -> None:
    """Start and stop give the effort only where no column does, and only if they are each sample's own."""
    columns = draft.columns("start_time", "stop_time")
    if not columns or draft.is_stated("start_time"):
        return
    hours = evidence.median(clock.elapsed(draft))
    dated = evidence.median(clock.moment_of(draft, "start_time")) > clock.DAY
    samples = len(np.unique(draft.groups("lake", "date", "station", "sample", "pass")))
    periods = len(np.unique(draft.groups("lake", "date", "start_time", "stop_time")))
    each_has_its_times = periods >= evidence.MOST * samples
    of_each_net = {"set", "lift", "pull"} & set(words.words(" ".join(columns)))
    if _is_netting(draft):
        believable = bool(dated and of_each_net and hours > 0)
    else:
        believable = each_has_its_times and 0 < 60 * hours <= _MOST_MINUTES
    if believable and not draft.plan.fields & set(EFFORTS):
        draft.notes.append("No effort column: the effort is the time from start to stop.")
    else:
        draft.take({"set": {"start_time": "", "stop_time": ""}})


def effort_unit(draft: Draft) -> None:
    source = draft.plan.sources.get("effort_minutes")
    if not source or len(source.columns) != 1 or source.unit:
        return
    typical = evidence.median(draft.numbers(source.name))
    gear = draft.column("gear")
    netting = evidence.share(draft.cells(gear), _NET.search) > 0 if gear else False
    if np.isnan(typical) or (_FEWEST_MINUTES <= typical <= _MOST_MINUTES and not netting):
        return
    minutes = {"hours": 60, "minutes": 1, "seconds": 1 / 60}
    fitting = [unit for unit, size in minutes.items() if _FEWEST_MINUTES <= typical * size <= 2 * _MOST_MINUTES]
    answers = [
        Answer(f"it is in {unit}", {"units": {"effort": unit}})
        for unit in dict.fromkeys([*(fitting or minutes), "minutes"])
    ]
    if typical < _MOST_NET_NIGHTS:
        answers.append(Answer("it is net nights", {"columns": {"effort_net_nights": source.name}}))
    if netting:
        answers.append(
            Answer("it is the hours that nets were set", {"columns": {"effort_net_nights_hours": source.name}})
        )
    cause = "nets are seldom set for minutes" if netting else f"{typical:g} would be odd for minutes"
    doubt = f'"{source.name}" has no unit, and {cause}.'
    draft.ask(doubt, [source.name, *draft.columns("gear")], answers)


def told_apart(draft: Draft) -> None:
    """Several samples taken for one would have their fish added, and their effort counted once."""
    effort = draft.columns(*EFFORTS)
    has_samples = effort or "pass" in draft.plan.fields or "start_time" in draft.plan.fields
    if not has_samples or draft.is_stated("sample") or draft.given.name:
        return
    sample = draft.groups(*SAMPLE_KEY)
    has_several_efforts = evidence.variety(draft.cells(effort[0]), sample) > 1 if effort else np.zeros(1, bool)
    has_station_or_sample = draft.plan.fields & {"station", "sample"}
    columns = [column for column in draft.unused if _parts_samples(draft, column, sample)]
    named = [column for column in columns if _is_named_for_samples(draft, column)]
    if has_several_efforts.any():
        best = _best_divider(draft, columns, effort[0], has_several_efforts.sum())
        if best is not None:
            draft.take(_as_sample(draft, best), f'"{best}" tells apart samples with different efforts.')
            return
    if has_station_or_sample:
        columns = named
    if columns:
        answers = [
            Answer(f'each "{column}" is a sample with its own effort', _as_sample(draft, column))
            for column in named or columns
        ]
        answers.append(Answer("they are one sample", {"ignore": columns}))
        draft.ask("rows that are taken as one sample differ in another column.", named or columns, answers)
    elif effort and not has_station_or_sample and "pass" not in draft.plan.fields:
        draft.notes.append(
            "No station column: all rows of a day are one sample, and its effort counts once. "
            "If the day had several, pass --map station=COLUMN, or catch rates will be too high."
        )


def _is_named_for_samples(draft: Draft, column: str) -> bool:
    if column in draft.plan.candidate_columns:
        return True
    as_station, _ = words.points_to(column, STATION)
    as_sample, _ = words.points_to(column, SAMPLE)
    return bool(as_station or as_sample)


def _best_divider(draft: Draft, columns: list[str], effort: str, mixed_samples: int) -> str | None:
    """The column that divides the samples with several efforts, so that few such are left."""
    efforts_per_sample = {
        column: evidence.variety(draft.cells(effort), draft.groups(*SAMPLE_KEY, also=[column])) for column in columns
    }
    few_left = (1 - evidence.MOST) * mixed_samples
    dividers = [column for column in columns if (efforts_per_sample[column] > 1).sum() < few_left]

    def rank(column: str) -> tuple[bool, bool, int]:
        """The likeliest name, and of those the one that cuts least."""
        samples = len(efforts_per_sample[column])
        return not _is_named_for_samples(draft, column), "id" not in words.words(column), samples

    return min(dividers, key=rank, default=None)


def _as_sample(draft: Draft, column: str) -> dict[str, dict[str, str | list[str]]]:
    if "station" not in draft.plan.fields:
        return {"columns": {"station": column}}
    return {"columns": {"sample": [*draft.columns("sample"), column] if draft.columns("sample") else column}}


def _parts_samples(draft: Draft, column: str, sample: evidence.Groups) -> bool:
    """Whether it cuts samples into blocks, as a station does and a fish's sex or number does not."""
    if draft.filled(column).mean() < evidence.MOST or _OF_A_FISH & set(words.words(column)):
        return False
    split = evidence.variety(draft.cells(column), sample) > 1
    if split.mean() <= _DELIBERATE_SHARE:
        return False
    blocks = draft.groups(*SAMPLE_KEY, also=[column])
    count = blocks.max() + 1
    catches = len(np.unique(draft.groups(*SAMPLE_KEY, "species")))
    by_species = catches == count == len(np.unique(draft.groups(*SAMPLE_KEY, "species", also=[column])))
    is_named = _is_named_for_samples(draft, column)
    in_blocks = evidence.changes(blocks).sum() <= _RUNS_A_BLOCK * count and count <= draft.height / 2
    return (is_named and count < draft.height) or bool(in_blocks and not by_species)


def reach_units(draft: Draft) -> None:
    """Crews that measure fish in millimetres often pace a reach in feet, so no unit is assumed."""
    for name in ("reach_length_m", "reach_width_m"):
        column = draft.column(name)
        if not column or draft.plan.sources[name].unit or draft.is_stated(name):
            continue
        if evidence.share(draft.cells(column), lambda text: text[-1].isalpha()) < evidence.MOST:
            note = f'"{column}" names no unit, and is not used. For densities pass --unit {name}=m, or =ft.'
            draft.take({"ignore": [column]}, note)


def finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    if {"start_time", "stop_time"} <= set(frame.columns) and not set(EFFORTS) & set(frame.columns):
        hours = clock.hours(frame)
        usual_minutes = 60 * frame.select(hours.median()).item()
        overnight = usual_minutes > _MOST_MINUTES
        frame = frame.with_columns(
            (hours / clock.DAY).alias("effort_net_nights") if overnight else (hours * 60).alias("effort_minutes")
        )
    if {"nets", "effort_net_nights"} <= set(frame.columns):
        source = batch.plan.sources.get("effort_net_nights")
        if source is None or {"net", "trap", "effort"}.isdisjoint(words.words(source.name)):
            batch.table.notes.append("The effort is the nights times the nets.")
            frame = frame.with_columns(pl.col("effort_net_nights") * pl.col("nets").fill_null(1))
    frame = _without_other_rows(batch, frame)
    _check_filled_down(batch, frame)
    if "sample" in frame.columns and "fish_id" not in frame.columns and len(frame) >= _FEWEST_FISH:
        single = "count" not in frame.columns or (frame["count"].fill_null(1) == 1).all()
        if single and frame["sample"].null_count() == 0 and frame["sample"].is_unique().all():
            batch.table.notes.append(f'"{batch.plan.sources["sample"].name}" differs for every fish; taken as fish_id.')
            return frame.rename({"sample": "fish_id"})
    return frame


def _without_other_rows(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """An agency's export mixes in rows of habitat: they have neither a fish nor an effort nor a pass."""
    present = set(frame.columns)
    if "species" not in present or present.isdisjoint(LENGTHS) or present.isdisjoint(EFFORTS):
        return frame
    of_a_catch = [
        name for name in ("species", "count", "weight_g", "tag_id", "pass", *LENGTHS, *EFFORTS) if name in frame.columns
    ]
    other_rows = batch.without_errors(frame.filter(pl.all_horizontal(pl.col(of_a_catch).is_null())))["source_row"]
    if other_rows.is_empty():
        return frame
    batch.table.notes.append(
        f"Passed over, with no fish and no effort: {plural(len(other_rows), 'row')} ({listing(other_rows, 3)})."
    )
    return frame.filter(~pl.col("source_row").is_in(other_rows.implode()))


def _check_filled_down(batch: Batch, frame: pl.DataFrame) -> None:
    """A station and effort that are blank in only some rows below them would make a sample of no station."""
    efforts = [name for name in EFFORTS if name in frame.columns]
    if not efforts or "date" not in frame.columns:
        return
    for name in SAMPLE_KEY[2:]:  # after the lake and the date
        if name in frame.columns and frame[name].null_count():
            day_above = pl.when(pl.col(name).is_not_null()).then("date").forward_fill()
            blank = frame.filter(pl.all_horizontal(pl.col(name, *efforts).is_null()), day_above == pl.col("date"))
            column = batch.plan.sources[name].name if name in batch.plan.sources else name
            if column in batch.table.columns:  # `NA` was written on purpose
                empty_rows = batch.table.rows[batch.table.columns[column].index == 0]
                blank = blank.filter(pl.col("source_row").is_in(empty_rows))
            remedy = f"Fill it in and unmerge any merged cells, or pass --reshape {quoted('fill_down=' + column)}"
            batch.report("error", name, f"is blank below a filled cell. {remedy}", blank)
