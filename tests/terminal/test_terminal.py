"""The report, the exports, `explain` and the terminal."""

import csv
import os
import subprocess
import sys

import pytest

from tests.support import BASS, ODD_NAMES, PUBLISHED, write_rows


@pytest.mark.thorough
def test_names_stay_text_in_sql_and_the_terminal(odd_names):
    assert odd_names.column("select distinct lake from estimates order by 1") == sorted(ODD_NAMES)
    shown = odd_names("query", "select distinct lake from estimates").out
    assert all(name in shown for name in ODD_NAMES)
    for name in ODD_NAMES:
        assert name in odd_names("params", "build", "x", "--lake", name, "--species", "LMB", code=1).err


@pytest.mark.thorough
def test_tables_fit_80_columns_and_messages_stay_off_standard_output(sample_copy, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    sample_copy("params", "build", "bass", "--lake", "simulated lake", "--species", BASS)
    commands = [
        ("tables",),
        ("loads",),
        ("query", "from estimates limit 30"),
        ("query", "from abundance limit 9"),
        ("params", "show", "bass"),
        ("sensitivity", "production", "--params", "bass"),
    ]
    commands += [
        ("simulate", model, "--params", "bass", "--min-length", "14in")
        for model in ("leslie", "production", "yield", "size-structure")
    ]
    for command in commands:
        lines = sample_copy(*command).out.splitlines()
        assert lines and max(len(line) for line in lines if "sample_data" not in line) <= 80, command
    rows = list(
        csv.DictReader(sample_copy("simulate", "leslie", "--params", "bass", "--format", "csv").out.splitlines())
    )
    assert {(row["version"], row["seed"], row["scenario"]) for row in rows} == {("1", "1", "baseline")}


def test_query_prints_any_type_and_repeated_names(sample):
    sql = "select 1 as a, 2 as a, sum(3) as s, 1.5 as d, interval 1 day as i, [1] as l, uuid() is null as b, null as z"
    assert sample.rows(sql) == [{"a": 1, "a_2": 2, "s": 3, "d": 1.5, "i": "1 day", "l": [1], "b": False, "z": None}]
    assert sample.rows("pivot (select 'x' as k, 1 as v) on k using sum(v)") == [{"x": 1}]
    assert "yearclass tables" in sample("query", "select nothing from estimates", code=1).err


def test_the_nearest_name_is_offered(sample):
    assert 'Did you mean "Simulated Lake"' in sample("report", "--lake", "Simulatd Lake", code=1).err
    assert f'Did you mean "{BASS}"' in sample("report", "--species", "Largemuth bass", code=1).err
    assert (
        'Did you mean "production"'
        in sample("simulate", "prodution", "--params", PUBLISHED / "orth-model-3.toml", code=2).err
    )


@pytest.mark.thorough
def test_piped_output_has_no_progress_and_survives_a_windows_code_page(yc):
    yc("load", write_rows("fish.csv", [{"lake": "Озеро"}], date="2021-05-01", species=BASS))
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    estimated, queried = [
        subprocess.run([sys.executable, "-m", "yearclass", *words], capture_output=True, env=environment, check=True)
        for words in (["estimate"], ["query", "from catch", "--format", "csv"])
    ]
    assert b"Estimating" not in estimated.stderr and "Озеро" in queried.stdout.decode()
