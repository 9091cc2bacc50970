"""Bringing typed columns into the shape of their kind: dates from parts, defaults, and the kind's own rules."""

from datetime import date

import polars as pl

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping.plan import DATE_PARTS
from yearclass.pipeline.ingest.reading import dates
from yearclass.pipeline.ingest.reading.cells import Unreadable
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.pipeline.ingest.records.convert import NO_FISH
from yearclass.pipeline.ingest.records.rules import rules_of


def shape(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    kind = batch.plan.kind
    frame = _with_dates(batch, _with_readings(batch, frame))
    # An optional column with nothing in it, as a template leaves, counts as no column.
    needed = {*kind.required, *kind.readings, *(problem.field for problem in batch.problems)}
    frame = pl.DataFrame([column for column in frame if column.count() or column.name in needed or frame.is_empty()])
    if "species" in frame.columns:
        frame = _without_no_fish(batch, frame)
    frame = rules_of(kind.name).finish(batch, frame)
    for field in kind.fields:
        if field.default is not None:
            frame = frame.with_columns(column_or_null(frame, field.name, pl.Int32).fill_null(field.default))
    stored = {"source_row", "extra", "verified", *(field.name for field in kind.fields)}
    return pl.DataFrame([column for column in frame if column.name in stored])


def _with_readings(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    names = [name for name in batch.plan.kind.readings if name in frame.columns]
    if not names:
        return frame
    has_reading = pl.any_horizontal(pl.col(names).is_not_null())
    blank = batch.without_errors(frame.filter(~has_reading))
    if len(blank):
        rows = blank["source_row"].unique().sort()
        batch.table.notes.append(f"{plural(len(rows), 'row')} without a reading passed over (row {listing(rows, 3)}).")
    return frame.filter(has_reading)


def _with_dates(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    kind = batch.plan.kind
    stored = {field.name for field in kind.fields}
    if "date" not in frame.columns and "year" in frame.columns and ("day" in frame.columns or "dated_to" in stored):
        frame = _from_parts(batch, frame.with_columns(column_or_null(frame, part, pl.Int32) for part in DATE_PARTS))
    if "date" not in frame.columns:
        return frame
    dated_to = column_or_null(frame, "dated_to", pl.String)
    parts = {
        "year": pl.col("date").dt.year(),
        "month": pl.when(dated_to.ne_missing("year")).then(pl.col("date").dt.month().cast(pl.Int32)),
    }
    frame = frame.with_columns(
        pl.coalesce(parts[name], column_or_null(frame, name, pl.Int32)).alias(name) for name in parts if name in stored
    )
    without_day = frame.filter(dated_to.is_not_null()) if "dated_to" in frame.columns else frame.clear()
    if "dated_to" in stored and len(without_day):
        batch.table.notes.append(f"{plural(len(without_day), 'row')} without a day: see `dated_to`.")
    elif "date" in kind.required:
        field_name = "date" if "date" in batch.plan.sources else "day"
        batch.report("error", field_name, "has no day, and this record needs one", without_day)
    elif len(without_day):
        frame = frame.with_columns(date=pl.when(dated_to.is_null()).then("date"))
    return frame


def _from_parts(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """A day that is missing where the other rows of its month have one is a slip. Otherwise it was never kept."""
    days = frame.select(DATE_PARTS).unique().drop_nulls("year")
    assembled: list[date | None] = []
    for year, month, day in days.rows():
        try:
            day_or_middle = day if month and day else dates.MIDDLE_DAY
            assembled.append(dates.assemble(year, month or dates.MIDDLE_MONTH, day_or_middle))
        except Unreadable as problem:
            assembled.append(None)
            rows = frame.filter(
                pl.col(part).eq_missing(value) for part, value in zip(DATE_PARTS, (year, month, day), strict=True)
            )
            typed = pl.lit(f"{year}-{month}-{day}")
            batch.report("error", "day", str(problem), rows.with_columns(value=typed))
    no_month = pl.col("month").is_null()
    no_day = pl.col("day").is_null()
    dated_to = pl.when(no_month).then(pl.lit("year")).when(no_day).then(pl.lit("month"))
    days = days.with_columns(pl.Series("date", assembled, pl.Date), dated_to=dated_to.cast(pl.Categorical))
    dated = frame.select(DATE_PARTS).join(days, on=DATE_PARTS, how="left", nulls_equal=True, maintain_order="left")
    frame = frame.with_columns(dated["date"], dated["dated_to"])
    if "date" not in batch.plan.kind.required:
        return frame
    for position, part in enumerate(DATE_PARTS):
        if 0 < frame[part].null_count() < len(frame):
            others_have_it = pl.col(part).count().over("lake", *DATE_PARTS[:position]) > 0
            blank = frame.filter(pl.col(part).is_null(), others_have_it | (part == "year"))
            batch.report("error", part, "is blank, and the date needs it", batch.without_errors(blank))
    return frame


def _without_no_fish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """A row that says "no fish" has no species, and a count of 0."""
    says_no_fish = (frame["species"] == NO_FISH).fill_null(False)
    if not says_no_fish.any():
        return frame
    if "length_mm" in frame.columns:
        measured = frame.filter(says_no_fish & pl.col("length_mm").is_not_null())
        batch.report("suspect", "length_mm", 'is a length in a row that says "no fish"', measured)
    fields = batch.plan.kind.readable
    amounts = [name for name in ("count", "caught", "harvested", "released") if name in fields]
    amounts = [name for name in amounts if name in frame.columns or fields[name].default]
    frame = frame.with_columns(
        pl.when(says_no_fish).then(0).otherwise(column_or_null(frame, name, pl.Int32)).alias(name) for name in amounts
    )
    return frame.with_columns(species=pl.when(~says_no_fish).then("species"))
