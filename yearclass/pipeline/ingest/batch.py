"""A table on its way into the database, and the problems found in it."""

from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from yearclass.errors import plural
from yearclass.pipeline.ingest.plan import Plan
from yearclass.pipeline.ingest.table import ROW, Table


@dataclass(frozen=True)
class Problem:
    """One problem, in one or many rows."""

    weight: Literal["error", "suspect"]
    where: str
    field: str
    column: str
    message: str  # follows the value
    found: pl.DataFrame  # source_row, value

    def __str__(self) -> str:
        row, value = self.found.row(0)
        column = f', column "{self.column}"' if self.column else ""
        subject = "the cell" if value is None else f'"{value[:60]}"'
        first, dot, mend = self.message.partition(". ")
        first = first if value is None else first.replace("is blank", "counts as blank")
        more = f" (and {plural(len(self.found) - 1, 'more row')} like it)" if len(self.found) > 1 else ""
        return f"{self.where}, row {row}{column}: {subject} {first}{more}{dot}{mend}."


@dataclass
class Batch:
    table: Table
    plan: Plan
    fingerprint: str
    load_id: int = 0
    records: pl.DataFrame = field(default_factory=pl.DataFrame)
    problems: list[Problem] = field(default_factory=list)
    merged: pl.DataFrame | None = None  # source_row and first_row, where several rows make one record

    def report(
        self,
        weight: Literal["error", "suspect"],
        name: str,
        message: str,
        found: pl.DataFrame,
        column: str = "",
    ) -> None:
        """Records a problem of a field. Where `found` has no values, they are taken from the file."""
        source = self.plan.sources.get(name)
        column = column or (source.name if source else "")
        if "value" not in found.columns:
            if source and source.columns:
                cells = pl.DataFrame(
                    {"source_row": self.table.cells[ROW], "value": self.table.column(source.columns[0])}
                )
                found = found.select("source_row").join(cells.unique("source_row"), on="source_row", how="left")
            else:
                found = found.with_columns(value=pl.lit(source.value if source else None, pl.String))
        found = found.select("source_row", pl.col("value").cast(pl.String)).unique("source_row").sort("source_row")
        if len(found):
            self.problems.append(Problem(weight, self.table.where, name, column, message, found))

    def bad_rows(self) -> pl.DataFrame:
        """source_row and reason of every row with an error, or of a record with one."""
        bad = pl.concat(
            [pl.DataFrame(schema={"source_row": pl.Int32, "reason": pl.String})]
            + [
                one.found.select("source_row", reason=pl.lit(f"{one.column or one.field} {one.message}."))
                for one in self.problems
                if one.weight == "error"
            ]
        )
        if self.merged is not None:
            records = bad.join(self.merged, on="source_row").drop("source_row")
            bad = pl.concat([bad, self.merged.join(records, on="first_row").drop("first_row")])
        return bad.group_by("source_row").agg(pl.col("reason").unique(maintain_order=True).str.join(" "))
