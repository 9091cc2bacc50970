"""Taking a change back. The small tables are kept as they were before each, and the records follow from those."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

import polars as pl

from yearclass.database.connection import Database, now
from yearclass.errors import DataError
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.storing import counting, recount, upgrade
from yearclass.pipeline.ingest.storing.history import IN_USE, History

STEPS_KEPT = 20
_KEPT = ("loads", "aside.withheld", "answers", "questions", "aside.questions", "decisions", "settings", "names", "seen")
_NO_CHANGE = "seen"  # a file that was only saved again changes this table alone


@dataclass(frozen=True)
class Step:
    action: str
    settings_path: str | None = None  # a study.toml, and the text that the step added to it
    settings_entry: str | None = None
    done_at: datetime | None = None


@contextmanager
def recorded(db: Database, step: Step) -> Iterator[None]:
    """Lets `take_back` undo what the block changes. The caller holds the transaction."""
    upgrade.complete_loads(History(db))
    before = _small_tables(db)
    in_use = db.column(f"select load_id from loads where {IN_USE}")
    yield
    after = _small_tables(db)
    if all(before[table].equals(after[table]) for table in _KEPT if table != _NO_CHANGE):
        return
    number = db.value("select coalesce(max(step), 0) + 1 from aside.steps")
    db.rows(
        "insert into aside.steps values (?, ?, ?, ?, ?, ?)",
        *(number, step.action, now(), in_use, step.settings_path, step.settings_entry),
    )
    for table, rows in before.items():
        parquet = io.BytesIO()
        rows.write_parquet(parquet)
        db.rows("insert into aside.snapshots values (?, ?, ?)", number, table, parquet.getvalue())
    _drop_steps(db, f"step <= {number - STEPS_KEPT}")


def take_back(db: Database, outcome: Outcome) -> Step:
    """Returns the step, whose entry in study.toml is for the caller to take out."""
    latest = db.rows(
        "select step, action, settings_path, settings_entry, done_at from aside.steps order by step desc limit 1"
    )
    if not latest:
        raise DataError(f"There is nothing to undo. The last {STEPS_KEPT} changes to the records can be taken back.")
    number, *step = latest[0]
    history = History(db)
    db.rows("create or replace temp table later as from loads")
    for table, parquet in db.rows("select table_name, parquet from aside.snapshots where step = ?", number):
        db.rows(f"delete from {table}")
        db.insert(table, pl.read_parquet(parquet))
    # Their numbers are never used again, since parameter sets name the loads that they were built from.
    db.rows(
        """insert into loads select * replace ('unloaded' as status, null as superseded_by)
        from later anti join loads using (load_id)"""
    )
    recount.apply(history, outcome, history.next_id(), all_lakes=True)
    _drop_steps(db, f"step = {number}")
    return Step(*step)


def _small_tables(db: Database) -> dict[str, pl.DataFrame]:
    return {table: db.frame(f"from {table}") for table in _KEPT}


def _drop_steps(db: Database, condition: str) -> None:
    """With them go the rows that only they could have brought back."""
    for table in ("aside.steps", "aside.snapshots"):
        db.rows(f"delete from {table} where {condition}")
    needless = db.column(
        f"""select load_id from aside.spellings union select load_id from aside.rejected_rows
        except select load_id from loads where {IN_USE} except select unnest(load_ids) from aside.steps"""
    )
    counting.discard(db, needless)
