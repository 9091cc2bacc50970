"""What a table itself says of a field. It goes before an answer that was only given to fill a gap."""

from collections.abc import Iterator
from functools import cache

from yearclass.pipeline.ingest.mapping import headers, words
from yearclass.pipeline.ingest.mapping.plan import DATE_PARTS, listed, unit_of
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.kinds import KINDS, LENGTHS
from yearclass.schemas.settings import Map

_NAMES = {"lake", "species", "date", "year", "month"}  # a wrong one gives a record to another stock or season
_SAID_BY = {"date": ("date", *DATE_PARTS[2:]), "year": ("year", "date"), "length_mm": LENGTHS}


@cache
def field_of(typed: str) -> str:
    return next((match[0] for kind in KINDS.values() if (match := headers.match(kind, typed))), typed)


def is_name(typed: str) -> bool:
    return field_of(typed) in _NAMES


def fitted(entry: Map, table: Table) -> Map:
    """The map without what yields to the table's own columns and titles."""
    values = {typed: value for typed, value in entry.set.items() if not _yields(entry, typed, table)}
    units = {typed: unit for typed, unit in entry.units.items() if not (entry.gaps_only and _has_unit(table, typed))}
    if (values, units) == (entry.set, entry.units):
        return entry
    return entry.model_copy(update={"set": values, "units": units})


def of_present_columns(entry: Map, table: Table) -> Map:
    """Without the columns that it lacks. An option may be meant for another table, or for this one once joined."""
    columns = {name: typed for name, typed in entry.columns.items() if all(map(table.find, listed(typed, table)))}
    return entry if columns == entry.columns else entry.model_copy(update={"columns": columns})


def _yields(entry: Map, typed: str, table: Table) -> bool:
    if entry.gaps_only is None:
        return column_with_others(entry, typed, table) is not None
    return entry.gaps_only and _has_value(table, typed)


def column_with_others(entry: Map, typed: str, table: Table) -> str | None:
    """The column that has the lake or species which a map sets for all rows, and others beside it."""
    if entry.name or field_of(typed) not in ("lake", "species"):  # an agency's layout knows its columns
        return None
    for column in _columns_for(tuple(table.header), typed):
        names = {text.strip().casefold() for text in table.columns[column].present()}
        if len(names) > 1 and str(entry.set[typed]).casefold() in names:
            return column
    return None


def fills_gaps(entry: Map, table: Table) -> bool:
    """Whether it sets values or units, and the table says nothing of any of them."""
    as_gaps = entry.model_copy(update={"gaps_only": True})
    return bool(entry.set or entry.units) and "" not in entry.set.values() and fitted(as_gaps, table) is as_gaps


def as_meant(entry: Map, table: Table) -> Iterator[Map]:
    """An option as it is kept: what filled a gap never overrides a column that the table gains later."""
    if entry.gaps_only or not (entry.set or entry.units):
        yield entry
        return
    values = {typed: value for typed, value in entry.set.items() if value == "" or _has_value(table, typed)}
    units = {typed: unit for typed, unit in entry.units.items() if _has_unit(table, typed)}
    merges_names = any(column_with_others(entry, typed, table) for typed in values)
    yield entry.model_copy(update={"gaps_only": True})
    if values or units:
        yield Map(set=values, units=units, gaps_only=False if merges_names else None)


def _has_value(table: Table, typed: str) -> bool:
    columns = _columns_for(tuple(table.header), typed)
    is_in_title = any(field_of(label) == field_of(typed) for label, _ in labelled(table.titles))
    return is_in_title or any(table.columns[column].index.any() for column in columns)


def _has_unit(table: Table, typed: str) -> bool:
    return any(_columns_for(tuple(table.header), typed).values())


@cache
def _columns_for(header: tuple[str, ...], typed: str) -> dict[str, str | None]:
    """The columns for this field, each with the unit that its header names."""
    found: dict[str, str | None] = {}
    for kind in KINDS.values():
        wanted = headers.match(kind, typed)
        names = _SAID_BY.get(wanted[0], wanted[:1]) if wanted else ()
        for field in (kind.readable[name] for name in names if name in kind.readable):
            for column in header:
                match = headers.match(kind, column)
                if match and match[0] == field.name:
                    found[column] = found.get(column) or match[1]
                elif not match and words.points_to(column, field)[0] == words.Strength.STRONG:
                    found[column] = found.get(column) or unit_of(column, field)
    return found


def labelled(titles: list[list[str]]) -> list[tuple[str, str]]:
    """Such as `Lake: Blue`, in one cell or two."""
    pairs = []
    for row in titles:
        for cell, beside in zip(row, [*row[1:], ""], strict=True):
            label, colon, value = cell.partition(":")
            if colon or len(row) == 2:
                pairs.append((label.strip(), value.strip() or beside))
    return [(label, value) for label, value in pairs if value and ":" not in value.partition(" 00:00")[0]]
