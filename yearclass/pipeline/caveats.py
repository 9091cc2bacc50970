"""What is said of the records must be said of the estimates that rest on them."""

import polars as pl

from yearclass.database.connection import Database, sql, sql_files
from yearclass.schemas.kinds import KINDS, behind
from yearclass.schemas.topics import TOPIC_OF


def add(db: Database) -> None:
    """Adds each query of sql/caveats to the notes of the temporary table `made`, and its cautions to the status."""
    made = db.rows("select distinct quantity, method from made")
    rests_on = [
        (quantity, method, TOPIC_OF[quantity], kind.name)
        for quantity, method in made
        for kind in behind(TOPIC_OF[quantity], method)
    ]
    db.keep(
        "rests_on",
        pl.DataFrame(rests_on, dict.fromkeys(("quantity", "method", "topic", "kind"), pl.String), orient="row"),
    )
    db.rows(f"create or replace temp view held as {_held()}")
    queries = " union all by name ".join(f"({sql(f'caveats/{name}')})" for name in sql_files("caveats"))
    db.rows(f"create or replace temp table caveats as {queries}")
    if db.value("select count(*) from caveats"):
        db.rows(sql("add_caveats"))


def _held() -> str:
    """SQL for the stored records of every kind, as their `weight` in fish or rows by load, lake, species and year."""
    selects = []
    for kind in KINDS.values():
        own = {field.name for field in kind.fields}
        species = "species" if "species" in kind.required else "null::varchar"
        year_of_date = "year(date)" if "date" in own else "null::integer"
        year = "year" if "year" in own else year_of_date
        selects.append(
            f"select '{kind.name}' as kind, load_id, lake, {species} as species, {year} as year, "
            f"{'sum(count)' if 'count' in own else 'count(*)'} as weight "
            f"from {kind.table} where lake in (select lake from scope) and exists (from rejected_rows) group by all"
        )
    return " union all ".join(selects)
