"""Putting files into a study's folder, and taking them out of its way."""

import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from yearclass import outputs
from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.reading import limits
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE
from yearclass.schemas.settings import TABLE_SUFFIXES

MOST_BYTES = limits.FILE_BYTES
SET_ASIDE = "__set aside"  # a load passes over folders that begin with two underscores
# A path, a hidden or a lock file, a database, or what Windows cannot name.
_UNSAFE = re.compile(r'(?i)[\\/:*?"<>|\x00-\x1f]|^[.~_ ]|\.duckdb|^(con|prn|aux|nul|com\d|lpt\d)\.')
_LONGEST_NAME = 200


class Exists(DataError):
    """The folder has another file of that name."""


def save(folder: Path, files: dict[str, IO[bytes]], overwrite: bool) -> None:
    """All or none."""
    for name in files:
        if _UNSAFE.search(name) or len(name.encode()) > _LONGEST_NAME:
            raise DataError(f'"{name[:80]}" cannot be the name of a file here. Rename it.')
        if name != SETTINGS_FILE and Path(name).suffix.lower() not in TABLE_SUFFIXES:
            raise DataError(f'"{name}" is not a workbook or a table. These can be read: {", ".join(TABLE_SUFFIXES)}.')
    taken = {path.name.casefold(): path.name for path in folder.iterdir()}
    existing = [name for name in files if name.casefold() in taken]
    if existing and not overwrite:
        raise Exists(f"The study's folder already has {listing(existing)}.")
    writers: dict[Path, Callable[[Path], None]] = {
        folder / taken.get(name.casefold(), name): partial(_copy, stream) for name, stream in files.items()
    }
    outputs.write_whole(writers)


def _copy(stream: IO[bytes], path: Path) -> None:
    with path.open("wb") as file:
        shutil.copyfileobj(stream, file)


def inside(folder: Path, name: str) -> Path:
    """A file of tables in the study's folder."""
    path = (folder / name).resolve()
    if not (path.is_relative_to(folder) and path.suffix.lower() in TABLE_SUFFIXES and path.is_file()):
        raise DataError(f'The study\'s folder has no file "{name}".')
    return path


def set_aside(folder: Path, name: str) -> Path:
    """Moves a file to where no load looks. Nothing is deleted."""
    path = inside(folder, name)
    (folder / SET_ASIDE).mkdir(exist_ok=True)
    moved = folder / SET_ASIDE / path.name
    while moved.exists():
        moved = moved.with_stem(f"{moved.stem}+")
    return path.rename(moved)
