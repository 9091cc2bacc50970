"""Advice on rows with errors. Setting them aside is offered only where that would lose no class of fish."""

from collections import Counter

import polars as pl

from yearclass.errors import DataError, quoted
from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.reading.cells import UNWORKED_FORMULA
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.kinds import LENGTHS

MARK_FIELDS = ("recapture", "marked", "recapture_count", "marked_count", "marked_before", "tag_found", "tag_lost")
_SIZES = (*LENGTHS, "weight_g")
_FEWEST_ALIKE = 3  # rows with one fault, before it is taken for a habit
_NEGLIGIBLE_SHARE = 0.02  # of a table's rows: so few cannot be a class worth the name
_GROUPS = ("species", "station", "pass", "gear", "date", "recapture")


class InvalidRows(DataError):
    """A load was refused for errors in some of its rows."""

    def __init__(self, errors: list[str], advice: str, may_set_aside: bool) -> None:
        self.errors = errors
        self.may_set_aside = may_set_aside
        super().__init__("\n".join([*errors, f"Nothing was loaded. {advice}"]))


def may_set_aside(batches: list[Batch]) -> bool:
    return not any(map(_would_lose_a_class, batches))


def on_errors(batches: list[Batch], offer_to_set_aside: bool) -> str:
    if offer_to_set_aside:
        remedy = "Correct the cells, or pass --skip-invalid to set those rows aside."
    else:
        remedy = "Correct the cells: these rows have something in common, and estimates need them."
    for problem in (problem for batch in batches for problem in batch.problems):
        value = problem.cells["value"][0]
        if problem.message == "is not a number" and problem.field in _SIZES and not any(map(str.isdigit, value)):
            code = quoted(f"{problem.field}.{value}=NA")
            return f'{remedy} If "{value}" means not measured, keep its fish with --code {code}.'
    return remedy


def _would_lose_a_class(batch: Batch) -> bool:
    errors = [problem for problem in batch.problems if problem.weight == "error"]
    if not errors:
        return False
    many = max(_FEWEST_ALIKE, _NEGLIGIBLE_SHARE * len(batch.table.rows))
    for problem in errors:
        value, rows = Counter(problem.cells["value"]).most_common(1)[0]
        if rows >= many or value == UNWORKED_FORMULA or problem.field in MARK_FIELDS:
            return True
    records = batch.records.with_columns(bad=pl.col("source_row").is_in(batch.bad_rows()["source_row"].implode()))
    fish = pl.col("count") if "count" in records.columns else pl.lit(1)
    bad = pl.col("bad")
    for name in (name for name in _GROUPS if name in records.columns):
        groups = records.drop_nulls(name).group_by(name).agg(lost=(fish * bad).sum(), share=bad.mean())
        mostly_lost = groups.filter(pl.col("lost") >= _FEWEST_ALIKE, pl.col("share") > evidence.MAJORITY)
        if len(groups) > 1 and len(mostly_lost):
            return True
    return False
