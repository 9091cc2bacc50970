"""Marks on a workbook or a Word file.

The document's properties name the sheets that we wrote, and a spreadsheet keeps those when it saves the file again.
The zip's comment is a seal, which it does not keep.
"""

import hashlib
import io
import zlib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

if TYPE_CHECKING:
    from xlsxwriter import Workbook

REPORT_COMMENT = "Written by yearclass"
_SHEET_PROPERTY = "yearclass sheet"  # one for each, since a property holds only 255 characters
_REPORT_TITLES = (b'<mergeCell ref="A1:I1"', b'<mergeCell ref="A2:I2"')  # at the top of each sheet of a report
_LARGEST_PART = 20_000_000  # bytes that are unpacked of a part; far more than a report's sheet has
_DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, BadZipFile, zlib.error, ElementTree.ParseError)


def name_sheets(book: "Workbook") -> None:
    for number, sheet in enumerate(book.worksheets(), 1):
        book.set_custom_property(f"{_SHEET_PROPERTY} {number}", sheet.name)


def write_sealed(data: io.BytesIO, path: Path) -> None:
    with ZipFile(data, "a") as archive:
        archive.comment = _seal(archive)
    path.write_bytes(data.getbuffer())


def is_sealed(path: Path) -> bool:
    """Whether it is just as we wrote it."""
    with suppress(*_DAMAGE), ZipFile(path) as archive:
        return archive.comment == _seal(archive)
    return False


def is_report(path: Path) -> bool:
    """Edited or not."""
    with suppress(*_DAMAGE), ZipFile(path) as archive:
        return _is_report(archive)
    return False


def is_wholly_ours(path: Path) -> bool:
    with suppress(*_DAMAGE), ZipFile(path) as archive:
        if "word/document.xml" in archive.namelist():
            return _is_report(archive)
        ours = _our_sheets(archive)
        return bool(ours) and _sheet_links(archive).keys() <= ours
    return False


def our_sheets(path: Path) -> set[str]:
    """The names of the sheets that we wrote, of which the user may have deleted some. Empty for any other file."""
    with suppress(*_DAMAGE), ZipFile(path) as archive:
        return _our_sheets(archive)
    return set()


def _seal(archive: ZipFile) -> bytes:
    """It has the parts' checksums, since a program that edits a zip in place keeps its comment."""
    checksums = " ".join(str(part.CRC) for part in archive.infolist())
    return b"yearclass " + hashlib.sha256(checksums.encode()).hexdigest().encode()


def _part(archive: ZipFile, name: str) -> bytes:
    """Empty where there is none."""
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(_LARGEST_PART)


def _elements(archive: ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    xml = _part(archive, part)
    return ElementTree.fromstring(xml).findall(".//{*}" + tag) if xml else []


def _attribute(element: ElementTree.Element, name: str) -> str:
    """In whatever namespace."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _is_report(archive: ZipFile) -> bool:
    return REPORT_COMMENT.encode() in _part(archive, "docProps/core.xml")


def _our_sheets(archive: ZipFile) -> set[str]:
    properties = _elements(archive, "docProps/custom.xml", "property")
    properties += _elements(archive, "meta.xml", "user-defined")  # once it is saved as .ods
    naming_sheets = [element for element in properties if _attribute(element, "name").startswith(_SHEET_PROPERTY)]
    if not naming_sheets and _is_report(archive):
        return _sheets_of_earlier_report(archive)
    return {"".join(element.itertext()) for element in naming_sheets}


def _sheet_links(archive: ZipFile) -> dict[str, str]:
    """The id of each sheet's part, by the sheet's name. KeyError unless it is an .xlsx file."""
    archive.getinfo("xl/workbook.xml")
    sheets = _elements(archive, "xl/workbook.xml", "sheet")
    return {_attribute(sheet, "name"): _attribute(sheet, "id") for sheet in sheets}


def _sheets_of_earlier_report(archive: ZipFile) -> set[str]:
    """The first release did not name them, so they are told from the user's by their titles."""
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    ours = set()
    for name, link in _sheet_links(archive).items():
        xml = _part(archive, "xl/" + targets[link].lstrip("/").removeprefix("xl/"))
        if all(title in xml for title in _REPORT_TITLES):
            ours.add(name)
    return ours
