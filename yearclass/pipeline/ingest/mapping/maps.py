"""Which maps apply to a table: an agency's layout, the maps of study.toml, and the options that it was given."""

import glob
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path

from yearclass.errors import DataError, choose
from yearclass.pipeline.ingest.mapping import code_lists, headers, own_word
from yearclass.pipeline.ingest.mapping.answers import HERE, OF_VERSIONS, Answers, Place, fits, is_for_sheet, without
from yearclass.pipeline.ingest.mapping.plan import listed
from yearclass.pipeline.ingest.mapping.questions import Entry
from yearclass.pipeline.ingest.reading.read import read
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.documents import parse
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Map, Settings
from yearclass.schemas.units import UNITS, squash

SPECIES_CODES = "species_codes.csv"


@cache
def layouts() -> list[Map]:
    folder = files(__package__).joinpath("layouts")
    found = sorted((file for file in folder.iterdir() if file.name.endswith(".toml")), key=lambda file: file.name)
    return [one for file in found for one in parse(Settings, file.read_text(encoding="utf-8"), file.name).maps]


class Maps:
    def __init__(
        self, home: Path, settings: dict[Path, Settings], answers: Answers, digests: Mapping[Path, str]
    ) -> None:
        """`settings` are by the folder of their study.toml, and `digests` are those of the files that are there."""
        self.answers = answers
        self._home = home
        self._saved = {folder: [Map(codes=one.codes), *one.maps] for folder, one in settings.items()}
        self._of_species = [one.model_dump_json(include={"species"}) for one in settings.values() if one.species]
        self._digests = digests
        self._identical: dict[str, list[Path]] = defaultdict(list)
        self._same_named: dict[str, list[Path]] = defaultdict(list)
        for path, digest in sorted(digests.items()):
            self._identical[digest].append(path)
            self._same_named[path.name.casefold()].append(path)
        self._of_path: dict[Path, list[Map]] = {}
        self._code_files: dict[Path, dict[str, str]] = {}
        self._tables: Sequence[Table] = ()
        self._species_lists: list[Table] = []
        saved = [one for maps in self._saved.values() for one in maps]
        for one in saved:
            check(one, DataError)
        kept = [entry for table in answers.kept.values() for entry in table.entries]
        given = [entry for options in answers.given.values() for entry in (options, *options.answers)]
        known = (*layouts(), *saved, *kept, *given)
        self._mapped = {squash(name) for one in known for column in one.columns.values() for name in listed(column)}

    def recognise(self, header: str) -> bool:
        return headers.is_known(header) or squash(header) in self._mapped

    def meet(self, tables: Sequence[Table]) -> list[Table]:
        """Learns the tables of the load. Returns those that are lists of codes."""
        self._tables = tables
        self._species_lists = [table for table in tables if code_lists.is_of_species(table)]
        named = [(name, table) for table in tables for name in self._saved_for(table).code_lists.values()]
        return self._species_lists + [code_lists.named(name, table, tables) for name, table in named]

    def named_lists(self, path: Path) -> set[str]:
        """The lists of codes that a file's maps call for."""
        return {name.casefold() for one in self._for(path) for name in one.code_lists.values()}

    def digest(self, path: Path, more: object) -> str:
        """Of all but its cells and its own options that bears on how a file is read."""
        saved = [one.model_dump_json(exclude_defaults=True) for one in self._for(path)]
        parts = [text for text in saved if text != "{}"], self._of_species, self._species_names(path.parent), more
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def partners(self, table: Table) -> list[Table]:
        return [*table.partners, *(code_list for _, code_list in self._code_lists(table))]

    def encoding(self, path: Path) -> str | None:
        given = [one.encoding for one in (*self._for(path), *self.answers.of_file(path)) if one.encoding]
        return given[-1] if given else None

    def sql(self, table: Table) -> str | None:
        """The select for a table as read. None for one that will be left out."""
        given = self._saved_for(table) | self.told(table)
        return None if given.skip or self.stays_hidden(table) else given.sql

    def stays_hidden(self, table: Table) -> bool:
        """Only --sheet reads a hidden sheet."""
        return table.hidden and "skip" not in self.told(table).model_fields_set

    def of(self, table: Table) -> Map:
        """Every map that applies, each laid over the one before."""
        listed_codes = {name: code_lists.meanings(one) for name, one in self._code_lists(table)}
        names = Map(species_names=self._species_names(table.path.parent))
        return Map.model_validate({"codes": listed_codes}) | self._saved_for(table) | names | self.told(table)

    def told(self, table: Table) -> Map:
        """What its options say."""
        entries = self.answers.of(Place.of(table))
        return _overlaid([own_word.of_present_columns(entry, table) for entry in entries], table)

    def overruled(self, table: Table) -> dict[str, tuple[str, str]]:
        """The lake or species that a map sets, with a column that has others too, and the value."""
        entries = _applying([*self._for(table.path), *self.answers.of(Place.of(table))], table)
        values = [(entry, typed, own_word.field_of(typed)) for entry in entries for typed in entry.set]
        meant = {name for entry, _, name in values if entry.gaps_only is False}
        return {
            name: (column, str(entry.set[typed]))
            for entry, typed, name in values
            if entry.gaps_only is None
            and name not in meant
            and (column := own_word.column_with_others(entry, typed, table))
        }

    def overridden(self, table: Table) -> list[str]:
        """The fields for which study.toml says one thing, and the table's kept options another."""
        saved = _overlaid(self._for(table.path), table)
        kept = _overlaid(self.answers.kept[Place.of(table)].entries, table)
        fields = []
        for key in ("columns", "set", "units"):
            said, told = (
                {own_word.field_of(typed): value for typed, value in getattr(one, key).items()} for one in (saved, kept)
            )
            fields += [name for name in told if said.get(name, told[name]) != told[name]]
        return fields

    def of_versions(self, at: Place) -> list[Map]:
        """What is said of a table without reading it, the latest last."""
        saved = [one for one in self._for(at.path) if is_for_sheet(one, at.sheet) and not one.header]
        return [one for one in (*saved, *self.answers.of(at)) if one.model_fields_set & OF_VERSIONS]

    def _code_lists(self, table: Table) -> list[tuple[str, Table]]:
        """Each with its field: a list of species in its workbook or folder, and the lists that its maps name."""
        in_workbook = [one for one in self._species_lists if one.path == table.path]
        in_folder = [one for one in self._species_lists if not one.sheet and one.path.parent == table.path.parent]
        named = self._saved_for(table).code_lists
        return [("species", one) for one in in_folder + in_workbook] + [
            (name, code_lists.named(where, table, self._tables)) for name, where in named.items()
        ]

    def only_for(self, at: Place) -> Entry:
        """`files` and `sheet` that name this table and no other."""
        same_named_files = [path for path in self._same_named[at.path.name.casefold()] if path != at.path]
        parts = at.path.parts
        depth = 1  # how many of the path's last parts tell it from the others
        while any(other.parts[-depth:] == parts[-depth:] for other in same_named_files):
            depth += 1
        names_home = depth > 1 and at.path.parents[depth - 2] == self._home  # which may be renamed
        pattern = HERE + "/".join(parts[1 - depth :]) if names_home else "/".join(parts[-depth:])
        entry: Entry = {"files": glob.escape(pattern)}
        if at.sheet:
            entry["sheet"] = at.sheet
        return entry

    def _saved_for(self, table: Table) -> Map:
        return _overlaid([*layouts(), *self._for(table.path)], table)

    def _for(self, path: Path) -> list[Map]:
        """A copy that no map names is read as its original is."""
        if path not in self._of_path:
            own = self._naming(path)
            if all(one.files == "*" for one in own):
                twins = (self._naming(twin) for twin in self._identical.get(self._digests.get(path, ""), ()))
                named = next(filter(None, ([one for one in maps if one.files != "*"] for maps in twins)), [])
                own += [without(one, OF_VERSIONS) for one in named]
            self._of_path[path] = own
        return self._of_path[path]

    def _naming(self, path: Path) -> list[Map]:
        """A study.toml speaks for its own folder. For a file with none above it, they all do."""
        above = [folder for folder in self._saved if folder == self._home or path.is_relative_to(folder)]
        folders = sorted(above, key=lambda folder: len(folder.parts)) or self._saved
        return [one for folder in folders for one in self._saved[folder] if fits(path.as_posix(), one.files, folder)]

    def _species_names(self, folder: Path) -> dict[str, str]:
        if folder not in self._code_files:
            path = folder / SPECIES_CODES
            self._code_files[folder] = (
                code_lists.meanings(read(path, None, headers.is_known)[0]) if path.is_file() else {}
            )
        return self._code_files[folder]


