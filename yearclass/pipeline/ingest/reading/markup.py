"""What the XML of an .xlsx file says and its values do not: merged cells, formats, and formulas never worked out.

The libraries that give these build an object for every cell, which takes minutes on a large sheet.
"""

import io
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple
from xml.etree import ElementTree

from yearclass.pipeline.ingest.reading import extents, limits

_CHUNK_BYTES = 4_000_000
_FAR_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')  # past column Z, and not merely formatted
_ROW = re.compile(rb'<row r="(\d+)"')
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v>([^<]*)</v>)?')


class Cell(NamedTuple):
    column: int  # from 0
    row: int  # from 1


class Merge(NamedTuple):
    """Merged cells, by their first column."""

    column: int
    top_row: int
    bottom_row: int


@dataclass
class Markup:
    """Of one sheet."""

    merges: list[Merge] = field(default_factory=list)
    unworked: list[Cell] = field(default_factory=list)  # formulas that were saved without a value
    padding: dict[int, int] = field(default_factory=dict)  # by column


def read(data: bytes, where: str) -> tuple[dict[str, Markup], bool]:
    """The markup of each sheet, and whether dates count from 1904. Refuses a workbook that is too large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        limits.within(unpacked, limits.WORKBOOK_BYTES, "bytes unpacked", where)
        if "content.xml" in archive.namelist():
            extents.check_ods(archive, where)
        if "xl/workbook.xml" not in archive.namelist():  # .ods or .xlsb
            extents.check_xlsb(archive, where)
            return {}, False
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        parts = {link.get("Id"): "xl/" + link.attrib["Target"].lstrip("/").removeprefix("xl/") for link in links}
        styles = _padded_styles(archive)
        never_opened = _is_set(book, "calcPr", "fullCalcOnLoad")
        sheets = {}
        for sheet in book.iterfind(".//{*}sheet"):
            link = next(value for name, value in sheet.items() if name.endswith("}id"))
            sheets[sheet.attrib["name"]] = _scan(_chunks(archive, parts[link]), styles, never_opened, where)
        return sheets, _is_set(book, "workbookPr", "date1904")


def _is_set(book: ElementTree.Element, tag: str, name: str) -> bool:
    return any(element.get(name) in ("1", "true") for element in book.iterfind("{*}" + tag))


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """The styles with a format such as 00000, and their digits."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        number_format.get("numFmtId"): number_format.get("formatCode", "")
        for number_format in styles.iterfind("{*}numFmts/*")
    }
    format_codes = [formats.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*")]
    return {b"%d" % number: len(code) for number, code in enumerate(format_codes) if re.fullmatch("00+", code)}


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that end with a row."""
    rest = b""
    with archive.open(name) as sheet:
        while chunk := sheet.read(_CHUNK_BYTES):
            rows, _, rest = (rest + chunk).rpartition(b"</row>")
            yield rows
    yield rest


def _scan(chunks: Iterator[bytes], styles: dict[bytes, int], never_opened: bool, where: str) -> Markup:
    markup = Markup()
    width = 26
    height = 1
    cells = 0
    formulas: dict[tuple[int, int], bytes] = {}  # by column and row; a plain pair is quicker made than a Cell
    digits: dict[int, Counter[int]] = defaultdict(Counter)
    for text in chunks:
        for letters in set(_FAR_CELL.findall(text)):
            width = max(width, _column(letters) + 1)
        cells += text.count(b"</c>")
        height = max(height, _last_filled_row(text))
        for letters, top, bottom in _MERGE.findall(text):
            markup.merges.append(Merge(_column(letters), int(top), int(bottom)))
        for letters, row, attributes, value in _FORMULA.findall(text) if b"<f" in text else ():
            if value or b't="str"' not in attributes:  # a formula may well give empty text
                formulas[_column(letters), int(row)] = value
        for style, digits_shown in styles.items():
            for letters in re.findall(rb'<c r="([A-Z]+)\d+" s="%s"[^>/]*>' % style, text):
                digits[_column(letters)][digits_shown] += 1
    extents.Extent(width, height, cells).check(where)
    # Some programs write 0 for every formula, and leave the sums to Excel.
    all_zero = never_opened and set(formulas.values()) == {b"0"}
    markup.unworked = [Cell(*place) for place, value in formulas.items() if all_zero or not value]
    markup.padding = {column: max(tally, key=tally.__getitem__) for column, tally in digits.items()}
    return markup


def _last_filled_row(text: bytes) -> int:
    """The rows below it are merely formatted. 0 where no cell is filled."""
    last_cell = text.rfind(b"</c>")
    if last_cell <= 0:
        return 0
    row_start = text.rfind(b"<row ", 0, last_cell)
    return max(map(int, _ROW.findall(text, row_start, last_cell)), default=0)


def _column(letters: bytes) -> int:
    """A is 0."""
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0) - 1
