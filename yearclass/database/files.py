"""Opening a study's file: creating it, migrating it, and saying plainly why it cannot be opened."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb

from yearclass.database import catalog
from yearclass.database.connection import Database, sql, sql_files
from yearclass.errors import DataError, quoted


class NotWritable(DataError):
    """The database may still be readable."""


def migrations() -> list[str]:
    """The SQL that takes a database from each format to the next. Format n has had the first n."""
    return [sql(f"migrations/{name}") for name in sql_files("migrations") if re.fullmatch(r"\d{3}_\w+", name)]


@contextmanager
def opened(path: Path, write: bool = False, create: bool = False) -> Iterator[Database]:
    """The database at today's format, with today's views. Without `write`, nothing can change it."""
    try:
        if not path.exists():
            if not create:
                raise DataError(f'There is no database "{path}". Load records first, or name another with --db.')
            _create(path)
        _check_signature(path)
        with _connected(path, write) as db:
            version = _version(db)
            if _is_current(db):
                yield db
                return
        with ExitStack() as stack:
            try:
                _upgrade(path, version)
                db = stack.enter_context(_connected(path, write))
            except NotWritable:
                if write:
                    raise
                db = stack.enter_context(_copied(path, write))
            yield db
    except (duckdb.OperationalError, duckdb.FatalException) as error:
        raise DataError(_plainly(path, str(error))) from None


@contextmanager
def for_trying(path: Path) -> Iterator[Database]:
    """For work that is rolled back: the database, or a scratch copy where it can only be read, or an empty one."""
    with ExitStack() as stack:
        try:
            db = stack.enter_context(opened(path, write=True) if path.exists() else in_memory(path))
        except NotWritable:
            with opened(path):  # no one is writing to it, or this says so
                db = stack.enter_context(_copied(path, write=True))
        yield db


def in_memory(standing_for: Path | None = None) -> Database:
    db = Database(None, standing_for=standing_for)
    _migrate(db, 0)
    return db


def _connected(path: Path, write: bool) -> Database:
    if write and not (os.access(path, os.W_OK) and os.access(path.absolute().parent, os.W_OK)):
        raise NotWritable(f'"{path}" can only be read. Copy the study to a folder of your own. Nothing was changed.')
    try:
        return Database(path, read_only=not write)
    except duckdb.OperationalError as error:
        raise (NotWritable if write else DataError)(_plainly(path, str(error))) from None


@contextmanager
def _copied(path: Path, write: bool) -> Iterator[Database]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        for suffix in ("", ".wal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        with Database(copy) as db:
            if not _is_current(db):
                _migrate(db, _version(db))
        with Database(copy, read_only=not write, standing_for=path) as db:
            yield db


def _create(path: Path) -> None:
    """Builds the empty database under another name, so that a kill leaves none rather than half of one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new-{os.getpid()}")
    try:
        _build(draft)
        if not path.exists():
            log = path.with_name(f"{path.name}.wal")
            if log.exists():  # of a database that was deleted or moved, and it would be replayed into this one
                log.replace(path.with_name(f"{path.name}.wal.orphaned"))
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
        draft.with_name(f"{draft.name}.wal").unlink(missing_ok=True)


def _build(path: Path) -> None:
    with Database(path) as db:
        db.rows("set threads = 1")  # waking the others for each of a thousand small statements doubles the time
        _migrate(db, 0)
        db.rows("checkpoint")


def _check_signature(path: Path) -> None:
    """DuckDB would open a CSV or Parquet file as a database in memory, and lose whatever was loaded."""
    if path.is_dir():
        raise DataError(f'"{path}" is a folder. Name the database in it: --db {quoted(path / "study.duckdb")}')
    try:
        with path.open("rb") as file:
            signed = file.read(12)[8:] == b"DUCK"
    except PermissionError as error:  # how Windows reports a file that another program holds
        raise DataError(_plainly(path, f"lock: {error}")) from None
    if not signed:
        raise DataError(f'"{path}" is not a yearclass database. It is unchanged; name another file with --db.')


def _version(db: Database) -> int:
    try:
        version: int = db.value("select format_version from study")
    except (duckdb.CatalogException, duckdb.BinderException):
        message = f'"{db.path}" is a DuckDB file, but not a yearclass database. Name another with --db.'
        raise DataError(message) from None
    if version > len(migrations()):
        raise DataError(
            f'"{db.path}" was written by a newer yearclass (format {version}; this one reads up to '
            f"{len(migrations())}). It is unchanged. Upgrade yearclass to open it."
        )
    return version


def _is_current(db: Database) -> bool:
    return _version(db) == len(migrations()) and catalog.is_current(db)


def _upgrade(path: Path, version: int) -> None:
    """A change of the stored tables is made only after a backup. A change of the views needs none."""
    with _connected(path, write=True) as db:
        db.rows("checkpoint")
    if version < len(migrations()):
        shutil.copy2(path, path.with_name(f"{path.name}.format-{version}.backup"))
    with Database(path) as db:
        _migrate(db, version)


def _migrate(db: Database, version: int) -> None:
    steps = migrations()
    with db.transaction():
        for step in steps[version:]:
            db.rows(f"{step}\n;select 1")  # a step may be nothing but a comment
        db.rows("update study set format_version = ?", len(steps))
        catalog.rebuild(db, steps)


def _plainly(path: Path, message: str) -> str:
    lowered = message.casefold()
    if any(sign in lowered for sign in ("lock:", "set lock", "another process", "already open", "different config")):
        return (
            f'"{path}" is in use by another program, or may not be opened. Close it there (R, DBeaver, '
            "a notebook, another yearclass) and try again. Nothing was changed."
        )
    if any(sign in lowered for sign in ("no space", "not enough space", "too large", "quota")):
        return f'The disk with "{path}" is full. Make room and run the command again; the database is intact.'
    if "version" in lowered and "database" in lowered:
        return f'"{path}" was written by a newer DuckDB. It is unchanged. Upgrade yearclass to open it.'
    return f'"{path}" could not be read or written: {message.splitlines()[0]}'
