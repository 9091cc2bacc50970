"""How far the sheets of an .ods, .xlsb or .xls file reach, found before they are read.

The reader takes memory for every cell up to the last filled row and column, and ends the process where it gets none.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat
from zipfile import ZipFile

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import limits

_TALL = 100_000  # rows; the reader takes memory for each, filled or not
_CHUNK_BYTES = 4_000_000
_SPARSE = 0.01  # of the cells filled, which no table of records is
_ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
_ODS_VALUES = {
    *("office:value-type", "office:value", "office:string-value", "office:boolean-value"),
    *("office:date-value", "office:time-value", "table:formula"),
}
_XLSB_SHEET = re.compile(r"xl/\w+sheets/[^/]+\.bin")
_XLSB_ROW = 0  # types of record, in [MS-XLSB]
_XLSB_FILLED_CELLS = range(2, 12)
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\x01]\0).\0(.[\0\x01])\0\0", re.DOTALL)  # rows, columns


@dataclass
class Extent:
    """Of a sheet's filled cells, counted from A1."""

    width: int = 0
    height: int = 0
    filled: int = 0

    @property
    def cells(self) -> int:
        return self.width * self.height

    def check(self, where: str) -> None:
        if self.height > _TALL and self.filled < self.height / 2:
            raise DataError(f"{where} has a stray cell far below its records, in row {self.height:,}. Delete that row.")
        is_mostly_empty = self.filled < self.cells / 2
        if is_mostly_empty and self.width > limits.COLUMNS:
            raise DataError(
                f"{where} has a stray cell in column {self.width:,}, past the limit of {limits.COLUMNS:,} columns. "
                "Delete that column."
            )
        limits.within(self.width, limits.COLUMNS, "columns", where)
        if self.cells > limits.SPARSE_CELLS and self.filled < self.cells * _SPARSE:
            raise self.too_large(where, f"{limits.SPARSE_CELLS:,} cells in a sheet that is nearly empty")
        if self.cells > limits.WORKBOOK_CELLS:
            raise self.too_large(where, f"{limits.WORKBOOK_CELLS:,} cells in a sheet")

    def too_large(self, where: str, limit: str) -> DataError:
        return DataError(
            f"{where} reaches to row {self.height:,} and column {self.width:,}, past the limit of {limit}. "
            "Delete any stray cells, or save the records as CSV."
        )


def check_ods(archive: ZipFile, where: str) -> None:
    tally = _OdsTally(where)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = tally.start
    parser.EndElementHandler = tally.end
    parser.CharacterDataHandler = tally.text
    with archive.open("content.xml") as content:
        while chunk := content.read(_CHUNK_BYTES):
            parser.Parse(chunk)
    parser.Parse(b"", True)


class _OdsTally:
    """A row, a cell or a space may stand for any number of repeats, and all sheets are held at once."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.sheet_name = ""
        self.sheet = Extent()
        self.row = 0  # the last that the present row stands for
        self.row_repeats = 1
        self.column = 0
        self.last_cell_start = 0
        self.copies = 0  # of the present cell, if it is filled
        self.cells = 0  # in the sheets that have ended
        self.cells_written_out = 0  # the reader spells out all but the last cell of each row, even where empty
        self.characters = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _ODS_CELLS:
            self._start_cell(attributes)
        elif tag == "table:table-row":
            self.row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self.row += self.row_repeats
            self.column = self.last_cell_start = 0
        elif tag == "text:s":
            self.characters += self.copies * _repeats(attributes, "text:c")
        elif tag == "table:table":
            self.sheet_name = attributes.get("table:name", "")

    def _start_cell(self, attributes: dict[str, str]) -> None:
        repeats = _repeats(attributes, "table:number-columns-repeated")
        self.last_cell_start = self.column
        self.column += repeats
        if _ODS_VALUES.isdisjoint(attributes):
            return
        self.copies = repeats * self.row_repeats
        if self.copies > 1:  # the text of single cells is within the file's own size
            self.characters += self.copies * max(map(len, attributes.values()))
        self.sheet.filled += self.copies
        self.sheet.width = max(self.sheet.width, self.column)
        self.sheet.height = self.row

    def text(self, text: str) -> None:
        self.characters += self.copies * len(text)

    def end(self, tag: str) -> None:
        if tag in _ODS_CELLS:
            self.copies = 0
        elif tag == "table:table-row":
            self.cells_written_out += self.last_cell_start
        elif tag == "table:table":
            self._end_sheet()

    def _end_sheet(self) -> None:
        where = f'{self.where}, sheet "{self.sheet_name}",'
        self.sheet.check(where)
        self.cells += self.sheet.cells
        if self.cells > limits.ODS_CELLS:
            raise self.sheet.too_large(where, f"{limits.ODS_CELLS:,} cells in all sheets together")
        if self.cells_written_out > limits.ODS_CELLS:
            raise DataError(
                f"{where} has formatted cells far to the right, past the limit of {limits.ODS_CELLS:,} cells. "
                "Delete the empty columns, or save the file as .xlsx."
            )
        limits.within(self.characters, limits.WORKBOOK_BYTES, "characters", where)
        self.sheet = Extent()
        self.row = 0


def _repeats(attributes: dict[str, str], name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def check_xlsb(archive: ZipFile, where: str) -> None:
    for name in filter(_XLSB_SHEET.fullmatch, archive.namelist()):
        _xlsb_extent(archive.read(name)).check(where)


def _xlsb_extent(sheet: bytes) -> Extent:
    """The record of a row, and that of a cell, each begin with its number."""
    extent = Extent()
    row = 0
    for kind, start in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            (row,) = struct.unpack_from("<I", sheet, start)
        elif kind in _XLSB_FILLED_CELLS:
            (column,) = struct.unpack_from("<I", sheet, start)
            extent.width = max(extent.width, column + 1)
            extent.height = max(extent.height, row + 1)
            extent.filled += 1
    return extent


def _xlsb_records(sheet: bytes) -> Iterator[tuple[int, int]]:
    """The type of each, and where its data start."""
    at = 0
    while at < len(sheet):
        kind, at = _varint(sheet, at)
        size, at = _varint(sheet, at)
        yield kind, at
        at += size


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes, seven bits in each and the lowest first; and where it ends."""
    number = 0
    for position, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << (7 * position)
        if byte < 0x80:
            return number, at + position + 1
    raise ValueError("a record is cut short")


def check_xls(data: bytes, where: str) -> None:
    """The format keeps a sheet to 65,536 rows of 256 columns, but all sheets are held at once."""
    sizes = _XLS_DIMENSIONS.findall(data)
    cells = sum(int.from_bytes(rows, "little") * int.from_bytes(columns, "little") for rows, columns in sizes)
    if cells > limits.SPARSE_CELLS:
        raise DataError(
            f"{where} is past the limit of {limits.SPARSE_CELLS:,} cells. Look for stray cells far from the records "
            "(Ctrl+End goes to a sheet's last), or save the file as .xlsx."
        )
