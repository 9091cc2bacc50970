"""What the database knows of the study's files: `loads`, `seen` and `answers`."""

import os
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import polars as pl

from yearclass.database.connection import Database, now
from yearclass.pipeline.ingest.mapping.answers import Kept, Place
from yearclass.pipeline.ingest.reading.table import place
from yearclass.schemas.settings import Map

# A load whose every record counts in another is still in use: they count here again once that other goes.
IN_USE = "kind <> 'settings' and (status = 'loaded' or superseded_by is not null)"


@dataclass(frozen=True)
class Load:
    """A row of `loads`: one table, as it was read."""

    load_id: int
    path: str
    sheet: str | None
    kind: str
    rejected: int
    fingerprint: str | None
    content: str | None

    @property
    def where(self) -> str:
        return place(self.path, self.sheet)


@dataclass(frozen=True)
class Seen:
    """A row of `seen`. Earlier releases filled only its first five columns."""

    path: str
    sheet: str | None
    load_id: int | None
    digest: str | None
    stamp: str | None
    header: str | None
    filled: str | None
    content: str | None
    role: str | None
    needs: list[str] | None
    answers: str | None
    release: str | None
    options: str | None


class History:
    def __init__(self, db: Database) -> None:
        self.db = db
        self.home = db.home
        self._prefix = os.path.join(self.home, "")  # noqa: PTH118

    def name(self, path: Path) -> str:
        """Relative where it can be, so that a study's folder can be moved or shared."""
        return str(path).removeprefix(self._prefix).replace(os.sep, "/")

    def loads(self) -> dict[Place, Load]:
        """Those in use."""
        rows = self.db.rows(f"select {', '.join(Load.__annotations__)} from loads where {IN_USE} order by load_id")
        return {Place(self.home / load.path, load.sheet): load for load in (Load(*row) for row in rows)}

    def add(self, entries: list[dict[str, object]]) -> None:
        frame = pl.DataFrame(entries, infer_schema_length=None).with_columns(status=pl.lit("loaded"), loaded_at=now())
        self.db.insert("loads", frame.cast({pl.Null: pl.String}))

    def next_id(self) -> int:
        return int(self.db.value("select coalesce(max(load_id), 0) + 1 from loads"))

    def move(self, load: Load, to: Place) -> None:
        self.db.rows(
            "update loads set path = ?, sheet = ? where load_id = ?", self.name(to.path), to.sheet, load.load_id
        )
        self.db.rows("update seen set load_id = null where load_id = ? and path = ?", load.load_id, load.path)
        for table in ("questions", "aside.questions"):
            self.db.rows(f"delete from {table} where path = ? and sheet is not distinct from ?", load.path, load.sheet)

    def retire(self, load_ids: Collection[int], status: str) -> None:
        """Ends these loads. Their records are put aside when the study is next counted."""
        if not load_ids:
            return
        chosen = "list_contains($1::integer[], load_id)"
        for table in ("settings", "decisions", "aside.withheld", "questions", "aside.questions"):
            self.db.rows(f"delete from {table} where {chosen}", list(load_ids))
        self.db.rows(f"update loads set status = $2, superseded_by = null where {chosen}", list(load_ids), status)

    def seen(self) -> dict[Path, list[Seen]]:
        by_name = defaultdict(list)
        for row in self.db.rows(f"select {', '.join(Seen.__annotations__)} from seen order by path, sheet"):
            by_name[row[0]].append(Seen(*row))
        return {self.home / name: tables for name, tables in by_name.items()}

    def see(self, tables: list[Seen]) -> None:
        if tables:
            columns: dict[str, Any] = dict.fromkeys(Seen.__annotations__, pl.String)
            columns |= {"load_id": pl.Int32, "needs": pl.List(pl.String)}
            self.db.insert("seen", pl.DataFrame([asdict(table) for table in tables], columns))

    def forget(self, paths: Collection[Path]) -> None:
        """What was seen of these files, and answered for them."""
        for table in ("seen", "answers") if paths else ():
            self.db.rows(
                f"delete from {table} where path in (select unnest(?::varchar[]))", list(map(self.name, paths))
            )

    def answers(self) -> dict[Place, Kept]:
        rows = self.db.rows(
            """select answers.path, answers.sheet, any_value(answers.header), any_value(digest), any_value(content),
                list(entry order by answers.rowid)
            from answers
            left join seen on seen.path = answers.path and seen.sheet is not distinct from answers.sheet
            group by all order by all"""
        )
        maps = {text: Map.model_validate_json(text) for text in {text for *_, entries in rows for text in entries}}
        return {
            Place(self.home / name, sheet): Kept(header, digest, content, [maps[text] for text in entries])
            for name, sheet, header, digest, content, entries in rows
        }

    def keep_answers(self, answers: Mapping[Place, Kept], load_ids: Mapping[Place, int]) -> None:
        rows = [
            (load_ids.get(at), self.name(at.path), at.sheet, kept.header, entry.model_dump_json(exclude_unset=True))
            for at, kept in answers.items()
            for entry in kept.entries
        ]
        if rows:
            columns = {"load_id": pl.Int32} | dict.fromkeys(("path", "sheet", "header", "entry"), pl.String)
            self.db.insert("answers", pl.DataFrame(rows, columns, orient="row"))

    def rename_in_answers(self, table: Place, name: str | None, of_load: int | None = None) -> None:
        """Gives a table a new name, or none, in what was said of other tables: of all, or of one load's."""
        answers = self.db.rows(
            "select rowid, entry from answers where regexp_matches(entry, 'in_place_of|beside') "
            "and coalesce(load_id = ?, true)",
            of_load,
        )
        for position, text in answers:
            entry = Map.model_validate_json(text)
            for key in entry.model_fields_set & {"in_place_of", "beside"}:
                names = (name if table.is_called(old, self.home) else old for old in getattr(entry, key))
                entry = entry.model_copy(update={key: list(filter(None, names))})
            if (renamed := entry.model_dump_json(exclude_unset=True)) != text:
                self.db.rows("update answers set entry = ? where rowid = ?", renamed, position)

    def add_answer(self, load: Load, entry: Map) -> None:
        """One more for a table, without reading it."""
        header = self.db.value(
            "select any_value(header) from seen where load_id = ? and path = ?", load.load_id, load.path
        )
        text = entry.model_dump_json(exclude_unset=True)
        self.db.rows(
            "insert into answers values (?, ?, ?, ?, ?)", load.load_id, load.path, load.sheet, header or "", text
        )
