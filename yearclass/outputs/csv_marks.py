"""Marks on a CSV file that leave its data the same for every reader.

Most exports are known by their columns, even after a spreadsheet has saved them again. In any other, one name of the
header has needless quotes, where other programs would quote all such names or none.
"""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

# No file of records has all the columns of any of these.
_OUR_COLUMNS = (
    {"estimate_id"},
    {"load_id"},
    {"parameter_set"},
    {"stale"},
    {"in_plus"},
    {"bin_mm", "fish", "gear"},
    {"bin_in", "fish", "gear"},
    {"first_day", "dated_to"},
    {"weight", "file", "row", "column", "value", "problem"},
)
_LONGEST_HEADER = 100_000  # bytes; within the csv module's limit on a cell
_NEEDS_QUOTES = re.compile(r'[,"\r\n]|^$')
_NUMBER = re.compile(r"[-+.\d]+")  # some programs quote every name but these
_WORD = re.compile(r"\w+", re.ASCII)  # some quote every name but these


def has_our_columns(header: Iterable[str]) -> bool:
    names = set(header)
    return any(columns <= names for columns in _OUR_COLUMNS)


def opening(names: Sequence[str]) -> bytes:
    """The start of a file, to the end of its header's line. Excel needs the BOM to read UTF-8."""
    marked = _needlessly_quoted(names)
    cells = [_quoted(name) if name == marked or _NEEDS_QUOTES.search(name) else name for name in names]
    return codecs.BOM_UTF8 + ",".join(cells).encode() + b"\n"


def is_marked(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(_LONGEST_HEADER)
        first_line = start.partition(b"\n")[0].decode("utf-8-sig", "replace")
        if has_our_columns(name.strip('"\r') for name in re.split("[,;\t]", first_line)):
            return True
        if not start.startswith(codecs.BOM_UTF8):
            return False
        lines = re.findall(r"[^\r\n]*(?:[\r\n]|$)", start.decode("utf-8-sig", "replace"))
        names = next(csv.reader(lines))
        return _header_tells(names) and start.startswith(opening(names))


def _header_tells(names: Sequence[str]) -> bool:
    """No other program quotes one plain word and leaves another name bare."""
    bare = [name for name in names if not _NEEDS_QUOTES.search(name) and not _NUMBER.fullmatch(name)]
    return len(bare) > 1 and any(map(_is_word, names[1:]))


def _needlessly_quoted(names: Sequence[str]) -> str | None:
    """The last plain word. Never the first: DuckDB keeps the quotes that follow a BOM."""
    if has_our_columns(names) or not _header_tells(names):
        return None
    return list(filter(_is_word, names[1:]))[-1]


def _is_word(name: str) -> bool:
    return bool(_WORD.fullmatch(name)) and not _NUMBER.fullmatch(name)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
