"""A table of text cells, and how to find it among titles, units and footnotes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from yearclass.errors import listing
from yearclass.pipeline.ingest import limits
from yearclass.pipeline.ingest.cells import clean
from yearclass.schemas.units import UNITS, squash

ROW = "\0row"  # the source row's column: no header can have this name
HEAD_ROWS = 60  # searched for the header
_UNIT_WORDS = {word for words in UNITS.values() for word in words}
_FOOTNOTE = re.compile(r"(?i)[*^†‡#`]|(grand )?totals?$|totals?:|sum$|means?$|averages?$|notes?\b|source\b")

Recognise = Callable[[str], bool]


@dataclass
class Table:
    path: Path
    sheet: str | None
    cells: pl.DataFrame  # a categorical column for each header, and ROW
    digest: str = ""
    notes: list[str] = field(default_factory=list)
    defaults: dict[str, str] = field(default_factory=dict)  # fields that the file gives outside its columns
    separator: str = ""

    @property
    def where(self) -> str:
        return place(self.path.name, self.sheet)

    @property
    def header(self) -> list[str]:
        return [name for name in self.cells.columns if name != ROW]

    def find(self, name: str) -> str | None:
        """The column of that name, however it is cased and spaced."""
        header = self.header
        return name if name in header else next((one for one in header if squash(one) == squash(name)), None)

    def column(self, name: str) -> pl.Series:
        # By position: polars would take a header such as "*" or "^a$" for a pattern.
        return self.cells.to_series(self.cells.columns.index(name))

    def texts(self, name: str) -> list[str | None]:
        """The different values of a column."""
        return [clean(text) for text in self.column(name).unique()]


def place(file_name: str, sheet: str | None) -> str:
    return f'{file_name}, sheet "{sheet}"' if sheet else file_name


def from_grid(grid: pl.DataFrame, path: Path, sheet: str | None, recognise: Recognise) -> Table:
    """Finds the header in a grid of text, and keeps the records below it."""
    table = Table(path, sheet, pl.DataFrame({ROW: []}, {ROW: pl.Int32}))
    limits.within(grid.width, limits.COLUMNS, "columns", table.where)
    grid = _without_blanks(grid.cast(pl.Categorical), table.where).with_row_index(ROW, offset=1)
    grid = grid.cast({ROW: pl.Int32})
    if grid.width > 1:
        grid = grid.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))
    if grid.width == 1 or grid.is_empty():
        return table
    head = [[clean(cell, missing=False) or "" for cell in row] for row in grid.drop(ROW).head(HEAD_ROWS).rows()]
    at = header_row(head, recognise)
    names = head[at]
    if at + 1 < len(head) and _holds_units(head[at + 1]):
        at += 1
        names = [f"{n} ({u.strip('()[]')})" if n and u else n for n, u in zip(names, head[at], strict=True)]
    body = _without_footnotes(grid[at + 1 :], table.notes)
    columns = {ROW: body[ROW]}
    for position, (name, column) in enumerate(zip(names, body.drop(ROW), strict=True), 1):
        if name or column.null_count() < len(column):
            columns[f"{name} [{position}]" if name in columns else name or unnamed(position)] = column
    table.cells = pl.DataFrame(columns)
    return table


def unnamed(position: int) -> str:
    return f"[{position}]"


def header_row(rows: list[list[str]], recognise: Recognise) -> int:
    """The row with the most known headers; failing that, the first of the widest."""
    known = [len({cell for cell in row if cell[:1].isalpha() and recognise(cell)}) for row in rows]
    scores = known if max(known) > 1 else [sum(map(bool, row)) for row in rows]
    return scores.index(max(scores))


def _without_blanks(grid: pl.DataFrame, where: str) -> pl.DataFrame:
    """Makes a cell of spaces alone an empty cell."""
    texts = pl.concat([column.unique() for column in grid]).cast(pl.String) if grid.width else pl.Series([""])
    limits.within(
        texts.str.len_chars().fill_null(0).to_numpy().max(initial=0),
        limits.CELL_CHARACTERS,
        "characters in a cell",
        where,
    )
    blanks = texts.filter(texts.str.strip_chars() == "").unique().to_list()
    return grid.select(pl.when(~pl.all().is_in(blanks)).then(pl.all())) if blanks else grid


def _holds_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return any(squash(cell) in _UNIT_WORDS for cell in filled) and not any(re.match(r"[-.]?\d", c) for c in filled)


def _without_footnotes(body: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Drops the closing rows that are plainly no records. A doubtful row stays, to be judged as a record."""
    cells, end = body.drop(ROW), len(body)
    while end > max(1, len(body) - HEAD_ROWS):
        filled = [(position, cell.strip()) for position, cell in enumerate(cells.row(end - 1)) if cell]
        position, first = filled[0]
        prose = len(filled) == 1 and not first[0].isdigit() and (" " in first or cells.width > 2)
        if not (prose or _FOOTNOTE.match(first)) or (cells.to_series(position) == first).sum() > 1:
            break
        end -= 1
    if end < len(body):
        notes.append(f"Passed over as footnotes or totals: row {listing(body[ROW][end:])}.")
    return body[:end]
