"""A table on its way into the database, and the problems found in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.plan import Source
from yearclass.pipeline.ingest.reading.coded import Coded, Mask
from yearclass.schemas.kinds import Kind

Weight = Literal["error", "suspect", "repeat"]
_CHARACTERS_SHOWN = 60  # of a cell, in a message


class KindRecords(NamedTuple):
    """The records of one kind, from all the files of a load."""

    kind: Kind
    frame: pl.DataFrame


def column_or_null(frame: pl.DataFrame, name: str, dtype: type[pl.DataType]) -> pl.Expr:
    """The frame's column, or nulls where the table has none."""
    return pl.col(name) if name in frame.columns else pl.lit(None, dtype).alias(name)


@dataclass(frozen=True)
class Problem:
    """One problem, in one or many rows."""

    weight: Weight
    where: str
    field: str
    column: str
    message: str  # follows the value
    cells: pl.DataFrame  # source_row, value
    origin: str = ""  # of the first cell, where it was joined on from another table

    def __str__(self) -> str:
        row, value = self.cells.row(0)
        column = f', column "{self.column}"' if self.column else ""
        subject = "the cell" if value is None else f'"{value[:_CHARACTERS_SHOWN]}"'
        complaint, dot, remedy = self.message.partition(". ")
        complaint = complaint if value is None else complaint.replace("is blank", "counts as blank")
        others = len(self.cells) - 1
        more = f" (and {plural(others, 'more row')} like it)" if others else ""
        origin = f" The cell is in {self.origin}." if self.origin else ""
        place = f"{self.where}, row {row}{column}"
        return f"{place}: {subject} {complaint}{more}{dot}{remedy}.{origin}"


class Batch:
    def __init__(self, draft: Draft) -> None:
        self.load_id = 0
        self.may_set_aside = False  # as its earlier load did, of the same cells
        self.repeats: Batch | None = None  # the table whose records it may hold again
        self.read_as(draft)

    def read_as(self, draft: Draft) -> None:
        """Starts afresh from the draft as it now stands."""
        self.draft = draft
        self.table = replace(draft.table, notes=[*draft.table.notes, *dict.fromkeys(draft.notes)])
        self.plan = draft.plan
        self.records = pl.DataFrame()
        self.returns = pl.DataFrame()  # that a tagging list has beside its fish
        self.problems: list[Problem] = []
        self.merged: pl.DataFrame | None = None  # source_row and first_row, where several rows make one record

    def report(self, weight: Weight, name: str, message: str, rows: pl.DataFrame) -> None:
        """Records a problem of a field in some records. Where `rows` has no values, they are taken from the file."""
        if rows.is_empty():
            return
        source = self.plan.sources.get(name) or Source()
        if "value" in rows.columns:
            self._add(weight, name, source.name, message, rows.select("source_row", "value"))
            return
        if source.columns:
            cells = self.table.columns[source.columns[0]]
        else:
            cells = Coded.constant(source.value or "", len(self.table.rows))
        wrong = np.isin(self.table.rows, rows["source_row"].to_numpy())
        self.report_cells(weight, name, source.name, message, cells, wrong)

    def report_cells(self, weight: Weight, name: str, column: str, message: str, cells: Coded, wrong: Mask) -> None:
        if wrong.any():
            values = pl.Series([text or None for text in cells[wrong].cells()], dtype=pl.String)
            wrong_cells = pl.DataFrame({"source_row": self.table.rows[wrong], "value": values})
            self._add(weight, name, column, message, wrong_cells)

    def _add(self, weight: Weight, name: str, column: str, message: str, cells: pl.DataFrame) -> None:
        cells = cells.unique("source_row", keep="first").sort("source_row")
        origin = self.table.origins.get(column)
        first_cell = origin.of(cells["source_row"][0]) if origin else ""
        self.problems.append(Problem(weight, self.table.where, name, column, message, cells, first_cell))

    def records_of(self, kind: Kind) -> pl.DataFrame | None:
        if kind is self.plan.kind:
            return self.records
        return self.returns if kind.name == "tag_returns" and len(self.returns) else None

    @property
    def has_errors(self) -> bool:
        return any(problem.weight == "error" for problem in self.problems)

    def without_errors(self, records: pl.DataFrame) -> pl.DataFrame:
        """A cell that could not be read is not also blank."""
        return records.join(self.bad_rows(), on="source_row", how="anti") if self.problems else records

    def bad_rows(self) -> pl.DataFrame:
        """source_row and reason of every row with an error, or of a record with one."""
        reasons = [pl.DataFrame(schema={"source_row": pl.Int32, "reason": pl.String})]
        for problem in self.problems:
            if problem.weight == "error":
                reason = f"{problem.column or problem.field} {problem.message}."
                reasons.append(problem.cells.select("source_row", reason=pl.lit(reason)))
        bad = pl.concat(reasons)
        if self.merged is not None:
            records = bad.join(self.merged, on="source_row").drop("source_row")
            bad = pl.concat([bad, self.merged.join(records, on="first_row").drop("first_row")])
        return bad.group_by("source_row").agg(pl.col("reason").unique(maintain_order=True).str.join(" "))


def report_repeats(batch: Batch, frame: pl.DataFrame, name: str, remedy: str, also: Sequence[pl.Expr] = ()) -> None:
    """For the kinds in which a figure stands once. Equal rows of fish are different fish."""
    key = [pl.col(part) for part in batch.plan.kind.identity if part in frame.columns]
    numbered = frame.with_columns(first_row=pl.col("source_row").min().over(*key, *also))
    repeats = batch.without_errors(numbered.filter(pl.col("source_row") > pl.col("first_row")))
    earlier = listing(repeats["first_row"].unique().sort(), 3)
    batch.report("error", name, f"repeats the entry of row {earlier}. {remedy}", repeats.select("source_row"))
