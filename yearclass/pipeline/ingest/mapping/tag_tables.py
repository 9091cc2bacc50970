"""A tagging list, and a table of the same fish caught again. Each says how the other is to be read."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import evidence, keys
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting
from yearclass.pipeline.ingest.mapping.join import as_survey
from yearclass.pipeline.ingest.mapping.likeness import is_running_number
from yearclass.pipeline.ingest.reading.table import Table

_NEARLY_ALL = 0.95
_FEWEST_FISH = 5


def join(tables: list[Table], is_crowded: Callable[[Path], bool], setting: Callable[[Table], Setting]) -> list[Table]:
    """Names the column of tags in both, lends the lake, and sets apart what only repeats the release."""
    result = {id(table): table for table in tables}
    for group in neighbours(tables, is_crowded):
        drafts = [as_survey(table, setting(table)) for table in group]
        lists = [draft for draft in drafts if draft.column("date") and draft.plan.fields & {"species", "length_mm"}]
        for tagged, again in product(lists, drafts):
            is_unlike = tagged.as_read.filled_key != again.as_read.filled_key
            if is_unlike and len(again.table.rows) < len(tagged.table.rows) and (key := _tag_columns(tagged, again)):
                first, second = id(tagged.as_read), id(again.as_read)
                result[first], result[second] = _linked(tagged, again, key, result[first], result[second])
    return list(result.values())


def neighbours(tables: list[Table], is_crowded: Callable[[Path], bool]) -> list[list[Table]]:
    """The tables of each folder, or in a crowded one of each workbook, unless all fill the same columns."""
    groups = defaultdict(list)
    for table in tables:
        groups[table.path if is_crowded(table.path.parent) else table.path.parent].append(table)
    return [group for group in groups.values() if len({table.filled_key for table in group}) > 1]


def _tag_columns(tagged: Draft, again: Draft) -> tuple[str, str] | None:
    """The column of each table by which nearly all fish of the second are found, earlier, in the first."""
    of_list = tagged.columns("tag_id") or [*tagged.columns("fish_id"), *tagged.unused]
    for column in of_list:
        other = again.column("tag_id") or again.table.find(column)
        if other is None or not (tagged.column("tag_id") or _names_single_fish(tagged, column, again, other)):
            continue
        rows = _releases(tagged, again, (column, other))
        if (rows >= 0).sum() >= _FEWEST_FISH and np.mean(rows >= 0) > evidence.MAJORITY and _later(tagged, again, rows):
            return column, other
    return None


def _names_single_fish(tagged: Draft, column: str, again: Draft, other: str) -> bool:
    """Each survey may number its own fish from 1, and a length is no name."""
    texts = evidence.texts(tagged.cells(column))
    is_unique = len(texts) > _NEARLY_ALL * tagged.filled(column).sum() and not (tagged.numbers(column) % 1 > 0).any()
    return is_unique and not is_running_number(again.numbers(other)) and not again.plan.fields & {"age", "eggs"}


def _releases(tagged: Draft, again: Draft, key: tuple[str, str]) -> evidence.Groups:
    """For each fish caught again, its row in the list, or else -1."""
    return keys.first_rows(keys.of(again.table, [key[1]]), keys.of(tagged.table, [key[0]]))


def _days(table: Table, column: str) -> evidence.Numbers:
    return evidence.days(table.columns[column], None, table.epoch)


def _days_at_large(tagged: Draft, again: Draft, rows: evidence.Groups) -> dict[str, evidence.Numbers]:
    """For each column of dates, the days since each fish's release."""
    released = np.where(rows >= 0, _days(tagged.table, tagged.columns("date")[0])[rows], np.nan)
    dated = filter(again.holds_dates, again.table.header)
    return {column: _days(again.table, column) - released for column in dated}


def _later(tagged: Draft, again: Draft, rows: evidence.Groups) -> bool:
    return any(evidence.median(days) > 0 for days in _days_at_large(tagged, again, rows).values())


def _linked(tagged: Draft, again: Draft, key: tuple[str, str], of_list: Table, table: Table) -> tuple[Table, Table]:
    rows = _releases(tagged, again, key)
    added = {}
    notes = []
    if any(evidence.median(days) == 0 for days in _days_at_large(tagged, again, rows).values()):
        repeated = _repeated(tagged, again, rows, key[1])
        table = replace(table, ignored=repeated)
        notes.append(f"These repeat {tagged.table.where}, and are taken as of the release: {listing(repeated, 12)}.")
    if "tag_id" not in again.plan.fields:
        added["tag_id"] = again.table.columns[key[1]]
        notes.append(f'"{key[1]}" names fish of {tagged.table.where}, and is taken as their tag.')
    if "tag_id" not in tagged.plan.fields:
        columns = of_list.columns | {"tag_id": tagged.table.columns[key[0]]}
        of_list = replace(of_list, columns=columns, partners=(*of_list.partners, again.table))
    if (lake := tagged.column("lake")) and "lake" not in again.plan.fields and not again.setting.given.set.get("lake"):
        lakes = tagged.table.columns[lake]
        added["lake"] = lakes[np.maximum(rows, 0)].only((rows >= 0) | (len(lakes.present()) == 1))
        notes.append(f"The lake is that of each fish in {tagged.table.where}.")
    if notes:
        columns = table.columns | added
        table = replace(table, columns=columns, notes=[*table.notes, *notes], partners=(*table.partners, tagged.table))
    return of_list, table


def _repeated(tagged: Draft, again: Draft, rows: evidence.Groups, tag: str) -> list[str]:
    """The columns that say of each fish just what the list does. Its tag, lake and species are still its own."""
    lasting = {tag, *again.columns("lake", "species", "second_tag_id")}
    at_large = _days_at_large(tagged, again, rows)
    repeated = [column for column, days in at_large.items() if evidence.median(days) == 0]
    for column in again.table.header:
        if tagged.table.find(column) and column not in lasting and column not in repeated:
            own = np.array(keys.of(again.table, [column]).cells())
            listed = np.array(keys.of(tagged.table, [column])[rows].cells())
            repeated += [column] if np.mean((own == listed)[rows >= 0]) > _NEARLY_ALL else []
    return repeated
