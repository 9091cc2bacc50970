"""A map's `sql`: one select over a table, whose result takes the table's place.

A study can come by mail, so the select is not trusted. It runs in a process of its own, `select_process`.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from string import ascii_uppercase

import numpy as np
import polars as pl

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.reading import limits, select_process
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.select_process import ROW, Job
from yearclass.pipeline.ingest.reading.table import Origin, RowNumbers, Table
from yearclass.schemas.units import squash

# A state's decade, 300,000 rows of 20 columns, is well within each of these.
SECONDS = 30
MEMORY_BYTES = 2_000_000_000
RESULT_CELLS = 20_000_000
RESULT_CHARACTERS = 200_000_000
SQL_CHARACTERS = 100_000
STARTING_SECONDS = 30  # Python may be slow to start under a virus scanner
_COLUMNS_SHOWN = 40
_FIRST_ROW = 2  # of a table that no spreadsheet shows, as if it had a header

if sys.platform == "win32":
    WITHOUT_WINDOW = subprocess.CREATE_NO_WINDOW
else:
    WITHOUT_WINDOW = 0


@dataclass(frozen=True)
class _Input:
    """A table that the select may read."""

    columns: dict[str, Coded]
    rows: RowNumbers  # ascending


@dataclass(frozen=True)
class _Result:
    columns: dict[str, Coded]
    source_rows: RowNumbers | None  # where each row says which row of the file it came from
    reads_sheet: bool

    @property
    def height(self) -> int:
        return len(next(iter(self.columns.values())).index)


def selected(table: Table, sql: str | None) -> Table:
    """The result of the select, or without one the table itself. Neither holds on to the whole sheet."""
    if not sql or not table.header:
        return replace(table, whole_sheet=None)
    result = _result(table, sql)
    made = replace(table, columns=result.columns, header_before_sql=table.header, whole_sheet=None)
    if result.reads_sheet and table.whole_sheet:  # what was taken for titles or footnotes is then for the select to say
        notes = [note for note in table.notes if note not in table.whole_sheet.notes]
        made = replace(made, titles=[], notes=notes, faults=[])
    made = _numbered(made, result)
    made.content = made.digest_cells()
    made.header_key = ",".join(sorted(map(squash, made.header)))
    return made


def _numbered(table: Table, result: _Result) -> Table:
    """A record is set aside, flagged and told from others by its row, so no two may share one."""
    source_rows = result.source_rows
    if source_rows is not None and len(np.unique(source_rows)) == len(source_rows):
        return replace(table, rows=source_rows)[np.argsort(source_rows)]
    rows = _counted(result.height)
    origins = {} if source_rows is None else dict.fromkeys(table.header, Origin(table.where, rows, source_rows))
    notes = [*table.notes, f"Its rows are numbered as its sql gives them, from {_FIRST_ROW}, and not as in the file."]
    return replace(table, rows=rows, notes=notes, origins=origins, is_renumbered=True, faults=[], merged={})


def _counted(height: int) -> RowNumbers:
    return np.arange(_FIRST_ROW, _FIRST_ROW + height, dtype=np.int32)


def distinct_names(names: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """A blank or repeated name gets its position, as in `Length [4]`. SQL does not tell names apart by their case."""
    taken = {"", *reserved}
    distinct = []
    for position, name in enumerate(names, 1):
        while name.lower() in taken:
            name = f"{name} [{position}]".lstrip()
        taken.add(name.lower())
        distinct.append(name)
    return distinct


def _source(table: Table) -> _Input:
    names = distinct_names(table.header, reserved=[ROW])
    is_ascending = (np.diff(table.rows) > 0).all()  # not so where several files of a zip make one table
    rows = table.rows if is_ascending else _counted(len(table.rows))
    return _Input(dict(zip(names, table.columns.values(), strict=True)), rows)


def _sheet(table: Table) -> _Input:
    """Every cell, under the letter of its column. A file that is not a sheet has its header in row 1."""
    if table.whole_sheet:
        columns = table.whole_sheet.columns
    else:
        columns = [Coded.stacked([Coded.of([name]), cells]) for name, cells in table.columns.items()]
    rows = np.arange(1, len(columns[0].index) + 1, dtype=np.int32)
    return _Input({_letters(position): cells for position, cells in enumerate(columns)}, rows)


def _letters(position: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    rounds, letter = divmod(position, len(ascii_uppercase))
    return (_letters(rounds - 1) if rounds else "") + ascii_uppercase[letter]


def _result(table: Table, sql: str) -> _Result:
    if len(sql) > SQL_CHARACTERS:
        raise _refusal(table, f"is past the limit of {SQL_CHARACTERS:,} characters.")
    inputs = {"source": _source(table), "sheet": _sheet(table)}
    first_line, *lines = _run(table, sql, inputs)
    reply = json.loads(first_line)
    if "refusal" in reply:
        raise _refusal(table, reply["refusal"])
    if "mistake" in reply:
        raise _refusal(table, f"failed. {reply['mistake']}\n{_describe(inputs)}")
    columns = [(name, Coded.of(json.loads(line))) for name, line in zip(reply["names"], lines, strict=True)]
    row_numbers = [cells for name, cells in columns if name.lower() == ROW]
    data = [(name, cells) for name, cells in columns if name.lower() != ROW]
    if not data:
        raise _refusal(table, f"gives no column but {ROW}.")
    names = distinct_names(name for name, _ in data)
    last_row = max(one.rows.max(initial=0) for one in inputs.values())
    return _Result(
        columns={name: _without_blanks(cells) for name, (_, cells) in zip(names, data, strict=True)},
        source_rows=_row_numbers(row_numbers[0], last_row) if row_numbers else None,
        reads_sheet="sheet" in reply["read"],
    )


def _refusal(table: Table, complaint: str) -> DataError:
    return DataError(f"{table.where}: its sql {complaint}")


def _describe(inputs: dict[str, _Input]) -> str:
    names = listing((f'"{name}"' for name in inputs["source"].columns), _COLUMNS_SHOWN)
    last_letter = list(inputs["sheet"].columns)[-1]
    return f"The columns of `source` are {names}, all text. `sheet` has every cell, in columns A to {last_letter}."


def _without_blanks(cells: Coded) -> Coded:
    return cells.mapped(lambda text: text if text.strip() else "")


def _row_numbers(cells: Coded, last_row: int) -> RowNumbers | None:
    """None unless each cell is the number of a row of the file."""
    most_digits = len(str(last_row))
    numbers = np.array([int(text) if text.isdecimal() and len(text) <= most_digits else 0 for text in cells.texts])
    rows = numbers[cells.index]
    return rows.astype(np.int32) if ((rows > 0) & (rows <= last_row)).all() else None


def _run(table: Table, sql: str, inputs: dict[str, _Input]) -> list[bytes]:
    """The lines of the process's reply."""
    job = Job(
        sql=sql,
        columns={name: list(one.columns) for name, one in inputs.items()},
        seconds=SECONDS,
        memory_bytes=MEMORY_BYTES,
        most_columns=limits.COLUMNS,
        most_cells=RESULT_CELLS,
        most_characters=RESULT_CHARACTERS,
        longest_cell=limits.CELL_CHARACTERS,
    )
    with tempfile.TemporaryDirectory(prefix="yearclass-", ignore_cleanup_errors=True) as folder:
        Path(folder, select_process.JOB_FILE).write_text(json.dumps(asdict(job)), encoding="ascii")
        for name, one in inputs.items():
            _with_gaps_filled(one).write_parquet(Path(folder, f"{name}.parquet"))
        try:
            done = subprocess.run(
                [sys.executable, "-P", select_process.__file__, folder],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=SECONDS + STARTING_SECONDS,
                creationflags=WITHOUT_WINDOW,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise _stopped(table, select_process.OUT_OF_TIME) from None
    if done.returncode:
        raise _stopped(table, done.returncode, done.stderr)
    return done.stdout.splitlines()


def _with_gaps_filled(table: _Input) -> pl.DataFrame:
    """Each row at the position of its number, counted from 0."""
    is_row = np.zeros(table.rows.max(initial=0) + 1, bool)
    is_row[table.rows] = True
    frame = {select_process.IS_ROW: pl.Series(is_row)}
    for position, cells in enumerate(table.columns.values()):
        index = np.zeros(len(is_row), np.uint32)
        index[table.rows] = cells.index
        texts = pl.Series([text if text.strip() else None for text in cells.texts], dtype=pl.String)
        frame[f"c{position}"] = texts.gather(index)
    return pl.DataFrame(frame)


def _stopped(table: Table, exit_code: int, said: bytes = b"") -> DataError:
    remedy = "Look for a join without a condition or a recursion without an end, or split the file."
    if exit_code == select_process.OUT_OF_TIME:
        return _refusal(table, f"was stopped at the limit of {SECONDS} seconds. {remedy}")
    if exit_code == select_process.OUT_OF_MEMORY:
        return _refusal(table, f"was stopped at the limit of {MEMORY_BYTES / 1e9:g} GB of memory. {remedy}")
    last_line = said.decode(errors="replace").strip().rpartition("\n")[2]
    cause = last_line[: select_process.MESSAGE_CHARACTERS] or f"exit code {exit_code}"
    return _refusal(table, f"could not be run ({cause}). Try a simpler select.")
