"""Splitting CSV and TSV text into a table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path

import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import limits
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.grid import HEAD_ROWS, Grid, Recognise, from_grid
from yearclass.pipeline.ingest.reading.table import Fault, Table

_SEPARATORS = ",;\t|"
_NUMBER = re.compile(r"\s*[-.]?\d")
_LONG_LINE = 2_000_000
_SMALL_FILE = 100_000
_PART_BYTES = 30_000_000


def table(data: bytes, path: Path, recognise: Recognise) -> Table:
    mark = _separator(data, recognise)
    found = from_grid(Grid(_columns(data, mark, path.name)), path, None, recognise)
    found.separator = mark
    if len(found.header) > 1 and found.header[-1].startswith("["):
        header = data[:_LONG_LINE].split(b"\n")[: found.header_row][-1]
        if not header.rstrip().endswith((mark.encode(), b'""')):  # a spreadsheet pads every row to one width
            found.faults += _shifted(found)
    return found


def _shifted(found: Table) -> list[Fault]:
    """A stray separator pushes a row's last cell past the header. A note in the margin moves no number."""
    named = [name for name in found.header if not name.startswith("[")]
    if not named:
        return []
    stray = found.header[found.header.index(named[-1]) + 1]
    beyond = found.columns[stray].index > 0
    last_is_number = found.columns[named[-1]].where(_NUMBER.match)
    pushed_in = last_is_number & (not last_is_number[~beyond].any())
    moved = beyond & (found.columns[stray].where(_NUMBER.match) | pushed_in)
    mend = f'Put quotes around any cell that holds "{found.separator}", or name the column'
    return [Fault(stray, found.rows[moved], f"lies past the last header. {mend}")]


def _separator(data: bytes, recognise: Recognise) -> str:
    """The one that Excel's `sep=` line names, or else the one that yields most known headers."""
    if declared := re.match(rb'"?sep=([,;\t|])', data):
        return declared[1].decode()
    lines = [line[:20_000] for line in data[:200_000].decode(errors="ignore").split("\n")[:HEAD_ROWS]]

    def merit(mark: str) -> tuple[int, int]:
        known = max(sum(map(recognise, line.split(mark))) if mark in line else 0 for line in lines)
        return known, Counter(line.count(mark) for line in lines).most_common(1)[0][0]

    return max(_SEPARATORS, key=merit)


def _columns(data: bytes, mark: str, where: str) -> list[Coded]:
    """The columns, with a row for each row that a spreadsheet would show."""
    head = data[:_LONG_LINE].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
    limits.within(max(map(len, head)), _LONG_LINE - 1, "characters in a line", where)
    width = 1 + max(line.count(mark.encode()) for line in head)
    if len(data) > _SMALL_FILE and b'"' not in data and width <= limits.COLUMNS:
        with suppress(pl.exceptions.PolarsError):  # a later row is wider
            return _stacked(list(_plain_parts(data, mark, width)))
    return _stacked(list(_quoted_parts(data, mark, where)))


def _plain_parts(data: bytes, mark: str, width: int) -> Iterator[list[Coded]]:
    """Without quotes a line is a row, and polars splits it far faster than the csv module."""
    schema = {f"c{n}": pl.Categorical for n in range(width)}
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _PART_BYTES) + 1 or len(data)
        part = pl.read_csv(
            data[start:end], has_header=False, separator=mark, quote_char=None, schema=schema, missing_columns="insert"
        )
        yield list(map(Coded.of, part))
        start = end


def _quoted_parts(data: bytes, mark: str, where: str) -> Iterator[list[Coded]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    done = 0
    try:
        while rows := [row or [""] for row in islice(reader, 20_000)]:
            limits.within(max(map(len, rows)), limits.COLUMNS, "columns", where)
            if reader.line_num > done + len(rows):
                _check_quotes(rows, mark, f"{where}, row", done)
            yield [Coded.of(column) for column in zip_longest(*rows)]
            done += len(rows)
    except csv.Error:
        raise DataError(
            f"{where}, near line {reader.line_num}: a quote is never closed, or a cell is past the limit of "
            f'{limits.CELL_CHARACTERS:,} characters. Look for a stray " above that line.'
        ) from None


def _stacked(parts: list[list[Coded]]) -> list[Coded]:
    if len(parts) < 2:
        return parts[0] if parts else []
    width = max(map(len, parts))
    padded = []
    for part in parts:
        blank = Coded.constant("", len(part[0].index))
        padded.append(part + [blank] * (width - len(part)))
    return [Coded.stacked(column) for column in zip(*padded, strict=True)]


def _check_quotes(rows: list[list[str]], mark: str, where: str, before: int) -> None:
    """A stray quote swallows the rows after it into one cell."""
    separators = max(1, Counter(map(len, rows)).most_common(1)[0][0] - 1)
    for number, row in enumerate(rows, before + 1):
        if any(line.count(mark) >= separators for cell in row for line in cell.split("\n")[1:]):
            raise DataError(f'{where} {number}: a quote (") opens and swallows the rows below. Remove or close it.')
