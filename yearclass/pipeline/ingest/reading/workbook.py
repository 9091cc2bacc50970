"""The sheets of a workbook, as tables of text."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError

import fastexcel
import numpy as np
import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import markup
from yearclass.pipeline.ingest.reading.cells import UNWORKED_FORMULA
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.dates import EXCEL_EPOCH, MAC_EPOCH
from yearclass.pipeline.ingest.reading.grid import Grid, Recognise, from_grid
from yearclass.pipeline.ingest.reading.markup import Markup
from yearclass.pipeline.ingest.reading.table import Table

_DAMAGE = (
    *(fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ParseError),
    *(EOFError, OSError, RuntimeError, ValueError, KeyError),
)
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # the record DATEMODE, set, and the one that follows it


def tables(data: bytes, path: Path, recognise: Recognise) -> Iterator[Table]:
    try:
        markups, from_1904 = markup.read(data, path.name) if data.startswith(b"PK") else ({}, _XLS_FROM_1904 in data)
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            read = partial(book.load_sheet, name, header_row=None, skip_rows=0)
            sheet = read(dtypes="string")
            table = from_grid(_grid(sheet, read, markups.get(name, Markup())), path, name, recognise)
            table.hidden = sheet.visible != "visible"
            table.epoch = MAC_EPOCH if from_1904 else EXCEL_EPOCH
            yield table
    except _DAMAGE:
        raise DataError(
            f"{path.name} cannot be opened as a workbook: it is damaged or has a password. Save it again from Excel."
        ) from None


def _grid(sheet: fastexcel.ExcelSheet, read: Callable[..., fastexcel.ExcelSheet], marks: Markup) -> Grid:
    if not sheet.width:
        return Grid([])
    batch, errors = sheet.to_arrow_with_errors()
    columns = pl.DataFrame(batch).get_columns()
    for error in errors.errors if errors else []:  # else #DIV/0! would pass for an empty cell
        row, column = error.offset_position
        columns[column][row] = "#N/A" if "Error(NA)" in error.detail else "#ERROR!"
    _restore_pit_tags(columns, read)

    first = sheet.selected_columns[0].absolute_index  # empty columns at the left are not read
    padding = {at - first: digits for at, digits in marks.padding.items()}
    grid = Grid([Coded.of(column) for column in columns], padding=padding)
    for at in {at for at, _ in marks.unworked} & set(range(first, first + sheet.width)):
        rows = [row for column, row in marks.unworked if column == at]
        unworked = np.isin(np.arange(1, sheet.height + 1), rows)
        formulas = Coded.constant(UNWORKED_FORMULA, sheet.height)
        grid.columns[at - first] = formulas.only(unworked).otherwise(grid.columns[at - first])
    for (at, top), bottom in marks.merges:
        if first <= at < first + sheet.width and top < min(bottom, sheet.height):
            _fill_merged(grid, at - first, top, min(bottom, sheet.height))
    return grid


def _fill_merged(grid: Grid, position: int, top: int, bottom: int) -> None:
    """A merged cell holds for all of its rows."""
    cells = grid.columns[position].index
    cells[top:bottom] = cells[top - 1]
    below = np.arange(top + 1, bottom + 1, dtype=np.int32)
    grid.merged[position] = np.concatenate([grid.merged.get(position, below[:0]), below])


def _restore_pit_tags(columns: list[pl.Series], read: Callable[..., fastexcel.ExcelSheet]) -> None:
    """As text a number gets nine decimals, and a PIT tag has twelve."""
    rounded = [column.str.contains(r"^9\d\d\.\d{6,9}$") for column in columns]
    if any(cells.any() for cells in rounded):
        numbers = read(dtypes="float").to_polars()
        for texts, cells, exact in zip(columns, rounded, numbers, strict=True):
            whole = pl.Series([f"{value:.15g}" for value in exact.filter(cells)], dtype=pl.String)
            texts.scatter(cells.arg_true(), whole)
