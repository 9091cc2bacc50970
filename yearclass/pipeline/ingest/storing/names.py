"""The names of lakes and gears, from lists of codes beside the records. The records keep their codes."""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.pipeline.ingest.mapping import code_lists, words
from yearclass.pipeline.ingest.reading.cells import clean
from yearclass.pipeline.ingest.reading.read import read
from yearclass.pipeline.ingest.reading.table import Table

FILES = {"lake_codes.csv": "lake", "gear_codes.csv": "gear"}
_HEADER = {"code", "name"}
_DISTRICT = {"district", "region"}


def store(db: Database, files: Collection[Path], read_anew: Collection[Path]) -> None:
    """The lists beside the study's files are read again when any file is. Names stay while all their lists are gone."""
    folders = sorted({path.parent for path in files}) if read_anew else []
    for name, field in FILES.items():
        lists = [folder / name for folder in folders if (folder / name).is_file()]
        if lists:
            db.rows("delete from names where field = ?", field)
        for table in (table for path in lists for table in read(path, None, _is_header)):
            if len(table.header) > 1:
                _store(db, table, field)


def codes_in_use(db: Database, new_lakes: set[str]) -> dict[str, str]:
    """The codes that stand for a lake in the records, by their name in lower case. A shared name has none."""
    named = db.rows(
        "select lower(name), any_value(code) from names where field = 'lake' "
        "and lower(name) not in (select lower(code) from names where field = 'lake') group by all having count(*) = 1"
    )
    in_use = new_lakes | set(db.column(state.across("lake"))) if named else set()
    return {name: code for name, code in named if code in in_use}


def _store(db: Database, table: Table, field: str) -> None:
    names = code_lists.meanings(table)
    column = next((one for one in table.header if _DISTRICT & set(words.words(one))), None)
    districts = code_lists.meanings(table, column) if column else {}
    rows = [(field, code, clean(name), districts.get(code)) for code, name in names.items()]
    db.rows("delete from names where field = ? and list_contains(?::varchar[], code)", field, list(names))
    db.insert(
        "names", pl.DataFrame(rows, dict.fromkeys(("field", "code", "name", "district"), pl.String), orient="row")
    )


def _is_header(cell: str) -> bool:
    return bool(_HEADER & set(words.words(cell)))
