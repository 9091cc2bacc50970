"""The *key* of two tables: the column, or columns, by which a row of one finds its row in the other."""

from collections import Counter
from dataclasses import replace

import numpy as np

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.reading import cells
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Fault, Origin, Table

# Fields that many samples share, so that they cannot be a key by themselves.
_NOT_KEYS = {"lake", "year", "month", "day", "gear", "region", "length_mm", "count"}
_PLACING = {"lake", "date", "year", "month", "day", "station", "gear", "pass"}
_NUMBERING = ("sample", "interview_id")


def meanings(draft: Draft) -> dict[str, str]:
    """The field of each column that has one."""
    return {column: name for name, source in draft.plan.sources.items() for column in source.columns}


def find(samples: Draft, fish: Draft, is_needed: bool) -> list[str]:
    """The shared columns that name each sample once, or none.

    Unless the fish lack what the samples have, they are joined only by a sample, a station or an id.
    """
    meaning = meanings(samples)
    shared = [name for name in samples.table.header if fish.table.find(name)]
    named = [name for name in shared if meaning.get(name) in _NUMBERING]
    known = [name for name in shared if name in meaning]
    single = [[name] for name in shared if meaning.get(name) not in _NOT_KEYS]
    if named:
        possible = [named[:1], known]
    elif fish.plan.has_day:
        has_station = any(meaning[name] == "station" for name in known)
        possible = [
            *([known] if has_station else []),
            *(key for key in single if key[0].casefold().endswith(("id", "key"))),
        ]
    else:
        possible = [known, *single]
    for key in [*possible, _all_that_agree(samples, fish, shared) if is_needed else []]:
        is_telling = any(meaning.get(name) not in _NOT_KEYS for name in key)
        if is_telling and names_each_once(samples.table, fish.table, key):
            return key
    if named:
        _refuse_doubles(samples, fish, named[0])
    return []


def _all_that_agree(samples: Draft, fish: Draft, shared: list[str]) -> list[str]:
    """The columns that place a sample, and as few of the others as are needed to tell the samples apart."""
    meaning = meanings(samples)
    placing = [name for name in shared if meaning.get(name) in _PLACING]
    agreement = {name: share_found(fish.table, samples.table, [name]) for name in shared if name not in placing}
    others = sorted((name for name in agreement if agreement[name] > evidence.MOST), key=agreement.__getitem__)
    for name in list(others):
        fewer = [other for other in others if other != name]
        if placing + fewer and names_each_once(samples.table, fish.table, placing + fewer):
            others = fewer
    key = placing + others
    return key if key and share_found(fish.table, samples.table, key) > evidence.MAJORITY else []


def _refuse_doubles(samples: Draft, fish: Draft, column: str) -> None:
    """Where the fish plainly refer to these samples, one number on two of them is a slip."""
    own = of(samples.table, [column])
    twice = [text for text, times in Counter(own.cells()).items() if text and times > 1]
    is_referred_to = set(own.present()) & different(fish.table, [column])
    if twice and is_referred_to and column in samples.columns("sample") and column not in samples.plan.by_words:
        rows = samples.table.rows[own.where(twice[0].__eq__)]
        raise DataError(f'{samples.table.where}, rows {listing(rows)}: one "{column}" names two samples. Renumber one.')


def names_each_once(table: Table, other: Table, key: list[str]) -> bool:
    """Whether no two rows of the table have the same key, and the other table has some of them."""
    counts = Counter(filter(None, of(table, key).cells()))
    return max(counts.values(), default=0) == 1 and bool(counts.keys() & different(other, key))


def share_found(table: Table, other: Table, key: list[str]) -> float:
    """Of the table's rows, those whose key the other has."""
    return evidence.share(of(table, key), different(other, key).__contains__)


def of(table: Table, key: list[str]) -> Coded:
    """Each row's key as one text, however its cells are cased and spaced, and its dates written."""
    parts = [_comparable(table, table.columns[table.find(name) or name]) for name in key]
    return parts[0] if len(parts) == 1 else Coded.combined(parts, lambda texts: "|".join(texts) if any(texts) else "")


def different(table: Table, key: list[str]) -> set[str]:
    return set(of(table, key).present())


def _comparable(table: Table, column: Coded) -> Coded:
    if evidence.are_days(column):
        days = evidence.days(Coded(column.texts, np.arange(len(column.texts))), None, table.epoch)
        return Coded.of([f"day {day}" if day > 0 else "" for day in days])[column.index]
    return column.mapped(_plain)


def _plain(cell: str) -> str:
    text = cells.clean(cell)
    return cells.label(text).casefold() if text else ""


def first_rows(keys: Coded, among: Coded) -> evidence.Groups:
    """For each key, the first row of the others that has it, or else -1."""
    held, rows = np.unique(among.index, return_index=True)
    row_of = {among.texts[at]: row for at, row in zip(held, rows, strict=True) if at}
    return np.array([row_of.get(text, -1) for text in keys.texts])[keys.index]


def joined(fish: Table, other: Table, key: list[str], mend: str = "") -> Table:
    """The fish, with the other table's columns. With a `mend`, a fish that has no row there is an error."""
    rows = first_rows(of(fish, key), of(other, key))
    is_matched = rows >= 0
    added = {name: column[rows].only(is_matched) for name, column in other.columns.items() if not fish.find(name)}
    faults = list(fish.faults)
    if mend:
        message = f"matches no row of {other.where}. Correct the key, or {mend}"
        faults.append(Fault(fish.find(key[-1]) or "", fish.rows[~is_matched], message))
    return replace(
        fish,
        columns=fish.columns | added,
        partners=(*fish.partners, other),
        notes=[*fish.notes, f'Joined to {other.where} by "{"+".join(key)}".'],
        titles=[*fish.titles, *other.titles],
        origins=fish.origins | dict.fromkeys(added, Origin(other.where, fish.rows, other.rows[rows])),
        faults=faults,
    )
