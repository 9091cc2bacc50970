"""Joining a table of fish to the table of samples that it refers to by a key."""

from collections import Counter
from dataclasses import replace

import numpy as np

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest import cells, headers
from yearclass.pipeline.ingest.coded import Coded
from yearclass.pipeline.ingest.maps import Maps
from yearclass.pipeline.ingest.plan import plan_as
from yearclass.pipeline.ingest.table import Table
from yearclass.schemas.kinds import KINDS

_SURVEY = KINDS["electrofishing"]
_NOT_KEYS = ("lake", "year", "month", "day", "gear", "region", "length_mm", "count")


def join_samples(tables: list[Table], maps: Maps) -> list[Table]:
    """Gives each fish the columns of its sample. What is left of a table of samples is its empty samples."""
    fields = [_fields(table, maps) if len(tables) > 1 else set() for table in tables]
    sheets = [n for n, found in enumerate(fields) if "date" in found and not found & {"species", "length_mm", "count"}]
    result, joined = list(tables), set()
    for n, fish in enumerate(tables):
        if "date" in fields[n] or not fields[n] & {"species", "length_mm"}:
            continue
        near = [s for s in sheets if tables[s].path == fish.path] or [
            s for s in sheets if tables[s].path.parent == fish.path.parent
        ]
        keyed = [(s, key) for s in near if (key := _key(tables[s], fish))]
        if len(keyed) > 1:
            rivals = listing(tables[s].where for s, _ in keyed)
            raise DataError(f"{fish.where} could take its samples from {rivals}. Load it with one of them alone.")
        for s, key in keyed:
            samples = tables[s]
            if "sample" not in fields[s] and not any(headers.match(_SURVEY, name) for name in key):
                samples = replace(
                    samples, columns=samples.columns | {"sample": samples.columns[key[0]]}
                )  # whatever its header
            result[n] = _joined(fish, samples, key)
            left, used = result[s] if s in joined else samples, set(_keys(fish, key).present())
            result[s] = replace(left[~_keys(left, key).where(used.__contains__)], digest=left.digest + fish.digest)
            joined.add(s)
    return [_as_empty_samples(table) if n in joined else table for n, table in enumerate(result)]


def _fields(table: Table, maps: Maps) -> set[str]:
    given = maps.of(table)
    return (
        plan_as(_SURVEY, table, given.model_copy(update={"set": {}})).fields
        if given.kind in (None, _SURVEY.name)
        else set()
    )


def _key(samples: Table, fish: Table) -> list[str]:
    """The shared columns, where they name each sample once."""
    shared = [name for name in samples.header if fish.find(name)]
    meaning = {name: (headers.match(_SURVEY, name) or [None])[0] for name in shared}
    named = [name for name in shared if meaning[name] == "sample"]
    known = [name for name in shared if meaning[name]]
    single = [[name] for name in shared if meaning[name] not in _NOT_KEYS]
    for key in [named[:1], known] if named else [known, *single]:
        if any(meaning[name] not in _NOT_KEYS for name in key):
            counts = Counter(filter(None, _keys(samples, key).cells()))
            if max(counts.values(), default=0) == 1 and counts.keys() & _keys(fish, key).present():
                return key
    if named and (twice := [text for text, n in Counter(_keys(samples, named[:1]).cells()).items() if text and n > 1]):
        rows = samples.rows[_keys(samples, named[:1]).where(twice[0].__eq__)]
        raise DataError(f'{samples.where}, rows {listing(rows)}: one "{named[0]}" names two samples. Renumber one.')
    return []


def _keys(table: Table, key: list[str]) -> Coded:
    parts = [table.columns[table.find(name) or name].mapped(_plain) for name in key]
    return Coded.combined(parts, lambda texts: "|".join(texts) if any(texts) else "")


def _plain(cell: str) -> str:
    text = cells.clean(cell)
    return cells.label(text).casefold() if text else ""


def _joined(fish: Table, samples: Table, key: list[str]) -> Table:
    row_of, keys = {text: row for row, text in enumerate(_keys(samples, key).cells()) if text}, _keys(fish, key)
    rows = np.array([row_of.get(text, -1) for text in keys.texts])[keys.index]
    added = {name: column[rows].only(rows >= 0) for name, column in samples.columns.items() if not fish.find(name)}
    note = f'Joined to {samples.where} by "{"+".join(key)}".'
    unmatched = f"matches no row of {samples.where}. Correct the key, or add the sample"
    return replace(
        fish,
        columns=fish.columns | added,
        digest=fish.digest + samples.digest,
        notes=[*fish.notes, note],
        faults=[(fish.find(key[-1]) or "", rows < 0, unmatched)],
    )


def _as_empty_samples(samples: Table) -> Table:
    none = {"species": Coded.constant("", len(samples.rows)), "count": Coded.constant("0", len(samples.rows))}
    note = f"Samples without fish, which count as zero catch: {len(samples.rows):,}."
    return replace(samples, columns=samples.columns | none, notes=[*samples.notes, note])
