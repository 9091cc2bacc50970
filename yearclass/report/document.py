"""A report's content, apart from its form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MINUS = "\N{MINUS SIGN}"
NO_VALUE = "\N{EN DASH}"


class Interval(NamedTuple):
    low: float | None
    high: float | None


Cell = str | float | Interval | None


@dataclass(frozen=True)
class Column:
    title: str
    places: int | None = None  # of its numbers; None for text
    signed: bool = False

    def text(self, cell: Cell) -> str:
        if isinstance(cell, Interval):
            if cell.low is None:
                return NO_VALUE
            if cell.high is None:
                return f"over {self.text(cell.low)}"
            return f"{self.text(cell.low)} to {self.text(cell.high)}"
        if cell is None or isinstance(cell, str):
            return cell or NO_VALUE
        return number(cell, self.places or 0, self.signed)


def number(value: float, places: int, signed: bool = False) -> str:
    sign = "+" if signed and round(value, places) > 0 else ""
    return sign + f"{value:z,.{places}f}".replace("-", MINUS)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""  # a few words in bold before it
    is_caution: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    sources: Sequence[Sequence[int | None]] = ()  # the estimate_id behind each cell, where there is one


@dataclass(frozen=True)
class Figure:
    caption: str
    panels: Sequence[str]  # each an SVG drawing


Block = Heading | Paragraph | Table | Figure


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    blocks: list[Block] = field(default_factory=list)

    def numbered(self) -> list[tuple[Block, int]]:
        """Each block, with its number among those of its kind."""
        counts: dict[type, int] = {}
        found = []
        for block in self.blocks:
            counts[type(block)] = counts.get(type(block), 0) + 1
            found.append((block, counts[type(block)]))
        return found


class Traced(NamedTuple):
    """A cell, with the estimate that it shows."""

    value: Cell
    estimate_id: int | None


def table(
    caption: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell | Traced]], note: str = ""
) -> list[Block]:
    """Without the rows and columns that hold nothing, or else no table at all. The first column names the rows."""
    traced = [[cell if isinstance(cell, Traced) else Traced(cell, None) for cell in row] for row in rows]
    traced = [row for row in traced if any(_is_filled(cell.value) for cell in row[1:])]
    kept = [at for at in range(len(columns)) if any(_is_filled(row[at].value) for row in traced)]
    values = [[row[at].value for at in kept] for row in traced]
    sources = [_sources([row[at] for at in kept]) for row in traced]
    return [Table(caption, [columns[at] for at in kept], values, note, sources)] if traced else []


def _sources(row: list[Traced]) -> list[int | None]:
    """A number without an estimate of its own, such as a count or an interval, goes with the one before it."""
    source = next((cell.estimate_id for cell in row if cell.estimate_id), None)
    found = []
    for cell in row:
        source = cell.estimate_id or source
        found.append(source if _is_filled(cell.value) and not isinstance(cell.value, str) else None)
    return found


def _is_filled(cell: Cell) -> bool:
    return cell.low is not None if isinstance(cell, Interval) else cell not in (None, "")
