"""Our outputs are known by what is in them, and the user's files are never taken for them."""

import csv
import hashlib
import re
import zipfile
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pytest

from tests.support import FISH, HEADER, aged, fish, workbook, write
from yearclass import Study, outputs
from yearclass.database.export import write_csv

QUERY = "select lake, date, species, length_mm from catch"
RECORDS = [HEADER.split(","), ["Red", "2022-05-01", 1, 10, "LMB", 300]]
HEADERS = [
    ["lake", "length_mm"],
    ["length_mm"],
    ["lake", "count_star()"],
    ["lake", "round(x, 2)"],
    ["lake", "Total length"],
    ["Lake name", "Total length"],
    ["lake", "2020", "2021"],
    ["two\nlines", 'a "b"', "é", "lake"],
    ["lake", "bin_mm", "first_day"],
]


def save_again(path, change=lambda name, xml: xml, **more_parts):
    """As a spreadsheet does: the parts are kept, and the zip's comment is not."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, xml in (parts | more_parts).items():
            archive.writestr(name, xml)


def add_sheet_of_records(path):
    def cell(value):
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>'

    def link(name, xml):
        kind = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
        relationship = b'<Relationship Id="mine" Type="%s" Target="worksheets/mine.xml"/>' % kind
        xml = xml.replace(b"</sheets>", b'<sheet name="Mine" sheetId="99" r:id="mine"/></sheets>')
        return xml.replace(b"</Relationships>", relationship + b"</Relationships>") if "workbook" in name else xml

    rows = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in RECORDS)
    save_again(path, link, **{"xl/worksheets/mine.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"})


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("cells", [[1, 2], [1, None], []])
def test_a_marked_csv_is_ours_and_reads_as_an_unmarked_one(tmp_path, header, cells):
    frame = pl.DataFrame(dict.fromkeys(header, cells), dict.fromkeys(header, pl.Int64))
    marked = tmp_path / "marked.csv"
    plain = tmp_path / "plain.csv"
    write_csv(frame, marked)
    frame.write_csv(plain, include_bom=True)
    has_no_room_for_a_mark = not any(name.isidentifier() for name in header[1:])
    assert outputs.is_ours(marked, None) != has_no_room_for_a_mark and not outputs.is_ours(plain, None)
    assert pl.read_csv(marked).equals(pl.read_csv(plain))
    assert pd.read_csv(marked).equals(pd.read_csv(plain))
    assert duckdb.read_csv(marked, header=True).pl().equals(duckdb.read_csv(plain, header=True).pl())


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_csv_of_another_program_is_not_ours(tmp_path, header, quoting, line_end):
    names = [int(name) if name.isdigit() else name for name in header]
    with (tmp_path / "query.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, quoting=quoting, lineterminator=line_end).writerows([names, [1] * len(names)])
    assert not outputs.is_ours(tmp_path / "query.csv", None)


@pytest.mark.parametrize("header", ["lake,date,length_mm", "Lake name,Sample date,Length (mm)", "lake,2020,2021"])
def test_a_download_without_a_last_line_end_is_not_ours(tmp_path, header):
    (tmp_path / "a.csv").write_bytes(f"\ufeff{header}\nBlue,1,2".encode())
    assert not outputs.is_ours(tmp_path / "a.csv", None)


@pytest.mark.parametrize(
    "data",
    [b"", b"\xef\xbb\xbf", b'\xef\xbb\xbf"', b"\xef\xbb\xbf\0\xff\r", b"PAR1", b"PK\x03\x04", b'\xef\xbb\xbfa,"b c"\n'],
)
def test_an_empty_damaged_or_odd_file_is_not_ours(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    for path in (tmp_path / "a.csv", tmp_path / "absent.csv", tmp_path):
        assert not outputs.is_ours(path, None) and not outputs.our_sheets(path)


def test_the_parquet_export_of_an_earlier_release_is_known_by_its_columns(tmp_path):
    pl.DataFrame({"estimate_id": [1], "reasons": [["few"]]}).write_parquet(tmp_path / "a [1].parquet")
    assert outputs.is_ours(tmp_path / "a [1].parquet", None)


def test_what_has_no_mark_is_ours_if_it_is_listed(tmp_path):
    path = write(tmp_path / "out" / "query.csv", "lake,length_mm", "Blue,300")
    for listing in (tmp_path / ".study.duckdb.outputs", tmp_path / "out" / ".yearclass-outputs"):
        assert not outputs.is_ours(path, tmp_path / "study.duckdb")
        write(listing, hashlib.sha256(path.read_bytes()).hexdigest())
        assert outputs.is_ours(path, tmp_path / "study.duckdb")
        listing.unlink()


@pytest.mark.thorough
def test_templates_frames_and_workbooks_are_the_users(yc):
    yc.db, database = None, yc.db
    yc("init", "new")
    frame = pl.DataFrame([[*RECORDS[1], 7]], [*RECORDS[0], "load_id"], orient="row")
    Study(database).load_frame(frame, "spring")
    frame.drop("load_id").write_parquet("a.parquet")
    workbook("a.xlsx", query=RECORDS, estimates=RECORDS)
    assert not [path for path in Path().rglob("*") if outputs.is_ours(path, database)]


@pytest.mark.thorough
def test_every_output_is_known_under_another_name_with_no_hidden_file(yc):
    yc.analyse(aged("Blue", 2020))
    for format in ("csv", "parquet", "xlsx"):
        yc("export", "--format", format, "--out", "out")
        yc("export", "--format", format, "--out", "out")
        yc("export", "--query", QUERY, "--out", f"out/some.{format}")
        yc("export", "--query", "select lake, length_mm from catch", "--units", "us", "--out", f"out/us.{format}")
    for name in ("out/blue.xlsx", "out/blue.docx", "out/blue.xlsx", "out/blue.docx"):
        yc("report", "--lake", "Blue", "--out", name)
    for _ in range(2):
        yc("check", fish("new.csv", 300, "31O"), "--problems", "out/problems.csv", code=None)
    for hidden in list(Path().rglob(".*")):
        hidden.unlink()
    for number, path in enumerate(sorted(Path("out").iterdir())):
        assert outputs.is_ours(path.rename(f"moved {number}{path.suffix}"), None), path
    yc("report", "--out", "pages")
    fish("new.csv", 300)
    yc("load", ".")
    assert yc.value(FISH) == 201 and not yc.rows("from questions where path like 'moved%'")


@pytest.mark.thorough
@pytest.mark.parametrize("command", [("export", "--query", QUERY), ("report", "--lake", "Blue")])
def test_a_workbook_that_was_saved_again_is_kept_and_only_the_users_sheet_is_read(yc, command):
    yc.analyse(aged("Blue", 2020))
    yc(*command, "--out", "a.xlsx")
    ours = outputs.our_sheets(Path("a.xlsx"))
    save_again("a.xlsx")
    assert outputs.is_ours(Path("a.xlsx"), None)
    assert "left as it is" in yc(*command, "--out", "a.xlsx", code=1).err
    add_sheet_of_records("a.xlsx")
    assert not outputs.is_ours(Path("a.xlsx"), None) and outputs.our_sheets(Path("a.xlsx")) == ours
    yc("load", ".")
    assert yc.value(FISH) == 201


@pytest.mark.thorough
def test_the_report_of_an_earlier_release_is_known_by_its_comment(yc):
    yc.analyse(aged("Blue", 2020))
    yc("report", "--lake", "Blue", "--out", "a.xlsx")
    ours = outputs.our_sheets(Path("a.xlsx"))
    save_again("a.xlsx", lambda name, xml: re.sub(b"<property .*</property>", b"", xml))
    assert outputs.is_ours(Path("a.xlsx"), None)
    add_sheet_of_records("a.xlsx")
    assert not outputs.is_ours(Path("a.xlsx"), None) and outputs.our_sheets(Path("a.xlsx")) == ours


@pytest.mark.thorough
def test_a_report_replaces_no_export_nor_one_that_was_edited_in_place(yc):
    yc.analyse(aged("Blue", 2020))
    yc("export", "--out", "a.xlsx")
    yc("report", "--lake", "Blue", "--out", "b.xlsx")
    with zipfile.ZipFile("b.xlsx", "a") as archive:
        archive.writestr("xl/comments1.xml", "<comments/>")
    for name in ("a.xlsx", "b.xlsx"):
        assert "left as it is" in yc("report", "--lake", "Blue", "--out", name, code=1).err


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_an_output_is_read_only_by_another_study_and_where_nothing_else_is_named(yc, name):
    yc("load", fish("a.csv", 300, 310))
    yc("export", "--query", QUERY, "--out", name)
    assert "written by yearclass" in yc("load", name).err and yc.value(FISH) == 2
    yc.db = Path("other.duckdb").resolve()
    yc("load", name, fish("b.csv", 400, day="2022-05-01"))
    assert yc.value(FISH) == 1
    yc("load", name)
    assert yc.value(FISH) == 3
