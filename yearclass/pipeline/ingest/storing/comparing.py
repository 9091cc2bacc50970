"""Which loads hold the same samples or readings, counted or not, and where they disagree."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import combinations, compress, zip_longest
from typing import Any

import polars as pl

from yearclass.database.connection import Database, sql
from yearclass.errors import listing
from yearclass.pipeline.ingest.storing import records
from yearclass.pipeline.ingest.storing.history import IN_USE
from yearclass.schemas.kinds import KINDS, LENGTHS, Kind

_FIRST_ROWS = 200  # of each table, by which one with other dates or names is known
_FEWEST_ALIKE = 3  # different measurements
_NEARLY_ALL = 0.8
_MOST_SHARING = 20  # tables; a row that more of them have at the same place tells nothing
_PLANNED = ("stockings", "annual_values")  # their figures may well be the same year after year
_MOST_DIFFERENCES = 4
_OF_FISH = f"""count(coalesce({", ".join(LENGTHS)})) > 0 as is_measured, sum(count) as fish,
    if(count(tag_id) = count(*), list({records.fields(records.CATCH)["tag_id"]}), null) as tags,
    count(species) = 0 as is_empty"""
_OF_OTHERS = "true as is_measured, count(*) as fish, null::varchar[] as tags, false as is_empty"

Row = dict[str, Any]


@dataclass(frozen=True)
class Overlap:
    """What a load shares with another."""

    load_id: int
    other_id: int
    rows: int  # of its own, in the samples that both have
    equal_rows: int
    differing: int  # samples
    rest: list[int]  # its other rows, in the lakes and years that both have
    is_rest_between: bool  # some of those lie between the other's first day and its last


@dataclass(frozen=True)
class Likeness:
    """Two loads with the same measurements, though no sample or reading of theirs has the same name."""

    matched: int
    same_days: bool = False
    other_fields: tuple[str, ...] = ()  # that only one of them fills. Their rows may then be in any order.


class Comparison:
    def __init__(self, db: Database, gone: Collection[int]) -> None:
        """A load whose file is `gone` takes part only with the rows that still count."""
        self.db = db
        db.rows(
            f"create or replace temp table compared as select load_id, list_contains(?::integer[], load_id) as is_gone "
            f"from loads where {IN_USE}",
            list(gone),
        )
        self.years: dict[int, set[tuple[str, str, int]]] = {}  # the kinds, lakes and years of each load
        self.rows: dict[int, int] = {}
        self.overlaps: dict[tuple[int, int], Overlap] = {}
        self.alike: dict[tuple[int, int], Likeness] = {}
        loads = {kind.name: self._loads_of(kind) for kind in KINDS.values()}
        if max(loads.values()) < 2:
            return
        # A tagging list may hold returns too. It is then no copy of the bare list, though no other load has returns.
        self._find_overlaps([KINDS[name] for name, count in loads.items() if count])
        measured = [KINDS[name] for name, count in loads.items() if count > 1 and name not in _PLANNED]
        if measured:
            self._find_alike(measured)
        for kind in measured:
            if kind is not records.CATCH:  # catches are asked about as they are read
                self._find_alike_but_for_columns(kind)

    def _loads_of(self, kind: Kind) -> int:
        table = records.with_aside("sample_loads" if kind is records.CATCH else kind.table)
        return int(self.db.value(f"select count(distinct load_id) from {table} semi join compared using (load_id)"))

    def _find_overlaps(self, kinds: list[Kind]) -> None:
        db = self.db
        db.rows(f"create or replace temp table load_years as {_for_each(kinds, _years)}")
        for load_id, kind, lake, year, rows in db.rows("select load_id, kind, lake, year, rows from load_years"):
            self.years.setdefault(load_id, set()).add((kind, lake, year))
            self.rows[load_id] = self.rows.get(load_id, 0) + rows
        shared_years = "select kind, lake, year from load_years group by all having count(*) > 1"
        db.rows(f"create or replace temp table shared_years as {shared_years}")
        if contested := [KINDS[name] for name in db.column("select distinct kind from shared_years")]:
            db.rows(f"create or replace temp table held as {_for_each(contested, _held)}")
            db.rows(sql("versions/shared"))
            found = [Overlap(*row) for row in db.rows(sql("versions/overlaps"))]
            self.overlaps = {(overlap.load_id, overlap.other_id): overlap for overlap in found}

    def _find_alike(self, kinds: list[Kind]) -> None:
        self.db.rows(f"create or replace temp table first_rows as {_for_each(kinds, _first_rows)}")
        found = self.db.rows(sql("versions/alike"), _FEWEST_ALIKE, _NEARLY_ALL, _MOST_SHARING)
        for load_id, other_id, matched, same_days in found:
            if (load_id, other_id) not in self.overlaps:
                self.alike[load_id, other_id] = self.alike[other_id, load_id] = Likeness(matched, same_days)

    def _find_alike_but_for_columns(self, kind: Kind) -> None:
        """A table that gains a column such as the section or the reader has other names for all its records."""
        fields = records.fields(kind)
        counts = ", ".join(f"count({column})" for column in fields.values())
        by_filled = defaultdict(list)
        for load_id, *filled in self.db.rows(f"select load_id, {counts} from {_compared(kind)} group by load_id"):
            by_filled[frozenset(compress(fields, filled))].append(load_id)
        for own, others in combinations(by_filled, 2):
            if (own ^ others).isdisjoint(kind.identity):
                continue
            cells = ", ".join(fields[name] for name in sorted(own & others))
            self.db.rows(
                f"create or replace temp view common as select load_id, hash({cells}) as cells from {_compared(kind)}"
            )
            values = by_filled[own], by_filled[others], _FEWEST_ALIKE, _NEARLY_ALL
            found = self.db.rows(sql("versions/alike_but_for_columns"), *values)
            for load_id, other_id, matched in (row for row in found if row[:2] not in self.overlaps):
                likeness = Likeness(matched, other_fields=tuple(sorted(own ^ others)))
                self.alike[load_id, other_id] = self.alike[other_id, load_id] = likeness

    def first_row(self, load_id: int, other_id: int) -> int:
        """Of the load's, in a sample where the two differ."""
        query = "select min(list_min(source_rows)) from shared where (load_id, other_id) = (?, ?) and not is_equal"
        return int(self.db.value(query, load_id, other_id))

    def differences(self, load_id: int, other_id: int) -> list[str]:
        """The first few: in the samples that both have, or else row by row."""
        likeness = self.alike.get((load_id, other_id))
        if likeness and likeness.other_fields:
            return [f"only one of the two has {listing(likeness.other_fields)}"]
        if likeness:
            kind = KINDS[self.db.value("select kind from loads where load_id = ?", load_id)]
            rows = self._rows(kind, f"source_row <= {_FIRST_ROWS}", load_id, other_id)
            return _side_by_side(kind, rows, load_id)[:_MOST_DIFFERENCES]
        samples = self.db.rows(
            "select kind, record from shared where (load_id, other_id) = (?, ?) and not is_equal "
            "order by list_min(source_rows), record limit ?",
            *(load_id, other_id, _MOST_DIFFERENCES),
        )
        lines = []
        for name, record in samples:
            kind = KINDS[name]
            rows = self._rows(kind, f"{records.record(kind)} = {record}", load_id, other_id)
            rows = rows.with_columns(times=pl.int_range(pl.len()).over("load_id", "cells"))
            unmatched = rows.filter(~pl.struct("cells", "times").is_duplicated())
            lines += _side_by_side(kind, unmatched if len(unmatched) else rows, load_id)
        only_here, only_there = (self.overlaps[pair].rest for pair in ((load_id, other_id), (other_id, load_id)))
        rests = [
            f"only {where}: row {listing(rows)}" for where, rows in (("here", only_here), ("there", only_there)) if rows
        ]
        return lines[:_MOST_DIFFERENCES] + rests

    def _rows(self, kind: Kind, condition: str, *load_ids: int) -> pl.DataFrame:
        shown = ", ".join(f'"{field.name}"::varchar as "{field.name}"' for field in kind.fields)
        return self.db.frame(
            f"""select * replace ({shown}) from (
                select *, {records.cells(kind)} as cells from {_compared(kind)}
                where list_contains(?::integer[], load_id) and {condition}
            ) order by source_row, cells""",
            list(load_ids),
        )


