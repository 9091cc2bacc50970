"""Finding the files of a load, and reading each into tables of text."""

import glob
import hashlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import delimited, limits, usgs, wsc
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.encoding import to_utf8
from yearclass.pipeline.ingest.reading.grid import Recognise
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.units import squash

SETTINGS_FILE = "study.toml"
_WORKBOOK_SIGNS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def find(paths: Iterable[Path]) -> dict[Path, bool]:
    """Every file at or under the paths, and whether it was named outright."""
    is_named: dict[Path, bool] = {}
    for path in paths:
        if path.is_dir():
            files = [file for file in sorted(path.rglob("*")) if file.is_file() and not _hidden(file, path)]
            is_named = dict.fromkeys((file.resolve() for file in files), False) | is_named
        elif path.is_file():
            if not _is_scratch(path):
                is_named[path.resolve()] = True
        elif matches := _matching(path):  # Windows shells leave *.csv to the program
            is_named = dict.fromkeys(find(matches), False) | is_named
        else:
            raise DataError(f'There is no file or folder "{path}".')
    return dict(sorted(is_named.items()))


def _matching(pattern: Path) -> list[Path]:
    if not {"*", "?"} & set(str(pattern)):
        return []
    return sorted(map(Path, glob.glob(str(pattern).replace("[", "[[]"), recursive=True)))  # noqa: PTH207


def _is_scratch(file: Path) -> bool:
    """The lock files of spreadsheets, and a study's own database and launcher. A shell's * names these too."""
    return file.name.startswith(("~$", ".~lock.", "._", "Open yearclass.")) or ".duckdb" in file.name


def _hidden(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    of_a_report = "report" in parts[:-1] and file.suffix in (".html", ".png", ".svg", ".pdf")
    return of_a_report or _is_scratch(file) or any(part.startswith((".", "__")) for part in parts)


def read(path: Path, encoding: str | None, recognise: Recognise) -> list[Table]:
    """The tables in a file, told by its content and not by its name. A zip or JSON file may have none."""
    limits.within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path.name} cannot be read ({error.strerror}). If it is open in Excel, close it.") from None
    digest = hashlib.sha256(data).hexdigest()
    if path.suffix.lower() == ".zip":
        parts = [table for part in usgs.in_zip(data, path.name) for table in _text(part, path, encoding, recognise)]
        as_saved = usgs.from_table(*parts) if parts else []
    elif data.startswith(_WORKBOOK_SIGNS):
        from yearclass.pipeline.ingest.reading import workbook

        as_saved = list(workbook.tables(data, path, recognise))
    elif data.startswith(b"PAR1"):
        as_saved = [_parquet(path)]
    elif path.suffix.lower() in (".json", ".geojson"):
        as_saved = usgs.from_geojson(data, path)
    else:
        as_saved = _text(data, path, encoding, recognise)
    tables = []
    for table in as_saved:
        tables += _levels(table) or [table]
    for table in tables:
        table.digest = digest
        table.content = table.digest_cells()
        table.header_key = ",".join(sorted(map(squash, table.header)))
    return tables


def _levels(table: Table) -> list[Table]:
    """No tables where it is no download of an agency's gauges."""
    if usgs.is_series(table):
        return usgs.from_table(table)
    return wsc.from_table(table) if wsc.is_download(table) else []


def _text(data: bytes, path: Path, encoding: str | None, recognise: Recognise) -> list[Table]:
    notes: list[str] = []
    data = to_utf8(data, encoding, path.name, notes)
    tables = usgs.from_rdb(data.decode(), path) if usgs.is_rdb(data) else [delimited.table(data, path, recognise)]
    for table in tables:
        table.notes += notes
    return tables


def _parquet(path: Path) -> Table:
    """Rows are numbered as they would be in a CSV file, the header being row 1."""
    try:
        scan = pl.scan_parquet(path, glob=False)
        names = scan.collect_schema().names()
        height = scan.select(pl.len()).collect().item()
        limits.within(len(names), limits.COLUMNS, "columns", path.name)
        limits.within(len(names) * height, limits.PARQUET_CELLS, "cells", path.name)
        columns = {}
        for position, name in enumerate(names):  # one at a time, to spare memory
            column = scan.select(pl.nth(position)).collect().to_series()
            columns[name] = Coded.of(_as_text(column))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise DataError(f"{path.name} cannot be read as a Parquet table of plain columns. Export it again.") from None
    return Table(path, None, columns, np.arange(2, height + 2, dtype=np.int32))


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        return column.dt.total_seconds().map_elements(_as_clock, pl.String)
    text = column.cast(pl.String)
    if column.dtype.is_float():  # else the long tag 985120012345678 would read 9.85e14
        digits = column.cast(pl.Int64, strict=False).cast(pl.String)
        text = pl.select(pl.when(column == column.round()).then(digits).otherwise(text)).to_series()
    return text


def _as_clock(seconds: int) -> str:
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}"
