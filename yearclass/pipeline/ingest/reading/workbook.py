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
        if data.startswith(b"PK"):  # a zip, as an .xlsx file is
            markups, from_1904 = markup.read(data, path.name)
        else:
            markups = {}
            from_1904 = _XLS_FROM_1904 in data
        book = fastexcel.read_excel(data)
        for name in book.sheet_names:
            read = partial(book.load_sheet, name, header_row=None, skip_rows=0)
            sheet = read(dtypes="string")
            grid = _grid(sheet, read, markups.get(name, Markup()))
            table = from_grid(grid, path, name, recognise)
            table.hidden = sheet.visible != "visible"
            table.epoch = MAC_EPOCH if from_1904 else EXCEL_EPOCH
            yield table
    except _DAMAGE:
        raise DataError(
            f"{path.name} cannot be opened as a workbook: it is damaged or has a password. Save it again from Excel."
        ) from None


def _grid(sheet: fastexcel.ExcelSheet, read: Callable[..., fastexcel.ExcelSheet], sheet_markup: Markup) -> Grid:
    if not sheet.width:
        return Grid([])
    batch, errors = sheet.to_arrow_with_errors()
    columns = pl.DataFrame(batch).get_columns()
    for error in errors.errors if errors else []:  # else #DIV/0! would pass for an empty cell
        row, column = error.offset_position
        columns[column][row] = "#N/A" if "Error(NA)" in error.detail else "#ERROR!"
    _restore_pit_tags(columns, read)

    first = sheet.selected_columns[0].absolute_index  # empty columns at the left are not read
    padding = {position - first: digits for position, digits in sheet_markup.padding.items()}
    grid = Grid([Coded.of(column) for column in columns], padding=padding)
    columns_read = range(first, first + sheet.width)
    for position in {cell.column for cell in sheet_markup.unworked} & set(columns_read):
        rows = [cell.row for cell in sheet_markup.unworked if cell.column == position]
        unworked = np.isin(np.arange(1, sheet.height + 1), rows)
        formulas = Coded.constant(UNWORKED_FORMULA, sheet.height)
        grid.columns[position - first] = formulas.only(unworked).otherwise(grid.columns[position - first])
    for merge in sheet_markup.merges:
        bottom = min(merge.bottom_row, sheet.height)
        if merge.column in columns_read and merge.top_row < bottom:
            _fill_merged(grid, merge.column - first, merge.top_row, bottom)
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
            full_tags = pl.Series([f"{value:.15g}" for value in exact.filter(cells)], dtype=pl.String)
            texts.scatter(cells.arg_true(), full_tags)
