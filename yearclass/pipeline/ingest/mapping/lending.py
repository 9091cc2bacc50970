"""Lending answers to the other tables with the same header, whichever of them was loaded first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import Any

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import own_word
from yearclass.pipeline.ingest.mapping.answers import OF_VERSIONS, Answers, Place, without, without_names
from yearclass.pipeline.ingest.mapping.draft import Lent
from yearclass.pipeline.ingest.mapping.questions import Entry
from yearclass.pipeline.ingest.reading.table import Table, place
from yearclass.schemas.settings import Map

_NEVER_LENT = {*OF_VERSIONS, "sql", "encoding", "code_lists"}
_LENDERS_NAMED = 2


class Lenders:
    def __init__(self, answers: Answers) -> None:
        # By header: each different list of answers, under its JSON, and a table that was given it.
        self._lists: dict[str, dict[str, tuple[Place, list[Map]]]] = defaultdict(dict)
        self._names: dict[str, dict[Place, Entry]] = defaultdict(dict)  # the lakes, species and dates that were set
        self._skipped: set[tuple[str, str | None]] = set()
        for at, kept in sorted(answers.kept.items(), key=lambda item: str(item[0])):
            if entries := answers.of(at):
                self._add(at, kept.header, entries)

    def _add(self, at: Place, header: str, entries: list[Map]) -> None:
        whole = reduce(or_, entries)
        if whole.skip:
            self._skipped.add((header, at.sheet))
            return
        if names := {typed: value for typed, value in whole.set.items() if own_word.is_name(typed) and value != ""}:
            self._names[header][at] = names
        lendable = [without_names(without(entry, _NEVER_LENT)) for entry in entries]
        lendable = [entry for entry in lendable if entry.model_dump(exclude_defaults=True, exclude={"gaps_only"})]
        if lendable:
            text = " ".join(entry.model_dump_json(exclude_defaults=True) for entry in lendable)
            self._lists[header].setdefault(text, (at, lendable))

    def offer(self, header: str, sheet: str | None) -> list[object]:
        """All that could be lent to such a table. While this stays the same, it need not be read again."""
        return [sorted(self._lists[header]), bool(sheet) and (header, sheet) in self._skipped]

    def to(self, table: Table, given: Map) -> Lent:
        """What all lenders agree on, and the table's own maps do not say already."""
        lenders = self._lists[table.header_key].values()
        said = [_for_table(entries, table) for _, entries in lenders]
        entry = _beyond(_agreed(said), given.model_dump(exclude_defaults=True))
        is_skipped = bool(table.sheet) and (table.header_key, table.sheet) in self._skipped
        named = self._names[table.header_key]
        return Lent(
            answers=Map.model_validate(entry | {"skip": is_skipped}),
            lenders=listing((place(at.path.name, at.sheet) for at, _ in lenders), _LENDERS_NAMED),
            names=named,
        )


def of_other_units(answers: Answers, tables: Iterable[Table]) -> Iterator[str]:
    """A corrected unit reaches its borrowers. A copy, or a new season under an old name, has one of its own."""
    corrected = [table for table in tables if table.path in answers.given and answers.kept[Place.of(table)].entries]
    for header, table in {table.header_key: table for table in corrected}.items():
        units = _units(answers, Place.of(table))
        others = [at for at, kept in answers.kept.items() if kept.header == header and at.path not in answers.given]
        differing = [
            at for at in others if any(units.get(name, unit) != unit for name, unit in _units(answers, at).items())
        ]
        if differing:
            names = listing(place(at.path.name, at.sheet) for at in differing)
            yield f"Another unit than that of {table.where} still holds for {names}, with the same header."


def _units(answers: Answers, at: Place) -> dict[str, str]:
    return {own_word.field_of(typed): unit for entry in answers.of(at) for typed, unit in entry.units.items()}


def _for_table(entries: list[Map], table: Table) -> Entry:
    fitted = (own_word.of_present_columns(own_word.fitted(entry, table), table) for entry in entries)
    return reduce(or_, fitted).model_dump(exclude_defaults=True, exclude={"gaps_only"})


def _agreed(entries: Iterable[dict[str, Any]]) -> dict[str, Any]:
    by_key = defaultdict(list)
    for entry in entries:
        for key, value in entry.items():
            by_key[key].append(value)
    agreed = {}
    for key, values in by_key.items():
        if isinstance(values[0], dict):
            agreed[key] = _agreed(values)
        elif all(value == values[0] for value in values):
            agreed[key] = values[0]
    return agreed


def _beyond(entry: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The keys that are not given, and those that are given another list."""
    rest = {}
    for key, value in entry.items():
        if isinstance(value, dict):
            rest[key] = _beyond(value, given.get(key, {}))
        elif key not in given or (isinstance(value, list) and value != given[key]):
            rest[key] = value
    return {key: value for key, value in rest.items() if value != {}}
