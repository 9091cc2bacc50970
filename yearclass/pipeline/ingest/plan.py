"""The plan for a table: its kind of record, and the column or value that fills each field."""

from dataclasses import dataclass, field

from yearclass.errors import DataError, choose, listing
from yearclass.pipeline.ingest import headers
from yearclass.pipeline.ingest.cells import clean
from yearclass.pipeline.ingest.table import Table
from yearclass.schemas.kinds import KINDS, Kind
from yearclass.schemas.settings import Columns, Map, When
from yearclass.schemas.units import UNITS, squash

_DATE_PARTS = ("year", "month", "day")
_OWN_OUTPUT = {"estimate_id", "load_id", "parameter_set", "stale", "bin_mm"}  # columns of this program's exports


@dataclass(frozen=True)
class Source:
    """Columns (joined, where there are several) or else one value."""

    columns: tuple[str, ...] = ()
    value: str | None = None
    unit: str | None = None
    settled: bool = False  # the user has stated the unit

    @property
    def name(self) -> str:
        return "+".join(self.columns)


@dataclass
class Plan:
    kind: Kind
    map: Map
    sources: dict[str, Source]
    cases: list[tuple[When, dict[str, Source]]] = field(default_factory=list)
    numbered: dict[str, dict[int, str]] = field(default_factory=dict)  # annulus_1…n and the like
    rivals: dict[str, str] = field(default_factory=dict)  # a column that lost its field to another

    @property
    def fields(self) -> set[str]:
        """The fields that will have values."""
        found = {*self.sources, *(name for _, sources in self.cases for name in sources)}
        found |= {"date"} if found.issuperset(_DATE_PARTS) else set()
        found |= {"year"} if "date" in found else set()
        found |= {"age", "catch"} if "catch" in self.numbered else set()
        return found | ({"name", "value"} if "value" in self.numbered else set())

    @property
    def missing(self) -> list[str]:
        missing = [name for name in self.kind.required if name not in self.fields]
        return missing + (
            [self.kind.readings[0]]
            if self.kind.readings and not missing and self.fields.isdisjoint(self.kind.readings)
            else []
        )

    @property
    def all_sources(self) -> list[tuple[str, Source]]:
        return [*self.sources.items(), *(pair for _, sources in self.cases for pair in sources.items())]

    @property
    def used(self) -> set[str]:
        numbered = (column for columns in self.numbered.values() for column in columns.values())
        return {*numbered, *(column for _, source in self.all_sources for column in source.columns)}

    def __str__(self) -> str:
        pairs = [
            f'{name} = "{source.value}"'
            if source.value is not None
            else name
            if source.name == name
            else f"{name} = {source.name}" + (f" [{source.unit}]" if source.unit else "")
            for name, source in self.all_sources
            if source.value != ""
        ]
        pairs += [f"{part} = {listing(columns.values(), 2)}" for part, columns in self.numbered.items()]
        return (f"{self.map.name} layout; " if self.map.name else "") + ", ".join(dict.fromkeys(pairs))


def plan(table: Table, given: Map) -> Plan | None:
    """The plan under which the header makes most sense; None for a table that holds no records."""
    if given.kind:
        return plan_as(KINDS[choose(given.kind, KINDS, "kind of record", DataError)], table, given)
    if _OWN_OUTPUT & set(table.header):
        return None
    plans = [one for one in (plan_as(kind, table, given) for kind in KINDS.values()) if _has_sign(one)]
    if not plans:
        return None
    best = max(map(_merit, plans))
    return _settle([one for one in plans if _merit(one) == best], table)


def plan_as(kind: Kind, table: Table, given: Map) -> Plan:
    cases = [(when, _stated(kind, table, when)) for when in given.when]
    stated = _stated(kind, table, given)
    taken = {
        column for sources in (stated, *(s for _, s in cases)) for one in sources.values() for column in one.columns
    }
    free = [name for name in table.header if name not in taken | set(map(table.find, given.ignore))]
    result = Plan(kind, given, {}, cases)
    for (name, unit, _), column in sorted(
        ((found, column) for column in free if (found := headers.match(kind, column))),
        key=lambda pair: pair[0][2],
    ):
        if name in result.sources or name in stated:
            result.rivals[column] = name
        else:
            result.sources[name] = Source((column,), unit=unit)
    defaults = {name: Source(value=value) for name, value in table.defaults.items()}
    result.sources = defaults | result.sources | stated
    for name, unit in _units(kind, given).items():
        if source := result.sources.get(name):
            result.sources[name] = Source(source.columns, source.value, unit, settled=True)
    for part in _DATE_PARTS:
        spare = "date" in result.sources or not result.fields.issuperset(_DATE_PARTS)
        if spare and part not in {one.name for one in kind.fields}:
            result.sources.pop(part, None)
    result.numbered = _numbered(result, [name for name in free if name not in result.used])
    order = list(kind.readable)
    result.sources = dict(sorted(result.sources.items(), key=lambda pair: order.index(pair[0])))
    return result


