"""The options that each table was given. They stay with it, and go with its cells to a copy or a new name."""

import glob
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from yearclass.pipeline.ingest.mapping import own_word
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.settings import Map, Options

HERE = "./"
OF_VERSIONS = {"skip", "in_place_of", "beside"}  # keys that speak of one file, and not of its cells
_BACKUP = re.compile(
    r"(?i)(?<![a-z])(copy|copie|copia|kopie|backups?|bak|bkp|old|orig|original|before|previous|prev)(?![a-z])"
)


class Place(NamedTuple):
    path: Path
    sheet: str | None

    @classmethod
    def of(cls, table: Table) -> "Place":
        return cls(table.path, table.sheet)

    def __str__(self) -> str:
        return self.path.as_posix() + (f"/{self.sheet}" if self.sheet else "")

    def is_called(self, pattern: str, folder: Path) -> bool:
        """With or without its sheet."""
        return fits(str(self), pattern, folder) or fits(self.path.as_posix(), pattern, folder)

    def looks_like_backup_of(self, other: "Place") -> bool:
        return len(_BACKUP.findall(str(self))) > len(_BACKUP.findall(str(other)))


@dataclass(frozen=True)
class Kept:
    """One table's answers, the latest last."""

    header: str  # its `header_key`
    digest: str | None  # of its file
    content: str | None
    entries: list[Map] = field(default_factory=list)


