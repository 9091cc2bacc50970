"""The SQL tab's queries. Each runs in a process of its own, `query_process`, so that none can stop the app."""

import json
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import polars as pl

from yearclass.app import query_process
from yearclass.app.query_process import Job
from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading.select import STARTING_SECONDS, WITHOUT_WINDOW
from yearclass.pipeline.ingest.reading.select_process import OUT_OF_MEMORY, OUT_OF_TIME

SECONDS = 60  # other requests wait for it
MEMORY_BYTES = 2_000_000_000
DOWNLOAD_ROWS = 10_000_000  # a state's decade has 300,000
DOWNLOAD_BYTES = 2_000_000_000
PAGE_BYTES = 20_000_000
_ABOVE_PACKAGE = Path(__file__).parents[2]  # the process starts there, and so imports this very copy


def first_rows(database: Path, text: str, most_rows: int) -> pl.DataFrame:
    with tempfile.TemporaryDirectory(prefix="yearclass-") as folder:
        path = Path(folder, "rows.arrow")
        _run(database, text, path, most_rows, PAGE_BYTES, is_download=False)
        return pl.read_ipc(path.read_bytes())


def save_as_csv(database: Path, text: str, path: Path) -> None:
    """All of the rows, or an error."""
    _run(database, text, path, DOWNLOAD_ROWS, DOWNLOAD_BYTES, is_download=True)


def _run(database: Path, text: str, out: Path, most_rows: int, most_bytes: int, is_download: bool) -> None:
    with tempfile.TemporaryDirectory(prefix="yearclass-", ignore_cleanup_errors=True) as scratch:
        job = Job(
            database=str(database.resolve()),
            sql=text,
            out=str(out.resolve()),
            scratch=scratch,
            is_download=is_download,
            most_rows=most_rows,
            most_bytes=most_bytes,
            seconds=SECONDS,
            memory_bytes=MEMORY_BYTES,
        )
        try:
            done = subprocess.run(
                [sys.executable, "-m", query_process.__name__],
                input=json.dumps(asdict(job)).encode(),
                capture_output=True,
                cwd=_ABOVE_PACKAGE,
                timeout=SECONDS + STARTING_SECONDS,
                creationflags=WITHOUT_WINDOW,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise _stopped(OUT_OF_TIME) from None
    if done.returncode == query_process.REFUSED:
        raise DataError(json.loads(done.stdout))
    if done.returncode:
        raise _stopped(done.returncode, done.stderr)


def _stopped(exit_code: int, said: bytes = b"") -> DataError:
    if exit_code == OUT_OF_TIME:
        cause = f"after {SECONDS:g} seconds"
    elif exit_code == OUT_OF_MEMORY:
        cause = f"at the limit of {MEMORY_BYTES / 1e9:g} GB of memory"
    else:
        last_line = said.decode(errors="replace").strip().rpartition("\n")[2]
        cause = f"by a failure, perhaps for lack of memory ({last_line or f'exit code {exit_code}'})"
    return DataError(f"The query was stopped {cause}. {query_process.REMEDY}")
