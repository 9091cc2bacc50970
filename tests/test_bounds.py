"""A vast query or sheet gets its result or a clear refusal, in a process whose memory is capped."""

import json
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from tests.support import FISH, HEADER, ROOT, fish, run_apart
from yearclass.app import queries
from yearclass.errors import DataError

pytestmark = pytest.mark.thorough

CAP_BYTES = 3_000_000_000
LAST_ROW = 1_048_576
LAST_COLUMN = 16_384
RECORD = ["Blue", "2021-05-01", 1, 10, "LMB", 300]
# Asks the app for a page, and reads the answer in pieces, as a browser does.
REQUEST = """
import json, sys
from pathlib import Path
from yearclass.app import server
from yearclass.app.state import AppState

database, page, sql = sys.argv[1:]
client = server.create(AppState(Path(database).parent, Path(database)), 8123, "key").test_client()
client.get("http://127.0.0.1:8123/?key=key")
with client.get("http://127.0.0.1:8123" + page, query_string={"sql": sql}) as response:
    lines = 0
    end = b""
    for piece in response.iter_encoded():
        lines += piece.count(b"\\n")
        end = (end + piece)[-200_000:]
print(json.dumps({"status": response.status_code, "lines": lines, "end": end.decode(errors="replace")}))
"""


@pytest.fixture
def cap():
    """On the memory that a process may write to. Polars and DuckDB reserve far more addresses than they use."""
    resource = pytest.importorskip("resource")
    if sys.platform == "darwin":
        pytest.skip("macOS does not keep to a cap on memory")
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))


@pytest.fixture
def ask(yc, cap):
    yc("load", fish("a.csv", *range(200, 400)))

    def ask(page, sql):
        arguments = [sys.executable, "-c", REQUEST, str(yc.db), page, sql]
        return json.loads(subprocess.run(arguments, cwd=ROOT, capture_output=True, check=True, preexec_fn=cap).stdout)

    return ask


def test_millions_of_rows_arrive_whole_and_guarded(ask):
    answer = ask("/sql.csv", "select catch.*, '=1+1' as remark from catch, range(10000)")
    assert answer["status"] == 200 and answer["lines"] == 2_000_001
    assert answer["end"].endswith(",'=1+1\n")


@pytest.mark.parametrize(
    ("page", "sql", "said"),
    [
        ("/sql.csv", "from range(1000000000000)", "10,000,000 rows"),
        ("/sql.csv", "from catch a, catch b, catch c, catch d, catch e", "10,000,000 rows"),
        ("/sql.csv", "select repeat('x', 1000000000 + range) from range(100)", "memory"),
        ("/sql.csv", "select if(range = 900000, error('too late'), range) from range(1000000)", "too late"),
        ("/sql", "select repeat('x', 1000000000 + range) from range(100)", "memory"),
        ("/sql", "select repeat('x', 100000) from range(1000)", "shorten them"),
    ],
)
def test_a_vast_result_is_refused_and_never_cut(ask, page, sql, said):
    answer = ask(page, sql)
    assert said in answer["end"] and answer["status"] == (400 if page == "/sql.csv" else 200)


def test_a_download_of_too_many_bytes_is_refused(yc, monkeypatch):
    yc("load", fish("a.csv", 300))
    monkeypatch.setattr(queries, "DOWNLOAD_BYTES", 1_000_000)
    with pytest.raises(DataError, match=r"1,000,000 bytes.*yearclass export"):
        queries.save_as_csv(yc.db, "select repeat('x', 100) from range(100000)", Path("out.csv"))


def cell(text, repeats=1):
    content = f"<text:p>{text}</text:p></table:table-cell>"
    return f'<table:table-cell table:number-columns-repeated="{repeats}" office:value-type="string">{content}'


def blank(repeats):
    return f'<table:table-cell table:number-columns-repeated="{repeats}"/>'


def row(*cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def ods(below, sheets=1):
    """Sheets of a header and one fish, and these rows below."""
    rows = row(*map(cell, HEADER.split(","))) + row(*map(cell, RECORD), blank(LAST_COLUMN - len(RECORD))) + below
    tables = "".join(f'<table:table table:name="Fish {n}">{rows}</table:table>' for n in range(sheets))
    with zipfile.ZipFile("a.ods", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr("content.xml", f"<office:spreadsheet>{tables}</office:spreadsheet>")
    return "a.ods"


def test_an_ods_sheet_with_repeated_fish_and_a_million_empty_rows_loads(yc, cap):
    below = row(*map(cell, RECORD), repeats=4) + row(blank(LAST_COLUMN), repeats=LAST_ROW - 6)
    done = run_apart(yc, "load", ods(below), preexec_fn=cap)
    assert done.returncode == 0, done.stderr
    assert yc.value(FISH) == 5


VAST_SHEETS = {
    "far corner": (row(blank(9), repeats=LAST_ROW - 3) + row(blank(89), cell("x")), 1, "in row 1,048,576"),
    "far right": (row(blank(9), repeats=5000) + row(blank(LAST_COLUMN - 1), cell("x")), 1, "in column 16,384"),
    "far both ways": (row(blank(9), repeats=90_000) + row(blank(899), cell("x")), 1, "row 90,003 and column 900"),
    "on many sheets": (row(blank(9), repeats=9000) + row(blank(899), cell("x")), 40, "10,000,000 cells"),
    "filled": (row(cell("x", 90), repeats=1_000_000), 1, "cells"),
    "long text": (row(cell("x" * 30_000, 10), repeats=50_000), 1, "characters"),
    "spaces": (row(cell('<text:s text:c="2000000000"/>', 5)), 1, "characters"),
    "formatted": (row(blank(LAST_COLUMN - 1), blank(1)) * 9000, 1, "formatted cells"),
}


@pytest.mark.parametrize("case", VAST_SHEETS)
def test_a_vast_ods_sheet_is_refused(yc, cap, case):
    below, sheets, said = VAST_SHEETS[case]
    done = run_apart(yc, "load", ods(below, sheets), preexec_fn=cap)
    assert done.returncode == 1 and said in done.stderr and 'a.ods, sheet "Fish' in done.stderr


def test_an_xlsx_sheet_with_a_stray_cell_far_both_ways_is_refused(yc, cap):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER.split(","))
        sheet.write(89_999, 499, "x")
    done = run_apart(yc, "load", "a.xlsx", preexec_fn=cap)
    assert done.returncode == 1 and "row 90,000 and column 500" in done.stderr


def test_an_xlsb_sheet_with_a_stray_cell_is_refused(yc, cap):
    def number_at(row, column):
        return struct.pack("<BBI13x", 0, 17, row) + struct.pack("<BBIId", 5, 16, column, 0, 1.5)

    with zipfile.ZipFile("a.xlsb", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", number_at(0, 0) + number_at(LAST_ROW - 1, 500))
    done = run_apart(yc, "load", "a.xlsb", preexec_fn=cap)
    assert done.returncode == 1 and "in row 1,048,576" in done.stderr


def test_an_xls_file_with_a_stray_cell_on_many_sheets_is_refused(yc, cap):
    dimensions = struct.pack("<HHIIHHH", 0x200, 14, 0, 65_536, 0, 256, 0)
    Path("a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + dimensions * 2)
    done = run_apart(yc, "load", "a.xls", preexec_fn=cap)
    assert done.returncode == 1 and "stray cells" in done.stderr
