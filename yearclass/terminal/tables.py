"""Rows as a table that fits the terminal, or as CSV or JSON.

The columns are padded here: rich's tables take 30 times as long, 1.7 s for 2,000 rows of 8 columns.
"""

import math
import textwrap
from typing import Any

import polars as pl
from rich.cells import cell_len

from yearclass.errors import listing, plural
from yearclass.terminal.session import printable, show, width, wrapped

_MOST_ROWS = 2000
_PROSE = {"note", "basis"}
_PLAIN_PLACES = range(-11, 8)  # of a number's fourth digit; beyond them it takes an exponent
_HIGHEST_LAKE = 1000  # lesser numbers keep two decimals, for they may be elevations
_LEAST_PROSE = 28  # columns for a last column that wraps

Columns = dict[str, list[str]]


def print_rows(frame: pl.DataFrame, format: str = "table") -> None:
    if format == "csv":
        from yearclass.database.export import flat

        show(flat(frame).write_csv(), end="")
    elif format == "json":
        show(frame.write_json())
    elif frame.is_empty():
        show("No rows.")
    else:
        show("\n".join(_table(frame.head(_MOST_ROWS))))
        if len(frame) > _MOST_ROWS:
            show(f"And {plural(len(frame) - _MOST_ROWS, 'more row')}: --format csv gives them all.")


def _table(frame: pl.DataFrame) -> list[str]:
    """Makes room step by step: drops empty columns, states constant ones once, moves prose below, then stacks."""
    columns = {printable(column.name): [_cell(value) for value in column.to_list()] for column in frame}
    numeric = {printable(column.name) for column in frame if column.dtype.is_numeric()}
    above = []
    below: list[str] = []
    empty = []
    if not _fits(columns):
        empty = [name for name, cells in columns.items() if not any(cells)]
        columns = {name: cells for name, cells in columns.items() if name not in empty}
    if not _fits(columns) and len(frame) > 1:
        constant = [name for name, cells in columns.items() if len(set(cells)) == 1]
        if 0 < len(constant) < len(columns):
            stated = [f"{name}: {columns[name][0]}" for name in constant]
            above = [wrapped(", ".join(stated)), ""]
            columns = {name: cells for name, cells in columns.items() if name not in constant}
    if not _fits(columns) and len(frame) > 1:
        columns, below = _with_footnotes(columns)
    body = _aligned(columns, numeric) if _fits(columns) else _stacked(columns)
    if empty:
        below += ["", wrapped(f"Empty in every row: {listing(empty)}.")]
    return [*above, *body, *below]


def _with_footnotes(columns: Columns) -> tuple[Columns, list[str]]:
    """A column of prose as numbers, and its texts as lines, if that makes the table fit."""
    for name in sorted(columns.keys() & _PROSE):
        texts = dict.fromkeys(filter(None, columns[name]))
        numbers = {text: f"[{n}]" for n, text in enumerate(texts, 1)}
        shorter = columns | {name: [numbers.get(text, "") for text in columns[name]]}
        if _fits(shorter):
            footnotes = [wrapped(f"{number} {text}", "    ") for text, number in numbers.items()]
            return shorter, ["", *footnotes]
    return columns, []


def _widths(columns: Columns) -> list[int]:
    return [max(map(cell_len, [name, *cells])) for name, cells in columns.items()]


def _fits(columns: Columns) -> bool:
    *others, last = _widths(columns)
    return sum(others) + 2 * len(others) + min(last, _LEAST_PROSE) <= width()


def _aligned(columns: Columns, numeric: set[str]) -> list[str]:
    """Numbers to the right and text to the left. The last column wraps."""
    widths = _widths(columns)
    before = sum(widths[:-1]) + 2 * len(widths[:-1])
    widths[-1] = min(widths[-1], width() - before)
    to_right = [name in numeric for name in columns]
    rule = ["-" * n for n in widths]
    lines = []
    for *cells, last in (columns, rule, *zip(*columns.values(), strict=True)):
        first, *rest = textwrap.wrap(last, widths[-1], break_on_hyphens=False) or [""]
        padded = map(_padded, [*cells, first], widths, to_right)
        lines.append("  ".join(padded).rstrip())
        lines += [" " * before + part for part in rest]
    return lines


def _padded(cell: str, width: int, to_right: bool) -> str:
    padding = " " * (width - cell_len(cell))
    return padding + cell if to_right else cell + padding


def _stacked(columns: Columns) -> list[str]:
    """Each row as a paragraph, a line to a column."""
    label = min(max(map(len, columns)), width() // 2)
    indent = " " * (label + 2)
    lines = []
    for row in zip(*columns.values(), strict=True):
        for name, cell in zip(columns, row, strict=True):
            if cell:
                lines.append(wrapped(f"{name:<{label}}  {cell}", indent))
        lines.append("")
    return lines[:-1]


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float) and math.isfinite(value):
        return _number(value)
    return " ".join(printable(str(value)).split())


def _number(value: float) -> str:
    """To four digits at least."""
    if not value:
        return "0"
    places = 3 - math.floor(math.log10(abs(value)))
    if places not in _PLAIN_PLACES:
        return f"{value:.4g}"
    if value.is_integer():
        return f"{value:.0f}"
    least_places = 2 if abs(value) < _HIGHEST_LAKE else 0
    return f"{value:.{max(places, least_places)}f}"
