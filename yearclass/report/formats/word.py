"""A document as a Word file, with real headings, tables and captions."""

import io
from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import docx
import resvg_py
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from yearclass.outputs import office_marks
from yearclass.report.document import Document, Figure, Heading, Paragraph, Table
from yearclass.report.templating import NOT_IN_XML

_TEXT_WIDTH = 6.5  # inches
_PIXELS_AN_INCH = 102
_LETTER = 0.075  # inches, in a table
_PADDING = 0.17
_SHORT_TABLE = 16  # rows, up to which a table stays on one page


def write(document: Document, is_us: bool, path: Path) -> None:
    word = docx.Document()
    _set_up(word, document, is_us)
    word.add_heading(_text(document.title), 0)
    word.add_paragraph(document.subtitle, "Subtitle")
    for block, count in document.numbered():
        match block:
            case Heading():
                word.add_heading(_text(block.text), block.level)
            case Paragraph():
                _paragraph(word, block)
            case Table():
                _table(word, block, count)
            case Figure():
                _figure(word, block, count)
    data = io.BytesIO()
    word.save(data)
    office_marks.write_sealed(data, path)


def _text(text: str) -> str:
    return NOT_IN_XML.sub("?", text)


def _set_up(word: Any, document: Document, is_us: bool) -> None:
    properties = word.core_properties
    properties.title = _text(document.title)[:250]
    properties.author = ""
    properties.comments = office_marks.REPORT_COMMENT
    properties.created = properties.modified = datetime.now()
    section = word.sections[0]
    section.page_width, section.page_height = (Inches(8.5), Inches(11)) if is_us else (Inches(8.27), Inches(11.69))
    section.left_margin = section.right_margin = (section.page_width - Inches(_TEXT_WIDTH)) // 2
    for name, size in (("Normal", 10.5), ("Caption", 9.5)):
        word.styles[name].font.name = "Calibri"
        word.styles[name].font.size = Pt(size)
        word.styles[name].paragraph_format.space_after = Pt(6)
    caption = word.styles["Caption"]
    caption.font.bold = False
    caption.font.color.rgb = RGBColor(0x22, 0x22, 0x22)
    caption.paragraph_format.space_before = Pt(12)
    for name, size, after in (("Table Text", 9.5, 1), ("Table Note", 8.5, 6)):
        style = word.styles.add_style(name, 1)
        style.base_style = word.styles["Normal"]
        style.font.size = Pt(size)
        style.paragraph_format.space_before = Pt(2)
        style.paragraph_format.space_after = Pt(after)
    footer = section.footer.paragraphs[0]
    word.styles["Footer"].font.size = Pt(8.5)
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer.add_run(_text(f"{document.title}: {document.subtitle}, page "))
    _field(footer, "PAGE", "1")


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _field(paragraph: Any, code: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    _element(paragraph._p, "fldSimple", instr=code).append(paragraph.add_run(shown)._r)


def _paragraph(word: Any, block: Paragraph) -> None:
    paragraph = word.add_paragraph()
    if block.is_caution:
        _element(paragraph._p.get_or_add_pPr(), "shd", val="clear", fill="FFF4E0")
    else:
        paragraph.paragraph_format.space_before = Pt(6)
    if block.lead:
        paragraph.add_run(_text(f"{block.lead} ")).bold = True
    paragraph.add_run(_text(block.text))


def _caption(word: Any, kind: str, count: int, text: str) -> Any:
    caption = word.add_paragraph(f"{kind} ", "Caption")
    _field(caption, rf"SEQ {kind} \* ARABIC", str(count))
    caption.add_run(_text(f". {text}"))
    return caption


def _table(word: Any, block: Table, count: int) -> None:
    _caption(word, "Table", count, block.caption).paragraph_format.keep_with_next = True
    texts = [[column.title for column in block.columns]]
    texts += [[column.text(cell) for column, cell in zip(block.columns, row, strict=True)] for row in block.rows]
    widths = _widths(texts)
    table = word.add_table(len(texts), len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Inches(width)
    _element(table.rows[0]._tr.get_or_add_trPr(), "tblHeader")
    style = word.styles["Table Text"].style_id
    for at, (row, cells) in enumerate(zip(table.rows, texts, strict=True)):
        is_last = at == len(texts) - 1
        _element(row._tr.get_or_add_trPr(), "cantSplit")
        for cell, text, column, width in zip(row.cells, cells, block.columns, widths, strict=True):
            cell.width = Inches(width)
            _rule(cell, is_heavy=at == 0 or is_last, is_header=at == 0)
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(_text(text)).bold = at == 0
            paragraph.paragraph_format.keep_with_next = (
                bool(block.note) if is_last else at < 2 or len(texts) <= _SHORT_TABLE
            )
            if column.places is not None:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if block.note:
        word.add_paragraph(_text(block.note), "Table Note")


def _widths(texts: list[list[str]]) -> list[float]:
    """In inches. No word or interval is broken; the room that is left goes to what would like more."""
    least = []
    liked = []
    for column in zip(*texts, strict=True):
        unbroken = [cell if " to " in cell else max(cell.split() or [""], key=len) for cell in column]
        least.append(_PADDING + _LETTER * max(map(len, unbroken)))
        heading, *cells = map(len, column)
        longest = max(heading / 2, *cells)  # a heading may take two lines
        liked.append(max(_PADDING + _LETTER * longest, least[-1]) + 0.01)
    spare = (_TEXT_WIDTH - sum(least)) / (sum(liked) - sum(least))
    granted = min(max(spare, 0), 1)
    widths = [low + granted * (high - low) for low, high in zip(least, liked, strict=True)]
    return [_TEXT_WIDTH * width / sum(widths) for width in widths]


def _rule(cell: Any, is_heavy: bool, is_header: bool) -> None:
    properties = cell._tc.get_or_add_tcPr()
    _element(
        _element(properties, "tcBorders"), "bottom", val="single", sz="4", color="444444" if is_heavy else "DDDDDD"
    )
    if is_header:
        _element(properties, "shd", val="clear", fill="EEF2F6")
        _element(properties, "vAlign", val="bottom")


def _figure(word: Any, block: Figure, count: int) -> None:
    for at, svg in enumerate(block.panels):
        if at % 2 == 0:  # two abreast
            paragraph = word.add_paragraph()
            paragraph.paragraph_format.keep_with_next = True
            paragraph.paragraph_format.space_before = Pt(10)
            paragraph.paragraph_format.space_after = Pt(0)
        png = resvg_py.svg_to_bytes(svg_string=svg, zoom=3, skip_system_fonts=True, font_files=_fonts())
        pixels = int(svg.partition(' width="')[2].partition('"')[0])
        picture = paragraph.add_run().add_picture(io.BytesIO(png), width=Inches(pixels / _PIXELS_AN_INCH))
        picture._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        picture._inline.docPr.set("descr", _text(block.caption))
    _caption(word, "Figure", count, block.caption).paragraph_format.space_before = Pt(2)


@cache
def _fonts() -> list[str]:
    """Those that come with matplotlib, so that every machine draws alike."""
    spec = find_spec("matplotlib")
    folder = Path(spec.origin if spec and spec.origin else "").parent / "mpl-data" / "fonts" / "ttf"
    return [str(folder / name) for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf")]
