"""Clues to a table's shape: rows of totals, and values written once above their rows."""

import re
from collections.abc import Sequence

import numpy as np

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping import evidence, headers
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.mapping.reshape import filled_down, labelled
from yearclass.pipeline.ingest.reading.coded import Mask

_TOTAL = re.compile(r"(?i)(\S+ ){0,3}(sub-?|grand ?)?totals?:?|totals? [^-]{1,25}|all (fish|species|spp)\.?|sum:?")
_SUMMARY = re.compile(r"(?i)^\W*(means?|averages?|avg|st\.? ?dev|sd|se|totals?|sum|count|n|min|max)\b")
_LABELS = ("label", "species", "date")
_NO_TOTALS = ("name", "target", "target_species")  # "all species" is a value of these
_FEWEST_BLANKS = 2
_REPEATED_BY_SLIP = 0.1  # of the written cells


def total_labels(draft: Draft, column: str) -> list[str]:
    return [text.strip() for text in draft.table.columns[column].texts if _TOTAL.fullmatch(text.strip())]


def totals(draft: Draft) -> None:
    """A row labelled as a total is no record. Where it is not the sum of the others, it may hide some."""
    if not draft.may_find("totals"):
        return
    names = [
        name for name, one in draft.kind.readable.items() if one.type in (*_LABELS, "choice") and name not in _NO_TOTALS
    ]
    for column in dict.fromkeys([*draft.columns(*names), *draft.table.header[:1]]):
        coded = headers.codes_of(draft.kind, draft.plan.map, "species")
        labels = [label for label in total_labels(draft, column) if label.casefold() not in coded]
        rows = labelled(draft.cells(column), labels)
        if not rows.any() or rows.all():
            continue
        entry = {"totals": {column: labels}}
        numbers = listing(np.unique(draft.table.rows[: draft.height][rows]), 3)
        if adds_up(draft, column, labels):
            draft.take(entry, f"Passed over as totals: row {numbers}.")
        else:
            doubt = f"row {numbers} is labelled as a total, but is not the sum of the other rows. Are any missing?"
            answers = [
                Answer("the totals are to be passed over", entry),
                Answer("they are records", {"totals": {column: []}}),
            ]
            draft.ask(doubt, {column: labels}, answers)


def adds_up(draft: Draft, column: str, labels: list[str]) -> bool:
    """Whether the totals count each fish once, or with subtotals twice. Without a count there is nothing to check."""
    rows = labelled(draft.cells(column), labels)
    amounts = [draft.numbers(name) for name in _amounts(draft)]
    sums = [(np.nansum(amount[rows]), np.nansum(amount[~rows])) for amount in amounts]
    return all(total in (0, parts, 2 * parts) for total, parts in sums) or _each_sums_a_run(draft, rows)


def unlabelled_totals(draft: Draft) -> None:
    """A row with no species, and the sum of the rows above it."""
    column = draft.column("species")
    if column and _amounts(draft) and draft.may_find("totals"):
        rows = draft.cells(column).index == 0
        if rows.any() and _each_sums_a_run(draft, rows):
            draft.take(
                {"totals": {column: [""]}}, f"Passed over as totals: {plural(rows.sum(), 'row')} without a species."
            )


def _amounts(draft: Draft) -> list[str]:
    return draft.columns(*(name for name, one in draft.kind.readable.items() if one.adds_up))


def _each_sums_a_run(draft: Draft, totals: Mask) -> bool:
    """Whether each of these rows is the sum of two or more rows that end just above it."""
    amount = np.nan_to_num(draft.numbers(_amounts(draft)[0]))
    running = np.append(0, np.cumsum(amount * ~totals))
    rows = np.flatnonzero(totals)
    before_run = running[rows] - amount[rows]
    starts = np.searchsorted(running, before_run, "right") - 1
    adds_up = running[starts] == before_run
    return bool(np.all(adds_up & (rows - starts >= 2)))


def written_once(draft: Draft, names: Sequence[str]) -> None:
    """Fills down the fields that stand only in the first of their rows. `names` run from the outermost in."""
    if not draft.may_find("fill_down") or not draft.height:
        return
    columns = list(dict.fromkeys(draft.columns(*names)))
    found = [column for at, column in enumerate(columns) if _is_written_once(draft, column, columns[:at], columns)]
    if found:
        named = listing(f'"{column}"' for column in found)
        draft.take({"fill_down": found}, f"Written once above their rows, and filled down: {named}.")


def _is_written_once(draft: Draft, column: str, outer: list[str], keys: list[str]) -> bool:
    """A column that is filled row by row repeats its values, and its blanks are then missing values."""
    written = draft.cells(column).index > 0
    if not written[0] or (~written).sum() < _FEWEST_BLANKS:
        return False

    def starts(columns: list[str]) -> Mask:
        return evidence.changes(evidence.groups([filled_down(draft.cells(one)) for one in columns], draft.height))

    if column == draft.column("species"):  # a blank species may also be no catch
        fish = [draft.numbers(one) for one in (*_amounts(draft), *draft.columns(draft.length or ""))]
        if not (np.nansum([np.zeros(draft.height), *fish], axis=0) > 0)[~written].all():
            return False
    repeated = written[1:] & written[:-1] & ~starts(keys)[1:]
    carried_over = starts(outer) & ~written
    may_carry = column in draft.columns("date", "year", "month", "species")  # these outlast a lake or a station
    return repeated.sum() <= _REPEATED_BY_SLIP * written.sum() and (may_carry or not carried_over.any())


def _is_keyed(draft: Draft, column: str) -> Mask:
    cells = draft.table.columns[column]
    return cells.where(evidence.is_date) if column in draft.columns("date") else cells.index > 0


def margins(draft: Draft) -> None:
    """Remarks and side sums: rows with nothing in any column that is read, and a summary below the records."""
    table = draft.table
    if not len(table.rows) or not draft.plan.used:
        return
    records = np.any([table.columns[column].index > 0 for column in draft.plan.used], axis=0)
    if keys := draft.columns(*(name for name in draft.kind.required if draft.kind.readable[name].type in _LABELS)):
        keyed = np.any([_is_keyed(draft, column) for column in keys], axis=0)
        end = len(keyed) - int(np.argmax(keyed[::-1]))
        below = table[end:]
        set_apart = end < len(keyed) and table.rows[end] > table.rows[end - 1] + 1
        if set_apart and any(
            map(_SUMMARY.search, (text for cells in below.columns.values() for text in cells.present()))
        ):
            records[end:] = False
    if not records.all():
        rows = table.rows[~records]
        draft.keep_rows(
            records, f"Passed over as remarks or side sums: {plural(len(rows), 'row')} ({listing(rows, 3)})."
        )
