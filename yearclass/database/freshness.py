"""Whether the files on disk are still what was loaded. Every query asks, so this imports little."""

from pathlib import Path

from yearclass.database.connection import Database
from yearclass.outputs import digest


def stamp(path: Path) -> str:
    stat = path.stat()
    return f"{stat.st_size} {stat.st_mtime_ns}"


def has_changed(path: Path, known_digest: str | None, known_stamp: str | None) -> bool:
    """Its bytes are read only if its size or time differs. Of a load of format 1 neither is known."""
    return known_digest is not None and stamp(path) != known_stamp and digest(path) not in (known_digest, "")


def changed_files(db: Database) -> list[Path]:
    """The loaded files and settings that were edited since."""
    seen = db.rows(
        """select distinct seen.path, digest, stamp from seen join loads using (load_id)
        where status = 'loaded' order by 1"""
    )
    changed = []
    for name, loaded_digest, loaded_stamp in seen:
        path = db.home / name
        if path.is_file() and has_changed(path, loaded_digest, loaded_stamp):
            changed.append(path)
    for name, text in db.rows("select path, toml from settings join loads using (load_id)"):
        if (path := db.home / name).is_file() and path.read_bytes() != text.encode():
            from yearclass.schemas.documents import read_text

            if read_text(path) != text:
                changed.append(path)
    return changed
