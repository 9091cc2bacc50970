"""Keeping the stored copies of study.toml in step with the files."""

import hashlib
from collections.abc import Collection, Sequence
from pathlib import Path

from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE
from yearclass.pipeline.ingest.storing.history import History
from yearclass.schemas.documents import parse, read_text
from yearclass.schemas.settings import Settings


def load(history: History, paths: Sequence[Path], files: Collection[Path], outcome: Outcome) -> bool:
    """Stores each study.toml among the files, beside them or beside the database. Returns whether any changed."""
    db = history.db
    stored = {
        name: (load_id, fingerprint)
        for load_id, name, fingerprint in db.rows(
            "select load_id, path, fingerprint from settings join loads using (load_id)"
        )
    }
    beside = {folder / SETTINGS_FILE for folder in {history.home, *(path.parent for path in files)}}
    among = {path for path in files if path.name.casefold() == SETTINGS_FILE}
    for path in sorted(among | set(filter(Path.is_file, beside)), key=lambda path: (len(path.parts), path)):
        name = history.name(path)
        text = read_text(path)
        parse(Settings, text, name)
        fingerprint = hashlib.sha256(text.encode()).hexdigest()
        if name not in stored or stored[name][1] != fingerprint:
            history.retire([stored[name][0]] if name in stored else [], "replaced")
            load_id = history.next_id()
            entry = {"load_id": load_id, "path": name, "kind": "settings", "rows": 0, "rejected": 0}
            history.add([entry | {"fingerprint": fingerprint}])
            db.rows("insert into settings values (?, ?)", load_id, text)
            outcome.settings.append(name)

    has_moved = bool(set(outcome.settings) - stored.keys())
    gone = [name for name in stored if not (history.home / name).exists()]
    dropped = [name for name in gone if _is_dropped(history, history.home / name, paths, has_moved)]
    for name in gone:
        if name in dropped:
            history.retire([stored[name][0]], "replaced" if has_moved else "unloaded")
            outcome.notes.append(f"{name} is gone, and its settings no longer hold.")
        else:
            outcome.warnings.append(
                f"{name} is gone, but its settings still hold. To drop them: yearclass unload {stored[name][0]}"
            )
    return bool(outcome.settings or dropped)


def _is_dropped(history: History, gone: Path, loaded: Sequence[Path], has_moved: bool) -> bool:
    """Whether it was moved, or deleted from among its records. A database that travels alone keeps its settings."""
    is_covered = any(folder.is_dir() and gone.is_relative_to(folder.resolve()) for folder in loaded)
    if has_moved:
        return is_covered or gone.is_relative_to(history.home)
    records = (history.home / name for name in history.db.column("select distinct path from seen"))
    return is_covered and any(file.is_relative_to(gone.parent) and file.exists() for file in records)


def by_folder(history: History) -> dict[Path, Settings]:
    stored = history.db.rows("select path, toml from settings join loads using (load_id) order by path")
    return {(history.home / name).parent: parse(Settings, text, name) for name, text in stored}