class Answers:
    def __init__(self, kept: dict[Place, Kept], given: Mapping[Path, Options], digests: Mapping[Path, str]) -> None:
        """`given` are this command's options for each file, and `digests` those of the files that are there."""
        self.kept = kept
        self.given = dict(given)
        self._digests = digests
        self._keeping_names: set[Place] = set()  # the sheets beside a new one, which a lake or date is not meant for
        self._places: dict[Path | str | None, list[Place]] = defaultdict(list)  # by path, digest and content
        for at, own in kept.items():
            self._places[at.path].append(at)
            self._places[own.digest].append(at)
            self._places[own.content].append(at)

    def of(self, at: Place) -> list[Map]:
        return self._kept(at) + self._given(at)

    def _kept(self, at: Place) -> list[Map]:
        return self.kept[at].entries if at in self.kept else []

    def _given(self, at: Place) -> list[Map]:
        """What is for the whole file, and then what is aimed at it or at this sheet."""
        options = self.given.get(at.path)
        if options is None:
            return []
        general = Map.model_validate(options.model_dump(exclude_unset=True, exclude={"sheets", "answers"}))
        entries = [without_names(general) if at in self._keeping_names else general]
        entries = [entry for entry in entries if entry.model_fields_set - {"gaps_only"}]
        if at.sheet and options.sheets:
            was_chosen = any("skip" in entry.model_fields_set and not entry.skip for entry in self._kept(at))
            entries.append(Map(skip=not was_chosen and at.sheet.casefold() not in map(str.casefold, options.sheets)))
        aimed = [entry for entry in options.answers if is_for_sheet(entry, at.sheet)]
        return entries + [without(entry, {"files", "sheet"}) | Map(gaps_only=bool(entry.gaps_only)) for entry in aimed]

    def of_file(self, path: Path) -> list[Map]:
        """Before its sheets are known."""
        places = self._places.get(path) or self._places.get(self._digests.get(path, ""), [])
        given = [self.given[path], *self.given[path].answers] if path in self.given else []
        return [*(entry for at in places if at in self.kept for entry in self.kept[at].entries), *given]

    def follow(self, tables: list[Table], known: Collection[Place], standing: Mapping[Place, str | None]) -> None:
        """Gives a new table the answers of one with its cells. `standing` has the cells of the unread tables."""
        before = dict(self.kept)
        now = {**standing, **{Place.of(table): table.content for table in tables}}
        for table in tables:
            self._take_over(table, before, now, is_new=Place.of(table) not in known)
        arrived = {table.content for table in tables}
        for at, kept in before.items():
            if at not in now and (at.path in self._digests or kept.content in arrived):
                del self.kept[at]
        for table in tables:
            at = Place.of(table)
            self.kept[at] = Kept(table.header_key, table.digest, table.content, self._kept(at))
        with_new_sheets = {table.path for table in tables if table.header and Place.of(table) not in known}
        for at in (at for at in before if at.path in with_new_sheets):
            if any(entry != without_names(entry) for entry in before[at].entries):
                self._keeping_names.add(at)

    def _take_over(self, table: Table, before: dict[Place, Kept], now: dict[Place, str | None], is_new: bool) -> None:
        at = Place.of(table)
        twins = [twin for twin in self._places.get(table.digest, ()) if twin.sheet == at.sheet]
        twins = [twin for twin in (*twins, *self._places.get(table.content, ())) if twin in before]
        renamed = [twin for twin in twins if twin not in now]
        filed_away = [twin for twin in twins if now.get(twin) != before[twin].content and twin.path != at.path]
        copied = [twin for twin in twins if twin.sheet == at.sheet and is_new]
        if at in twins or not (renamed or filed_away or copied):
            return
        source = (renamed or filed_away or copied)[0]
        self._inherit(at, before[source], has_moved=bool(renamed))
        if source in filed_away and not at.looks_like_backup_of(source):
            self._begin_afresh(source, before[source])

    def _inherit(self, heir: Place, kept: Kept, has_moved: bool) -> None:
        entries = [without(entry, {"sheet"} if has_moved else {"sheet", *OF_VERSIONS}) for entry in kept.entries]
        self.kept[heir] = replace(kept, entries=[entry for entry in entries if entry.model_fields_set])

    def _begin_afresh(self, at: Place, kept: Kept) -> None:
        """Its cells were filed under another name, so what stands here now may be of another lake or season."""
        if self.kept.get(at) is kept:
            self.kept[at] = replace(kept, entries=list(map(without_names, kept.entries)))

    def read_again(self, path: Path) -> None:
        """A file that was skipped whole, and has been named or edited since."""
        for at in self._places.get(path, ()):
            self.kept[at] = replace(
                self.kept[at], entries=[without(entry, {"skip"}) for entry in self.kept[at].entries]
            )

    def skip(self, at: Place) -> None:
        self.kept[at] = replace(self.kept[at], entries=[*self._kept(at), Map(skip=True)])

    def settle(self, tables: Collection[Table]) -> None:
        """Keeps what this command gave, for each table as it was joined."""
        for table in tables:
            at = Place.of(table)
            entries = self.kept[at].entries
            new = [part for entry in self._given(at) for part in own_word.as_meant(entry, table)]
            self.kept[at] = replace(self.kept[at], entries=[entry for entry in entries if entry not in new] + new)
        for path in {table.path for table in tables}:
            self.given.pop(path, None)


def is_for_sheet(entry: Map, sheet: str | None) -> bool:
    return entry.sheet is None or entry.sheet.casefold() == (sheet or "").casefold()


def without(entry: Map, keys: set[str]) -> Map:
    return Map.model_validate(entry.model_dump(exclude_unset=True, exclude=keys))


def without_names(entry: Map) -> Map:
    """Without the lake, species or date that it sets."""
    lasting = {typed: value for typed, value in entry.set.items() if not own_word.is_name(typed)}
    return entry.model_copy(update={"set": lasting}) if entry.set else entry


def fits(path: str, pattern: str, folder: Path) -> bool:
    """A pattern names the end of a path, or after HERE the whole of it from the folder on."""
    pattern = pattern.replace("\\", "/")
    if pattern.startswith(HERE):
        pattern = f"{glob.escape(folder.as_posix().rstrip('/'))}/{pattern.removeprefix(HERE)}"
    return fnmatchcase(f"/{path}".casefold(), f"*/{pattern}".casefold())