def _side_by_side(kind: Kind, rows: pl.DataFrame, load_id: int) -> list[str]:
    own = rows.filter(pl.col("load_id") == load_id).head(_FIRST_ROWS).to_dicts()
    others = rows.filter(pl.col("load_id") != load_id).head(_FIRST_ROWS).to_dicts()
    return list(filter(None, (_difference(kind, here, there) for here, there in zip_longest(own, others))))


def _difference(kind: Kind, here: Row | None, there: Row | None) -> str:
    names = [*(field.name for field in kind.fields), "extra"]
    if here and there:
        changed = [name for name in names if here[name] != there[name]]
        told = listing(f"{name} {_shown(here[name])} here, {_shown(there[name])} there" for name in changed)
        return told and f"row {here['source_row']}, and row {there['source_row']} there: {told}"
    row = here or there or {}
    told = listing(f"{name} {_shown(row[name])}" for name in names if row[name] not in (None, "false"))
    return f"row {row['source_row']}, only {'here' if here else 'there'}: {told}"


def _shown(text: str | None) -> str:
    return "blank" if text is None else text.removesuffix(".0")


def _for_each(kinds: list[Kind], query: Callable[[Kind], str]) -> str:
    return " union all ".join(f"({query(kind)})" for kind in kinds)


def _compared(kind: Kind) -> str:
    return f"(from {records.of_kind(kind)} join compared using (load_id) where is_counted or not is_gone)"


def _years(kind: Kind) -> str:
    return f"""select '{kind.name}' as kind, load_id, lake, {records.year(kind)} as year, count(*) as rows
        from {_compared(kind)} group by all"""


def _held(kind: Kind) -> str:
    """Each sample or reading of each load, in the lakes and years that several loads have."""
    return f"""select
            '{kind.name}' as kind, load_id, {records.record(kind)} as record, any_value(lake) as lake,
            any_value({records.year(kind)}) as year, min({records.date(kind)}) as date,
            list(source_row) as source_rows, list_sort(list({records.cells(kind)})) as cells,
            list_sort(list(extra) filter (extra is not null)) as extra,
            {_OF_FISH if kind is records.CATCH else _OF_OTHERS}
        from {_compared(kind)}
        where (lake, {records.year(kind)}) in (select (lake, year) from shared_years where kind = '{kind.name}')
        group by load_id, record"""


def _first_rows(kind: Kind) -> str:
    return f"""select * from (
            select
                '{kind.name}' as kind, load_id, lake, {records.date(kind)} as date,
                {records.measurements(kind)} as measurements,
                dense_rank() over (partition by load_id order by source_row) as position
            from {_compared(kind)} where source_row <= {_FIRST_ROWS}
        ) where measurements is not null"""
