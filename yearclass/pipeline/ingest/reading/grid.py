"""Finding a table in a grid of cells, among titles, units and footnotes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.reading import limits
from yearclass.pipeline.ingest.reading.cells import clean
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import RowNumbers, Table, WholeSheet
from yearclass.schemas.units import UNITS, squash

HEAD_ROWS = 60  # searched for the header
_LONGEST_HEADING = 40  # characters; a longer one is an instruction
_UNIT_WORDS = {word for words in UNITS.values() for word in words}
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|means?|averages?)(:|$)")
_FOOTNOTE = re.compile(r"(?i)[*^†‡`]|#( |$)|(notes?|source)\b")
_DASHES = re.compile(r"[(\[]?[-–—−]+[)\]]?")  # in a row of units: none
_NUMBER = re.compile(r"[-.]?\d")

Recognise = Callable[[str], bool]
Row = list[str]


@dataclass
class Grid:
    """A sheet or text file, with a row for each row that a spreadsheet would show."""

    columns: list[Coded]
    merged: dict[int, RowNumbers] = field(default_factory=dict)  # by position, as in Table
    padding: dict[int, int] = field(default_factory=dict)
    first_column: int = 0  # how many empty ones stand to its left


def from_grid(grid: Grid, path: Path, sheet: str | None, recognise: Recognise) -> Table:
    """Finds the header, and keeps the records below it."""
    table = Table(path, sheet, {}, np.zeros(0, np.int32))
    columns = _within_limits(grid.columns, table.where)
    has_cells = np.any([column.index > 0 for column in columns], axis=0)
    filled = np.flatnonzero(has_cells).astype(np.int32)
    if not len(filled):
        return table
    head_rows = zip(*(column[filled[:HEAD_ROWS]].cells() for column in columns), strict=True)
    head = [[clean(cell, missing=False) or "" for cell in row] for row in head_rows]
    header_at = _header_row(head, recognise)
    names, header_end = _names(head, header_at)
    table.titles = [list(filter(None, row)) for row in head[:header_at]]
    table.header_row = int(filled[header_at]) + 1

    body = _without_copies(columns, filled[header_end + 1 :], filled[header_at])
    end = _end_of_records(columns, body)
    if end < len(body):
        table.notes.append(f"Passed over as footnotes or totals: row {listing(body[end:] + 1)}.")
    table.rows = body[:end] + 1
    margin = [Coded.constant("", len(columns[0].index))] * grid.first_column
    table.whole_sheet = WholeSheet(margin + columns, list(table.notes))
    for position, (name, column) in enumerate(zip(names, columns, strict=True)):
        column = column[body[:end]]
        if not name and not column.index.any():
            continue
        if not name or name in table.columns:
            name = f"{name} [{position + 1}]".lstrip()
        table.columns[name] = column
        if position in grid.merged:
            table.merged[name] = grid.merged[position]
        if position in grid.padding:
            table.padding[name] = grid.padding[position]
    return table


def _within_limits(columns: list[Coded], where: str) -> list[Coded]:
    """The columns, with cells of nothing but spaces made empty."""
    limits.within(len(columns), limits.COLUMNS, "columns", where)
    longest = max((len(text) for column in columns for text in column.texts), default=0)
    limits.within(longest, limits.CELL_CHARACTERS, "characters in a cell", where)
    return [
        column.mapped(lambda text: text if text.strip() else "") if any(map(str.isspace, column.texts)) else column
        for column in columns
    ]


def _header_row(rows: list[Row], recognise: Recognise) -> int:
    """The row with the most known headers; failing that, the first of the widest."""
    known_headers = [len({cell for cell in row if cell[:1].isalpha() and recognise(cell)}) for row in rows]
    for number, row in enumerate(rows):
        is_form = sum(cell.endswith(":") for cell in row) > 1  # Lake:, Blue, Date:, …
        has_table_below = number < len(rows) - 2  # a header and a record
        if is_form and has_table_below:
            known_headers[number] = min(known_headers[number], 1)
    scores = known_headers if max(known_headers) > 1 else [sum(map(bool, row)) for row in rows]
    return scores.index(max(scores))


def _names(head: list[Row], header_at: int) -> tuple[Row, int]:
    """The names of the columns, and the last row of a header that may take two."""
    names = head[header_at]
    below = head[header_at + 1] if header_at + 1 < len(head) else [""] * len(names)
    below = [cell if cell != name else "" for name, cell in zip(names, below, strict=True)]  # merged over both rows
    if any(below) and all(map(_DASHES.fullmatch, filter(None, below))):
        return names, header_at + 1
    if _holds_subheadings(names, below):
        return _under(names, below), header_at + 1
    if _holds_units(below):
        pairs = zip(names, below, strict=True)
        return [_with_unit(name, unit) for name, unit in pairs], header_at + 1
    repeated = [name if names.count(name) > 1 else "" for name in names]
    if header_at and any(repeated) and sum(map(bool, head[header_at - 1])) > 1:
        grouped = zip(names, repeated, _under(head[header_at - 1], repeated), strict=True)
        return [
            with_heading if is_repeated or not name else name for name, is_repeated, with_heading in grouped
        ], header_at
    return names, header_at


def _holds_units(row: Row) -> bool:
    units = [cell for cell in row if squash(cell) in _UNIT_WORDS]
    names = [cell for cell in row if cell.istitle() and len(cell) > 3]  # as in a record whose code is a letter
    return len(units) > len(names) and not any(map(_NUMBER.match, row))


def _holds_subheadings(names: Row, below: Row) -> bool:
    """Whether a heading spans several columns, each with its own word beneath, and others have none."""
    lends_heading = [name and not following for name, following in pairwise(names)]
    both_worded = [all(pair) for pair in pairwise(below)]
    spanned = any(map(all, zip(lends_heading, both_worded, strict=True)))
    alone = any(name and not cell for name, cell in zip(names, below, strict=True))
    return spanned and alone and not any(map(_NUMBER.match, below))


def _under(headings: Row, words: Row) -> Row:
    """Each word with the heading that spans it: `Kept` over `LMB` and `WAE` gives `Kept LMB` and `Kept WAE`."""
    names = []
    spanning = ""
    for heading, word in zip(headings, words, strict=True):
        spanning = (heading or spanning) if len(heading) <= _LONGEST_HEADING else ""
        names.append(f"{spanning} {word}".strip() if word else heading)
    return names


def _without_copies(columns: list[Coded], body: RowNumbers, header: int) -> RowNumbers:
    """Sheets that were pasted one below the other repeat their header."""
    copies = body
    for column in columns:
        copies = copies[column.index[copies] == column.index[header]]
    return np.setdiff1d(body, copies) if len(copies) else body


def _end_of_records(columns: list[Coded], body: RowNumbers) -> int:
    """Leaves off the closing rows that are plainly no records. A doubtful row stays, to be judged as a record."""
    end = len(body)
    while end > max(1, len(body) - HEAD_ROWS):
        row = body[end - 1]
        filled = [column for column in columns if column.index[row]]
        leftmost = filled[0]
        code = leftmost.index[row]
        text = leftmost.texts[code].strip()
        is_worded = not text[0].isdigit() and (" " in text or len(columns) > 2)
        prose = len(filled) == 1 and is_worded
        footnote = len(filled) <= 2 and _FOOTNOTE.match(text)
        stands_above_too = (leftmost.index[body] == code).sum() > 1
        if stands_above_too or not (prose or footnote or _TOTAL.match(text)):
            break
        end -= 1
    return end


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit.strip('()[]')})" if name and unit and not _DASHES.fullmatch(unit) else name
