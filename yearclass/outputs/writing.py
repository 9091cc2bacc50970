"""Writing a file whole or not at all."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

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
