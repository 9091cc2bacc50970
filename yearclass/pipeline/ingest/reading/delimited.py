"""Splitting CSV and TSV text into a table."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path
from statistics import mode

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
_PART_ROWS = 20_000
_SAMPLE_BYTES = 200_000  # from the start of a file, in which its separator is sought
_SAMPLE_LINE = 20_000  # characters of each line there


def table(data: bytes, path: Path, recognise: Recognise) -> Table:
    separator = _separator(data, recognise)
    parsed = from_grid(Grid(_columns(data, separator, path.name)), path, None, recognise)
    parsed.separator = separator
    if len(parsed.header) > 1 and parsed.header[-1].startswith("["):
        header = data[:_LONG_LINE].split(b"\n")[: parsed.header_row][-1]
        if not header.rstrip().endswith((separator.encode(), b'""')):  # a spreadsheet pads every row to one width
            parsed.faults += _shifted(parsed)
    return parsed


def _shifted(parsed: Table) -> list[Fault]:
    """A stray separator pushes a row's last cell past the header. A note in the margin moves no number."""
    named_columns = [name for name in parsed.header if not name.startswith("[")]
    if not named_columns:
        return []
    last_column = named_columns[-1]
    stray = parsed.header[parsed.header.index(last_column) + 1]
    overflows = parsed.columns[stray].index > 0
    stray_is_number = parsed.columns[stray].where(_NUMBER.match)
    last_is_number = parsed.columns[last_column].where(_NUMBER.match)
    number_among_words = last_is_number & (not last_is_number[~overflows].any())
    moved = overflows & (stray_is_number | number_among_words)
    remedy = f'Put quotes around any cell that holds "{parsed.separator}", or name the column'
    return [Fault(stray, parsed.rows[moved], f"lies past the last header. {remedy}")]


def _separator(data: bytes, recognise: Recognise) -> str:
    """The one that Excel's `sep=` line names, or else the one that yields most known headers."""
    if declared := re.match(rb'"?sep=([,;\t|])', data):
        return declared[1].decode()
    sample = data[:_SAMPLE_BYTES].decode(errors="ignore")
    lines = [line[:_SAMPLE_LINE] for line in sample.split("\n")[:HEAD_ROWS]]

    def merit(separator: str) -> tuple[int, int]:
        known_headers = max(sum(map(recognise, line.split(separator))) if separator in line else 0 for line in lines)
        usual_count = mode(line.count(separator) for line in lines)
        return known_headers, usual_count

    return max(_SEPARATORS, key=merit)


def _columns(data: bytes, separator: str, where: str) -> list[Coded]:
    """The columns, with a row for each row that a spreadsheet would show."""
    head = data[:_LONG_LINE].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
    limits.within(max(map(len, head)), _LONG_LINE - 1, "characters in a line", where)
    width = 1 + max(line.count(separator.encode()) for line in head)
    if len(data) > _SMALL_FILE and b'"' not in data and width <= limits.COLUMNS:
        with suppress(pl.exceptions.PolarsError):  # a later row is wider
            return _stacked(list(_plain_parts(data, separator, width)))
    return _stacked(list(_quoted_parts(data, separator, where)))


def _plain_parts(data: bytes, separator: str, width: int) -> Iterator[list[Coded]]:
    """Without quotes a line is a row, and polars splits it far faster than the csv module."""
    schema = {f"c{n}": pl.Categorical for n in range(width)}
    start = 0
    while start < len(data):
        end = data.find(b"\n", start + _PART_BYTES) + 1 or len(data)
        part = pl.read_csv(
            data[start:end],
            has_header=False,
            separator=separator,
            quote_char=None,
            schema=schema,
            missing_columns="insert",
        )
        yield list(map(Coded.of, part))
        start = end


def _quoted_parts(data: bytes, separator: str, where: str) -> Iterator[list[Coded]]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows_read = 0
    try:
        while rows := [row or [""] for row in islice(reader, _PART_ROWS)]:
            limits.within(max(map(len, rows)), limits.COLUMNS, "columns", where)
            if reader.line_num > rows_read + len(rows):
                _check_quotes(rows, separator, f"{where}, row", rows_read)
            yield [Coded.of(column) for column in zip_longest(*rows)]
            rows_read += len(rows)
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


def _check_quotes(rows: list[list[str]], separator: str, where: str, rows_before: int) -> None:
    """A stray quote swallows the rows after it into one cell."""
    separators_in_a_row = max(1, mode(map(len, rows)) - 1)
    for number, row in enumerate(rows, rows_before + 1):
        if any(line.count(separator) >= separators_in_a_row for cell in row for line in cell.split("\n")[1:]):
            raise DataError(f'{where} {number}: a quote (") opens and swallows the rows below. Remove or close it.')
