"""The plan for reading a table as one kind of record: the column or value that fills each field."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from yearclass.errors import DataError, choose, listing
from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.reshape import column_of
from yearclass.pipeline.ingest.mapping.words import Strength
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import LENGTHS, Kind
from yearclass.schemas.settings import Columns, Map, When
from yearclass.schemas.units import UNITS, squash

DATE_PARTS = ("year", "month", "day")
# A field, and the sets of other fields that can stand in for it.
_STAND_INS = {
    "date": [{"year"}],
    "year": [{"date"}],
    "length_mm": [{name} for name in LENGTHS],
    "hours": [{"start_time", "stop_time"}, {"angler_hours"}],
    "age": [{"distance", "radius"}, {"increment", "radius"}],
    "tag_id": [{"tag_found"}],
}


@dataclass(frozen=True)
class Source:
    """Columns, or else one value. Several columns are added where they hold amounts, and otherwise joined."""

    columns: tuple[str, ...] = ()
    value: str | None = None
    unit: str | None = None

    @property
    def name(self) -> str:
        return "+".join(self.columns)


@dataclass
class Plan:
    kind: Kind
    map: Map
    sources: dict[str, Source]  # by field
    cases: list[tuple[When, dict[str, Source]]] = field(default_factory=list)  # other sources, for some rows
    numbered: dict[str, dict[int, str]] = field(default_factory=dict)  # annulus_1…n and the like
    candidate_columns: dict[str, str] = field(default_factory=dict)  # each with the field that another column took
    by_words: set[str] = field(default_factory=set)  # columns known by their words and cells, not by their name

    @property
    def fields(self) -> set[str]:
        """The fields that will have values."""
        found = {name for name, source in self.all_sources if source.value != ""} | set(self.numbered)
        stood_in = {name for name, choices in _STAND_INS.items() if any(choice <= found for choice in choices)}
        if not found.issuperset(DATE_PARTS) and "dated_to" not in self.kind.readable:
            stood_in.discard("date")  # a year alone is no date for this kind
        return found | stood_in

    @property
    def has_day(self) -> bool:
        return "date" in self.sources or self.sources.keys() >= set(DATE_PARTS)

    @property
    def missing(self) -> list[str]:
        """The fields that the kind cannot do without, and that nothing fills."""
        missing = [name for name in self.kind.required if name not in self.fields]
        if not missing and self.kind.readings and self.fields.isdisjoint(self.kind.readings):
            return [self.kind.readings[0]]
        return missing

    @property
    def all_sources(self) -> list[tuple[str, Source]]:
        """Each field with its source, and with those of its cases."""
        return [*self.sources.items(), *(pair for _, sources in self.cases for pair in sources.items())]

    @property
    def used(self) -> set[str]:
        """The columns that fill a field."""
        numbered = (column for columns in self.numbered.values() for column in columns.values())
        return {*numbered, *(column for _, source in self.all_sources for column in source.columns)}

    def __str__(self) -> str:
        pairs = [_described(name, source) for name, source in self.all_sources if source.value != ""]
        pairs += [f"{part} = {listing(columns.values(), 2)}" for part, columns in self.numbered.items()]
        return (f"{self.map.name} layout; " if self.map.name else "") + ", ".join(dict.fromkeys(pairs))


class Candidate(NamedTuple):
    """A column that may fill a field."""

    column: str
    field: str
    unit: str | None


def plan_as(kind: Kind, table: Table, given: Map) -> Plan:
    """What the map states comes first, then headers that name a field, then those that only point to one."""
    plan = Plan(kind, given, stated(kind, table, given))
    for when in given.when:
        with_units = when.model_copy(update={"units": given.units | when.units})
        plan.cases.append((when, stated(kind, table, with_units)))
    ignored = set(map(table.find, given.ignore))

    def free() -> list[str]:
        taken = plan.used | ignored | set(plan.candidate_columns)
        return [column for column in table.header if column not in taken]

    _assign(plan, _by_name(kind, free()))
    for one in kind.readable.values():
        if one.series and 1 in (columns := headers.series(free(), one.series)):
            plan.numbered[one.name] = columns
    pointed_to = [one for one in _by_words(kind, table, free()) if one.field != "date" or not plan.has_day]
    _assign(plan, pointed_to)
    plan.by_words = {one.column for one in pointed_to}
    plan.sources = _completed(plan, table)
    return plan


def _completed(plan: Plan, table: Table) -> dict[str, Source]:
    """The sources in the kind's order, with what the file says outside its columns, and with the map's units."""
    sources = {name: Source(value=value) for name, value in table.defaults.items()} | plan.sources
    for name, unit in units_of(plan.kind, plan.map).items():
        if name in sources:
            sources[name] = replace(sources[name], unit=unit)
    # The parts of a date are of no use beside a whole date, or without their year, unless the kind stores them.
    spare: set[str] = set()
    if "date" in sources or "year" not in sources:
        spare = set(DATE_PARTS) - {one.name for one in plan.kind.fields}
    return {name: sources[name] for name in plan.kind.readable if name in sources and name not in spare}


def _assign(plan: Plan, candidates: list[Candidate]) -> None:
    """The likeliest come first. A column fills one field."""
    for column, name, unit in candidates:
        if column in plan.used:
            continue
        if name in plan.sources:
            plan.candidate_columns.setdefault(column, name)
        else:
            plan.sources[name] = Source((column,), unit=unit)
            plan.candidate_columns.pop(column, None)


def _by_name(kind: Kind, columns: list[str]) -> list[Candidate]:
    """The columns whose header is a field's name or alias, the best names first."""
    ranks = {}
    for column in columns:
        if match := headers.match(kind, column):
            name, unit, rank = match
            ranks[Candidate(column, name, unit)] = rank
    return sorted(ranks, key=ranks.__getitem__)


