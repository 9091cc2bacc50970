"""From a table of text to typed columns. Each different cell of a column is read once."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from yearclass.errors import DataError, listing, plural
from yearclass.pipeline.ingest.mapping import headers
from yearclass.pipeline.ingest.mapping.plan import Source, unit_of
from yearclass.pipeline.ingest.reading import cells, dates
from yearclass.pipeline.ingest.reading.coded import Coded, Mask
from yearclass.pipeline.ingest.records import clock
from yearclass.pipeline.ingest.records.batch import Batch, Weight
from yearclass.schemas.fields import Field
from yearclass.schemas.settings import When
from yearclass.schemas.species import SpeciesList, says_no_fish
from yearclass.schemas.units import squash

NO_FISH = "\0no fish"
_IN_PLACE_OF_COUNT = ("expanded_count", "total_count")  # from the same column, these give the count
_UNIDENTIFIED = {"unk", "unknown"}
_UNWORKED = "is a formula that was saved without its value. Open the workbook in Excel, and save it again"
_TEXT = pl.Categorical()
_JSON = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
DTYPES: dict[str, pl.DataType] = {
    "integer": pl.Int32(),
    "number": pl.Float64(),
    "moment": pl.Float64(),
    "date": pl.Date(),
    "time": pl.Time(),
    "yes_no": pl.Boolean(),
}
_EXACT_DIGITS = 15  # what a float holds


class _Case(NamedTuple):
    """Where a field comes from in some of the rows."""

    rows: Mask
    source: Source


class Converter:
    def __init__(self, batch: Batch, species: SpeciesList) -> None:
        self.batch = batch
        self.table = batch.table
        self.plan = batch.plan
        self.species = species
        self.renamed: dict[str, str] = {}

    def records(self) -> pl.DataFrame:
        """A column for each field that the plan fills, with `source_row` and `extra`."""
        plan = self.plan
        cases = [(self._rows(when), sources) for when, sources in plan.cases]
        columns = {"source_row": pl.Series(self.table.rows)}
        in_place_of_count = [plan.sources[name] for name in _IN_PLACE_OF_COUNT if name in plan.sources]
        for name in dict(plan.all_sources):
            if name == "count" and plan.sources.get(name) in in_place_of_count:
                continue
            field_cases = [_Case(rows, sources[name]) for rows, sources in reversed(cases) if name in sources]
            field = plan.kind.readable[name]
            values = self._read_cases(field, field_cases, plan.sources.get(name))
            columns[name] = self._with_blanks_filled(field, values)
        for part, series in plan.numbered.items():
            for number, column in series.items():
                columns[f"{part}_{number}"] = self._read(plan.kind.readable[part], Source((column,)))
        if self.renamed:
            pairs = (f"{code} = {name}" for code, name in sorted(self.renamed.items()))
            self.table.notes.append(f"Species: {listing(pairs, 12)}.")
        return pl.DataFrame(self._dated_to() | self._age_plus() | columns | self._extra())

    def _with_blanks_filled(self, field: Field, values: pl.Series) -> pl.Series:
        if cells.BLANK not in headers.codes_of(self.plan.kind, self.plan.map, field.name):
            return values
        meant = self._read(field, Source(value=cells.BLANK))
        return pl.select(pl.coalesce(values, meant)).to_series()

    def _read_cases(self, field: Field, cases: list[_Case], otherwise: Source | None) -> pl.Series:
        if not cases and otherwise:
            return self._read(field, otherwise)
        unread = np.ones(len(self.table.rows), bool)
        parts = []
        for case in cases:
            parts.append(self._read(field, case.source, case.rows & unread))
            unread = unread & ~case.rows
        if otherwise:
            parts.append(self._read(field, otherwise, unread))
        filled = [part for part in parts if part.count()] or parts[:1]
        return filled[0] if len(filled) == 1 else pl.select(pl.coalesce(filled)).to_series()

    def _read(self, field: Field, source: Source, rows: Mask | None = None) -> pl.Series:
        if len(source.columns) > 1 and field.type in ("integer", "number", "moment"):
            return self._added(field, source, rows)
        raw = self._cells(source) if rows is None else self._cells(source).only(rows)
        parse = self._parser(field, source)
        values = {}
        unreadable = defaultdict(set)
        for text in raw.present():
            try:
                values[text] = parse(text)
            except cells.Unreadable as problem:
                unreadable[str(problem)].add(text)
        weight: Weight = "suspect" if field.reported_by_angler or field.secondary else "error"
        for message, bad in unreadable.items():
            self.batch.report_cells(weight, field.name, source.name, message, raw, raw.where(bad.__contains__))
        if field.adds_up and source.name in self.table.merged:
            merged = np.isin(self.table.rows, self.table.merged[source.name]) & (raw.index > 0)
            message = "is merged over several rows, and would count in each. Unmerge it"
            self.batch.report_cells("error", field.name, source.name, message, raw, merged)
        if field.zero_is_missing and (zeros := {text for text, value in values.items() if value == 0}):
            values |= dict.fromkeys(zeros)
            if field.name in self.plan.sources:
                count = plural(raw.where(zeros.__contains__).sum(), "row")
                self.table.notes.append(f'"{source.name}" is 0 in {count}; taken as missing.')
        return raw.series(values, DTYPES.get(field.type, _TEXT))

    def _added(self, field: Field, source: Source, rows: Mask | None) -> pl.Series:
        """Bank and boat anglers, pounds and ounces, a date and its time, hours and minutes."""
        parts: list[pl.Series] = []
        for column in source.columns:
            part_source = Source((column,), unit=unit_of(column, field) or source.unit)
            if field.type == "moment" and parts and clock.is_of_minutes(column):
                parts.append(self._read(replace(field, type="number"), part_source, rows) / 60)
            else:
                parts.append(self._read(replace(field, zero_is_missing=False), part_source, rows))
        if field.type == "moment":
            known: pl.Series | pl.Expr = parts[0].is_not_null()
        else:
            known = pl.any_horizontal(part.is_not_null() for part in parts)
        total = pl.select(pl.when(known).then(pl.sum_horizontal(parts))).to_series()
        return total.replace(0, None) if field.zero_is_missing else total

    def _cells(self, source: Source) -> Coded:
        parts = [self.table.columns[name] for name in source.columns]
        if len(parts) > 1:
            return Coded.combined(parts, lambda texts: "-".join(filter(None, texts)))
        return parts[0] if parts else Coded.constant(source.value or "", len(self.table.rows))

    def _parser(self, field: Field, source: Source) -> Callable[[str], Any]:
        codes = headers.codes_of(self.plan.kind, self.plan.map, field.name)
        meaning = self._meaning(field, source)

        def parse(cell: str) -> Any:
            if cell == cells.UNWORKED_FORMULA:
                raise cells.Unreadable(_UNWORKED)
            text = cells.clean(cell, missing=False) or ""
            if codes and text:
                text = codes.get(cells.label(text).casefold(), text)
            if field.name == "species" and says_no_fish(text):
                return NO_FISH
            if field.name == "species" and field.name in self.plan.kind.required and text.casefold() in _UNIDENTIFIED:
                return "Unknown"
            return None if text.casefold() in cells.MISSING else meaning(text)

        return parse

    def _meaning(self, field: Field, source: Source) -> Callable[[str], Any]:
        order = self.plan.map.date_order or "mdy"
        digits = self.table.padding.get(source.name, 0)

        def number(text: str) -> float:
            is_plain = text.isascii() and text.isdigit() and len(text) <= _EXACT_DIGITS
            if is_plain and source.unit in (None, field.unit):
                return float(text)
            return cells.number(cells.worded(text, field), field, source.unit, self.plan.map.decimal or ".")

        if field.name == "year":
            return lambda text: dates.full_year(cells.whole(number(text)))
        meanings: dict[str, Callable[[str], Any]] = {
            "label": cells.label,
            "species": self._species,
            "tag": lambda text: cells.tag(text.zfill(digits) if text.isdigit() else text),
            "integer": lambda text: cells.whole(number(text)),
            "number": number,
            "date": lambda text: dates.parse(text, order, self.table.epoch),
            "time": cells.time_of_day,
            "moment": lambda text: dates.moment(text, order, self.table.epoch),
            "yes_no": lambda text: cells.yes_no(text, field),
            "choice": lambda text: cells.choice(text, field),
        }
        return meanings[field.type]

    def _species(self, text: str) -> str:
        text = cells.label(text)
        listed = self.plan.map.species_names
        if name := listed.get(text) or listed.get(text.upper()):
            return NO_FISH if says_no_fish(name) else name
        name = self.species.name(text)
        if squash(name) != squash(text):
            self.renamed[text] = name
        return name

    def _dated_to(self) -> dict[str, pl.Series]:
        """Where a date is only a year or a month."""
        source = self.plan.sources.get("date")
        if source is None:
            return {}
        raw = self._cells(source)
        vague = {text: precision for text in raw.present() if (precision := dates.dated_to(text.strip()))}
        return {"dated_to": raw.series(vague, _TEXT)} if vague else {}

    def _age_plus(self) -> dict[str, pl.Series]:
        source = self.plan.sources.get("age")
        if source is None or "age_plus" not in self.plan.kind.readable:
            return {}
        raw = self._cells(source)
        marked = {text: True for text in raw.present() if cells.PLUS.search(text.strip())}
        return {"age_plus": raw.series(marked, pl.Boolean())} if marked else {}

    def _rows(self, when: When) -> Mask:
        name = self.table.find(when.column)
        if not name:
            raise DataError(f'{self.table.where} has no column "{when.column}", which its map in study.toml needs.')
        wanted = {_comparable(str(value)) for value in when.values}

        def applies(cell: str) -> bool:
            text = _comparable(cell)
            number = text.replace(",", ".")
            if when.between and number.replace(".", "", 1).isdecimal():
                low, high = when.between
                return low <= float(number) <= high
            return text in wanted

        return self.table.columns[name].where(applies)

    def _extra(self) -> dict[str, pl.Series]:
        """The columns that fill no field, as one JSON text a row."""
        names = sorted(set(self.table.header) - self.plan.used)
        if not names:
            return {}

        def as_json(texts: tuple[str, ...]) -> str:
            filled = {name: text for name, text in zip(names, texts, strict=True) if text}
            return _JSON.encode(filled) if filled else ""

        extra = Coded.combined([self.table.columns[name].mapped(cells.clean) for name in names], as_json)
        return {"extra": extra.series({text: text for text in extra.texts[1:]}, _TEXT)}


def _comparable(cell: str) -> str:
    return cells.label(cells.clean(cell) or "?").casefold()
