"""What a load did, for the user to read."""

from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from yearclass.database.connection import Database
from yearclass.pipeline.ingest.mapping.questions import Question
from yearclass.pipeline.ingest.reading.table import Table, place
from yearclass.pipeline.ingest.records.batch import Batch, Problem

_MOST_MESSAGES = 12
_PROBLEM_COLUMNS = {
    "weight": pl.String,
    "file": pl.String,
    "row": pl.Int32,
    "column": pl.String,
    "value": pl.String,
    "problem": pl.String,
}


@dataclass
class Loaded:
    """One file or sheet."""

    load_id: int
    where: str
    kind: str
    rows: int
    rejected: int
    mapping: str
    notes: list[str]
    unused_columns: list[str]


@dataclass
class Outcome:
    loaded: list[Loaded] = field(default_factory=list)
    read: list[Batch] = field(default_factory=list)  # the tables that were new or changed, stored or not
    unchanged: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # at the user's word
    unread: list[tuple[Table, Question]] = field(default_factory=list)  # passed over, with what is asked of each
    questions: list[Question] = field(default_factory=list)  # of the tables that were read, and left open
    open_questions: list[tuple[int, str, str | None, str, str]] = field(default_factory=list)  # all of the study's
    summary: list[str] = field(default_factory=list)  # what was understood
    changes: list[str] = field(default_factory=list)  # to the records that count, by lake and year
    lakes: set[str] = field(default_factory=set)  # in which they changed
    warnings: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    reported_problems: list[Problem] = field(default_factory=list)
    advice: str = ""  # on the errors
    may_set_aside: bool = False  # their rows, without losing a class of fish

    def messages(self, weight: str) -> list[str]:
        lines = [str(problem) for problem in self.reported_problems if problem.weight == weight]
        more = len(lines) - _MOST_MESSAGES
        if more > 0:
            return [*lines[:_MOST_MESSAGES], f"And {more} more. --problems FILE writes the full list."]
        return lines

    @staticmethod
    def is_list_of_problems(path: Path) -> bool:
        with path.open("rb") as file:
            return ",".join(_PROBLEM_COLUMNS).encode() in file.readline(200)

    def problems(self) -> pl.DataFrame:
        """Every error and suspect value, a row each."""
        frames = [
            problem.cells.select(
                weight=pl.lit(problem.weight),
                file=pl.lit(problem.where),
                row="source_row",
                column=pl.lit(problem.column),
                value="value",
                problem=pl.lit(problem.message),
            )
            for problem in self.reported_problems
        ]
        return pl.concat([pl.DataFrame(schema=_PROBLEM_COLUMNS), *frames])


def flagged(db: Database, columns: dict[int, dict[str, str]]) -> list[Problem]:
    """The flags that the checks raised on these loads, given with the column of each field."""
    flags = db.frame(
        "select load_id, path, sheet, field, reason, rule, source_row, "
        "value from data_flags join loads using (load_id) "
        "where rule <> 'cell' and list_contains(?::integer[], load_id) order by load_id, field, reason, source_row",
        list(columns),
    )
    problems = []
    groups = flags.group_by("load_id", "path", "sheet", "field", "reason", maintain_order=True)
    for (load_id, path, sheet, name, reason), rows in groups:
        file_name = path.rpartition("/")[2]
        problems.append(
            Problem(
                weight="repeat" if rows["rule"][0] == "twice" else "suspect",
                where=place(file_name, sheet),
                field=name,
                column=columns[load_id].get(name, name),
                message=reason,
                cells=rows.select("source_row", "value"),
            )
        )
    return problems
