"""A connection to the database, with the few operations that the rest of the package needs."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

_CONFIG: dict[str, Any] = {
    "storage_compatibility_version": "v1.2.0",  # so that older DuckDB clients, and R's, open the file
    "autoinstall_known_extensions": False,
    "memory_limit": "1500MB",  # larger work spills to disk
}


def sql(name: str) -> str:
    """The text of a file under yearclass/sql."""
    return files("yearclass").joinpath("sql", *f"{name}.sql".split("/")).read_text(encoding="utf-8")


def sql_files(folder: str) -> list[str]:
    """The names of the SQL files in a folder under yearclass/sql, in order."""
    names = (file.name for file in files("yearclass").joinpath("sql", folder).iterdir())
    return sorted(name.removesuffix(".sql") for name in names if name.endswith(".sql") and name[0].isalnum())


def quoted_text(text: str) -> str:
    """As a literal, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


class Database:
    def __init__(self, file: Path | None, read_only: bool = False, standing_for: Path | None = None) -> None:
        """Opens the file, or a database in memory. A scratch copy is `standing_for` the study's own file."""
        self.path = standing_for or file
        self.home = (self.path.parent if self.path else Path()).resolve()  # stored paths start here
        self.connection = duckdb.connect(str(file.absolute()) if file else ":memory:", read_only, _CONFIG)
        self.rows("set enable_progress_bar = false")

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def rows(self, statement: str, *values: object) -> list[tuple[Any, ...]]:
        return self.connection.execute(statement, values or None).fetchall()

    def column(self, query: str, *values: object) -> list[Any]:
        return [row[0] for row in self.rows(query, *values)]

    def value(self, query: str, *values: object) -> Any:
        return next(iter(self.column(query, *values)), None)

    def frame(self, query: str, *values: object) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(query, params=values or None))

    @contextmanager
    def lend(self, name: str, frame: pl.DataFrame) -> Iterator[None]:
        """Lets SQL read a frame under a name."""
        stream = _Stream(frame)
        self.connection.register(name, stream)
        yield
        self.connection.unregister(name)
        del stream.frame  # DuckDB holds on to the stream until the transaction ends

    def insert(self, table: str, frame: pl.DataFrame) -> None:
        with self.lend("incoming", frame):
            self.rows(f"insert into {table} by name select * from incoming")

    def keep(self, name: str, frame: pl.DataFrame) -> None:
        """Copies a frame into a temporary table."""
        with self.lend("incoming", frame):
            self.rows(f"create or replace temp table {name} as select * from incoming")

    @contextmanager
    def transaction(self, commit: bool = True) -> Iterator[None]:
        self.rows("begin")
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):  # a failed write has already ended the transaction
                self.rows("rollback")
            raise
        self.rows("commit" if commit else "rollback")


class _Stream:
    """Hands a frame over as an Arrow stream, which spares DuckDB the import of pyarrow and pandas."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.frame.__arrow_c_stream__(requested_schema)
