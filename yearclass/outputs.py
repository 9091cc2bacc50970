"""Writing the program's own files: whole or not at all, and so that a load knows them again.

CSV has no room for a mark, so the digests of what was written are listed in a hidden file beside it, and in another
beside the database.
"""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

_IN_ITS_FOLDER = ".yearclass-outputs"

Write = Callable[[Path], object]


def digest(path: Path) -> str:
    """Empty for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def write_whole(files: Mapping[Path, Write]) -> None:
    """Each is written under another name, and all take their own names only once all are written."""
    drafts = {path: path.with_name(f".new-{os.getpid()}-{path.name}") for path in files}
    try:
        for path, write in files.items():
            with _failing_as(path):
                write(drafts[path])
                if path.exists():
                    path.replace(path)  # changes nothing, but fails on Windows while Excel or Word has the file open
        for path, draft in drafts.items():
            with _failing_as(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    """An error names the file that the user knows, and not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def write_text(path: Path, text: str) -> None:
    write_whole({path: lambda draft: draft.write_text(text, encoding="utf-8")})


def write_tables(files: Mapping[Path, Write], database: Path | None) -> None:
    """For files that could be taken for records."""
    write_whole(files)
    for path in files:
        file_digest = digest(path)
        for listing in (path.with_name(_IN_ITS_FOLDER), *_beside(database)):
            if file_digest not in _listed(listing):
                with suppress(OSError), listing.open("a", encoding="ascii") as file:  # a study that can only be read
                    file.write(file_digest + "\n")


def is_ours(path: Path, database: Path | None, of_any_study: bool = True) -> bool:
    listings = list(_beside(database))
    if of_any_study:
        listings.append(path.with_name(_IN_ITS_FOLDER))
    known = set().union(*map(_listed, listings))
    return bool(known) and digest(path) in known


def _beside(database: Path | None) -> list[Path]:
    return [database.with_name(f".{database.name}.outputs")] if database else []


def _listed(listing: Path) -> set[str]:
    return set(listing.read_text(encoding="ascii", errors="ignore").split()) if listing.is_file() else set()
