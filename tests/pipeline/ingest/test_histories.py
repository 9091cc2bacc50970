"""Whatever happens in a folder, its study ends as a fresh load of the same files and answers does.

It also holds each record once, in its newest form. The keeper knows that without digests or likeness, and is only
asked to answer the study's questions truly.
"""

import json
import os

import pytest

from tests.pipeline.ingest.keeper import Keeper
from yearclass import Study
from yearclass.database import connection
from yearclass.database.files import opened
from yearclass.pipeline.ingest.mapping.questions import Unanswered

pytestmark = pytest.mark.thorough

SEEDS = range(*map(int, os.environ.get("YEARCLASS_HISTORIES", "6").split("-")))
ROUNDS = 3
MOST_ASKED = 8  # times in one round
STORED = """select lower(lake), date::varchar, round(length_mm, 3) from catch
    union all select lower(lake), date::varchar, round(elevation_m, 3) from water_levels order by all"""
WITH_FILES = "select path, sheet, own.* exclude (load_id) from {} as own join loads using (load_id) order by all"
WHOLE_STUDY = [
    *map(WITH_FILES.format, ("catch", "sample_loads", "water_levels", "data_flags", "repeated_rows")),
    "select question_id, path, sheet, question, assumed, fields from questions order by all",
]


def rows(study, *queries):
    with opened(study._path) as db:
        return [db.rows(query) for query in queries]


def table_named(keeper, entry):
    """None where its file has gone."""
    for name, sheet, survey in keeper.places():
        if f"./{name}".endswith(
            entry["files"] if entry["files"].startswith("./") else "/" + entry["files"]
        ) and sheet == entry.get("sheet"):
            return survey
    return None


def unload_what_is_gone(study):
    while len(gone := study.loads().filter("file_gone")):
        study.unload(gone["load_id"][0])


def respond(keeper, study, entries):
    """To one question, given as the entries of its answers. Returns the options for the next load."""
    tables = [table_named(keeper, entry) for entry in entries if entry.get("skip")]
    if not any("beside" in entry for entry in entries):
        survey = table_named(keeper, entries[0])
        keeper.told_gauges |= {survey.number} if survey.is_gauge else set()
        only_for = {key: entries[0][key] for key in ("files", "sheet") if key in entries[0]}
        return [
            only_for | ({"units": {"elevation": keeper.unit}} if survey.is_gauge else {"set": {"lake": survey.lake}})
        ]
    older = [survey for survey in tables if survey and survey != keeper.newest[survey.number]]
    keeper.older |= set(older)
    if None in tables:
        unload_what_is_gone(study)
    elif not older:
        assert tables[0].number != tables[1].number
        keeper.distinct.append((tables[0].number, tables[1].number))
    return []


def load_and_answer(keeper, study):
    answers = [
        {"files": name, "sheet": sheet} | keeper.to_tell[survey.number]
        for name, sheet, survey in keeper.places()
        if survey.number in keeper.to_tell and (survey.is_gauge or not survey.has_lake)
    ]
    keeper.to_tell = {}
    for _ in range(MOST_ASKED):
        try:
            study.load(".", answers=answers)
            answers = []
            (found,) = rows(study, "select entries from questions")
            asked = [list(map(json.loads, entries)) for (entries,) in found]
        except Unanswered as refusal:
            asked = [list(map(question.entry, question.answers)) for question in refusal.questions]
        if not asked:
            return
        answers += [option for entries in asked for option in respond(keeper, study, entries)]
        keeper.save_settings()
    pytest.fail(f"It goes on asking: {asked}")


def fresh_load(study):
    """With the options that the study has kept."""
    (kept,) = rows(study, "select path, sheet, entry from answers order by rowid")
    fresh = Study("fresh.duckdb")
    fresh.load(".", answers=[json.loads(entry) | {"files": path, "sheet": sheet} for path, sheet, entry in kept])
    return fresh


@pytest.mark.parametrize("seed", SEEDS)
def test_a_history_ends_as_a_fresh_load_does(yc, seed, monkeypatch):
    monkeypatch.setitem(connection._CONFIG, "threads", 1)  # which is quicker for so few rows
    keeper = Keeper(seed)
    study = Study(yc.db)
    steps = [keeper.add] * 3
    for _ in range(1 + ROUNDS):
        for step in steps:
            step()
        print([step.__name__ for step in steps])
        keeper.save()
        load_and_answer(keeper, study)
        steps = keeper.rng.choices(keeper.steps(), k=3)
    unload_what_is_gone(study)
    load_and_answer(keeper, study)

    stored, *whole = rows(study, STORED, *WHOLE_STUDY)
    assert whole == rows(fresh_load(study), *WHOLE_STUDY)
    assert stored == keeper.expected()
