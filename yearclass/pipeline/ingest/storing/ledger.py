"""Which tables of a load are new, and which are stored already: in place, moved, copied, or since corrected.

A table is known by its cells and not by its name. The table `seen` ties each place on disk to a load.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import polars as pl

from yearclass.database import freshness
from yearclass.errors import DataError
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing.history import History, Load, Place
from yearclass.schemas.settings import Options

_SINCE_FORMAT_2 = {"totals", "fill_down", "to_rows", "code_lists", "sql", "only"}  # keys of a map


class Ledger:
    def __init__(self, history: History, maps: Maps, files: Collection[Path], restoring: Collection[Path]) -> None:
        """`restoring` are the files that the user wants stored, even if they were corrected or replaced."""
        self.history = history
        self.db = history.db
        self.maps = maps
        self.paths = set(map(history.name, files))
        self.restoring = restoring
        self.loads = history.loads()
        self.current = {load.first_load: load for load in self.loads.values() if load.is_current}
        seen = self.db.rows("select path, sheet, load_id, digest, stamp from seen")
        self.before: dict[Place, Load] = {(path, sheet): self.loads[load_id] for path, sheet, load_id, _, _ in seen}
        self.files = {path: (digest, stamp) for path, _, _, digest, stamp in seen}
        self.in_question: set[Place] = set(self.db.rows("select path, sheet from questions"))
        self.homes: dict[int, Place] = {}  # where each current load's cells stand now, if in this load
        self.stored: dict[Place, Load] = {}  # the other way round
        self.copies: dict[Place, Load | Place] = {}  # of a load, or of a table that is new
        self.earlier: dict[Place, Load] = {}  # tables that are to be stored again, with the load that had them

    def sift(self, tables: list[Table], aliases: list[str], outcome: Outcome) -> list[Table]:
        """The tables without the copies and the older versions."""
        self._adopt(tables, aliases)
        versions: dict[str | None, list[Load]] = defaultdict(list)
        for load in self.loads.values():
            versions[load.content].append(load)
        alike: dict[str, list[Table]] = defaultdict(list)
        for table in sorted(tables, key=lambda table: self.history.place(table) not in self.before):
            alike[table.content].append(table)
        alike = {content: own for content, own in alike.items() if len(own[0].rows) or content in versions}
        for content, own in alike.items():
            for load in (load for load in versions[content] if load.is_current):
                self._find_home(load, own)
        newest_first = sorted(alike, key=lambda content: -max([0, *(load.load_id for load in versions[content])]))
        for content in newest_first:
            self._sort_out(alike[content], versions[content], outcome)
        outcome.copied = {table.path for table in tables if self.history.place(table) in self.copies}
        return [table for table in tables if self.history.place(table) not in self.copies]

    def _find_home(self, load: Load, tables: list[Table]) -> None:
        """Its own place if that still has its cells, and otherwise the first that does."""
        free = [place for table in tables if (place := self.history.place(table)) not in self.stored]
        if (load.path, load.sheet) in free:
            free = [(load.path, load.sheet)]
        elif load.path not in self.paths and self._is_untouched(load):
            return
        if free:
            self.homes[load.load_id] = free[0]
            self.stored[free[0]] = load

    def _is_untouched(self, load: Load) -> bool:
        path = self.history.home / load.path
        is_there = self.before.get((load.path, load.sheet)) == load and path.exists()
        return is_there and not freshness.has_changed(path, *self.files[load.path])

    def _sort_out(self, tables: list[Table], versions: list[Load], outcome: Outcome) -> None:
        """Tables with the same cells. They are other records only under another lake, date or species."""
        new: list[Table] = []
        for table in (table for table in tables if self.history.place(table) not in self.stored):
            place = self.history.place(table)
            constants = self.maps.constants(table) if versions or len(tables) > 1 else {}
            loads = [load for load in versions if _agree(self._constants_of(load, table), constants)]
            twins = [one for one in new if _agree(self.maps.constants(one), constants)]
            if current := [load for load in loads if load.is_current]:
                self.copies[place] = current[-1]
                home = self.homes.get(current[-1].load_id, [current[-1].path])[0]
                outcome.unchanged.append(f"{table.where} (a copy of {home})")
            elif twins:
                self.copies[place] = self.history.place(twins[0])
                outcome.unchanged.append(f"{table.where} (a copy of {twins[0].where})")
            elif loads and (newer := self._corrected_as(loads[-1], table)):
                self.copies[place] = loads[-1]
                outcome.unchanged.append(f"{table.where} (an older version of {newer})")
            else:
                new.append(table)
                self.earlier |= {place: loads[-1]} if loads else {}

    def _corrected_as(self, old: Load, table: Table) -> str | None:
        """The file with a later version of these cells. None where the user has gone back to them."""
        later = self.current.get(old.first_load)
        if later is None:  # it was unloaded, but a later version may be coming back with it
            return next((path for (path, _), load in self.earlier.items() if load.first_load == old.first_load), None)
        put_back = self.before.get(self.history.place(table)) == later and not self._stands_elsewhere(later)
        if put_back or table.path in self.restoring:
            return None
        return self.homes.get(later.load_id, [later.path])[0]

    def _stands_elsewhere(self, load: Load) -> bool:
        return load.load_id in self.homes or (load.path not in self.paths and self._is_untouched(load))

    def _constants_of(self, load: Load, table: Table) -> dict[str, str]:
        """What today's maps, and its own options, set for the table where its latest version stands."""
        latest = self.current.get(load.first_load, load)
        if latest.load_id in self.homes:
            path, sheet = self.homes[latest.load_id]
            return self.maps.constants(replace(table, path=self.history.home / path, sheet=sheet))
        options = Options.model_validate_json(latest.options or "{}")
        return self.maps.constants(replace(table, path=self.history.home / latest.path, sheet=latest.sheet), options)

    def _adopt(self, tables: list[Table], aliases: list[str]) -> None:
        """Loads of format 1 have no digest of their cells, but one of their file and map that finds them."""
        old = [load for load in self.loads.values() if load.content is None and load.fingerprint]
        at_place = {self.history.place(table): table for table in tables} if old else {}
        moved = [table for place, table in at_place.items() if place not in self.before]
        for load in old:
            own = at_place.get((load.path, load.sheet))
            for table in [*filter(None, [own]), *moved]:
                as_loaded = replace(table, path=self.history.home / load.path)
                given = self.maps.of(as_loaded).model_dump_json(exclude=_SINCE_FORMAT_2)
                of_format_1 = f"{table.digest} {table.sheet} {given} {aliases}"
                if hashlib.sha256(of_format_1.encode()).hexdigest() == load.fingerprint:
                    self.maps.carry_over(as_loaded.path, table.path)
                    self._learn(replace(load, content=table.content, fingerprint=self.maps.fingerprint(table, aliases)))
                    break

    def _learn(self, load: Load) -> None:
        self.db.rows(
            "update loads set content = ?, fingerprint = ? where load_id = ?",
            load.content,
            load.fingerprint,
            load.load_id,
        )
        self.loads[load.load_id] = load
        self.current |= {load.first_load: load} if load.is_current else {}
        self.before = {place: self.loads[one.load_id] for place, one in self.before.items()}

    def changed(self, batches: list[Batch], outcome: Outcome) -> list[Batch]:
        """The batches that are not stored already."""
        changed = []
        for batch in batches:
            place = self.history.place(batch.table)
            load = self.stored.get(place)
            if load and self._stays(load, batch):
                moved = f" (moved from {load.where})" if (load.path, load.sheet) != place else ""
                replaced = " (replaced by another file)" if load.superseded_by else ""
                outcome.unchanged.append(batch.table.where + moved + replaced)
            elif not len(batch.table.rows) and not (load or place in self.before or batch.table.follows):
                outcome.unchanged.append(f"{batch.table.where} (no rows)")
            else:
                batch.may_set_aside = bool(load and load.rejected)
                changed.append(batch)
        return changed

    def number(self, batches: list[Batch]) -> None:
        for load_id, batch in enumerate(batches, self.history.next_id()):
            batch.load_id = load_id

    def id_of(self, batch: Batch) -> int:
        """Its new load, or else the one that holds it already."""
        return batch.load_id or self.stored[self.history.place(batch.table)].load_id

    def has_questions(self, batch: Batch) -> bool:
        load = self.stored.get(self.history.place(batch.table))
        return load is not None and (load.path, load.sheet) in self.in_question

    def _stays(self, load: Load, batch: Batch) -> bool:
        if load.superseded_by and batch.table.path in self.restoring:
            return False
        if self.has_questions(batch) and (load.path, load.sheet) != self.history.place(batch.table):
            return False  # its questions name its file
        # Fish that are loaded without their samples, or their list of codes, are still the fish that were stored.
        is_alone = batch.fingerprint.endswith("+")
        return batch.fingerprint == load.fingerprint or (
            is_alone and (load.fingerprint or "").startswith(batch.fingerprint)
        )

    def is_new(self, batch: Batch) -> bool:
        return (
            self.history.place(batch.table) not in self.stored and self.history.place(batch.table) not in self.earlier
        )

    def known_as(self, batch: Batch) -> Load | None:
        """The current load that has its cells, or had them in an earlier version."""
        place = self.history.place(batch.table)
        return self.current.get(self.earlier[place].first_load) if place in self.earlier else self.stored.get(place)

    def renumber(self, old: Load, batch: Batch) -> None:
        """The batch's load has taken the old one's place, and may yet be corrected by another."""
        new = replace(old, load_id=batch.load_id, content=batch.table.content)
        self.current[old.first_load] = new
        self.before |= {place: new for place, load in self.before.items() if load is old}
        self.homes[new.load_id] = self.history.place(batch.table)

    def overwritten_by(self, batch: Batch) -> Load | None:
        """The load that stood in its place, and whose cells are now nowhere."""
        place = self.history.place(batch.table)
        load = self.before.get(place)
        was_its_own = load and load.is_current and (load.path, load.sheet) == place
        return load if load and was_its_own and load.load_id not in self.homes else None

    def displaced(self) -> list[Load]:
        """The current loads whose cells are no longer where they stood at the last load."""
        stood = [load for place, load in self.before.items() if load.is_current and (load.path, load.sheet) == place]
        left = [load for load in stood if self.homes.get(load.load_id) != (load.path, load.sheet)]
        return [load for load in left if load.path in self.paths or not (self.history.home / load.path).exists()]

    def left_out(self, wanted: list[Table], batches: list[Batch]) -> list[Load]:
        """The loads of sheets that were deleted, or are now skipped. Refuses a table that has gone unreadable."""
        understood = {self.history.place(batch.table) for batch in batches} | self.copies.keys()
        unread = {self.history.place(table): table for table in wanted if self.history.place(table) not in understood}
        kept = {path for (path, _), load in self.stored.items() if load.path != path}  # another file took its name
        loads = [
            load
            for load in self.displaced()
            if load.load_id not in self.homes and load.path in self.paths and (load.path, load.sheet) not in understood
        ]
        for load in loads:
            if (table := unread.get((load.path, load.sheet))) and (table.header or not table.sheet):
                raise DataError(
                    f"{table.where} was loaded as {load.kind}, but no longer reads as records. Nothing was loaded. "
                    f"Mend its header, or take its stored rows out with: yearclass unload {load.load_id}"
                )
        return [load for load in loads if load.path not in kept]

    def loads_of(self, tables: list[Table]) -> list[Load]:
        """Those that hold these cells, as they were read before."""
        loads = filter(None, (self.stored.get(self.history.place(table)) for table in tables))
        return [load for load in loads if load.is_current]

    def remember(self, tables: list[Table], batches: list[Batch]) -> None:
        """Notes where each load's cells now stand. `tables` and `batches` are all that were read, changed or not."""
        for load_id, place in self.homes.items():
            if place != (self.loads[load_id].path, self.loads[load_id].sheet):
                self.db.rows("update loads set path = ?, sheet = ? where load_id = ?", *place, load_id)
        ids = {place: load.load_id for place, load in self.stored.items()}
        ids |= {self.history.place(batch.table): batch.load_id for batch in batches if batch.load_id}
        for batch in (batch for batch in batches if self.history.place(batch.table) in ids):
            for partner in self.maps.partners(batch.table):  # a list of codes or of ages has no load of its own
                ids.setdefault(self.history.place(partner), ids[self.history.place(batch.table)])
        for place, original in self.copies.items():
            if load_id_of_copy := original.load_id if isinstance(original, Load) else ids.get(original):
                ids[place] = load_id_of_copy
        rows = [
            (*place, ids[place], table.digest, freshness.stamp(table.path))
            for table in {self.history.place(one): one for one in (*tables, *self.maps.lists)}.values()
            if (place := self.history.place(table)) in ids
        ]
        gone = {path for path in self.files if not (self.history.home / path).exists()}
        self.db.rows(
            "delete from seen where list_contains(?::varchar[], path)", sorted((self.paths & self.files.keys()) | gone)
        )
        columns = {"path": pl.String, "sheet": pl.String, "load_id": pl.Int32, "digest": pl.String, "stamp": pl.String}
        self.db.insert("seen", pl.DataFrame(rows, columns, orient="row"))


def _agree(one: dict[str, str], other: dict[str, str]) -> bool:
    return all(one[name] == other[name] for name in one.keys() & other.keys())
