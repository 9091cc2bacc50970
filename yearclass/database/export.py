"""Tables as CSV, Parquet or a workbook. Whatever a cell's text is, a spreadsheet takes it as text."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from yearclass.database import reading
from yearclass.database.connection import Database
from yearclass.errors import DataError, UsageError, choose
from yearclass.schemas.topics import TOPICS

FORMATS = ("csv", "parquet", "xlsx")
_SHEETS = (*(topic.name for topic in TOPICS), "estimates", "parameters", "data_flags", "rejected_rows", "loads")
_SHEET_ROWS = 1_048_575


def export(db: Database, out: Path, format: str | None, tables: Sequence[str], query: str | None) -> list[Path]:
    suffix = out.suffix.lower().removeprefix(".")
    format = choose(format or (suffix if suffix in FORMATS else "csv"), FORMATS, "format")
    if suffix in FORMATS and suffix != format:
        raise UsageError(f'"{out.name}" is not a name for --format {format}.')
    known = reading.tables(db)["name"].to_list()
    asked = {name: f'select * from "{name}"' for name in (choose(typed, known, "table or view") for typed in tables)}
    asked |= {"query": query} if query else {}
    usual = _SHEETS if format == "xlsx" else ["estimates"] if suffix == format else known
    queries = asked or {name: f'select * from "{name}"' for name in usual if db.value(f'select count(*) from "{name}"')}
    if not queries:
        raise DataError("There is nothing to export yet. Run `yearclass estimate`, or name a table.")
    (out.parent if suffix == format else out).mkdir(parents=True, exist_ok=True)
    if format == "xlsx":
        path = out if suffix == format else out / "study.xlsx"
        _refuse_source(db, path)
        _write_workbook({name: reading.query(db, sql) for name, sql in queries.items()}, path)
        return [path]
    if suffix == format and len(queries) > 1:
        raise UsageError(f'"{out.name}" can hold one table. Name a folder with --out.')
    paths = {out if suffix == format else out / f"{name}.{format}": sql for name, sql in queries.items()}
    for path, sql in paths.items():
        _refuse_source(db, path)
        (write_csv if format == "csv" else pl.DataFrame.write_parquet)(reading.query(db, sql), path)
    return list(paths)


def _refuse_source(db: Database, path: Path) -> None:
    """An export of `water_levels` must not overwrite the water_levels.csv that it came from."""
    home = db.path.resolve().parent if db.path else Path()
    if path.exists() and any(
        home / stored == path.resolve() for stored in db.column("select distinct path from loads")
    ):
        raise DataError(f'"{path}" is a file that was loaded, and is left as it is. Export to another folder.')


def flat(frame: pl.DataFrame) -> pl.DataFrame:
    """With lists and structs as JSON text."""
    nested = [column for column in frame if column.dtype.is_nested()]
    texts = (
        column.alias("v")
        .to_frame()
        .to_struct()
        .struct.json_encode()
        .str.slice(5)
        .str.head(-1)
        .replace("null", None)
        .alias(column.name)
        for column in nested
    )
    return frame.with_columns(texts)


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    guarded = flat(frame).with_columns(pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1"))
    with path.open("wb") as file:
        guarded.write_csv(file, include_bom=True)


def _write_workbook(sheets: dict[str, pl.DataFrame], path: Path) -> None:
    from xlsxwriter import Workbook

    if long := [name for name, frame in sheets.items() if len(frame) > _SHEET_ROWS]:
        raise DataError(f"{long[0]} has more rows than a sheet can hold. Export it with --format csv.")
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "constant_memory": True,
        "nan_inf_to_errors": True,
    }
    with path.open("wb") as file, Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name[:31])
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))  # also for {=…}
            # Ids as text, or Excel would round their last digits in its display.
            frame = flat(frame).with_columns(
                (pl.selectors.temporal() | pl.selectors.matches("^(estimate|sample)_id$")).cast(pl.String)
            )
            for number, column in enumerate(frame):
                longest = (
                    column.head(500).str.len_chars().fill_null(0).to_numpy().max(initial=0)
                    if column.dtype == pl.String
                    else 8
                )
                sheet.set_column(number, number, min(max(len(column.name), longest) + 3, 60))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(frame), frame.width - 1)
            sheet.write_row(0, 0, frame.columns, bold)
            for number, row in enumerate(frame.iter_rows(), 1):
                sheet.write_row(number, 0, row)
