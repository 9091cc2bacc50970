"""Storing estimates with their notes in words, and reading them back with their notes as data."""

import polars as pl

from yearclass.database.connection import Database, sql
from yearclass.schemas.notes import decode

_WORDINGS = {
    "notes": pl.String,
    "position": pl.Int32,
    **dict.fromkeys(("reason", "status", "sentence", "figures"), pl.String),
}


def store(db: Database) -> None:
    """Stores the temporary table `made`. Estimates with the same notes share one wording of them."""
    wordings = [
        (notes, position, note.reason.code, note.status, note.sentence(), note.figures_as_json())
        for notes in db.column("select distinct notes from made where notes is not null")
        for position, note in enumerate(decode(notes), 1)
    ]
    db.keep("wordings", pl.DataFrame(wordings, _WORDINGS, orient="row"))
    db.rows(sql("store_estimates"))


def with_notes(db: Database, condition: str, *values: object) -> pl.DataFrame:
    """The estimates that meet a condition, in order, with their encoded `notes` in place of the words of `note`."""
    return db.frame(
        f"""with chosen as (select * exclude (note) from estimates where {condition}),

        encoded as (
            select
                estimate_id,
                string_agg(concat_ws(chr(9), reason, status, figures), chr(10) order by position) as notes
            from estimate_reasons
            semi join chosen using (estimate_id)
            group by estimate_id
        )

        select * from chosen
        left join encoded using (estimate_id)
        order by year, gear, age, method, stratum, quantity""",
        *values,
    )
