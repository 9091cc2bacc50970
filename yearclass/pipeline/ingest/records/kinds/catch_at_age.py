"""Fish counted by year and age."""

import polars as pl

from yearclass.pipeline.ingest.mapping import headers
from yearclass.pipeline.ingest.mapping.draft import Draft, Signs
from yearclass.pipeline.ingest.records.batch import Batch, report_repeats
from yearclass.pipeline.ingest.records.rules import Rules


def _ages_in_columns(draft: Draft) -> None:
    ages = headers.series(draft.table.header, headers.AGE_COLUMN)
    if ages and "catch" not in draft.plan.sources and draft.may_find("to_rows"):
        columns = {column: f"{age}+" if "+" in column else age for age, column in ages.items()}
        draft.take({"to_rows": [{"value": "catch", "name": "age", "columns": columns}]})


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    report_repeats(batch, frame, "year", "Delete one, or add them up")
    return frame


RULES = Rules(Signs(shapes=(_ages_in_columns,)), _finish)
