"""Marks, clips and tags as crews write them down."""

import re

import numpy as np
import polars as pl

from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.codes import code_list
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer, other_uses
from yearclass.pipeline.ingest.mapping.reshape import labelled
from yearclass.pipeline.ingest.reading import cells
from yearclass.pipeline.ingest.reading.coded import Mask
from yearclass.pipeline.ingest.records.batch import column_or_null
from yearclass.schemas.fields.marks import RECAPTURE
from yearclass.schemas.units import squash

LOST = "LOST"  # what a code in a column of tags stands for, where the fish had lost its tag
_LOST_TAG = re.compile(r"(?i)lost|loss|shed|scar|recap(?!\?)")
_NO_TAG = {"0", "n", "no", "nt", "notag", "nottagged", "untagged", "unmarked", "toosmall"}
_RECAPTURED = {"r", "rc", "recap", "recapture", "recaptured"}
_MARKED = {"m", "mark", "marked", "marking", "new", "tagged", "release", "released", "capture", "c", "n", "initial"}
_UNMARKED = {"u", "um", "unmarked", "nomark", "nm"}
_OF_MARKS = {
    "mark",
    "marked",
    "recapture",
    "clip",
    "status",
    "capture",
    "event",
    "type",
    "run",
    "m",
    "r",
    "mr",
    "code",
    "tag",
}
_MOST_RUNS = 6
_CELLS_LOOKED_AT = 50  # different ones; a column of mark codes has far fewer
_TOO_MANY_CATCHES = 3  # catches in one day, which cannot all be of one fish
_TAG_NUMBER = re.compile("[1-9]")  # 0, like a word, says that there is no tag
_SLIPS = 0.02  # of the rows
_OLD_MARKS = 0.5  # a marking run may meet marks of earlier years, but at under this share of the later rate


def _recaptures(draft: Draft) -> Mask:
    """The rows that say that they are recaptures."""
    if column := draft.column("recapture"):
        codes = code_list(draft, "recapture")
        texts = {text: codes.get(text.casefold(), text) for text in evidence.texts(draft.cells(column))}
        yes = {
            text
            for text, meant in texts.items()
            if evidence.could_be(meant, RECAPTURE) and cells.yes_no(meant, RECAPTURE)
        }
        return draft.cells(column).where(lambda cell: cells.clean(cell) in yes)
    if column := draft.column("tag_found"):
        return draft.filled(column)
    return draft.numbers(draft.column("recapture_count")) > 0


def _seen_before(draft: Draft) -> Mask:
    """The rows whose tag stands in an earlier row too."""
    seen_before = np.zeros(draft.height, bool)
    if column := draft.column("tag_id"):
        seen_before = draft.cells(column).where(lambda cell: any(map(str.isdigit, cell)))
        _, first_rows = np.unique(draft.cells(column).index, return_index=True)
        seen_before[first_rows] = False
    return seen_before


def _mark_or_recapture_columns(draft: Draft) -> list[str]:
    """The columns that hold nothing but words such as `mark` and `recap`."""
    columns = []
    for column in (*draft.columns("pass", "sample", "recapture", "marked"), *draft.unused):
        texts = {squash(text) for text in draft.cells(column).present()[:_CELLS_LOOKED_AT] if cells.clean(text)}
        spelled_out = any(len(text) > 2 for text in texts & _RECAPTURED)
        about_marks = spelled_out or _OF_MARKS & set(words.words(column))
        has_both_kinds = texts & _RECAPTURED and texts & (_MARKED | _UNMARKED)
        has_nothing_else = texts <= _RECAPTURED | _MARKED | _UNMARKED
        if about_marks and has_both_kinds and has_nothing_else:
            columns.append(column)
    return columns


def runs(draft: Draft) -> None:
    """Passes on different days, with recaptures only after the first, are a marking run and a recapture run."""
    if "occasion" in draft.plan.fields:
        return
    worded = [column for column in _mark_or_recapture_columns(draft) if column in draft.columns("pass")]
    numbered = []
    for name in ("pass", "sample"):
        column = draft.column(name)
        if column and _numbers_runs(draft, name, column):
            numbered.append(column)
    if worded or numbered:
        _take_runs(draft, (worded or numbered)[0])


def _numbers_runs(draft: Draft, name: str, column: str) -> bool:
    run = draft.numbers(column)
    recaptured = _recaptures(draft) | _seen_before(draft)
    if draft.is_stated(name) or not recaptured.any() or 1 not in run or not 2 <= np.nanmax(run) <= _MOST_RUNS:
        return False
    day = draft.groups("lake", "station", "date")
    one_a_day = np.mean(evidence.variety(draft.cells(column), day) <= 1) > evidence.MOST
    return bool(one_a_day and recaptured[run == 1].mean() < _OLD_MARKS * recaptured[run > 1].mean())


def unmarked(draft: Draft) -> None:
    if draft.plan.fields.isdisjoint({"marked", "tag_id", "marked_before", "marked_count"}) and _recaptures(draft).any():
        draft.notes.append("It has recaptures, but does not say which fish were marked. If all were: --set marked=yes.")


