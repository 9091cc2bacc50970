"""Yearly covariates and published figures."""

import polars as pl

from yearclass.pipeline.ingest.mapping.draft import Draft, Signs
from yearclass.pipeline.ingest.mapping.headers import YEARLY_NAMES
from yearclass.pipeline.ingest.records.batch import Batch, report_repeats
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.units import squash


def _values_in_columns(draft: Draft) -> None:
    if "value" in draft.plan.sources or not draft.may_find("to_rows"):
        return
    if draft.unused and (draft.given.kind or any(squash(column) in YEARLY_NAMES for column in draft.unused)):
        names = {column: YEARLY_NAMES.get(squash(column), column) for column in draft.unused}
        draft.take({"to_rows": [{"value": "value", "name": "name", "columns": names}]})


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    report_repeats(batch, frame, "year", "Delete one, or add them up")
    return frame


RULES = Rules(Signs(shapes=(_values_in_columns,), written_once=("lake", "year")), _finish)
