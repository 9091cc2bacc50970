"""What makes one sample: its pass, and the rows that belong to it."""

import re

import polars as pl

from yearclass.errors import listing, plural, quoted
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.kinds import EFFORTS, LENGTHS, SAMPLE_KEY

_PASS = re.compile(r"(?i)pass[ _#-]*(\d)|(\d)(?:st|nd|rd|th) pass")
_OF_A_FISH = {"sex", "age", "stage", "maturity", "note", "notes", "comment", "comments", "species", "name"}
_FEWEST_FISH = 20  # that each have a sample of their own, before it is taken for a fish's number
_DELIBERATE_SHARE = 0.2  # of the rows: what is that frequent is meant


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


def finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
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
            others = [other for other in SAMPLE_KEY if other in frame.columns and other != name]
            above = {other: pl.when(pl.col(name).is_not_null()).then(other).forward_fill() for other in others}
            goes_on = [(pl.col(other) == above[other]).fill_null(other != "date") for other in others]
            blank = frame.filter(pl.all_horizontal(pl.col(name, *efforts).is_null()), *goes_on)
            column = batch.plan.sources[name].name if name in batch.plan.sources else name
            if column in batch.table.columns:  # `NA` was written on purpose
                empty_rows = batch.table.rows[batch.table.columns[column].index == 0]
                blank = blank.filter(pl.col("source_row").is_in(empty_rows))
            remedy = f"Fill it in and unmerge any merged cells, or pass --reshape {quoted('fill_down=' + column)}"
            batch.report("error", name, f"is blank below a filled cell. {remedy}", blank)