def _take_runs(draft: Draft, column: str) -> None:
    note = f'"{column}" tells a marking run from a recapture run; it is no removal pass.'
    if draft.plan.fields & {"marked", "tag_id", "marked_count"}:
        draft.take({"columns": {"occasion": column}}, note)
    else:
        draft.take(
            {"columns": {"occasion": column}, "set": {"marked": "yes"}}, f"{note} Every fish is taken as marked."
        )


def status(draft: Draft) -> None:
    """One column that says of each fish whether it was marked, recaptured or neither."""
    day = draft.groups("lake", "station", "date")
    for column in _mark_or_recapture_columns(draft):
        others = set(draft.columns("recapture")) - {column}
        of_runs = evidence.variety(draft.cells(column), day).max() == 1
        if others or of_runs or draft.is_stated("recapture") or column in draft.columns("occasion"):
            continue
        texts = evidence.texts(draft.cells(column))
        meanings = {"recapture": _RECAPTURED}
        says_marked = any(squash(text) in ("m", "mark", "marked") for text in texts)
        if says_marked and draft.columns("marked") in ([], [column]):
            meanings["marked"] = _RECAPTURED | _MARKED
        codes = {name: {text: squash(text) in yes for text in texts} for name, yes in meanings.items()}
        draft.take({"columns": dict.fromkeys(meanings, column), "codes": codes})
        return


def marks_found(draft: Draft) -> None:
    """Under `Mark found` and `Mark given`, any code is a mark."""
    _take_codes_as_marks(draft, "recapture", {"found", "observed", "recapture"})
    _take_codes_as_marks(draft, "marked", {"given", "applied"})


def _take_codes_as_marks(draft: Draft, name: str, signs: set[str]) -> None:
    """Fills the field from the first unused column of codes that has one of the signs in its header."""
    if name in draft.plan.fields:
        return
    field = draft.kind.readable[name]
    for column in draft.unused:
        header_words = set(words.words(column))
        if not (header_words & signs and header_words & {"mark", "clip"}):
            continue
        strength, _ = words.points_to(column, field)
        if strength != words.Strength.STRONG:
            continue
        codes = [text for text in evidence.texts(draft.cells(column)) if not evidence.could_be(text, field)]
        if codes and not any(text[0].isdigit() for text in codes):
            draft.take({"columns": {name: column}, "codes": {name: dict.fromkeys(codes, "yes")}})
            return


def numbers_of_recaptures(draft: Draft) -> None:
    """Beside a count, `Recaps` may say how many; with no count, which tag."""
    column = draft.column("recapture")
    if column is None or draft.is_stated("recapture"):
        return
    values = draft.numbers(column)
    counts = draft.numbers(draft.column("count"))
    if (values > 1).any() and not (values > np.nan_to_num(counts, nan=1)).any():
        draft.take({"columns": {"recapture_count": column}})
    elif evidence.share(draft.cells(column), lambda text: sum(map(str.isdigit, text)) > 1) > evidence.MOST:
        draft.take({"columns": {"tag_found": column}})
    if column := draft.column("marked"):
        marked = draft.numbers(column)
        if (marked > 1).any() and not (marked > counts).any():
            draft.take({"columns": {"marked_count": column}})


def numbers_without_a_count(draft: Draft) -> None:
    """`Number tagged` is a part of the count. Above it, it is something else, perhaps the count itself."""
    counts = np.nan_to_num(draft.numbers(draft.column("count")), nan=1)
    for name in ("marked_count", "recapture_count"):
        column = draft.column(name)
        if column in draft.plan.by_words and np.mean(draft.numbers(column) > counts) > _SLIPS:
            draft.take({"set": {name: ""}})


def clips(draft: Draft) -> None:
    """With nothing to say which fish are recaptures, a clip may be one that was given or one that was found."""
    column = draft.column("marked")
    if column is None or column not in draft.plan.by_words or draft.is_stated("marked"):
        return
    if draft.plan.fields & {"recapture", "recapture_count", "tag_found"}:
        return
    several_days = len(np.unique(draft.groups("lake", "date"))) > len(np.unique(draft.groups("lake")))
    if not several_days or draft.plan.fields & {"tag_id", "pass"}:
        draft.take({"ignore": [column]})
        return
    answers = [
        Answer(
            "they were found, and every fish left with one",
            {"columns": {"recapture": column}, "set": {"marked": "yes"}},
        ),
        Answer("they were given", {"columns": {"marked": column}}),
        *other_uses(column),
    ]
    draft.ask(f'"{column}" holds marks, and no column says which fish are recaptures.', [column], answers)


def tag_codes(draft: Draft) -> None:
    """A word in a column of tags is no tag: all fish with it would be taken for one."""
    for name in ("tag_id", "second_tag_id", "tag_found"):
        if column := draft.column(name):
            known = code_list(draft, name)
            for text in dict.fromkeys(map(cells.label, evidence.texts(draft.table.columns[column]))):
                if (text == "0" or not any(map(str.isdigit, text))) and text.casefold() not in known:
                    _tag_code(draft, name, column, text)


