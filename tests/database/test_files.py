"""The database file: killed, full, locked, foreign, migrated, or of an earlier format."""

import gzip
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import duckdb
import pytest

from tests.support import FISH, HEADER, PUBLISHED, ROOT, Cli, command, fish, run_apart, write
from yearclass.database import connection, files
from yearclass.schemas.kinds import KINDS


@pytest.mark.thorough
@pytest.mark.parametrize(
    "sql",
    [
        "delete from catch",
        "select 1; drop table catch",
        "copy catch to 'study.duckdb'",
        "attach 'other.db'",
        "explain analyze delete from catch",
        "from read_text('a.csv')",
        "copy catch to 'pivot.csv'; select 1",
    ],
)
def test_query_cannot_write(yc, sql):
    yc("load", fish("a.csv", 300))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert yc("query", sql, code=None).code in (1, 2)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def big_file(name, stations=1500):
    return write(name, HEADER, *(f"Big,2021-05-01,{n // 100},10,LMB,{200 + n % 97}" for n in range(100 * stations)))


@pytest.mark.thorough
@pytest.mark.parametrize("action", ["load", "estimate", "unload"])
def test_a_killed_process_leaves_all_or_nothing(yc, action):
    yc("load", fish("a.csv", 300))
    yc("estimate")
    if action != "load":
        yc("load", big_file("big.csv"))
    arguments = {"load": ("load", big_file("big.csv")), "estimate": ("estimate",), "unload": ("unload", 2)}[action]
    state = (
        f"select ({FISH}), (select count(*) from samples), (select count(*) from loads where status = 'loaded'), "
        "(select count(*) from estimates), stale from study"
    )
    before, original, wal = yc.rows(state), yc.db.read_bytes(), yc.db.with_name("study.duckdb.wal")
    started = time.monotonic()
    subprocess.run(command(yc, *arguments), check=True, capture_output=True)
    whole, after, killed = time.monotonic() - started, yc.rows(state), 0
    assert after != before
    for share in (0.3, 0.6, 0.75, 0.85, 0.92) if action == "load" else (0.6, 0.85):
        wal.unlink(missing_ok=True)
        yc.db.write_bytes(original)
        with subprocess.Popen(command(yc, *arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(share * whole)
            process.kill()
        killed += process.returncode != 0
        assert yc.rows(state) in (before, after)
    assert killed or action != "load"


@pytest.mark.thorough
def test_a_process_killed_between_its_writes_leaves_nothing(yc):
    yc("load", fish("a.csv", 300))
    script = (
        "import os, sys; from yearclass.pipeline.ingest.storing import flags; flags.recheck = lambda *_: os._exit(9); "
        "from yearclass.cli import main; main()"
    )
    assert subprocess.run([sys.executable, "-c", script, "load", big_file("a.csv")], check=False).returncode == 9
    assert (yc.value(FISH), len(yc.json("loads"))) == (1, 1)


@pytest.mark.thorough
def test_a_full_disk_leaves_all_or_nothing(yc):
    resource = pytest.importorskip("resource")
    yc("load", fish("a.csv", 300))
    big_file("big.csv")
    done = run_apart(
        yc, "load", "big.csv", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
    )
    assert done.returncode == 1 and "full" in done.stderr and "Traceback" not in done.stderr
    assert yc.value(FISH) == 1


@pytest.mark.thorough
def test_a_database_held_by_another_program(yc):
    yc("load", fish("a.csv", 300))
    with duckdb.connect(str(yc.db)):
        done = run_apart(yc, "estimate")
        assert "in use" in yc("loads", code=1).err
    assert done.returncode == 1 and "in use by another program" in done.stderr


def test_files_that_are_no_database_or_a_newer_one_stay_unchanged(yc):
    assert "There is no database" in yc("estimate", code=1).err
    data = fish("a.csv", 300)
    duckdb.connect("other.duckdb").close()
    yc("load", data)
    with duckdb.connect(str(yc.db)) as connection:
        connection.sql("update study set format_version = 99")
    for path, words in (
        (data, "not a yearclass database"),
        (Path("other.duckdb"), "not a yearclass database"),
        (yc.db, "newer yearclass"),
    ):
        before = path.read_bytes()
        assert words in Cli(path)("load", "a.csv", code=1).err
        assert path.read_bytes() == before


@pytest.mark.thorough
def test_a_migration_backs_up_first_and_a_failed_one_changes_nothing(yc, monkeypatch):
    yc("load", fish("a.csv", 300))
    released, added = files.migrations(), "create table added ( -- New.\n    lake varchar\n);"
    monkeypatch.setattr(files, "migrations", lambda: [*released, added + "select * from nowhere;"])
    with pytest.raises(duckdb.CatalogException):
        yc("loads")
    monkeypatch.setattr(files, "migrations", lambda: [*released, added])
    assert (yc.value(FISH), yc.value("select count(*) from added")) == (1, 0)
    with duckdb.connect(f"study.duckdb.format-{len(released)}.backup") as backup:
        assert backup.sql("select format_version, (select count(*) from catch) from study").fetchall() == [
            (len(released), 1)
        ]


def test_the_tables_have_the_fields_of_their_kinds(yc):
    yc("load", fish("a.csv", 300))
    for kind in KINDS.values():
        tables = [kind.table, *["samples"] * (kind.table == "catch")]
        columns = {row["name"] for table in tables for row in yc.json("tables", table)}
        assert {"load_id", "source_row", *(field.name for field in kind.fields)} <= columns


@pytest.mark.thorough
@pytest.mark.parametrize("folder", sorted((ROOT / "tests" / "formats").iterdir()), ids=lambda path: path.name)
def test_released_formats_open_whole(yc, folder, empty_database):
    yc.db.write_bytes(gzip.decompress((folder / "study.duckdb.gz").read_bytes()))
    with duckdb.connect(str(yc.db), read_only=True) as plain:
        names = plain.sql(
            "select table_name, list(column_name) from duckdb_columns() where not internal group by 1"
        ).fetchall()
        counts = {name: plain.sql(f"select count(*) from {name}").fetchall()[0][0] for name, _ in names}
    for name, columns in names:
        quoted = ", ".join(f'"{column}"' for column in columns)
        assert yc.value(f"select count(*) from (select {quoted} from {name})") == counts[name]
    views = "select view_name, sql from duckdb_views() where not internal order by 1"
    assert yc.rows(views) == Cli(empty_database).rows(views)
    assert yc.json("params", "show", folder / "parameters.toml") == yc.json("params", "show", "bass")
    yc("load", folder / "study.toml")
    yc("params", "rebuild")
    assert yc.json("simulate", "production", "--params", "bass")


@pytest.mark.thorough
def test_check_and_simulate_work_on_a_database_that_can_only_be_read(yc):
    yc("load", fish("a.csv", 300))
    with duckdb.connect(str(yc.db), read_only=True):
        assert "repeats" in run_apart(yc, "check", fish("b.csv", 310)).stderr
        done = run_apart(yc, "simulate", "leslie", "--params", PUBLISHED / "orth-model-1.toml", "--format", "csv")
    assert done.returncode == 0 and "not stored" in done.stderr and "baseline" in done.stdout


@pytest.mark.thorough
def test_the_log_of_a_deleted_database_is_not_replayed(yc):
    yc("load", fish("a.csv", 300))
    script = "import duckdb, os, sys; db = duckdb.connect(sys.argv[1]); "
    script += "db.execute('insert into catch from catch'); os._exit(9)"
    subprocess.run([sys.executable, "-c", script, str(yc.db)], check=False)
    assert Path("study.duckdb.wal").stat().st_size
    yc.db.unlink()
    yc("load", "a.csv")
    assert yc.value(FISH) == 1


@pytest.mark.thorough
def test_a_migration_of_a_comment_and_a_stray_file_among_them(yc, monkeypatch, tmp_path):
    yc("load", fish("a.csv", 300))
    package = shutil.copytree(ROOT / "yearclass" / "sql", tmp_path / "package" / "sql").parent
    released = len(files.migrations())
    write(package / "sql" / "migrations" / "999_empty.sql", "-- Nothing yet.")
    for stray in (".DS_Store", "001_tables.sql~", "001_tables - Copy.sql"):
        write(package / "sql" / "migrations" / stray, "nonsense")
    monkeypatch.setattr(connection, "files", lambda _: package)
    assert yc.cells(f"select ({FISH}), format_version from study") == [1, released + 1]


def test_a_study_of_format_1_goes_on_being_corrected(yc):
    """The folder was loaded, estimated and simulated by the release of format 1."""
    with zipfile.ZipFile(ROOT / "tests" / "formats" / "1" / "folder.zip") as folder:
        folder.extractall()
    before = """select (select count(*) from loads where status = 'loaded'), (select count(*) from parameters),
        (select count(*) from simulation_results), (select sum(length_mm) from catch)"""
    with duckdb.connect(str(yc.db), read_only=True) as plain:
        counts = list(plain.sql(before).fetchall()[0])
    Path("bare.csv").rename("renamed.csv")  # it was loaded with --set lake=Red
    assert "No record changes" in yc("load", ".").err
    assert yc.cells(before) == counts and counts[1] and counts[2]
    assert yc.cells("select path from loads where load_id = (select load_id from catch where lake = 'Red')") == [
        "renamed.csv"
    ]
    shutil.copy("spring.csv", "spring - Copy.csv")
    fish("spring.csv", 300, 310, 320, day="2021-05-10")
    yc("load", ".")
    assert yc.cells("select date, length_mm from catch where lake = 'Blue' order by all") == [
        *("2020-05-01", 205, "2020-05-02", 210),
        *("2021-05-10", 300, "2021-05-10", 310, "2021-05-10", 320),
    ]


def test_the_file_opens_in_plain_duckdb_with_every_column_described(sample):
    with duckdb.connect(str(sample.db), read_only=True, config={"autoload_known_extensions": False}) as plain:
        for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
            assert plain.sql(
                f"select count(*) > 0, count(*) - count(comment) from {listing} where not internal"
            ).fetchall() == [(True, 0)]
        for (view,) in plain.sql("select view_name from duckdb_views() where not internal").fetchall():
            plain.sql(f"select * from {view}").fetchall()
        assert plain.sql("select tags['storage_version'] from duckdb_databases() where not internal").fetchall() == [
            ("v1.2.0+",)
        ]
