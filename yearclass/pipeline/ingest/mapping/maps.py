"""Which maps apply to a table: an agency's layout, the maps of study.toml, and the options of the command."""

import glob
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from pathlib import Path

from yearclass.errors import DataError, UsageError, choose
from yearclass.pipeline.ingest.mapping import code_lists, headers, words
from yearclass.pipeline.ingest.mapping.plan import DATE_PARTS, listed, unit_of
from yearclass.pipeline.ingest.mapping.questions import Entry
from yearclass.pipeline.ingest.reading.read import read
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.documents import parse
from yearclass.schemas.kinds import KINDS, LENGTHS
from yearclass.schemas.settings import Map, Options, Settings
from yearclass.schemas.units import UNITS, squash

SPECIES_CODES = "species_codes.csv"
_OF_THE_LOAD = {"sheets", "gaps_only", "answers"}


@cache
def layouts() -> list[Map]:
    folder = files(__package__).joinpath("layouts")
    found = sorted((file for file in folder.iterdir() if file.name.endswith(".toml")), key=lambda file: file.name)
    return [one for file in found for one in parse(Settings, file.read_text(encoding="utf-8"), file.name).maps]


@dataclass
class Remembered:
    """What earlier loads were told."""

    options: dict[Path, Options] = field(default_factory=dict)
    answers: dict[str, Map] = field(default_factory=dict)  # by `Table.header_key`


class Maps:
    def __init__(self, home: Path, settings: dict[Path, Settings], remembered: Remembered, options: Options) -> None:
        """`settings` are by the folder of their study.toml."""
        self.command = options
        self._home = home
        self._remembered = remembered
        self._saved = {folder: [Map(codes=one.codes), *one.maps] for folder, one in settings.items()}
        self._code_files: dict[Path, dict[str, str]] = {}
        self._tables: Sequence[Table] = ()
        self.lists: list[Table] = []  # of codes
        self._species_lists: list[Table] = []
        saved = [one for maps in self._saved.values() for one in maps]
        for one in saved:
            _check(one, DataError)
        for one in (options, *options.answers):
            _check(one, UsageError)
        known = (
            *layouts(),
            *saved,
            *remembered.options.values(),
            *remembered.answers.values(),
            options,
            *options.answers,
        )
        self._mapped = {squash(name) for one in known for column in one.columns.values() for name in listed(column)}

    def recognise(self, header: str) -> bool:
        return headers.is_known(header) or squash(header) in self._mapped

    def meet(self, tables: Sequence[Table]) -> list[Table]:
        """Learns the tables of the load. Returns those that are lists of codes."""
        self._tables = tables
        self._species_lists = [table for table in tables if code_lists.is_of_species(table)]
        named = [(name, table) for table in tables for name in self._saved_for(table).code_lists.values()]
        self.lists = self._species_lists + [code_lists.named(name, table, tables) for name, table in named]
        return self.lists

    def options(self, path: Path) -> Options:
        """The command's options for this file, over those that it was loaded with before."""
        answers = [
            one.model_dump(exclude_unset=True, exclude={"files"})
            for one in self.command.answers
            if _fits(path, one.files)
        ]
        own = self.command.model_dump(exclude_unset=True, exclude={"answers"}) | (
            {"answers": answers} if answers else {}
        )
        return self._remembered.options.get(path, Options()) | Options.model_validate(own)

    def carry_over(self, old: Path, new: Path) -> None:
        if old in self._remembered.options:
            self._remembered.options[new] = self._remembered.options[old]

    def fingerprint(self, table: Table, aliases: list[str]) -> str:
        """Of all but its own cells that bears on how it is read: its maps, then a +, then the tables that it needs."""
        needed = [partner.content for partner in self.partners(table)]
        # Samples without fish are read as their fish are, and so by the maps of those too.
        leaders = [partner for partner in table.partners if (partner.path, partner.sheet) == table.follows]
        needed += [self._digest_of_maps(fish, aliases) for fish in leaders]
        return self._digest_of_maps(table, aliases) + "+" + "".join(digest[:16] for digest in needed)

    def _digest_of_maps(self, table: Table, aliases: list[str]) -> str:
        maps = (self._saved_for(table), Map(species_names=self._species_names(table.path.parent)), self.told(table))
        given = [own.model_dump_json(exclude_defaults=True, exclude={"files", "sheet"}) for own in maps]
        return hashlib.sha256(f"{table.sheet} {given} {aliases}".encode()).hexdigest()

    def partners(self, table: Table) -> list[Table]:
        return [*table.partners, *(code_list for _, code_list in self._code_lists(table))]

    def is_remembered(self, path: Path) -> bool:
        return path in self._remembered.options

    def encoding(self, path: Path) -> str | None:
        options = self.options(path)
        given = [one.encoding for one in (*self._for(path), options, *options.answers) if one.encoding]
        return given[-1] if given else None

    def sql(self, table: Table) -> str | None:
        """The select for a table as read. None for one that will be left out."""
        given = self._saved_for(table) | self.told(table)
        is_left_hidden = table.hidden and not self.options(table.path).sheets
        return None if given.skip or is_left_hidden else given.sql

    def of(self, table: Table) -> Map:
        """Every map that applies, each laid over the one before."""
        listed_codes = {name: code_lists.meanings(one) for name, one in self._code_lists(table)}
        names = Map(species_names=self._species_names(table.path.parent))
        return Map.model_validate({"codes": listed_codes}) | self._saved_for(table) | names | self.told(table)

    def _code_lists(self, table: Table) -> list[tuple[str, Table]]:
        """Each with its field: a list of species in its workbook or folder, and the lists that its maps name."""
        in_workbook = [one for one in self._species_lists if one.path == table.path]
        in_folder = [one for one in self._species_lists if not one.sheet and one.path.parent == table.path.parent]
        named = self._saved_for(table).code_lists
        return [("species", one) for one in in_folder + in_workbook] + [
            (name, code_lists.named(where, table, self._tables)) for name, where in named.items()
        ]

    def constants(self, table: Table, options: Options | None = None) -> dict[str, str]:
        return {name: str(value) for name, value in (self._saved_for(table) | self.told(table, options)).set.items()}

    def told(self, table: Table, options: Options | None = None) -> Map:
        """What options and answers say of this table: by default those of its file."""
        options = options or self.options(table.path)
        own = options.model_dump(exclude_unset=True, exclude=_OF_THE_LOAD)
        if options.columns:
            own["columns"] = {
                name: one for name, one in options.columns.items() if all(map(table.find, listed(one, table)))
            }
        if options.gaps_only:
            own["set"] = {name: value for name, value in options.set.items() if not _columns_for(table, name)}
            own["units"] = {name: unit for name, unit in options.units.items() if not any(_columns_for(table, name))}
        if table.sheet and options.sheets:
            own["skip"] = table.sheet.casefold() not in map(str.casefold, options.sheets)
        return _overlaid([Map.model_validate(own), *options.answers], table)

    def kept(self, table: Table) -> Map:
        """The answers for another table with this header. Only a sheet of the same name is skipped as that was."""
        kept = self._remembered.answers.get(table.header_key, Map())
        entry = kept.model_dump(exclude_unset=True)

        def is_present(columns: str | list[str]) -> bool:
            return all(map(table.find, listed(columns, table)))

        entry["columns"] = {name: columns for name, columns in kept.columns.items() if is_present(columns)}
        entry["skip"] = kept.skip and bool(table.sheet) and kept.sheet == table.sheet
        return Map.model_validate(entry)

    def only_for(self, table: Table, names: dict[str, set[Path]]) -> Entry:
        """`files` and `sheet` that name this table and no other. `names` has the load's files by their name."""
        same_named_files = names[table.path.name.casefold()] - {table.path}
        parts = table.path.parts
        depth = 1  # how many of the path's last parts tell it from the others
        while any(other.parts[-depth:] == parts[-depth:] for other in same_named_files):
            depth += 1
        entry: Entry = {"files": glob.escape("/".join(parts[-depth:]))}
        if table.sheet:
            entry["sheet"] = table.sheet
        return entry

    def _saved_for(self, table: Table) -> Map:
        return _overlaid(self._for(table.path), table)

    def _for(self, path: Path) -> list[Map]:
        """A study.toml speaks for its own folder. For a file with none above it, they all do."""
        above = [folder for folder in self._saved if path.is_relative_to(folder) or folder == self._home]
        folders = sorted(above, key=lambda folder: len(folder.parts)) or self._saved
        saved = (one for folder in folders for one in self._saved[folder])
        return [one for one in (*layouts(), *saved) if _fits(path, one.files)]

    def _species_names(self, folder: Path) -> dict[str, str]:
        if folder not in self._code_files:
            path = folder / SPECIES_CODES
            self._code_files[folder] = (
                code_lists.meanings(read(path, None, headers.is_known)[0]) if path.is_file() else {}
            )
        return self._code_files[folder]