def _stated(kind: Kind, table: Table, given: Columns) -> dict[str, Source]:
    """What a map says outright. A field may be named with a unit, as in `effort_hours`."""
    sources, units = {}, _units(kind, given)
    for typed, names in given.columns.items():
        if found := headers.match(kind, typed):
            name, stored = found[0], kind.readable[found[0]].unit
            names = [names] if isinstance(names, str) else names
            columns = tuple(table.find(one) or _no_column(table, one) for one in names)
            own = found[1] if typed != name else None
            known = headers.match(kind, columns[0])
            seen = stored and (headers.unit_in(columns[0], stored) or (known and known[0] == name and known[1]))
            unit = units.get(name) or own or seen or None
            sources[name] = Source(columns, unit=unit, settled=bool(units.get(name) or own))
    for typed, value in given.set.items():
        if found := headers.match(kind, typed):
            sources[found[0]] = Source(value=str(value), unit=units.get(found[0], found[1]), settled=True)
    return sources


def _no_column(table: Table, name: str) -> str:
    return choose(name, table.header, f"column in {table.where} called", DataError)


def _units(kind: Kind, given: Columns) -> dict[str, str]:
    units = {}
    for typed, unit in given.units.items():
        if (found := headers.match(kind, typed)) and (stored := kind.readable[found[0]].unit):
            units[found[0]] = choose(squash(unit), UNITS[stored], f"unit of {found[0]} called", DataError)
    return units


def _numbered(plan: Plan, free: list[str]) -> dict[str, dict[int, str]]:
    found = {}
    if plan.kind.name == "scale_readings":
        found = {part: headers.series(free, part) for part in ("distance", "increment")}
        found = {part: columns for part, columns in found.items() if 1 in columns}
    elif plan.kind.name == "catch_at_age" and "catch" not in plan.sources:
        found = {"catch": headers.series(free, "catch")}
    elif plan.kind.name == "annual_values" and "value" not in plan.sources:
        wanted = plan.map.kind or any(squash(name) in headers.YEARLY_NAMES for name in free)
        found = {"value": dict(enumerate(free)) if wanted else {}}
    return {part: columns for part, columns in found.items() if columns}


def _has_sign(plan: Plan) -> bool:
    """Values given for every file, such as --set species, do not make a record of a table that is none."""
    fields = plan.fields - {name for name, source in plan.sources.items() if not source.columns}
    signs = [set(sign.split()) for sign in plan.kind.signs]
    return any(sign <= plan.fields and sign & (fields - {"date", "year"}) for sign in signs)


def _merit(plan: Plan) -> float:
    return len(plan.used) + sum(not source.columns for source in plan.sources.values()) - 1.5 * len(plan.missing)


def _settle(plans: list[Plan], table: Table) -> Plan:
    """Decides between kinds that fit a header equally well, from the cells and the file's name."""
    named = {one.kind.name: one for one in plans}
    if set(named) == {"scale_readings", "electrofishing"}:
        ages = named["scale_readings"].sources["age"]
        some_unaged = ages.columns and not table.columns[ages.columns[0]].where(clean).all()
        return named["electrofishing" if some_unaged else "scale_readings"]
    if set(named) == {"electrofishing", "tag_returns"}:
        fate = named["tag_returns"].sources.get("fate")
        fates = set(map(squash, table.columns[fate.columns[0]].present())) if fate and fate.columns else set()
        if "return" in table.where.casefold() or fates & {"harvested", "harvest", "h"}:
            return named["tag_returns"]
        if not fates & {"kept", "k"}:
            return named["electrofishing"]
    if len(plans) > 1:
        raise DataError(f"{table.where} could be {' or '.join(named)}. Say which with --kind.")
    return plans[0]
