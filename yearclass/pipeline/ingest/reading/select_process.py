"""The process that runs a map's `sql`. It is given a folder with its job, and prints its reply as lines of JSON.

DuckDB's own limits miss long strings and lists, and it cannot be interrupted inside one function. So the limits are
kept on the whole process, which ends itself on passing one. It imports nothing of yearclass, to start quickly.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb

JOB_FILE = "job.json"
ROW = "rowid"  # DuckDB's own column, which `select *` leaves out
IS_ROW = "is a row"  # false in the rows that only fill the gaps between row numbers
OUT_OF_TIME = 71  # exit codes
OUT_OF_MEMORY = 72
MESSAGE_CHARACTERS = 1_000  # a select can put any text into DuckDB's message
_WATCH_SECONDS = 0.005  # too short to fill much memory in
_ROW_MAKERS = ("generate_series", "range", "unnest")  # other table functions read files, or the state of DuckDB
_ONE_SELECT = "must be one SELECT statement. In a PIVOT, list the new columns: on … in ('a', 'b')."
_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "secret_directory": "none",  # the default would tell the user's home folder
    "temp_directory": "",
    "threads": 1,  # so that rows come in the same order every time
}

Node = dict[str, Any]  # of a parsed statement


@dataclass(frozen=True)
class Job:
    sql: str
    columns: dict[str, list[str]]  # of each table, which stands beside the job as NAME.parquet
    seconds: float
    memory_bytes: int
    most_columns: int
    most_cells: int
    most_characters: int
    longest_cell: int


class Refused(Exception):
    """The message follows the words "its sql"."""


def main(folder: Path) -> None:
    job = Job(**json.loads((folder / JOB_FILE).read_bytes()))
    keep_within(job.seconds, job.memory_bytes)
    try:
        _run(job, folder)
    except (duckdb.OutOfMemoryException, MemoryError):
        sys.exit(OUT_OF_MEMORY)
    except duckdb.Error as error:
        _say(json.dumps({"mistake": str(error)[:MESSAGE_CHARACTERS]}))
    except Refused as refusal:
        _say(json.dumps({"refusal": str(refusal)}))


def _say(line: str) -> None:
    sys.stdout.buffer.write(line.encode() + b"\n")


def keep_within(seconds: float, memory_bytes: int) -> None:
    """From now on, this process ends itself on passing either limit."""
    _peak_bytes()  # where memory cannot be measured, nothing is run
    threading.Thread(target=_watch, args=(seconds, memory_bytes), daemon=True).start()


def _watch(seconds: float, memory_bytes: int) -> None:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if _peak_bytes() > memory_bytes:
            os._exit(OUT_OF_MEMORY)
        time.sleep(_WATCH_SECONDS)
    os._exit(OUT_OF_TIME)


if sys.platform == "win32":
    import ctypes

    class _MemoryCounters(ctypes.Structure):
        """PROCESS_MEMORY_COUNTERS of psapi.h."""

        _fields_ = (
            ("cb", ctypes.c_uint32),
            ("PageFaultCount", ctypes.c_uint32),
            ("working_set_and_pools", ctypes.c_size_t * 6),
            ("PagefileUsage", ctypes.c_size_t),
            ("PeakPagefileUsage", ctypes.c_size_t),
        )

    def _peak_bytes() -> int:
        this_process = ctypes.c_void_p(-1)
        counters = _MemoryCounters(cb=ctypes.sizeof(_MemoryCounters))
        if not ctypes.windll.kernel32.K32GetProcessMemoryInfo(this_process, ctypes.byref(counters), counters.cb):
            raise ctypes.WinError()
        return int(counters.PeakPagefileUsage)

elif sys.platform == "darwin":
    import resource

    def _peak_bytes() -> int:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

else:

    def _peak_bytes() -> int:
        """On Linux, getrusage would count the parent's peak too."""
        status = Path("/proc/self/status").read_bytes()
        kilobytes = status.partition(b"VmHWM:")[2].split()[0]
        return 1024 * int(kilobytes)


def _run(job: Job, folder: Path) -> None:
    """Says which tables were read and the names of the result's columns, and then each column's cells."""
    db = duckdb.connect(config=_CONFIG)
    db.execute("set enable_progress_bar = false")
    db.execute("set TimeZone = 'UTC'")
    db.execute("set http_proxy = ''")  # the default comes from the environment, and may hold a password
    parsed = _parsed(db, job.sql)
    _check(parsed)
    named = {node["table_name"].lower() for node in _nodes(parsed) if node.get("type") == "BASE_TABLE"}
    read = [name for name in job.columns if name in named]
    for name in read:
        _create(db, name, job.columns[name], folder)
    db.execute("set enable_external_access = false")
    db.execute("set lock_configuration = true")

    result = db.sql(job.sql)
    if ROW not in map(str.lower, result.columns) and _keeps_rows(parsed):
        with suppress(duckdb.Error):  # as where it sums the rows
            result = db.sql(_with_row_numbers(db, parsed))
    names = result.columns
    _keep(db, result, job)
    cells = [_value(db, f"select coalesce(to_json(list(c{n})), '[]') from result") for n in range(len(names))]
    _say(json.dumps({"read": read, "names": names}))
    for column in cells:
        _say(column)


