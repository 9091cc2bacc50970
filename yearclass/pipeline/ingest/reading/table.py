"""A table of text cells, with what its file says around them."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.dates import EXCEL_EPOCH
from yearclass.schemas.units import squash

RowNumbers = NDArray[np.int32]  # as a spreadsheet shows them


@dataclass(frozen=True)
class Origin:
    """Where the cells of a column that was joined on really stand."""

    where: str
    rows: RowNumbers  # of the table that has the column now
    source_rows: RowNumbers  # of the table that it came from

    def of(self, row: int) -> str:
        position = np.searchsorted(self.rows, row)
        return f"{self.where}, row {self.source_rows[position]}"


@dataclass(frozen=True)
class Fault:
    """Rows that are wrong whatever their cells mean."""

    column: str
    rows: RowNumbers
    message: str  # follows the cell


@dataclass(frozen=True)
class WholeSheet:
    """Every cell from A1 on, before a header was looked for."""

    columns: list[Coded]
    notes: list[str]  # on the rows that its table leaves out


@dataclass
class Table:
    path: Path
    sheet: str | None
    columns: dict[str, Coded]  # by header
    rows: RowNumbers
    digest: str = ""  # of its file
    content: str = ""  # a digest of its cells, the same in any file
    partners: tuple["Table", ...] = ()  # the tables that were joined to it
    older_lists: tuple[tuple["Table", "Table"], ...] = ()  # its list of samples, with what may be a backup of that
    notes: list[str] = field(default_factory=list)
    header_key: str = ""  # the same for tables with the same headers, as the file has them
    titles: list[list[str]] = field(default_factory=list)  # the filled cells of each row above the header
    header_row: int = 1
    defaults: dict[str, str] = field(default_factory=dict)  # fields that the file gives outside its columns
    separator: str = ""
    kind: str | None = None  # where it was settled before the header is looked at
    follows: tuple[Path, str | None] | None = None  # the file and sheet of the fish that it lent its columns to
    origins: dict[str, Origin] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # columns that only repeat a table that it was joined to
    whole_sheet: WholeSheet | None = None  # until its `sql` has had its turn
    header_before_sql: list[str] = field(default_factory=list)  # where it is the result of a select
    is_renumbered: bool = False  # its rows are those of that result, and not of its file
    # What only a workbook knows.
    hidden: bool = False
    epoch: int = EXCEL_EPOCH  # the day that serial dates count from
    merged: dict[str, RowNumbers] = field(default_factory=dict)  # cells that repeat a merged cell above them
    padding: dict[str, int] = field(default_factory=dict)  # digits that a column's format shows, as in 00123

    @property
    def where(self) -> str:
        return place(self.path.name, self.sheet) + (" after its sql" if self.is_renumbered else "")

    @property
    def header(self) -> list[str]:
        return list(self.columns)

    @property
    def filled_key(self) -> str:
        """The same for tables that fill the same columns, as one season's and the next do."""
        return ",".join(sorted(squash(name) for name, column in self.columns.items() if column.index.any()))

    def digest_cells(self) -> str:
        digest = hashlib.sha256(repr((self.header, self.titles, self.defaults, self.epoch, self.padding)).encode())
        digest.update(self.rows.tobytes())
        for column in self.columns.values():
            texts = sorted(column.present())
            ranks = {text: rank for rank, text in enumerate(texts, 1)}
            in_order = np.array([ranks.get(text, 0) for text in column.texts], np.min_scalar_type(len(texts)))
            digest.update(repr(texts).encode() + in_order[column.index].tobytes())
        return digest.hexdigest()

    def find(self, name: str) -> str | None:
        """The column of that name, however it is cased and spaced."""
        if name in self.columns:
            return name
        return next((header for header in self.columns if squash(header) == squash(name)), None)

    def __getitem__(self, rows: Any) -> "Table":
        columns = {name: column[rows] for name, column in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows])


def place(file_name: str, sheet: str | None) -> str:
    return f'{file_name}, sheet "{sheet}"' if sheet else file_name
