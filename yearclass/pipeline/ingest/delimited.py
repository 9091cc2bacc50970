"""Splitting CSV and TSV text into a grid of cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest import limits
from yearclass.pipeline.ingest.table import HEAD_ROWS, Recognise

_SEPARATORS = ",;\t|"
_LONG_LINE = 2_000_000


def separator(data: bytes, recognise: Recognise) -> str:
    """The one that Excel's `sep=` line names, or else the one that yields most known headers."""
    if declared := re.match(rb'"?sep=([,;\t|])', data):
        return declared[1].decode()
    lines = [line[:20_000] for line in data[:200_000].decode(errors="ignore").split("\n")[:HEAD_ROWS]]

    def merit(mark: str) -> tuple[int, int]:
        known = max(sum(map(recognise, line.split(mark))) if mark in line else 0 for line in lines)
        return known, Counter(line.count(mark) for line in lines).most_common(1)[0][0]

    return max(_SEPARATORS, key=merit)


def grid(data: bytes, mark: str, where: str) -> pl.DataFrame:
    """A row for each row that a spreadsheet would show, as wide as the widest."""
    head = data[:_LONG_LINE].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
    limits.within(max(map(len, head)), _LONG_LINE - 1, "characters in a line", where)
    width = 1 + max(line.count(mark.encode()) for line in head)
    if b'"' not in data and data.strip() and width <= limits.COLUMNS:
        try:  # without quotes a line is a row, and polars splits it far faster
            schema = {f"c{n}": pl.Categorical for n in range(width)}
            return pl.read_csv(
                data,
                has_header=False,
                separator=mark,
                quote_char=None,
                schema=schema,
                missing_columns="insert",
            )
        except pl.exceptions.PolarsError:
            pass  # a later row is wider
    return _quoted_grid(data, mark, where)


def _quoted_grid(data: bytes, mark: str, where: str) -> pl.DataFrame:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    parts, done = [pl.DataFrame()], 0
    try:
        while rows := list(islice(reader, 20_000)):
            width = max(1, *map(len, rows))
            limits.within(width, limits.COLUMNS, "columns", where)
            if reader.line_num > done + len(rows):
                _check_quotes(rows, mark, f"{where}, row", done)
            padded = [row + [""] * (width - len(row)) for row in rows]
            columns = {f"c{n}": column for n, column in enumerate(zip(*padded, strict=True))}
            parts.append(pl.DataFrame(columns, dict.fromkeys(columns, pl.String)).cast(pl.Categorical))
            done += len(rows)
    except csv.Error:
        raise DataError(
            f"{where}, near line {reader.line_num}: a quote is never closed, or a cell is past the limit of "
            f'{limits.CELL_CHARACTERS:,} characters. Look for a stray " above that line.'
        ) from None
    return pl.concat(parts, how="diagonal")


def _check_quotes(rows: list[list[str]], mark: str, where: str, before: int) -> None:
    """A stray quote swallows the rows after it into one cell."""
    separators = max(1, Counter(map(len, rows)).most_common(1)[0][0] - 1)
    for number, row in enumerate(rows, before + 1):
        if any(line.count(mark) >= separators for cell in row for line in cell.split("\n")[1:]):
            raise DataError(f'{where} {number}: a quote (") opens and swallows the rows below. Remove or close it.')