def _tag_code(draft: Draft, name: str, column: str, text: str) -> None:
    rows = labelled(draft.cells(column), [text, f"{text}.0"])
    as_lost = {"codes": {name: {text: "lost"}}}
    as_no_tag = {"codes": {name: {text: "NA"}}}
    most_in_a_day = np.bincount(draft.groups("date")[rows]).max(initial=0)
    if text == "0" and most_in_a_day < _TOO_MANY_CATCHES:  # a string of tags may well begin at 0
        return
    all_recaptures = rows.sum() > 1 and name != "tag_found" and _recaptures(draft)[rows].all()
    if _LOST_TAG.search(text) or (all_recaptures and text != "0"):
        draft.take(as_lost, f'"{text}" in "{column}" is taken as a recapture whose tag is not known.')
    elif squash(text) in _NO_TAG:
        draft.take(as_no_tag)
    elif most_in_a_day >= _TOO_MANY_CATCHES:
        answers = [
            Answer("it means no tag", as_no_tag),
            Answer("it means a lost tag", as_lost),
            Answer("it is one fish's tag", {"codes": {name: {text: text}}}),
        ]
        draft.ask(f'"{text}" stands as the tag of {rows.sum()} fish.', {column: [text]}, answers, rows)


def second_tags(draft: Draft) -> None:
    """Fish that have a tag only in a second column would pass for untagged."""
    chosen = draft.column("tag_id")
    if chosen is None or draft.is_stated("tag_id") or "second_tag_id" in draft.plan.sources:
        return
    for column in (column for column in draft.unused if draft.plan.candidate_columns.get(column) == "tag_id"):
        only_there = draft.cells(column).where(_TAG_NUMBER.search) & ~draft.filled(chosen)
        if only_there.sum() > _SLIPS * draft.filled(chosen).sum():
            answers = [
                Answer("it is a second tag", {"columns": {"second_tag_id": column}}),
                Answer("it is the tag to go by", {"columns": {"tag_id": column}}),
            ]
            doubt = f'"{chosen}" is read as the tag, but {only_there.sum():,} fish have one only in "{column}".'
            draft.ask(doubt, [chosen, column], [*answers, *other_uses(column)])
            return


def rows_without_a_fish(draft: Draft) -> None:
    """A table made for a model has rows for fish that were not seen. A flag sets them apart, and none was weighed."""
    tag = draft.column("tag_id")
    weight = draft.column("weight_g")
    if not (tag and weight) or draft.plan.map.only:
        return
    weighed = draft.filled(weight)
    for column in draft.unused:
        texts = evidence.texts(draft.cells(column))
        if len(texts) != 2:
            continue
        rows = {text: labelled(draft.cells(column), [text]) for text in texts}
        unseen, seen = sorted(texts, key=lambda text: weighed[rows[text]].mean())
        are_same_fish = np.isin(
            draft.cells(tag).index[rows[unseen]], draft.cells(tag).index[rows[seen] & draft.filled(tag)]
        )
        is_apart = weighed[rows[unseen]].mean() < _SLIPS and weighed[rows[seen]].mean() > evidence.MOST
        if is_apart and are_same_fish.mean() > evidence.MOST and column not in draft.columns("recapture"):
            answers = [
                Answer("all rows are fish that were caught", {"ignore": [column]}),
                Answer(f'only those with "{seen}" are', {"only": {column: [seen]}}),
            ]
            draft.ask(
                f'the rows with "{unseen}" in "{column}" have no weights. Were those fish caught?',
                [column],
                [*answers, *other_uses(column)],
            )
            return


def finish(frame: pl.DataFrame) -> pl.DataFrame:
    """A fish that came with a tag, or without the one that it had, is a recapture."""
    tags = [name for name in ("tag_id", "second_tag_id", "tag_found") if name in frame.columns]
    if not tags and "tag_lost" not in frame.columns:
        return frame
    lost = pl.any_horizontal(column_or_null(frame, "tag_lost", pl.Boolean), *(pl.col(name) == LOST for name in tags))
    came_marked = (lost | column_or_null(frame, "tag_found", pl.String).is_not_null()).fill_null(False)
    if frame.select(came_marked.any()).item():
        frame = frame.with_columns(
            recapture=pl.when(came_marked).then(True).otherwise(column_or_null(frame, "recapture", pl.Boolean))
        )
    for name in tags:
        frame = frame.with_columns(pl.when(pl.col(name) != LOST).then(name).alias(name))
    if "tag_found" not in frame.columns:
        return frame
    new_tag = column_or_null(frame, "tag_id", pl.Categorical)
    replacement = pl.when(new_tag != pl.col("tag_found")).then(new_tag)
    return frame.with_columns(
        tag_id=pl.coalesce("tag_found", new_tag),
        second_tag_id=pl.coalesce(replacement, column_or_null(frame, "second_tag_id", pl.Categorical)),
    )
