"""Suspect values: raising the flags, quoting their cells, and the biologist's last word on them."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, now, sql, sql_files
from yearclass.errors import DataError, choose, listing
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.kinds import EFFORTS, KINDS, LENGTHS
from yearclass.schemas.settings import Settings

# What finds an accepted record again when its file has been sorted or added to.
_ITS_OWN = ("lake", "date", "year", "species", *LENGTHS, "weight_g", "age", "tag_id", "elevation_m")


def recheck(db: Database, lakes: set[str] | None, settings: Settings, batches: Sequence[Batch] = ()) -> None:
    """Works out afresh, for these lakes or all, whatever depends on other rows and files.

    Flags and default marks thus depend on what is stored, and never on the order of loading.
    """
    scope = set(db.column(state.across("lake"))) if lakes is None else lakes
    state.set_scope(db, scope, settings)
    in_scope = "(lake in (select lake from scope) or ?)"
    db.rows(f"delete from data_flags where rule <> 'cell' and {in_scope}", lakes is None)
    db.rows(f"delete from accepted_flags where {in_scope}", lakes is None)
    db.rows(f"delete from repeated_rows where {in_scope}", lakes is None)
    parts = list(state.batches(db, scope))
    if len(parts) > 1:
        for part in parts:
            state.set_scope(db, part, settings)
            _run_checks(db)
        state.set_scope(db, scope, settings)
    else:
        _run_checks(db)
    if db.value("select count(*) from data_flags"):
        _keep_typed(db, batches)
        db.rows(f"create or replace temp view records as {_flagged_records()}")
        db.rows(sql("settle_flags"))
    db.rows(sql("marks"))
    db.rows(sql("totals"))
    db.rows("update study set stale = estimated_at is not null")


def _run_checks(db: Database) -> None:
    """Flags the records of the lakes in `scope`."""
    db.rows(sql("entered_twice"))
    db.rows(f"create or replace temp view measured as {_measured()}")
    for check in sql_files("checks"):
        db.rows(f"insert into data_flags by name {sql(f'checks/{check}')}")


def _measured() -> str:
    """SQL for every fish with a length of our own measuring, of whatever kind of record."""
    selects = []
    for kind in KINDS.values():
        own = {field.name for field in kind.fields if not field.reported_by_angler}
        if {"species", "length_mm"} <= own:
            sizes = (name if name in own else f"null::double as {name}" for name in (*LENGTHS, "weight_g"))
            selects.append(f"select load_id, source_row, lake, species, {', '.join(sizes)} from {kind.table}")
    return " union all ".join(selects)


def _flagged_records() -> str:
    """SQL for each flagged or accepted row, with its own values as one text."""
    tables = {kind.table: [field.name for field in kind.fields if field.name in _ITS_OWN] for kind in KINDS.values()}
    tables["sample_loads"] = ["lake", "date", "station", "gear", *EFFORTS]
    flagged = "(select load_id, source_row from data_flags union select load_id, source_row from accepted_flags)"
    return " union all ".join(
        f"select load_id, source_row, '{table}' as held_in, concat_ws(', ', '{table}', {', '.join(names)}) as record "
        f"from {table} semi join {flagged} using (load_id, source_row)"
        for table, names in tables.items()
    )


def _keep_typed(db: Database, batches: Sequence[Batch]) -> None:
    by_id = {batch.load_id: batch for batch in batches}
    flagged = db.rows(
        "select load_id, field, list(distinct source_row) from data_flags where rule <> 'cell' "
        "and load_id in (select unnest(?::integer[])) group by all",
        list(by_id),
    )
    typed = []
    for load_id, name, rows in flagged:
        table = by_id[load_id].table
        own = table[np.isin(table.rows, rows)]
        columns = [
            column for field, source in by_id[load_id].plan.all_sources if field == name for column in source.columns
        ]
        cells = zip(*(own.columns[column].cells() for column in dict.fromkeys(columns)), strict=True)
        joined = [" ".join(" ".join(row).split()) for row in cells]
        texts = dict(zip(own.rows.tolist(), joined, strict=False))
        typed += [(load_id, row, name, text) for row, text in texts.items() if text]
    if typed:
        db.insert("typed_cells", pl.DataFrame(typed, ["load_id", "source_row", "field", "typed"], orient="row"))


def accept(db: Database, file: str, rows: Sequence[int], field: str | None, reason: str | None) -> pl.DataFrame:
    """Declares the suspect values of these rows true, or without a reason takes that back. Returns them."""
    table = "data_flags" if reason else "accepted_flags"
    unreadable = "rule = 'cell'" if reason else "false"
    db.rows(f"create or replace temp view records as {_flagged_records()}")
    found = db.frame(
        f"select distinct load_id, source_row, lake, field, value, record from {table} join records using (load_id, "
        "source_row) "
        f"where load_id = ? and not {unreadable} and starts_with(field, "
        "'effort') = (held_in = 'sample_loads') order by all",
        _load_of(db, file),
    )
    if field:
        found = found.filter(
            field=choose(field, found["field"].unique().sort(), "suspect field there called", DataError)
        )
    if missing := sorted(set(rows) - set(found["source_row"])):
        what = "a suspect value that can be accepted" if reason else "an accepted value"
        others = f"These have: {listing(found['source_row'].unique().sort(), 12)}." if len(found) else "None has."
        raise DataError(f"Row {listing(missing)} of {file} has not {what}. {others}")
    found = found.filter(pl.col("source_row").is_in(list(rows)))
    with db.lend("chosen", found):
        db.rows("delete from decisions where (record, field) in (select (record, field) from chosen)")
    if reason:
        db.insert(
            "decisions", found.select("record", "field").unique().with_columns(reason=pl.lit(reason), decided_at=now())
        )
    recheck(db, set(found["lake"]), state.settings(db))
    return found.select("source_row", "field", "value")


def count_once(db: Database, lake: str | None, year: int | None, undo: bool) -> pl.DataFrame:
    """Leaves out of the estimates the rows that were entered again, or takes that back. Returns their surveys."""
    found = db.frame(
        "select lake, year, kind, gear, count(*) as rows, concat_ws(', ', 'repeats', lake, year) as record "
        "from repeated_rows where counted_once = ? and lake = coalesce(?, lake) and year = coalesce(?, year) "
        "group by all order by all",
        undo, lake and state.find_lake(db, lake), year,
    )  # fmt: skip
    records = found["record"].unique()
    db.rows("delete from decisions where list_contains(?::varchar[], record)", records.to_list())
    if not undo:
        db.insert("decisions", records.to_frame().with_columns(reason=pl.lit("Entered twice."), decided_at=now()))
    if len(found):
        recheck(db, set(found["lake"]), state.settings(db))
    return found.drop("record")


def _load_of(db: Database, file: str) -> int:
    """By its number, its file, or its file and sheet as `spring.xlsx/Fish`."""
    loads = db.rows(
        "select load_id, path, concat_ws('/', path, sheet) from loads where status = 'loaded' and kind <> 'settings'"
    )
    typed = file.replace("\\", "/").removeprefix("./").casefold()

    def is_meant(name: str) -> bool:
        """The user may have typed the end of its path, or more of the path than is stored."""
        stored = f"/{name}".casefold()
        return stored.endswith(f"/{typed}") or typed.endswith(stored)

    found = {
        load_id: whole for load_id, path, whole in loads if typed == str(load_id) or is_meant(path) or is_meant(whole)
    }
    flagged = set(db.column("select load_id from data_flags union select load_id from accepted_flags"))
    chosen = [load_id for load_id in found if load_id in flagged] or list(found)
    if len(chosen) != 1:
        names = listing(found.values() or [whole for _, _, whole in loads])
        raise DataError(f'"{file}" is not the name of one loaded file or sheet. Choose from: {names or "none"}.')
    return int(chosen[0])