def _by_words(kind: Kind, table: Table, columns: list[str]) -> list[Candidate]:
    """The columns whose header points strongly to a field, and whose cells fit it.

    Of equal clues, a header with a unit is the likelier, above all the unit that is stored.
    """
    ranks = {}
    for column in columns:
        fields = list(kind.readable.values())
        if _is_one_of_several(table, column):
            fields = [one for one in fields if one.type == "tag"]  # a second tag has a field of its own
        for one in fields:
            strength, rank = words.points_to(column, one)
            if strength == Strength.STRONG and evidence.fits(table.columns[column], one):
                unit = unit_of(column, one)
                ranks[Candidate(column, one.name, unit)] = rank, unit != one.unit, unit is None
                break
    return sorted(ranks, key=ranks.__getitem__)


def _is_one_of_several(table: Table, column: str) -> bool:
    """`Length 1` is the length where `Length 2` is seldom filled, but `Pass 1` beside `Pass 2` is not the pass."""
    own = words.words(column)
    if "1" not in own:
        return False
    second = tuple("2" if word == "1" else word for word in own)
    others = [table.columns[other] for other in table.header if words.words(other) == second]
    filled = evidence.filled(table.columns[column]).sum()
    return any(evidence.filled(other).sum() > filled / 2 for other in others)


def unit_of(column: str, one: Field) -> str | None:
    """The unit that a header gives, if the field has units."""
    if not one.unit:
        return None
    return headers.unit_in(column, one.unit) or words.unit_among(column, one.unit)


def stated(kind: Kind, table: Table, given: Columns) -> dict[str, Source]:
    """What a map says outright. A field may be named with a unit, as in `effort_hours`."""
    sources = {}
    units = units_of(kind, given)
    for typed, names in given.columns.items():
        if match := headers.match(kind, typed):
            name, in_name, _ = match
            columns = tuple(column_of(table, one) for one in listed(names, table))
            # The first unit that there is: the map's, that in the name typed, or that in the column's header.
            unit = units.get(name) or (in_name if typed != name else None) or _unit_in_header(kind, columns[0], name)
            sources[name] = Source(columns, unit=unit)
    for typed, value in given.set.items():
        if match := headers.match(kind, typed):
            name, in_name, _ = match
            sources[name] = Source(value=str(value), unit=units.get(name, in_name))
    return sources


def _unit_in_header(kind: Kind, column: str, name: str) -> str | None:
    own_name, unit, _ = headers.match(kind, column) or (None, None, None)
    return unit if unit and own_name == name else unit_of(column, kind.readable[name])


def listed(columns: str | list[str], table: Table | None = None) -> list[str]:
    """Several columns are a list, or on the command line `Page+Line`."""
    if not isinstance(columns, str):
        return columns
    return [columns] if table and columns in table.columns else columns.split("+")


def units_of(kind: Kind, given: Columns) -> dict[str, str]:
    """A unit of `length` is that of fork and standard length too, unless they have their own."""
    units = {}
    for typed, unit in given.units.items():
        name, _, _ = headers.match(kind, typed) or (None, None, None)
        if name and (stored := kind.readable[name].unit):
            units[name] = choose(squash(unit), UNITS[stored], f"unit of {name} called", DataError)
    if "length_mm" in units:
        return dict.fromkeys(LENGTHS, units["length_mm"]) | units
    return units


def _described(name: str, source: Source) -> str:
    if source.value is not None:
        return f'{name} = "{source.value}"'
    if source.name == name:
        return name
    return f"{name} = {source.name}" + (f" [{source.unit}]" if source.unit else "")
