"""Which lakes must be estimated again: those whose digest of all that their estimates read is not the stored one.

It goes by content alone, so it matters not how the records came to be as they are. It imports no estimator.
"""

import hashlib
import json
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, sql
from yearclass.pipeline import open_questions
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Scoped, Settings

_PACKAGES = ("yearclass", "duckdb")  # another DuckDB may hash the same rows otherwise
_FOR_READING_FILES = {"maps", "codes"}  # settings that reach the estimates only through the stored records
# The tables whose source rows tell one party or stomach from the next, or break ties, in sql/inputs.
# Each has SQL for the group within which they do so, which is null for a row whose place does not matter.
_ORDERED_WITHIN = {
    "catch": """if(
        (lake, species) in (select (lake, species) from catch where marked or recapture or fate = 'removed'),
        hash(species, date),
        null
    )""",
    "creel_interviews": "hash('interviews', date)",
    "stomachs": "hash('stomachs', species, date)",
}
# All that `doubted_records` and the notes take from a question.
_QUESTIONED = """select lake, sum(hash(hash(*columns(*))))
    from (select distinct * exclude (load_id, source_row) from questioned_rows)
    join (
        select question_id, kind, fields, parse_filename(questions.path) as file
        from questions
        join loads using (load_id)
        where len(fields) > 0
    ) using (question_id)
    group by lake"""


@dataclass(frozen=True)
class Lakes:
    digests: dict[str, str]  # of each lake that has records
    kept: list[str]  # those whose estimates hold
    gone: list[str]  # those that were estimated, and have no records now
    with_same_settings: list[str]  # as when they were estimated, whatever became of their records

    @property
    def changed(self) -> list[str]:
        return sorted(self.digests.keys() - self.kept)

    @property
    def are_all_kept(self) -> bool:
        """Never so in a study without records, which may hold estimates from before there were digests."""
        return bool(self.kept) and not self.changed and not self.gone


def find(db: Database, every_lake: bool) -> Lakes:
    digests = _digests(db)
    stored = dict(db.rows("select lake, digest from aside.estimated_lakes"))
    kept = [] if every_lake else [lake for lake, digest in digests.items() if stored.get(lake) == digest]
    gone = sorted(stored.keys() - digests.keys())
    estimated = sorted(stored.keys() & digests.keys())
    with_same_settings = [lake for lake in estimated if _of_settings(stored[lake]) == _of_settings(digests[lake])]
    return Lakes(digests, kept, gone, with_same_settings)


def remember(db: Database, lakes: Lakes) -> None:
    """In the transaction that made their estimates."""
    db.rows("delete from aside.estimated_lakes")
    columns = {"lake": pl.String, "digest": pl.String}
    db.insert("aside.estimated_lakes", pl.DataFrame(sorted(lakes.digests.items()), columns, orient="row"))


def _digests(db: Database) -> dict[str, str]:
    release = _release(db)
    settings = state.settings(db)
    questions = _of_questions(db)
    is_species = cache(settings.is_species)
    db.rows(f"create or replace temp view hashed_records as {_hashed_records()}")
    digests = {}
    for lake, species, records in db.rows(sql("lake_digests")):
        of_settings = _hashed(release, _settings_of(settings, lake, species, is_species))
        of_records = _hashed(records, questions.get(lake))
        digests[lake] = f"{of_settings} {of_records}"
    return digests


def _hashed(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def _of_settings(digest: str) -> str:
    return digest.partition(" ")[0]


def _release(db: Database) -> list[str]:
    return [*map(version, _PACKAGES), db.value("select definitions from study")]


def _hashed_records() -> str:
    """SQL for the rows of every table of records, each with the hash of its columns but for where it came from."""
    with_species = {kind.table for kind in KINDS.values() if "species" in {field.name for field in kind.fields}}
    selects = []
    for table in state.RECORD_TABLES:
        species = "species" if table in with_species else "null::varchar"
        ordered_within = _ORDERED_WITHIN.get(table, "null::ubigint")
        row_hash = f"hash('{table}', *columns(* exclude (load_id, source_row)))"
        selects.append(
            f"select lake, {species} as species, load_id, source_row, {ordered_within} as ordered_within, "
            f"{row_hash} as row_hash from {table}"
        )
    return " union all ".join(selects)


def _of_questions(db: Database) -> dict[str, int]:
    """For each lake, a hash of its open questions and of the rows that they are about."""
    if not open_questions.any_may_caution(db):
        return {}
    open_questions.define_rows(db)
    return dict(db.rows(_QUESTIONED))


def _settings_of(
    settings: Settings, lake: str, species: Collection[str], is_species: Callable[[str, str], bool]
) -> list[str]:
    """All settings but those that cannot bear on this lake. A key that is stated differs from one left out."""

    def bears_on_lake(entry: Scoped) -> bool:
        wanted = getattr(entry, "species", None)
        return entry.covers(lake) and (wanted is None or any(is_species(wanted, name) for name in species))

    stated = []
    for name, value in settings:
        if name in _FOR_READING_FILES:
            continue
        if name == "lakes":
            stated.append(settings.lake(lake).model_dump_json())
        elif isinstance(value, list):
            stated += [name + entry.model_dump_json(exclude_unset=True) for entry in value if bears_on_lake(entry)]
        elif value:
            stated.append(settings.model_dump_json(include={name}, exclude_unset=True))
    return stated
