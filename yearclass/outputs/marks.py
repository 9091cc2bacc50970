"""Telling our tables and reports from the user's files, whatever they are named and wherever they lie."""

from pathlib import Path

from yearclass.outputs import csv_marks, office_marks
from yearclass.outputs.lists import is_listed

PARQUET_MARK = {"yearclass": "export"}  # in the file's metadata
_PARQUET = b"PAR1"
_ZIP = b"PK\x03\x04"


def is_ours(path: Path, database: Path | None) -> bool:
    """Whether the file holds nothing but our output."""
    return _is_marked(path) or is_listed(path, database)


def may_be_replaced(path: Path, database: Path | None) -> bool:
    """A workbook that was saved again may hold the user's work, though its sheets are ours."""
    if _signature(path) == _ZIP:
        return office_marks.is_sealed(path) or is_listed(path, database)
    return is_ours(path, database)


def is_unedited_report(path: Path, database: Path | None) -> bool:
    return office_marks.is_report(path) and may_be_replaced(path, database)


def _signature(path: Path) -> bytes:
    """Empty for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return file.read(len(_ZIP))
    except OSError:
        return b""


def _is_marked(path: Path) -> bool:
    signature = _signature(path)
    if signature == _ZIP:
        return office_marks.is_wholly_ours(path)
    if signature == _PARQUET:
        return _is_our_parquet(path)
    return bool(signature) and csv_marks.is_marked(path)


def _is_our_parquet(path: Path) -> bool:
    """Exports of earlier releases have no mark. A frame that `load_frame` saved has another, and is the user's."""
    import polars as pl

    try:
        with path.open("rb") as file:
            mark = pl.read_parquet_metadata(file).get("yearclass")
        if mark:
            return mark == PARQUET_MARK["yearclass"]
        return csv_marks.has_our_columns(pl.scan_parquet(path, glob=False).collect_schema())
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        return False
