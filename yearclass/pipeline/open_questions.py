"""Cautions each estimate whose value depends on the answer to an open question, as schemas/dependence.py has it.

This comes after all else is stored, so that a question changes no value: a stage may choose by status.
"""

from collections.abc import Sequence
from typing import Any

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, sql
from yearclass.errors import listing
from yearclass.schemas import dependence
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.methods import ACROSS_LAKES
from yearclass.schemas.notes import Note
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Creel, Period

_FILES_NAMED = 2
_PLACED_APART = ("electrofishing", "water_levels", "creel_counts", "tag_returns")  # by sql/questions/rows.sql
_USES: dict[str, Any] = {
    "use_id": pl.Int64,
    "kind": pl.String,
    **dict.fromkeys(("unread", "deciding_sort"), pl.List(pl.String)),
    **dict.fromkeys(("years_before", "years_after"), pl.Int32),
    **dict.fromkeys(("to_end_of_season", "all_species", "own_gear"), pl.Boolean),
    "sort": pl.String,
}
_SEASON_ENDS: dict[str, Any] = {"lake": pl.String, "year": pl.Int32, "last_year": pl.Int32}
_NOTES: dict[str, Any] = {
    "question_ids": pl.List(pl.Int32),
    **dict.fromkeys(("reason", "sentence", "figures"), pl.String),
}
# Estimates of one pattern read the same fields. Those that were kept have their cautions already.
_PATTERNED = f"""create or replace temp table patterned as
    select
        estimate_id, lake, species, year, gear, quantity, method, stratum, age is not null as of_one_age, reasons,
        dense_rank() over (order by quantity, method, stratum, of_one_age, reasons) as pattern
    from estimates
    semi join aside.doubted_records using (lake)
    anti join kept_borrowed using (estimate_id)
    where method in {ACROSS_LAKES} or lake not in (from kept_lakes)"""
_QUESTION_SETS = """create or replace temp table question_sets as
    select estimate_id, list(question_id order by question_id) as question_ids
    from estimate_questions
    semi join patterned using (estimate_id)
    group by all"""


def any_may_caution(db: Database) -> bool:
    """Whether any open question is about fields of stored records."""
    return bool(db.value("select count(*) from questions where load_id is not null and len(fields) > 0"))


def define_rows(db: Database) -> None:
    """Makes the temporary view `questioned_rows`."""
    db.rows(f"create or replace temp view placed_records as {_placed_records()}")
    db.rows(sql("questions/rows"))


def store_doubted_records(db: Database) -> None:
    """What the open questions are about, in the lakes that were just estimated."""
    if not any_may_caution(db):
        return
    define_rows(db)
    deciding_lists = sorted(dependence.TAGS | dependence.EFFORT)
    db.rows(sql("questions/doubted"), deciding_lists)


def caution(db: Database, preference: Sequence[str]) -> None:
    """Cautions the estimates that were just made. `preference` has the methods of abundance, the best first."""
    if not db.value("select count(*) from aside.doubted_records"):
        return
    db.rows(_PATTERNED)
    _keep_uses(db)
    db.keep("season_ends", _season_ends(db))
    db.rows(sql("questions/reached"), list(preference))
    db.rows(_QUESTION_SETS)
    db.keep("question_notes", _notes(db))
    db.rows(sql("questions/caution"))


def _placed_records() -> str:
    """SQL for the lake, species and year of each row of the kinds that need no more."""
    selects = []
    for kind in (kind for kind in KINDS.values() if kind.name not in _PLACED_APART):
        fields = {field.name for field in kind.fields}
        species = "species" if "species" in fields else "null::varchar"
        year = state.year_of(kind)
        selects.append(f"select load_id, source_row, lake, {species} as species, {year} as year from {kind.table}")
    return " union all ".join(selects)


def _keep_uses(db: Database) -> None:
    """Makes the temporary tables `uses`, of each different one, and `pattern_uses`."""
    patterns = db.rows("select distinct pattern, quantity, method, stratum, of_one_age, reasons from patterned")
    use_ids: dict[dependence.Use, int] = {}
    pairs = []
    for pattern, *estimate in patterns:
        pairs += [(pattern, use_ids.setdefault(use, len(use_ids))) for use in dependence.uses(*estimate)]
    db.keep("uses", pl.DataFrame([_as_row(use_id, use) for use, use_id in use_ids.items()], _USES))
    db.keep("pattern_uses", pl.DataFrame(pairs, {"pattern": pl.Int64, "use_id": pl.Int64}, orient="row"))


def _as_row(use_id: int, use: dependence.Use) -> dict[str, object]:
    return {
        "use_id": use_id,
        "kind": use.kind,
        "unread": list(use.unread),
        "years_before": use.years.before,
        "years_after": use.years.after,
        "to_end_of_season": use.years.to_end_of_season,
        "all_species": use.all_species,
        "own_gear": use.own_gear,
        "sort": use.only and use.only.value,
        "deciding_sort": ["kind", *dependence.DECIDED_BY[use.only]] if use.only else [],
    }


def _season_ends(db: Database) -> pl.DataFrame:
    """The year in which each lake's periods and creel seasons end, of those that pass New Year."""
    settings = state.settings(db)
    spans: list[Period | Creel] = [*settings.periods, *settings.creel]
    lakes = db.column("select distinct lake from aside.doubted_records")
    passing = [span for span in spans if span.end.year > span.start.year]
    rows = [(lake, span.start.year, span.end.year) for span in passing for lake in lakes if span.covers(lake)]
    return pl.DataFrame(rows, _SEASON_ENDS, orient="row")


def _notes(db: Database) -> pl.DataFrame:
    """The note for each set of questions that some estimate has."""
    file_of = dict(db.rows("select question_id, parse_filename(path) from questions"))
    rows = []
    for question_ids in db.column("select distinct question_ids from question_sets"):
        files = list(dict.fromkeys(file_of[number] for number in question_ids))
        figures = {"files": listing(files, _FILES_NAMED), "questions": question_ids[0]}
        note = Note(Reason.OPEN_QUESTION, "caution", figures)
        rows.append((question_ids, note.reason.code, note.sentence(), note.figures_as_json()))
    return pl.DataFrame(rows, _NOTES, orient="row")