def _applying(maps: Iterable[Map], table: Table) -> list[Map]:
    def has_header(entry: Map) -> bool:
        if entry.sql and table.header_before_sql:
            return set(map(squash, entry.header)) <= set(map(squash, table.header_before_sql))
        return all(map(table.find, entry.header))

    return [entry for entry in maps if is_for_sheet(entry, table.sheet) and has_header(entry)]


def _overlaid(maps: Iterable[Map], table: Table) -> Map:
    whole = Map()
    for entry in _applying(maps, table):
        whole |= own_word.fitted(entry, table)
    return whole


def check(given: Map, error: type[Exception]) -> None:
    """Refuses a map that names a kind, field, unit or encoding that does not exist."""
    if given.kind:
        choose(given.kind, KINDS, "kind of record", error)
    reshaped = [name for step in given.to_rows for name in (step.value, step.name) if name]
    for part in (given, *given.when):
        for typed in (*part.columns, *part.set, *part.units, *given.codes, *given.code_lists, *reshaped):
            fields = [kind.readable[found[0]] for kind in KINDS.values() if (found := headers.match(kind, typed))]
            if not fields:
                choose(typed, {name for kind in KINDS.values() for name in kind.readable}, "field", error)
            if typed in part.units:
                units = {unit for one in fields for unit in UNITS.get(one.unit or "", {})}
                choose(squash(part.units[typed]), sorted(units), f"unit of {fields[0].name} called", error)
    try:
        b"a".decode(given.encoding or "utf-8", "ignore")
    except LookupError:
        raise error(f'There is no encoding "{given.encoding}". Usual ones are utf-8, cp1252 and cp1251.') from None
