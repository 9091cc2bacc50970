"""Exports keep text as text, and never take the place of records."""

import csv
import zipfile
from pathlib import Path

import fastexcel
import polars as pl
import pytest

from tests.support import FISH, ODD_NAMES, fish, run_apart

pytestmark = pytest.mark.thorough


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_an_export_is_known_again_and_never_written_over_records(yc, name):
    yc("load", fish("a.csv", 300))
    export = ("export", "--query", "select lake, date, species, length_mm from catch", "--out")
    yc(*export, name)
    yc(*export, name)
    Path("later").mkdir()
    Path(name).rename(Path("later", name))
    yc("load", ".")
    assert yc.value(FISH) == 1
    records = pl.DataFrame({"lake": ["Red"], "date": ["2020-05-01"], "species": ["LMB"], "length_mm": [300]})
    getattr(records, "write_" + Path(name).suffix[1:].replace("xlsx", "excel"))(name)
    before = Path(name).read_bytes()
    assert "left as it is" in yc(*export, name, code=1).err
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_a_failed_export_leaves_the_earlier_one(yc, name):
    resource = pytest.importorskip("resource")
    yc("load", fish("a.csv", *range(200, 600)))
    yc("export", "catch", "--out", name)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run_apart(
        yc, "export", "catch", "--out", name, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr and "Exception" not in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_exports_keep_dates_as_dates_and_headers_as_text(yc):
    yc("load", fish("a.csv", 300))
    for name in ("out.xlsx", "out.csv"):
        yc("export", "--query", 'select date, 1 as "=1+1" from catch', "--out", name)
    assert fastexcel.read_excel("out.xlsx").load_sheet(0).to_polars()["date"].dtype.is_temporal()
    assert Path("out.csv").read_text(encoding="utf-8-sig").startswith("date,'=1+1")


def test_names_stay_text_in_exports(odd_names):
    odd_names("export", "--out", "out.xlsx")
    with zipfile.ZipFile("out.xlsx") as book:
        assert not any(b"<f>" in book.read(name) or b"<f " in book.read(name) for name in book.namelist())
    assert set(pl.read_excel("out.xlsx", sheet_name="catch_rates", columns=["lake"])["lake"]) == set(ODD_NAMES)
    odd_names("export")
    with Path("export/estimates.csv").open(encoding="utf-8-sig") as file:
        assert {row["lake"] for row in csv.DictReader(file)} == {*ODD_NAMES, "'=1+1"} - {"=1+1"}
    odd_names("export", "catch", "--format", "parquet")
    assert set(pl.read_parquet("export/catch.parquet")["lake"]) == set(ODD_NAMES)
    assert "was loaded" in odd_names("export", "catch", "--out", "rows.csv", code=1).err
    assert "written by yearclass" in odd_names("load", ".").err  # its own exports are no records


def test_every_table_of_the_sample_exports(sample_copy):
    for format in ("csv", "parquet", "xlsx"):
        sample_copy("export", "--format", format)
    assert len(pl.read_csv("export/estimates.csv")) == sample_copy.value("select count(*) from estimates")
    assert pl.read_csv("export/scale_readings.csv", n_rows=1)["annuli"][0].startswith("[")
    with zipfile.ZipFile("export/study.xlsx") as book:
        assert all(
            f'name="{topic}"'.encode() in book.read("xl/workbook.xml")
            for topic in ("abundance", "growth", "mortality", "creel")
        )
