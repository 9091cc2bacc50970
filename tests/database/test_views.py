"""Views come from their definitions, and any DuckDB client back to 1.2 reads them."""

import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from tests.support import ROOT, fish, run_apart
from yearclass.database import views
from yearclass.schemas.reasons import Reason

FORMATS = sorted((ROOT / "tests" / "formats").iterdir())
# Every cell is fetched, and the rows of each table and view are counted.
READ_EVERYTHING = """
import duckdb, json, sys
db = duckdb.connect(sys.argv[1], read_only=True, config={"autoload_known_extensions": False})
names = [name for (name,) in db.sql("show tables").fetchall()]
print(json.dumps([duckdb.__version__, {name: len(db.sql(f"select * from {name}").fetchall()) for name in names}]))
"""


def read_everything(database, client_folder=""):
    environment = os.environ | {"PYTHONPATH": client_folder}
    command = [sys.executable, "-c", READ_EVERYTHING, str(database)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def unpacked(folder, yc):
    yc.db.write_bytes(gzip.decompress((folder / "study.duckdb.gz").read_bytes()))


@pytest.mark.thorough
@pytest.mark.parametrize("upgraded_from", [None, *FORMATS], ids=lambda folder: folder.name if folder else "new")
def test_duckdb_1_2_reads_every_table_and_view(sample_copy, upgraded_from):
    old_client = os.environ.get("YEARCLASS_OLD_DUCKDB")
    if not old_client:
        pytest.skip("YEARCLASS_OLD_DUCKDB names no folder with DuckDB 1.2")
    if upgraded_from:
        unpacked(upgraded_from, sample_copy)
    sample_copy("params", "build", "bass", "--lake", "Simulated Lake", "--species", "LMB")
    sample_copy("simulate", "yield", "--params", "bass")
    version, rows = read_everything(sample_copy.db, old_client)
    assert version.startswith("1.2.") and rows["attention"] and rows["reasons"]
    assert rows == read_everything(sample_copy.db)[1]


def test_a_new_view_reaches_an_old_database_without_a_migration(yc, monkeypatch):
    yc("load", fish("a.csv", 300))
    yc("estimate")
    with_one_more = (
        views.definitions() + "\ncreate or replace view lakes as -- Lakes.\nselect distinct lake from catch;"
    )
    monkeypatch.setattr(views, "definitions", lambda: with_one_more)
    assert yc.value("from lakes") == "Blue" and not list(Path().glob("*.backup"))
    assert "earlier release" in yc("query", "from estimates").err
    yc("estimate")
    assert not yc("query", "from estimates").err


@pytest.mark.parametrize("part", ["text", "mend", "in_report"])
def test_a_wording_that_may_need_other_figures_dates_the_estimates(yc, monkeypatch, part):
    yc("load", fish("a.csv", 300))
    yc("estimate")
    monkeypatch.setattr(Reason.FEW_STOCK_SIZE.value, part, "Aim for {enough}.")
    assert "earlier release" in yc("query", "from estimates").err


@pytest.mark.parametrize("folder", FORMATS[:2], ids=lambda folder: folder.name)
def test_old_estimates_stay_until_the_next_estimate_gives_them_codes(yc, folder):
    unpacked(folder, yc)
    stored = "select estimate_id, estimate, status, note from estimates order by all"
    with duckdb.connect(str(yc.db), read_only=True) as plain:
        before = plain.sql(stored).fetchall()
    assert [tuple(row.values()) for row in yc.rows(stored)] == before
    assert yc.value("select count(*) from mortality where status = 'caution' and note is null") == 0
    yc("estimate")
    without_codes, cautions = yc.cells(
        "select count(*) filter (coalesce(len(reasons), 0) = 0), count(*) from estimates where status <> 'ok'"
    )
    assert (without_codes, cautions > 0) == (0, True)


@pytest.mark.thorough
def test_an_old_database_that_can_only_be_read_gives_todays_report(yc):
    unpacked(FORMATS[1], yc)
    before = yc.db.read_bytes()
    with duckdb.connect(str(yc.db), read_only=True):
        done = run_apart(yc, "report", "--lake", "Simulated Lake", "--year", 2013, "--out", "pages")
    assert done.returncode == 0, done.stderr
    assert "Mean length." in next(Path("pages").glob("report-*")).read_text(encoding="utf-8")
    assert yc.db.read_bytes() == before
