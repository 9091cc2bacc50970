"""Putting each record where it belongs: in its table if it counts, and otherwise in that table's twin in `aside`.

`loads` and `withheld` say which count. A load's rows are never changed, so `undo` need only put those two back.
"""

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import DataError
from yearclass.pipeline.ingest.storing import records
from yearclass.pipeline.ingest.storing.changes import Changes
from yearclass.pipeline.ingest.storing.history import IN_USE, History
from yearclass.pipeline.ingest.storing.versions import Verdict
from yearclass.schemas.kinds import KINDS

_IS_LOADED = "load_id in (select load_id from loads where status = 'loaded')"
_HAS_FISH = "(load_id, sample_id) in (select (load_id, sample_id) from {})"
_OF_A_HIDDEN_TABLE = f"""exists (
    from loads
    where {IN_USE} and status <> 'loaded' and loads.path = own.path and loads.sheet is not distinct from own.sheet
)"""


def withhold(history: History, verdict: Verdict, totals: dict[int, int]) -> None:
    """Writes the verdict into `loads` and `withheld`. What a file had yielded when it went stays yielded."""
    db = history.db
    db.rows(
        """update loads set status = 'loaded', superseded_by = null, rows = rows_read
        where (rows < rows_read or load_id in (select load_id from aside.withheld))
            and load_id in (select load_id from compared where not is_gone)"""
    )
    db.rows("delete from aside.withheld where load_id in (select load_id from compared where not is_gone)")
    whole = dict(verdict.left_out)
    if verdict.yielding:
        whole |= _withhold_shared(db, verdict, totals)
    if whole:
        db.keep("whole", pl.DataFrame({"load_id": list(whole), "holder": list(whole.values())}))
        db.rows("delete from aside.withheld where load_id in (select load_id from whole)")
        db.rows(
            """update loads set status = 'replaced', rows = 0, superseded_by = holder
            from whole where loads.load_id = whole.load_id"""
        )
        history.retire(db.column("select load_id from whole join compared using (load_id) where is_gone"), "replaced")


def _withhold_shared(db: Database, verdict: Verdict, totals: dict[int, int]) -> dict[int, int]:
    """Returns the loads of which nothing is left, each with one that it yields to."""
    db.keep("yielding", pl.DataFrame(verdict.yielding, ["load_id", "other_id"], orient="row"))
    db.rows(
        """create or replace temp table yielded as
        select load_id, record, any_value(kind) as kind, any_value(rows) as rows, max(other_id) as holder
        from shared semi join yielding using (load_id, other_id) group by load_id, record"""
    )
    _refuse_circles(db, list(verdict.left_out))
    db.rows("insert into aside.withheld select load_id, record from yielded")
    db.rows(
        """update loads set rows = greatest(loads.rows - coalesce(lost, 0), 0), superseded_by = holder
        from (
            select load_id, sum(yielded.rows) filter (yielded.kind = loads.kind) as lost, max(holder) as holder
            from yielded join loads using (load_id) group by all
        ) as yielded
        where loads.load_id = yielded.load_id"""
    )
    lost = db.rows("select load_id, sum(rows), max(holder) from yielded group by all")
    return {load_id: holder for load_id, rows, holder in lost if rows == totals[load_id]}


def _refuse_circles(db: Database, left_out: list[int]) -> None:
    paths = db.column(
        """select distinct path from yielded join loads using (load_id)
        where record not in (
            select record from held anti join yielded using (load_id, record)
            where not list_contains(?::integer[], load_id)
        ) order by 1""",
        left_out,
    )
    if paths:
        raise DataError(
            f"By their answers, each of {', '.join(paths)} yields to another, so that none would count. "
            "Nothing was changed. Load the one that is right by its name, with --replace."
        )


def place(db: Database, first_new: int) -> Changes:
    """Moves the rows that are on the wrong side. Loads from `first_new` on have just been written to the tables."""
    changes = Changes(db, first_new)
    filled = _filled_tables(db)
    for kind in (kind for kind in KINDS.values() if kind.table in filled):
        _move(db, kind.table, f"{_IS_LOADED} and not {_is_withheld(db, records.record(kind))}")
        changes.note(kind, kind.table)
    if "sample_loads" in filled:  # a sample goes where its fish are
        is_withheld = _is_withheld(db, records.record(records.CATCH, without="species"))
        is_empty = f"not {_HAS_FISH.format('aside.catch')}"
        _move(db, "sample_loads", f"{_IS_LOADED} and ({_HAS_FISH.format('catch')} or {is_empty} and not {is_withheld})")
        changes.note(records.CATCH, "sample_loads")
    _move(db, "rejected_rows", _IS_LOADED)
    changes.note_rejected()
    _move_flags(db)
    _move(db, "questions", f"not {_OF_A_HIDDEN_TABLE}")
    return changes


def _filled_tables(db: Database) -> list[str]:
    selects = (f"select '{table}' where exists (from {records.with_aside(table)})" for table in state.RECORD_TABLES)
    return db.column(" union all ".join(selects))


def _is_withheld(db: Database, record: str) -> str:
    """The digest is slow, so it is only taken in the loads that withhold anything."""
    load_ids = db.column("select distinct load_id from aside.withheld")
    if not load_ids:
        return "false"
    return f"(load_id, if(load_id in {load_ids}, {record}, 0)) in (select (load_id, record) from aside.withheld)"


def _move(db: Database, table: str, counts: str) -> None:
    """Leaves the rows that moved in the temporary tables `leaving` and `coming`."""
    twin = f"aside.{table}"
    db.rows(
        f"create or replace temp table leaving as select rowid as position, * from {table} as own where not ({counts})"
    )
    db.rows(f"create or replace temp table coming as select rowid as position, * from {twin} as own where {counts}")
    for moved, source, target in (("leaving", table, twin), ("coming", twin, table)):
        if db.value(f"select count(*) from {moved}"):
            db.rows(f"delete from {source} where rowid in (select position from {moved})")
            db.rows(f"insert into {target} by name select * exclude (position) from {moved} order by position")


def _move_flags(db: Database) -> None:
    """Those that a cell raised go with its row. All others are worked out afresh."""
    db.rows(f"delete from data_flags where rule <> 'cell' and not {_IS_LOADED}")
    if db.value(f"select count(*) from {records.with_aside('data_flags')} where rule = 'cell'"):
        rows = " union all ".join(f"select (load_id, source_row) from {table}" for table in state.RECORD_TABLES)
        _move(db, "data_flags", f"rule <> 'cell' or (load_id, source_row) in ({rows})")


def discard(db: Database, load_ids: list[int]) -> None:
    """Deletes all that is kept of these loads but their place in the history."""
    twinned = [*state.RECORD_TABLES, "rejected_rows", "data_flags"]
    tables = [*twinned, *(f"aside.{table}" for table in twinned), "typed_cells", "aside.spellings", "decisions"]
    for table in tables if load_ids else ():
        db.rows(f"delete from {table} where load_id in (select unnest(?::integer[]))", load_ids)
