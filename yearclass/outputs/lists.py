"""Hidden lists of the digests of what was written: one in the output's folder, and one beside the database.

They know what has no room for a mark, as a CSV file of one column, and which study an export came from.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from yearclass.outputs.writing import Write, digest, write_whole


def write_tables(files: Mapping[Path, Write], database: Path | None) -> None:
    """For files that could be taken for records."""
    write_whole(files)
    for path in files:
        for listing in (listing for listing in (_in_folder(path), *_beside(database)) if not _has(listing, path)):
            with suppress(OSError), listing.open("a", encoding="ascii") as file:  # a study that can only be read
                file.write(digest(path) + "\n")


def is_listed(path: Path, database: Path | None) -> bool:
    return _has(_in_folder(path), path) or is_of_study(path, database)


def is_of_study(path: Path, database: Path | None) -> bool:
    return any(_has(listing, path) for listing in _beside(database))


def _in_folder(path: Path) -> Path:
    return path.with_name(".yearclass-outputs")


def _beside(database: Path | None) -> list[Path]:
    return [database.with_name(f".{database.name}.outputs")] if database else []


def _has(listing: Path, path: Path) -> bool:
    return listing.is_file() and digest(path).encode() in listing.read_bytes().split()
