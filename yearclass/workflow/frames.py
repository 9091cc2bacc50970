"""A pandas or polars frame as a file of the study, so that it is loaded, and read again, as any other is."""

import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from yearclass import outputs
from yearclass.errors import DataError, UsageError
from yearclass.pipeline.ingest.reading.select import distinct_names

_FOLDER = "frames"
_MARK = {"yearclass": "frame"}  # in the file's metadata, so that no file of the user's is ever overwritten
_LONGEST_NAME = 60  # characters; Windows allows a whole path 260
_NAME = re.compile(r"[^\W_]([\w .()-]*[\w)])?")
_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\..*)?")
_MICROSECONDS_A_MINUTE = 60_000_000

Column = tuple[str, pl.Series]


@contextmanager
def saved(frame: object, name: str, home: Path) -> Iterator[Path]:
    """The frame's file under `home`. If the block fails, the folder is left as it was."""
    path = _path(name, home / _FOLDER)
    table = _plain(frame, name)
    earlier = path.with_name(f".old-{os.getpid()}-{path.name}")
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        _check_is_frame(path)
        path.replace(earlier)
    try:
        outputs.write_whole({path: lambda draft: table.write_parquet(draft, metadata=_MARK)})
        yield path
    except BaseException:
        _put_back(earlier, path)
        raise
    earlier.unlink(missing_ok=True)


def _put_back(earlier: Path, path: Path) -> None:
    if earlier.exists():
        earlier.replace(path)
        return
    path.unlink(missing_ok=True)
    with suppress(OSError):  # it holds other frames
        path.parent.rmdir()


def _path(name: object, folder: Path) -> Path:
    """Names that differ only in case are one name, on every system as on Windows."""
    if not isinstance(name, str):
        raise UsageError(f'The name of a frame must be text, such as "spring 2024", not {type(name).__name__}.')
    name = unicodedata.normalize("NFC", name)
    if len(name) > _LONGEST_NAME or not _NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name) or ".duckdb" in name:
        raise UsageError(
            f'"{name}" cannot name a frame, since it names a file too. '
            f'Use up to {_LONGEST_NAME} letters, digits, spaces and hyphens, such as "spring 2024".'
        )
    path = folder / f"{name}.parquet"
    same_name = (file for file in folder.glob("*.parquet") if file.name.casefold() == path.name.casefold())
    return next(same_name, path)


def _check_is_frame(path: Path) -> None:
    with suppress(pl.exceptions.PolarsError, OSError), path.open("rb") as file:
        if _MARK.items() <= pl.read_parquet_metadata(file).items():
            return
    raise DataError(f'"{path}" exists, and was not written by load_frame. Give the frame another name.')


def _plain(frame: Any, name: str) -> pl.DataFrame:
    """The frame with distinct names, and with only such columns as read rightly once they are text."""
    pandas = sys.modules.get("pandas")  # whoever has such a frame has imported it
    if isinstance(frame, pl.DataFrame):
        columns = [(column.name, column) for column in frame]
    elif pandas and isinstance(frame, pandas.DataFrame):
        columns = _of_pandas(frame)
    else:
        remedy = "Call .collect() first." if isinstance(frame, pl.LazyFrame) else "For a file, use load."
        raise UsageError(f"load_frame takes a pandas or polars DataFrame, not {type(frame).__name__}. {remedy}")
    if not columns:
        raise DataError(f'The frame "{name}" has no columns. Nothing was loaded.')
    headers = distinct_names(" ".join(header.split()) for header, _ in columns)
    plain = {}
    for header, (_, column) in zip(headers, columns, strict=True):
        if column.dtype.is_nested():
            raise DataError(
                f'The frame "{name}", column "{header}": a cell holds several values. '
                "Nothing was loaded. Explode the column, or drop it."
            )
        plain[header] = _plain_column(column)
    return pl.DataFrame(plain)


def _plain_column(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return column.fill_nan(None)
    if column.dtype == pl.Datetime:  # the day and hour are those of the place
        return column.dt.replace_time_zone(None).dt.to_string("%Y-%m-%d %H:%M:%S").str.strip_suffix(" 00:00:00")
    if column.dtype == pl.Duration:  # with its unit, since 0:10:00 may be read in two ways
        return (column.dt.total_microseconds() / _MICROSECONDS_A_MINUTE).cast(pl.String) + " min"
    if column.dtype in (pl.Object, pl.Binary):
        return pl.Series([_text(cell) for cell in column], dtype=pl.String)
    text = column.cast(pl.String)
    return text.set(text.str.strip_chars() == "", None)


def _of_pandas(frame: Any) -> list[Column]:
    columns = [(_header(label), _from_pandas(column)) for label, column in frame.items()]
    return _of_index(frame, columns) + columns


def _of_index(frame: Any, columns: list[Column]) -> list[Column]:
    """Each level, unless it only numbers the rows or is a column as well."""
    levels = []
    for position, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(position)
        if label is None and values.inferred_type in ("integer", "empty"):
            continue
        header = "index" if label is None else _header(label)
        cells = _from_pandas(values.to_series())
        if not any(header == name and cells.equals(column) for name, column in columns):
            levels.append((header, cells))
    return levels


def _header(label: object) -> str:
    """The levels of a header in several rows are joined, as in `Kept LMB`."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, map(_text, parts)))


def _from_pandas(column: Any) -> pl.Series:
    """Numbers and times are taken whole. Any other column may mix types, and is taken cell by cell."""
    is_number_or_time = column.dtype.kind in "biufmM"
    if is_number_or_time:
        with suppress(TypeError, ValueError, NotImplementedError):  # as for a sparse column
            return pl.Series(column.rename(None))
    cells = zip(column, column.isna(), strict=True)
    return pl.Series([None if is_missing else _text(cell) for cell, is_missing in cells], dtype=pl.String)


def _text(cell: object) -> str | None:
    """One cell, as a column of its type would give it."""
    if cell is None or (isinstance(cell, float | np.floating) and np.isnan(cell)):
        return None
    if isinstance(cell, float | np.floating) and cell.is_integer():  # else a long tag would read 9.85e+16
        return str(int(cell))
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(cell, timedelta | np.timedelta64):
        return f"{np.timedelta64(cell) / np.timedelta64(1, 'm')} min"
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