def _value(db: duckdb.DuckDBPyConnection, sql: str) -> Any:
    return db.execute(sql).fetchall()[0][0]


def _quoted(text: str, mark: str = "'") -> str:
    """Parameters would serve too, but make DuckDB import pandas."""
    return mark + text.replace(mark, 2 * mark) + mark


def _parsed(db: duckdb.DuckDBPyConnection, sql: str) -> Node:
    parsed: Node = json.loads(_value(db, f"select json_serialize_sql({_quoted(sql)})"))
    if parsed.get("error_type") == "parser":
        db.extract_statements(sql)  # raises the error, with the line that it is in
    if len(parsed.get("statements", [])) != 1:
        raise Refused(_ONE_SELECT)
    return parsed


def _nodes(part: object) -> Iterator[Node]:
    unvisited = [part]
    while unvisited:
        part = unvisited.pop()
        if isinstance(part, dict):
            yield part
            unvisited += part.values()
        elif isinstance(part, list):
            unvisited += part


def _check(parsed: Node) -> None:
    for node in _nodes(parsed):
        kind = str(node.get("type"))
        if kind.endswith("_QUERY_NODE"):  # an INSERT, UPDATE, DELETE or COPY inside a WITH
            raise Refused(_ONE_SELECT)
        if kind == "TABLE_FUNCTION" and (name := node["function"]["function_name"].lower()) not in _ROW_MAKERS:
            raise Refused(f"may read only `source` and `sheet`, and not {name}().")


def _create(db: duckdb.DuckDBPyConnection, name: str, columns: list[str], folder: Path) -> None:
    """Deleting the rows that fill the gaps leaves each other row with its number as its rowid."""
    file = _quoted(str(folder / f"{name}.parquet"))
    named = ", ".join(f"c{n} as " + _quoted(column, '"') for n, column in enumerate(columns))
    db.execute(f"create temp table staged as from read_parquet({file}, hive_partitioning = false)")
    db.execute(f"create table {name} as select {named} from staged")
    db.execute(f'delete from {name} where {ROW} in (select {ROW} from staged where not "{IS_ROW}")')
    db.execute("drop table staged")


def _keeps_rows(parsed: Node) -> bool:
    """Whether it picks and changes the rows of one table, so that their numbers can be added with no other effect."""
    select = parsed["statements"][0]["node"]
    if select["type"] != "SELECT_NODE" or select["from_table"]["type"] != "BASE_TABLE":
        return False
    is_distinct = any(modifier["type"] == "DISTINCT_MODIFIER" for modifier in select["modifiers"])
    is_grouped_by_all = select["aggregate_handling"] != "STANDARD_HANDLING"
    return not (is_distinct or is_grouped_by_all)


def _with_row_numbers(db: duckdb.DuckDBPyConnection, parsed: Node) -> str:
    row_number = {"class": "COLUMN_REF", "type": "COLUMN_REF", "column_names": [ROW]}
    parsed["statements"][0]["node"]["select_list"].append(row_number)
    return str(_value(db, f"select json_deserialize_sql({_quoted(json.dumps(parsed))})"))


def _keep(db: duckdb.DuckDBPyConnection, result: duckdb.DuckDBPyRelation, job: Job) -> None:
    """Stores it as text in the table `result`, with the columns c0, c1, …, if it is within the limits."""
    width = len(result.columns)
    _within(width, job.most_columns, "columns")
    as_text = [f"{_as_text(f'#{n + 1}', kind.id)} as c{n}" for n, kind in enumerate(result.types)]
    one_row_too_many = job.most_cells // width + 1
    result.limit(one_row_too_many).project(", ".join(as_text)).to_table("result")
    _within(width * _value(db, "select count(*) from result"), job.most_cells, "cells")
    longest = db.execute("select coalesce(max(length(columns(*))), 0) from result").fetchall()[0]
    _within(max(longest), job.longest_cell, "characters in a cell")
    characters = db.execute("select coalesce(sum(length(columns(*))), 0) from result").fetchall()[0]
    _within(sum(characters), job.most_characters, "characters")


def _as_text(column: str, kind: str) -> str:
    """A duration names its unit, since 00:10:00 may be read in two ways."""
    return f"(epoch({column}) / 60)::varchar || ' min'" if kind == "interval" else f"{column}::varchar"


def _within(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise Refused(f"gives a result past the limit of {limit:,} {what}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
