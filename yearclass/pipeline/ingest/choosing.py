"""Reading no more than a change calls for: the changed files, and those that they may be joined to or compared with."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

from yearclass.errors import DataError
from yearclass.pipeline.ingest import prepare
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.mapping import code_lists
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.lending import Lenders
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.reading.read import read
from yearclass.pipeline.ingest.reading.select import selected
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.storing import upgrade
from yearclass.pipeline.ingest.storing.history import Seen

CODES = "codes"  # a role of a table, beside the kinds of record
JOINED = "joined"
SKIPPED = "skipped"
_NEVER_JOINED = {"water_levels", "creel_counts", "catch_at_age", "annual_values", "stockings"}
_OF_TAGS = {"electrofishing", "tag_returns"}


class Reader:
    def __init__(self, files: Files, maps: Maps) -> None:
        self.files = files
        self.maps = maps
        self.tables: dict[Path, list[Table]] = {}
        self._standing = files.standing()

    def read_changed(self, also: Iterable[Path], has_new_settings: bool) -> None:
        files = self.files
        told = self.maps.answers.given.keys() - files.gone
        self.read({*filter(files.is_changed, files.asked_for), *told, *also})
        lenders = Lenders(self.maps.answers)
        unread = files.digests.keys() - self.tables.keys()
        self.read({path for path in unread if self._has_other_answers(path, lenders, has_new_settings)})
        changed = set(self.tables)
        self.read({path for path in files.digests.keys() - changed if changed & self._needs(path)})
        self.read(self._neighbours(changed))
        while needed := self._needed() - self.tables.keys():
            self.read(needed)

    def read(self, paths: Collection[Path]) -> None:
        answers = self.maps.answers
        errors = []
        tables = []
        for path in sorted(paths):
            upgrade.give_options_again(self.files, path, answers)
            try:
                in_file = read(path, self.maps.encoding(path), self.maps.recognise)
            except DataError as error:
                errors.append(str(error))
                continue
            if path in self.files.named and not in_file:
                errors.append(f"{path.name} holds no USGS water levels. Unpack it, or save its records as CSV.")
            self.tables[path] = []
            tables += in_file
        prepare.refuse(errors)
        self._standing = {at: content for at, content in self._standing.items() if at.path not in paths}
        upgrade.find_renamed(self.files, tables, self.maps)
        answers.follow(tables, self.files.standing(), self._standing)
        self._standing |= {Place.of(table): table.content for table in tables}
        for table in tables:
            try:
                self.tables[table.path].append(selected(table, self.maps.sql(table)))
            except DataError as error:
                errors.append(str(error))
        prepare.refuse(errors)

    def all_tables(self) -> list[Table]:
        return [table for path in sorted(self.tables) for table in self.tables[path]]

    def lost_partners(self) -> list[str]:
        lost = [
            (path, partner) for path in sorted(self.tables) for partner in sorted(self._needs(path) & self.files.gone)
        ]
        return [f"{path.name} was read together with {partner.name}, which is gone." for path, partner in lost]

    def answers_digest(self, path: Path, tables: Iterable[tuple[str | None, str | None]], lenders: Lenders) -> str:
        """`tables` are the file's, each as its sheet and header."""
        return self.maps.digest(path, sorted(repr(lenders.offer(header or "", sheet)) for sheet, header in tables))

    def _has_other_answers(self, path: Path, lenders: Lenders, has_new_settings: bool) -> bool:
        seen = self.files.seen[path]
        if seen[0].answers is None:  # an earlier release read it
            return has_new_settings
        if seen[0].digest is None:  # one of its sheets was unloaded, and must not come back unasked
            return False
        return seen[0].answers != self.answers_digest(path, [(one.sheet, one.header) for one in seen], lenders)

    def _needs(self, path: Path) -> set[Path]:
        home = self.files.history.home
        return {home / name for table in self.files.seen.get(path, ()) for name in table.needs or ()}

    def _needed(self) -> set[Path]:
        """What the files that were read are joined to, and their lists of codes."""
        needed = {partner for path in self.tables for partner in self._needs(path)}
        folders = {path.parent for path in self.tables}
        names = {name for path in self.tables for name in self.maps.named_lists(path)}
        for path, tables in self.files.seen.items():
            if path.name.casefold() in names or (tables[0].role == CODES and path.parent in folders):
                needed.add(path)
        return needed & self.files.digests.keys()

    def _neighbours(self, changed: set[Path]) -> set[Path]:
        """The unread files of their folders that the changed ones could be joined to or compared with."""
        roles = defaultdict(set)  # of the known tables that fill the same columns
        for known in (table for tables in self.files.seen.values() for table in tables):
            roles[known.filled].add(known.role)
        by_folder: dict[Path, set[tuple[str, str | None]]] = defaultdict(set)
        for table in (table for path in changed for table in self.tables[path] if table.header):
            likely = {CODES} if code_lists.is_of_species(table) else roles[table.filled_key] or {None}
            by_folder[table.path.parent] |= {(table.filled_key, role) for role in likely}
        headers = {table.header_key for path in changed for table in self.tables[path]}
        return {
            path
            for path in self.files.digests.keys() - self.tables.keys()
            if any(_may_meet(known, *new) for new in by_folder[path.parent] for known in self.files.seen[path])
            and self._can_be_read_again(path, headers)
        }

    def _can_be_read_again(self, path: Path, new_headers: set[str]) -> bool:
        """Not if it has edits that the user has not loaded, or lacks a file that it was joined to."""
        lost = [self.files.seen[partner] for partner in self._needs(path) & self.files.gone]
        have_successors = all(any(table.header in new_headers for table in tables) for tables in lost)
        return have_successors and not self.files.is_changed(path)


def _may_meet(known: Seen, filled: str, role: str | None) -> bool:
    """Whether a known table could bear on one that fills these columns, or that one on it."""
    roles = {known.role, role}
    if role == CODES:
        return True
    if known.filled == filled:
        return roles == {JOINED, None}  # a copy of a list of samples
    if not known.filled or roles & _NEVER_JOINED:
        return False
    return len(roles) == 1 or roles <= _OF_TAGS or bool(roles & {JOINED, None})
