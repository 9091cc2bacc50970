"""The sheets of a workbook, as tables of text."""

import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import fastexcel
import numpy as np
import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import extents, markup
from yearclass.pipeline.ingest.reading.cells import UNWORKED_FORMULA
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.dates import EXCEL_EPOCH, MAC_EPOCH
from yearclass.pipeline.ingest.reading.grid import Grid, Recognise, from_grid
from yearclass.pipeline.ingest.reading.markup import Markup
from yearclass.pipeline.ingest.reading.table import Table

_DAMAGE = (
    *(fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, struct.error, ParseError, ExpatError),
    *(EOFError, OSError, RuntimeError, ValueError, KeyError),
)
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"  # the record DATEMODE, set, and the one that follows it
_DATED = re.compile(r"(\d{4}-\d\d-\d\d) (\d\d:\d\d:[\d.]+)")
_LONGEST_DURATION = 58  # days; past it Excel counts a 29 February 1900
# The reader gives a time or a duration as a date, so many days after the first of the workbook's date system.
_WHOLE_DAYS = {
    date.fromordinal(first + days).isoformat(): days
    for first in (EXCEL_EPOCH + 1, MAC_EPOCH)
    for days in range(_LONGEST_DURATION + 1)
}
_ODS_TIME = re.compile(r'DurationIso\("PT(\d+)H(\d\d)M([\d.]+)S')


def tables(data: bytes, path: Path, recognise: Recognise) -> Iterator[Table]:
    try:
        if data.startswith(b"PK"):  # a zip, as an .xlsx file is
            markups, from_1904 = markup.read(data, path.name)
        else:
            extents.check_xls(data, path.name)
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
        columns[column][row] = _unread_cell(error.detail)
    _restore_pit_tags(columns, read)

    first = sheet.selected_columns[0].absolute_index  # empty columns at the left are not read
    padding = {position - first: digits for position, digits in sheet_markup.padding.items()}
    grid = Grid([_with_plain_times(Coded.of(column)) for column in columns], padding=padding, first_column=first)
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


def _unread_cell(complaint: str) -> str:
    """The reader gives no text for an error, nor for the time of an .ods file, but quotes the cell."""
    if time := _ODS_TIME.search(complaint):
        return ":".join(time.groups())
    return "#N/A" if "Error(NA)" in complaint else "#ERROR!"


def _with_plain_times(column: Coded) -> Coded:
    """Times and durations as 06:00:00 or 1 days 06:00:00. A column with any later date is one of dates."""
    days = {dated[1] for dated in map(_DATED.fullmatch, column.texts) if dated}
    return column.mapped(_without_date) if days and days <= _WHOLE_DAYS.keys() else column


def _without_date(text: str) -> str:
    dated = _DATED.fullmatch(text)
    if not dated:
        return text
    day, clock = dated.groups()
    return f"{_WHOLE_DAYS[day]} days {clock}" if _WHOLE_DAYS[day] else clock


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
