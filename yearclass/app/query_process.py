"""The process that runs a query of the SQL tab. It reads its job as JSON, and writes the rows to a file.

As in `select_process`, the limits are kept on the whole process, since DuckDB's own miss long strings and lists.
"""

import json
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from yearclass.database import reading
from yearclass.database.connection import Database, quoted_text
from yearclass.database.export import write_csv_in_parts
from yearclass.database.files import opened
from yearclass.errors import DataError, UsageError
from yearclass.pipeline.ingest.reading.select_process import OUT_OF_MEMORY, keep_within

REFUSED = 70  # an exit code; the message is then printed as JSON
REMEDY = (
    "Look for a join without a condition, or ask for less with `where` or `limit`. "
    "For a larger result, run `yearclass export --query` in a terminal."
)
_PART_ROWS = 20_000
_DUCKDBS_SHARE = 0.5  # of the memory; past it a sort or a join goes to the disk
_SCRATCH_SPACE = "4GB"
_MESSAGE_CHARACTERS = 2_000  # a query can put any text into DuckDB's message


@dataclass(frozen=True)
class Job:
    database: str
    sql: str
    out: str
    scratch: str  # a folder that is removed even if this process is stopped
    is_download: bool  # all rows as CSV; or else the first, in Arrow's format
    most_rows: int
    most_bytes: int
    seconds: float
    memory_bytes: int


def main(job: Job) -> None:
    keep_within(job.seconds, job.memory_bytes)
    try:
        _run(job)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
    except (DataError, UsageError) as error:
        if str(error).startswith("Out of Memory"):
            sys.exit(OUT_OF_MEMORY)
        _refuse(str(error))
    except OSError as error:
        _refuse(f'The rows could not be written to "{job.out}": {error.strerror or error}. Make room on that disk.')


def _refuse(message: str) -> None:
    print(json.dumps(message[:_MESSAGE_CHARACTERS]))
    sys.exit(REFUSED)


def _run(job: Job) -> None:
    with opened(Path(job.database)) as db:
        db.rows(f"set memory_limit = '{job.memory_bytes * _DUCKDBS_SHARE:.0f}B'")
        db.rows(f"set temp_directory = {quoted_text(job.scratch)}")
        db.rows(f"set max_temp_directory_size = '{_SCRATCH_SPACE}'")
        if job.is_download:
            _write_all(db, job)
        else:
            _write_first(db, job)


def _write_first(db: Database, job: Job) -> None:
    rows = reading.query(db, job.sql, job.most_rows)
    if rows.estimated_size() > job.most_bytes:
        raise DataError(
            f"The first rows are past the limit of {job.most_bytes:,} bytes for a page. "
            "Leave out the long cells, or shorten them, as with `left(note, 100)`."
        )
    with Path(job.out).open("wb") as file:
        rows.write_ipc(file)


def _write_all(db: Database, job: Job) -> None:
    _within(reading.count_rows(db, job.sql, job.most_rows + 1), job.most_rows, "rows")
    columns = reading.query(db, job.sql, most_rows=0).columns
    write_csv_in_parts(columns, _parts(db, job), Path(job.out))


def _parts(db: Database, job: Job) -> Iterator[pl.DataFrame]:
    for part in reading.query_in_parts(db, job.sql, _PART_ROWS):
        yield part
        _within(Path(job.out).stat().st_size, job.most_bytes, "bytes")


def _within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise DataError(f"Nothing was downloaded: the result is past the limit of {limit:,} {what}. {REMEDY}")


if __name__ == "__main__":
    main(Job(**json.load(sys.stdin)))
