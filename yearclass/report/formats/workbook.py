"""A document as a workbook: a sheet for each section, with its numbers as numbers. Figures are left out."""

import io
import re
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from yearclass.outputs import office_marks
from yearclass.report.document import Document, Heading, Interval, Paragraph, Table

_COLUMNS = 9
_FIRST_WIDTH = 30  # of a column, in characters
_WIDTH = 14
_LINE = 15  # points


def write(document: Document, path: Path) -> None:
    data = io.BytesIO()
    with Workbook(data, {"strings_to_formulas": False, "strings_to_urls": False}) as book:
        book.set_properties({"title": document.title, "comments": office_marks.REPORT_COMMENT})
        opening = [Paragraph(document.subtitle, f"{document.title}.")]
        sheet = None
        row = 0
        for block, count in document.numbered():
            if isinstance(block, Heading) and block.level == 1:
                sheet = _sheet(book, block.text)
                row = 0
                for paragraph in [*opening, Paragraph("", block.text)]:
                    row = _paragraph(book, sheet, row, paragraph)
            elif isinstance(block, Heading):
                row = _paragraph(book, sheet, row, Paragraph("", block.text))
            elif isinstance(block, Paragraph) and sheet is None:  # a warning, which every sheet repeats
                opening.append(block)
            elif isinstance(block, Paragraph):
                row = _paragraph(book, sheet, row, block)
            elif isinstance(block, Table):
                row = _table(book, sheet, row, block, count)
        office_marks.name_sheets(book)
    office_marks.write_sealed(data, path)


def _sheet(book: Workbook, title: str) -> Any:
    name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:27].strip() or "Sheet"
    taken = {sheet.name.casefold() for sheet in book.worksheets()}
    if name.casefold() in {*taken, "history"}:  # Excel keeps that name for itself
        name = f"{name} {len(taken)}"
    sheet = book.add_worksheet(name)
    sheet.set_column(0, 0, _FIRST_WIDTH)
    sheet.set_column(1, 2 * _COLUMNS, _WIDTH)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _paragraph(book: Workbook, sheet: Any, row: int, block: Paragraph) -> int:
    """Returns the next free row."""
    text = f"{block.lead} {block.text}".strip()
    look = {"text_wrap": True, "valign": "top", "bold": not block.text} | (
        {"bg_color": "#FFF4E0"} if block.is_caution else {}
    )
    style = book.add_format(look)
    sheet.merge_range(row, 0, row, _COLUMNS - 1, "", style)
    sheet.write_string(row, 0, text, style)
    sheet.set_row(row, _LINE * (1 + len(text) // (_FIRST_WIDTH + _WIDTH * (_COLUMNS - 1))))
    return row + 1


def _table(book: Workbook, sheet: Any, row: int, block: Table, count: int) -> int:
    """An interval takes two columns."""
    row = _paragraph(book, sheet, row + 1, Paragraph("", f"Table {count}. {block.caption}"))
    header = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "align": "center"})
    at = 0
    for column, cells in zip(block.columns, zip(*block.rows, strict=True), strict=True):
        parts: dict[str, Any] = {column.title: cells}
        if isinstance(cells[0], Interval):
            parts = dict(
                zip((f"{column.title}, {end}" for end in ("from", "to")), zip(*cells, strict=True), strict=True)
            )
        style = book.add_format({"num_format": f"#,##0.{'0' * column.places}" if column.places else "#,##0"})
        for title, values in parts.items():
            sheet.write_string(row, at, title, header)
            for line, value in enumerate(values, row + 1):
                if isinstance(value, str):
                    sheet.write_string(line, at, value)
                elif value is not None:
                    sheet.write_number(line, at, value, style)
            at += 1
    sheet.set_row(row, 2 * _LINE)
    row += len(block.rows) + 1
    return (_paragraph(book, sheet, row, Paragraph(block.note)) if block.note else row) + 1
