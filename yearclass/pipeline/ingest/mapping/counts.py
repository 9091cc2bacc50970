"""Tests of the column that is read as the count: is it the number of the row's own fish?"""

import numpy as np

from yearclass.errors import plural
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.codes import code_list
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.likeness import is_running_number, is_steady
from yearclass.pipeline.ingest.mapping.questions import Answer, other_column, other_uses
from yearclass.pipeline.ingest.reading.cells import BLANK
from yearclass.schemas.fields.catch import COUNT
from yearclass.schemas.kinds import LENGTHS
from yearclass.schemas.species import says_no_fish

_PLAINLY_A_COUNT = {"count", "quantity", "tally", "catch"}
_OTHER_THAN_TALLIES = {"tag_id", "fish_id", "history", "total_count", "unmeasured"}
_FEWEST_ROWS = 4  # that repeat one number
_NEARLY_ALL = 0.9
_LARGE_BATCH = 100  # fish of one length


def test(draft: Draft, sample: tuple[str, ...], catch: tuple[str, ...]) -> None:
    """`sample` has the fields of one sample, and `catch` those of its fish that a total may be given for."""
    column = draft.column("count")
    if column is None or draft.is_stated("count"):
        return
    group = draft.groups(*catch)
    repeated = _repeated(draft, column, group)
    if repeated.any() and np.mean((draft.numbers(column) == np.bincount(group)[group])[repeated]) > evidence.MAJORITY:
        draft.take(_as_total(draft, column).entry, f'"{column}" is a total, repeated beside each of its fish.')
        return
    doubt = _doubt(draft, column, sample, repeated)
    if not doubt:
        return
    has_second = "count" in draft.plan.candidate_columns.values()
    is_the_samples = is_steady(draft, column, draft.groups(*sample)) and not repeated.all()
    is_a_setting = is_the_samples or (has_second and _is_constant(draft, column))
    is_a_number = is_running_number(draft.numbers(column)) or _shares_tags(draft, column)
    is_unsure = column in draft.plan.by_words or has_second
    if (is_unsure and (is_a_setting or is_a_number)) or _weighs_hundreds_alike(draft, column, repeated):
        draft.take({"ignore": [column]}, f'"{column}" {doubt} It is not taken as the count.')
        test(draft, sample, catch)
        return
    answers = [Answer("it is no count", {"ignore": [column]})]
    answers += [_as_total(draft, column)] if repeated.any() else []
    as_count = Answer("each row stands for that many fish", {"columns": {"count": column}})
    is_likely = _is_plain(column) or not (draft.length or is_a_number)
    answers.insert(0 if is_likely else len(answers), as_count)
    draft.ask(f'"{column}" {doubt}', [column], [*answers, other_column("count"), *other_uses(column)])


def _doubt(draft: Draft, column: str, sample: tuple[str, ...], repeated: evidence.Mask) -> str:
    """What speaks against the column, as the rest of a sentence."""
    counts = draft.numbers(column)
    weighed = np.isfinite(draft.numbers(draft.column("weight_g")))
    if is_running_number(counts):
        return "counts up 1, 2, 3 like a running number."
    if _shares_tags(draft, column):
        return "is above 1 beside single tags."
    may_be_batches = not weighed[repeated].any() and evidence.median(counts[repeated]) < _LARGE_BATCH
    if repeated.any() and not (_is_plain(column) and may_be_batches):
        return "is the same beside fish of different lengths."
    if _is_plain(column):
        return ""
    if _is_constant(draft, column):
        return "is the same in every row."
    measured = np.isfinite(draft.numbers(draft.column(draft.length or "")))
    classes = draft.groups(*sample, "species", "sex", "age", "recapture", "marked", "fate", "history", *LENGTHS)
    is_a_tally = weighed.mean() <= evidence.MAJORITY and np.mean(np.bincount(classes) == 1) > _NEARLY_ALL
    if evidence.median(counts[measured]) > 1 and not is_a_tally:  # a tally gives each length once, and no weight
        return "is mostly above 1, though the rows look like single fish."
    return ""