def _overlaid(maps: Sequence[Map], table: Table) -> Map:
    whole = Map()
    for one in maps:
        on_sheet = one.sheet is None or one.sheet.casefold() == (table.sheet or "").casefold()
        if one.sql and table.header_before_sql:
            has_header = set(map(squash, one.header)) <= set(map(squash, table.header_before_sql))
        else:
            has_header = all(map(table.find, one.header))
        if on_sheet and has_header:
            whole |= one
    return whole


def _columns_for(table: Table, typed: str) -> list[str | None]:
    """The unit of each column that the table has for this field; None where its header names none."""
    found: list[str | None] = []
    for kind in KINDS.values():
        if wanted := headers.match(kind, typed):
            names = {"date": ("date", *DATE_PARTS[2:]), "length_mm": LENGTHS}.get(wanted[0], wanted[:1])
            for one in (kind.readable[name] for name in names if name in kind.readable):
                for column in table.header:
                    match = headers.match(kind, column)
                    if match and match[0] == one.name:
                        found.append(match[1])
                    elif not match and words.points_to(column, one)[0] == words.Strength.STRONG:
                        found.append(unit_of(column, one))
    return found


def _check(given: Map, error: type[Exception]) -> None:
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


def _fits(path: Path, pattern: str) -> bool:
    return fnmatchcase(path.as_posix().casefold(), "*/" + pattern.replace("\\", "/").casefold())
