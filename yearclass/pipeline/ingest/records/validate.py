"""The errors that pandera finds in typed records."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import polars as pl
from pandera.config import ValidationDepth, config_context, get_config_global, set_config
from pandera.errors import SchemaErrors

from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.pipeline.ingest.records.rules import rules_of
from yearclass.schemas.kinds import Kind
from yearclass.schemas.records import BLANK, schema

_SLICE = 1_000_000  # rows validated at once, to bound the memory


class _Failure(NamedTuple):
    check: str  # a field, a colon and a message
    rows: pl.DataFrame


def validate(kind: Kind, frame: pl.DataFrame, batches: dict[int, Batch]) -> None:
    """Adds what is wrong with the rows of all files of one kind to each file's problems."""
    unreadable = {load_id: batch.bad_rows() for load_id, batch in batches.items() if batch.problems}
    for check, rows in _failures(kind, frame):
        name, _, message = check.partition(":")
        for (load_id,), of_load in rows.partition_by("load_id", as_dict=True).items():
            if load_id in unreadable:  # a cell that could not be read is not also blank
                of_load = of_load.join(unreadable[load_id], on="source_row", how="anti")
            shown = _with_fish_named(of_load) if name == "annuli" else of_load.select("source_row")
            batches[load_id].report("error", name, message, shown)


def _with_fish_named(rows: pl.DataFrame) -> pl.DataFrame:
    """A fish's annuli may stand in many cells, so its number or its length is quoted in their place."""
    number = column_or_null(rows, "fish_id", pl.String).cast(pl.String)
    length = pl.format("of {} mm", column_or_null(rows, "length_mm", pl.Float64))
    return rows.select("source_row", value=pl.format("fish {}", pl.coalesce(number, length)))


@contextmanager
def _plain_pandera() -> Iterator[None]:
    """Its environment variables, set for another program, would switch the checks off or lose the rows' numbers."""
    narwhals = get_config_global().use_narwhals_backend
    set_config(use_narwhals_backend=False)
    try:
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            yield
    finally:
        set_config(use_narwhals_backend=narwhals)


def _failures(kind: Kind, frame: pl.DataFrame) -> list[_Failure]:
    failed: dict[str, list[pl.DataFrame]] = {}
    for part in frame.iter_slices(_SLICE):
        try:
            with _plain_pandera():
                schema(kind, frame.columns, rules_of(kind.name).checks).validate(part, lazy=True)
        except SchemaErrors as errors:
            cases = errors.failure_cases.group_by("column", "check", maintain_order=True).agg("index")
            for column, check, rows in cases.rows():
                field_and_message = f"{column}:{BLANK}" if check == "not_nullable" else check
                failed.setdefault(field_and_message, []).append(part[rows])
    return [_Failure(check, pl.concat(parts)) for check, parts in failed.items()]