def _weighs_hundreds_alike(draft: Draft, column: str, repeated: evidence.Mask) -> bool:
    """No one finds hundreds of fish, again and again, with just one length and one weight."""
    weighed = np.isfinite(draft.numbers(draft.column("weight_g")))
    large = repeated & weighed & (draft.numbers(column) >= _LARGE_BATCH)
    return bool(large.mean() > evidence.MAJORITY) and "total_count" not in draft.kind.readable


def _is_plain(column: str) -> bool:
    own = set(words.words(column))
    return bool(_PLAINLY_A_COUNT & own) and "total" not in own


def _is_constant(draft: Draft, column: str) -> bool:
    counts = draft.numbers(column)
    return draft.height >= _FEWEST_ROWS and counts[0] > 1 and bool((counts == counts[0]).all())


def _shares_tags(draft: Draft, column: str) -> bool:
    tagged = np.any([draft.filled(tag) for tag in draft.columns("tag_id")], axis=0)
    return bool(tagged.sum() >= _FEWEST_ROWS and np.mean(draft.numbers(column)[tagged] > 1) > evidence.MOST)


def _repeated(draft: Draft, column: str, group: evidence.Groups) -> evidence.Mask:
    """The measured fish that have one number beside all of their group. None, unless that is the table's habit."""
    size = np.bincount(group)[group]
    repeated = (size > 1) & (draft.numbers(column) > 1) & (evidence.variety(draft.cells(column), group)[group] == 1)
    is_habit = draft.length is not None and repeated.sum() >= max(_FEWEST_ROWS, evidence.MOST * (size > 1).sum())
    return repeated & is_habit


def _as_total(draft: Draft, column: str) -> Answer:
    entry = {"columns": {"total_count": column}} if "total_count" in draft.kind.readable else {"ignore": [column]}
    return Answer("it is the whole catch, of which these were measured", entry)


def blanks(draft: Draft) -> None:
    """Among measured fish, a row without a count is one fish. In a table of numbers caught, it may be none."""
    column = draft.column("count")
    if column is None or draft.length or draft.plan.fields & _OTHER_THAN_TALLIES or BLANK in code_list(draft, "count"):
        return
    rows = ~draft.filled(column)
    for species in draft.columns("species"):
        rows &= draft.filled(species) & ~draft.cells(species).where(says_no_fish)
    if not rows.any():
        return
    in_its_place = [other for other in draft.unused if _fills_gaps(draft, other, rows)]
    answers = [
        Answer("each is one fish", {"codes": {"count": {BLANK: "1"}}}),
        Answer("they had no fish", {"codes": {"count": {BLANK: "0"}}}),
        *(Answer(f'the fish are in "{other}"', {"columns": {"count": [column, other]}}) for other in in_its_place),
    ]
    doubt = f'"{column}" is blank in {plural(rows.sum(), "row")} with a species.'
    draft.ask(doubt, [column, *in_its_place], [*answers, other_column("count")], rows)


def _fills_gaps(draft: Draft, column: str, rows: evidence.Mask) -> bool:
    """Whether it has counts in these rows, and seldom in the others."""
    filled = draft.filled(column)
    is_theirs = filled[rows].mean() > evidence.MAJORITY and rows[filled].mean() > evidence.MAJORITY
    return bool(is_theirs) and evidence.fits(draft.cells(column), COUNT)


def expanded(draft: Draft) -> None:
    """Counts that were raised from a subsample have fractions. So have catch rates, but those fall below 1."""
    column = draft.column("count")
    if column is None or "expanded_count" in draft.plan.sources:
        return
    counts = draft.numbers(column)
    counts = counts[counts > 0]
    if (counts % 1 > 0).sum() < _FEWEST_ROWS - 1:
        return
    as_expanded = {"columns": {"count": column, "expanded_count": column}}
    if np.mean(counts < 1) < 1 - _NEARLY_ALL and np.mean(counts % 1 == 0) > 1 - _NEARLY_ALL:
        draft.take(as_expanded, f'"{column}" has fractions, and is taken as counts expanded from subsamples.')
    else:
        answers = [Answer("they are counts, expanded from subsamples", as_expanded), other_column("count")]
        doubt = f'"{column}" has fractions. A catch rate or a mean cannot be loaded as a count.'
        draft.require(doubt, [column], answers)
