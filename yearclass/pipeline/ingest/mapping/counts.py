"""Clues that a column is no count of the row's own fish, whatever its header."""

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.mapping.unused_columns import is_running_number, is_steady
from yearclass.schemas.kinds import LENGTHS

_PLAINLY_A_COUNT = {"count", "quantity", "tally", "catch"}
_FEWEST_ROWS = 4  # that repeat one number
_NEARLY_ALL = 0.9
_LARGE_BATCH = 100  # fish of one length


def running_number(draft: Draft) -> None:
    column = draft.column("count")
    if column is None or draft.is_stated("count"):
        return
    counts = draft.numbers(column)
    tagged = draft.filled(tag) if (tag := draft.column("tag_id")) else np.zeros(draft.height, bool)
    share_one_tag = tagged.sum() >= _FEWEST_ROWS and np.mean(counts[tagged] > 1) > evidence.MOST
    if not (is_running_number(counts) or share_one_tag):
        return
    if column in draft.plan.by_words or share_one_tag:
        draft.take({"ignore": [column]})
    else:
        answers = [
            Answer("it numbers the fish", {"columns": {"fish_id": column}}),
            Answer("it is the number of fish", {"columns": {"count": column}}),
        ]
        draft.ask(f'"{column}" counts up 1, 2, 3 like a running number.', [column], answers)


def beside_single_fish(draft: Draft, *sample: str) -> None:
    """A tally gives each length once, and no weight. Beside single fish, `Freq` may be the shocker's."""
    column = draft.column("count")
    if column is None or draft.length is None or draft.is_stated("count") or draft.questions:
        return
    measured = draft.filled(draft.columns(draft.length)[0])
    if _PLAINLY_A_COUNT & set(words.words(column)) or not evidence.median(draft.numbers(column)[measured]) > 1:
        return
    classes = draft.groups(*sample, "species", "sex", "age", "recapture", "marked", "fate", *LENGTHS)
    weights = draft.numbers(draft.column("weight_g"))
    weighed = np.isfinite(weights).mean() > evidence.MAJORITY
    if not weighed and np.mean(np.bincount(classes) == 1) > _NEARLY_ALL:
        return
    if column in draft.plan.by_words and is_steady(draft, column, draft.groups(*sample)):
        draft.take({"ignore": [column]})
    else:
        answers = [
            Answer("each row is one fish", {"ignore": [column]}),
            Answer("each row stands for that many fish", {"columns": {"count": column}}),
        ]
        draft.ask(f'"{column}" is mostly above 1, though the rows look like single fish.', [column], answers)


def repeated_total(draft: Draft, *group_by: str) -> None:
    """One number beside each of a group's measured fish is the group's total, or something else altogether."""
    column = draft.column("count")
    if column is None or draft.length is None or draft.is_stated("count"):
        return
    group = draft.groups(*group_by)
    counts = draft.numbers(column)
    size = np.bincount(group)[group]
    repeated = (size > 1) & (counts > 1) & (evidence.variety(draft.cells(column), group)[group] == 1)
    if repeated.sum() < max(_FEWEST_ROWS, evidence.MOST * (size > 1).sum()):
        return
    has_totals = "total_count" in draft.kind.readable
    as_total = {"columns": {"total_count": column}} if has_totals else {"ignore": [column]}
    if np.mean((counts == size)[repeated]) > evidence.MAJORITY:
        draft.take(as_total, f'"{column}" is a total, repeated beside each of its fish.')
        return
    plainly = _PLAINLY_A_COUNT & set(words.words(column)) and "total" not in words.words(column)
    different_counts = len(np.unique(counts[repeated]))
    groups = len(np.unique(group[repeated]))
    if "frequency" in words.words(column) and different_counts < groups / 2:
        draft.take({"ignore": [column]}, f'"{column}" is the same for whole samples, and so no count.')
        return
    weighed = bool(np.isfinite(draft.numbers(draft.column("weight_g")))[repeated].any())
    if not plainly or weighed or evidence.median(counts[repeated]) >= _LARGE_BATCH:
        answers = [Answer("each row is one fish", {"ignore": [column]})]
        if has_totals:
            answers.append(Answer("it is the whole catch, of which these were measured", as_total))
        answers.append(Answer("each row stands for that many fish", {"columns": {"count": column}}))
        draft.ask(f'"{column}" is the same beside fish of different lengths. Is it their count?', [column], answers)
