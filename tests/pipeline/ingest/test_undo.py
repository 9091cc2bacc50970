"""`undo` leaves the study as it was before each step."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import FISH, HEADER, answer, fish, write
from yearclass.database import state
from yearclass.database.files import opened
from yearclass.pipeline.ingest.storing import undo

TABLES = [
    *state.RECORD_TABLES,
    *("rejected_rows", "data_flags", "accepted_flags", "repeated_rows", "questions", "answers", "settings"),
    "(from loads where status = 'loaded')",
]
INCHES = ["lake,date,species,Length", "Red,2020-05-01,LMB,12", "Red,2020-05-01,LMB,14"]


def whole_study(yc):
    with opened(yc.db) as db:
        tables = {table: db.rows(f"from {table} order by all") for table in TABLES}
    return tables, Path("study.toml").read_bytes() if Path("study.toml").exists() else None


def test_a_correction_is_taken_back_and_the_words_say_what_changed(yc):
    yc("load", fish("a.csv", 300, 310))
    yc("load", fish("a.csv", 300, 311, 320))
    yc("estimate")
    said = yc("undo").err
    assert "Took back the load of a.csv" in said and "Blue 2021, electrofishing: 1 row corrected, 1 row removed" in said
    assert yc.cells("select length_mm, stale from catch, study order by 1") == [300, True, 310, True]
    yc("load", "a.csv")
    assert [load["status"] for load in yc.json("loads")] == ["replaced", "unloaded", "loaded"]
    assert yc.value(FISH) == 3


@pytest.mark.thorough
def test_every_kind_of_step_is_taken_back_in_turn(yc):
    twice = [f"Green,2021-05-01,1,10,LMB,{200 + 7 * n}" for n in range(30)] * 2
    write("study.toml", "# Mine.", "[lakes.Blue]", "area_ha = 5")
    steps = [
        lambda: yc("load", fish("b.csv", 300, 2500, "x", station=2), "--skip-invalid"),
        lambda: yc("accept", "b.csv", 3, "--reason", "seen"),
        lambda: yc("load", write("inches.csv", *INCHES)),
        lambda: answer(yc, "no unit", "are in cm"),
        lambda: yc("load", write("twice.csv", HEADER, *twice)),
        lambda: yc("count-once"),
        lambda: yc("load", fish("c.csv", 305, 315, station=2), "--replace"),
        lambda: yc("load", write("caps.csv", HEADER, *[f"BLUE,2022-05-01,1,10,LMB,{300 + n}" for n in range(9)])),
        lambda: yc("load", "inches.csv", "--unit", "length=in"),
        lambda: yc("load", fish("a.csv", 300, day="2019-05-01")),
        lambda: yc("unload", yc.value("select load_id from loads where path = 'c.csv'")),
        lambda: yc("count-once", "--undo"),
    ]
    yc("load", fish("a.csv", 300, 310))
    states = []
    for step in steps:
        states.append(whole_study(yc))
        step()
        assert whole_study(yc) != states[-1]
    yc("load", "a.csv")  # which changes nothing, and is no step
    for before in reversed(states):
        yc("undo")
        assert whole_study(yc) == before
    yc("undo")
    assert yc.value(FISH) is None and "nothing to undo" in yc("undo", code=1).err


@pytest.mark.thorough
def test_rows_are_kept_only_as_long_as_a_step_could_bring_them_back(yc, monkeypatch):
    monkeypatch.setattr(undo, "STEPS_KEPT", 2)
    for length in range(300, 305):
        yc("load", fish("a.csv", length))
    assert yc.column("select length_mm from aside.catch order by 1") == [302, 303]
    yc("undo")
    yc("undo")
    yc("undo", code=1)
    assert yc.cells("select length_mm, (select count(*) from aside.catch) from catch") == [302, 0]


@pytest.mark.thorough
def test_an_answer_goes_from_study_toml_and_what_was_typed_since_stays(yc):
    yc("load", write("a.csv", *INCHES))
    answer(yc, "no unit", "are in cm")
    yc("undo")
    assert not Path("study.toml").exists()
    answer(yc, "no unit", "are in cm")
    with Path("study.toml").open("a", encoding="utf-8") as file:
        file.write("[lakes.Red]\narea_ha = 5\n")
    assert "is taken out" in yc("undo").err
    assert Path("study.toml").read_text(encoding="utf-8") == "[lakes.Red]\narea_ha = 5\n"


@pytest.mark.thorough
@pytest.mark.parametrize("killed_in", ["pipeline.ingest.storing.flags.recheck", "outputs.write_text"])
def test_a_kill_leaves_the_step_to_be_taken_back(yc, killed_in):
    """Each function does its work first."""
    write("study.toml", "[lakes.Red]", "area_ha = 5")
    yc("load", write("a.csv", *INCHES))
    before = whole_study(yc)
    answer(yc, "no unit", "are in cm")
    tables, _ = whole_study(yc)
    module, _, name = killed_in.rpartition(".")
    script = (
        f"import os, yearclass.{module} as module; work = module.{name}; "
        f"module.{name} = lambda *given: (work(*given), os._exit(9)); from yearclass.cli import main; main()"
    )
    assert subprocess.run([sys.executable, "-c", script, "undo"], check=False).returncode == 9
    assert whole_study(yc)[0] == tables
    yc("undo")
    assert whole_study(yc) == before


def test_each_table_has_the_columns_of_its_twin(yc):
    yc("load", fish("a.csv", 300))
    columns = "select table_name, column_name, data_type from duckdb_columns() where schema_name = '{}'"
    names = {*state.RECORD_TABLES, "rejected_rows", "data_flags", "questions"}
    tables, twins = (
        sorted(str(row) for row in yc.rows(columns.format(schema)) if row["table_name"] in names)
        for schema in ("main", "aside")
    )
    assert twins == tables
