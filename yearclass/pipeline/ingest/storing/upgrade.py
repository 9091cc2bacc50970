"""Going on with a study that an earlier release loaded."""

import glob
import hashlib
from dataclasses import replace
from pathlib import Path

from yearclass.database import state
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.mapping.answers import Answers
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.spellings import NAMES
from yearclass.pipeline.ingest.storing.history import IN_USE, History
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Map, Options

_SINCE_FORMAT_1 = {"totals", "fill_down", "to_rows", "code_lists", "sql", "only", "gaps_only", "in_place_of", "beside"}


def complete_loads(history: History) -> None:
    """Notes how they spell their names, and which --replace had preferred."""
    db = history.db
    if not db.value(f"select count(*) from loads where rows_read is null and {IN_USE}"):
        return
    loads = {load.load_id: (at, load) for at, load in history.loads().items()}
    for older, newer in db.rows("select load_id, superseded_by from loads where superseded_by is not null"):
        if older in loads and newer in loads:
            name = glob.escape(history.name(Path(str(loads[older][0]))))
            history.add_answer(loads[newer][1], Map(in_place_of=[name]))
    for kind in KINDS.values():
        for column in (field.name for field in kind.fields if field.name in NAMES):
            db.rows(
                f"""insert into aside.spellings select load_id, ?, lower("{column}"), "{column}", count(*)
                from {kind.table} where "{column}" is not null group by all""",
                column.removeprefix("target_"),
            )
    db.rows("update loads set rows_read = rows")


def give_options_again(files: Files, path: Path, answers: Answers) -> None:
    """Earlier releases kept a file's options as they were typed, and not for each table."""
    known = files.seen.get(path)
    if known and known[0].release is None:
        latest = max(table.load_id or 0 for table in known)  # its options hold those of the others too
        _give(answers, path, files.history.db.value("select options from loads where load_id = ?", latest))


def _give(answers: Answers, path: Path, options: str | None) -> None:
    if options:
        answers.given[path] = Options.model_validate_json(options) | answers.given.get(path, Options())


def find_renamed(files: Files, tables: list[Table], maps: Maps) -> None:
    """Loads of format 1 have no digest of their cells, but one of their file and map that finds them."""
    db = files.history.db
    old = db.rows(f"select load_id, path, options, fingerprint from loads where content is null and {IN_USE}")
    aliases = state.settings(db).aliases() if old else []
    for load_id, name, options, fingerprint in (load for load in old if db.home / load[1] in files.gone):
        _give(maps.answers, db.home / name, options)
        for table in (table for table in tables if table.path not in files.seen):
            given = maps.of(replace(table, path=db.home / name)).model_dump_json(exclude=_SINCE_FORMAT_1)
            if hashlib.sha256(f"{table.digest} {table.sheet} {given} {aliases}".encode()).hexdigest() == fingerprint:
                _give(maps.answers, table.path, options)
                db.rows("update loads set content = ? where load_id = ?", table.content, load_id)
