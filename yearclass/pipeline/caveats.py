"""What is said of the records must be said of the estimates that rest on them."""

from typing import Any

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, sql, sql_files
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.topics import records_behind, sensitivities

# A line of the column `notes`, as schemas/notes.py has it.
_ENCODED_NOTE = """create or replace temp macro encoded_note(reason, caution, figures) as
    concat_ws(chr(9), reason, if(caution, 'caution', 'ok'), figures)"""
_RESTS_ON: dict[str, Any] = {
    "quantity": pl.String,
    "method": pl.String,
    "kind": pl.String,
    "sensitivities": pl.List(pl.String),
}


def add(db: Database) -> None:
    """Adds each query of sql/caveats to the notes of the temporary table `made`, and its cautions to the status."""
    rests_on = [
        (quantity, method, kind, sensitivities(quantity))
        for quantity, method in db.rows("select distinct quantity, method from made")
        for kind in records_behind(quantity, method)
    ]
    db.keep("rests_on", pl.DataFrame(rests_on, _RESTS_ON, orient="row"))
    db.rows(f"create or replace temp view held as {_held()}")
    queries = " union all by name ".join(f"({sql(f'caveats/{name}')})" for name in sql_files("caveats"))
    db.rows(f"create or replace temp table caveats as {queries}")
    if db.value("select count(*) from caveats"):
        db.rows(_ENCODED_NOTE)
        db.rows(sql("add_caveats"))


def add_of_years(db: Database) -> None:
    """Adds to the pooled estimates in `made` the cautions of the stored years that they pool."""
    db.rows(_ENCODED_NOTE)
    db.rows(sql("carry_cautions"))


def _held() -> str:
    """SQL for the stored records of every kind, as their `weight` in fish or rows by load, lake, species and year."""
    selects = []
    for kind in KINDS.values():
        fields = {field.name for field in kind.fields}
        species = "species" if "species" in kind.required else "null::varchar"
        year = state.year_of(kind)
        selects.append(
            f"select '{kind.name}' as kind, load_id, lake, {species} as species, {year} as year, "
            f"{'sum(count)' if 'count' in fields else 'count(*)'} as weight "
            f"from {kind.table} where lake in (select lake from scope) and exists (from rejected_rows) group by all"
        )
    return " union all ".join(selects)
