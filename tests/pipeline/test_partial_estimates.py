"""`estimate` makes again only the lakes that changed, and gives what `estimate --all` does.

Set YEARCLASS_HISTORIES to try more random histories.
"""

import os
import random
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from polars.testing import assert_frame_equal

from tests.pipeline.asking import ask
from tests.support import BASS, Cli, aged, census, entry, fish, of, write, write_rows
from yearclass.database import state
from yearclass.database.files import opened
from yearclass.pipeline import changed_lakes, estimate
from yearclass.pipeline.stages import cleaning, order, pooling

LAKES = {"Ash": BASS, "Birch": BASS, "Cedar": BASS, "Dog": BASS, "Elm": "Walleye"}
HISTORIES = int(os.environ.get("YEARCLASS_HISTORIES", "3"))
STATEWIDE = "statewide.csv"
ONLY_LOADED = "create temp view loads as from study.main.loads where status = 'loaded'"  # so as to ask of no other
NO_SUCH_DAY = "2001-02-30"
FEWEST_LAKES = 2  # that a history needs
SAME_SUMS = 1e-9  # two full runs differ too, by the order in which their sums were added
# Each table, and the order in which its rows are compared. Without one, the stored order must be the same too.
TABLES = {
    "estimates": None,
    "surveys": None,
    "age_samples": None,
    "estimate_reasons": "estimate_id, position",
    "estimate_questions": "all",
    "standings": "estimate_id, season",
    "aside.doubted_records": "all",
    "aside.estimated_lakes": "all",
}


def survey(lake, year, species=BASS, longer=0):
    """Aged and weighed fish at three stations. The first is too heavy to be believed."""
    rng = np.random.default_rng([year, *lake.encode()])
    rows = []
    for number, row in enumerate(aged(lake, year, fish=90)):
        length = row["length_mm"] + longer
        weight = round(1e-5 * length**3 * rng.lognormal(0, 0.05) * (1 if number else 5))
        rows.append(row | {"species": species, "station": number % 3, "length_mm": length, "weight_g": weight})
    return rows


@dataclass
class History:
    """A study, and changes to it. Each change returns the lakes that it bears on."""

    yc: Cli
    rng: random.Random
    lakes: dict = field(default_factory=lambda: dict(LAKES))  # each with its species
    year: int = 2010
    statewide: list = field(default_factory=list)  # the rows of one file of several lakes

    def any_lake(self):
        return self.rng.choice(sorted(self.lakes))

    def first_file(self, lake):
        return f"{lake}-2001.csv"

    def load_survey(self, lake, *options, rows=None):
        """Of a year that no other survey has."""
        self.year += 1
        name = f"{lake}-{self.year}.csv"
        made = survey(lake, self.year, self.lakes[lake])
        self.yc("load", write_rows(name, rows(made) if rows else made), *options)
        return name

    def add_setting(self, text):
        self.yc("load", write("study.toml", Path("study.toml").read_text(encoding="utf-8"), text))

    def execute(self, statement, *values):
        with opened(self.yc.db, write=True) as db:
            return db.column(statement, *values)

    def add_survey(self):
        self.load_survey(lake := self.any_lake())
        return {lake}

    def add_lake(self):
        lake = f"Alder {self.year}"
        self.lakes[lake] = BASS
        self.yc("load", write_rows(self.first_file(lake), survey(lake, 2001)))
        self.year += 1
        return {lake}

    def edit_file(self):
        lake = self.any_lake()
        self.year += 1
        rows = survey(lake, 2001, self.lakes[lake])
        rows[-1]["weight_g"] += self.year - 2010
        self.yc("load", write_rows(self.first_file(lake), rows))
        return {lake}

    def load_statewide(self, rows):
        self.statewide = rows
        self.yc("load", write_rows(STATEWIDE, rows), "--skip-invalid", "--replace")

    def new_survey(self, lake):
        self.year += 1
        return [row | {"recapture": "no"} for row in survey(lake, self.year, self.lakes[lake])]

    def join_statewide(self):
        """Each lake has a flag there, rows entered twice, a row set aside, and a recapture."""
        rows = []
        for lake in sorted(self.lakes):
            *others, last = self.new_survey(lake)
            rows += [*others, *others, last | {"recapture": "yes"}, last | {"date": NO_SUCH_DAY}]
        self.load_statewide(self.statewide + rows)
        for table in ("data_flags", "repeated_rows", "rejected_rows"):
            assert set(self.yc.column(f"select lake from {table}")) >= self.lakes.keys()
        return set(self.lakes)

    def ask_of_statewide(self):
        """As the loader asks again of each version of a file."""
        with opened(self.yc.db, write=True) as db:
            db.rows(ONLY_LOADED)
            ask(db, 2, "electrofishing", ["length_mm"], "age > 1", file=STATEWIDE)

    def insert_statewide(self, position):
        lake = self.any_lake()
        rows = self.new_survey(lake)
        self.load_statewide(self.statewide[:position] + rows + self.statewide[position:])
        return {lake}

    def append_to_statewide(self):
        return self.insert_statewide(len(self.statewide)) if self.statewide else self.join_statewide()

    def insert_atop_statewide(self):
        return self.insert_statewide(0) if self.statewide else self.join_statewide()

    def correct_statewide(self):
        if not self.statewide:
            return self.join_statewide()
        row = self.rng.choice([row for row in self.statewide if row["date"] != NO_SUCH_DAY])
        row["weight_g"] += 1
        self.load_statewide(self.statewide)
        return {row["lake"]}

    def edit_stored_value(self):
        lake = self.any_lake()
        self.execute("update sample_loads set effort_minutes = effort_minutes + 5 where lake = ?", lake)
        return {lake}

    def unload_lake(self):
        if len(self.lakes) <= FEWEST_LAKES:
            return self.add_lake()
        lake = self.any_lake()
        if any(row["lake"] == lake for row in self.statewide):
            self.load_statewide([row for row in self.statewide if row["lake"] != lake])
        for load_id in self.yc.column(f"select distinct load_id from catch where lake = '{lake}'"):
            self.yc("unload", load_id)
        del self.lakes[lake]
        return set()

    def set_for_lake(self):
        lake = self.any_lake()
        self.add_setting(entry("stocks", lake=lake.upper(), first_full_age=2, lengths_to_reach_mm=[self.length()]))
        return {lake}

    def set_for_species(self):
        self.add_setting(entry("stocks", species="WAE", plus_group=4, lengths_to_reach_mm=[self.length()]))
        return {lake for lake, species in self.lakes.items() if species == "Walleye"}

    def set_for_all(self):
        self.add_setting(entry("stocks", length_group_mm=self.length() / 10))
        return set(self.lakes)

    def set_standard(self):
        if "[species.LMB]" in Path("study.toml").read_text(encoding="utf-8"):
            return set()
        self.add_setting("[species.LMB]\nsizes_mm = [150, 250, 350]")
        return set(self.lakes)

    def call_simulated(self):
        lake = self.any_lake()
        if f'[lakes."{lake}"]' in Path("study.toml").read_text(encoding="utf-8"):
            return set()
        self.add_setting(f'[lakes."{lake}"]\nsimulated = true\nname = "Model of {lake}"')
        return {lake}

    def set_map(self):
        self.add_setting(entry("maps", files=f"other-{self.length()}.csv", ignore=["remark"]))
        return set()

    def length(self):
        return round(self.rng.uniform(200, 400), 3)

    def leave_question(self):
        """It may be two lakes of one name. The header is new, or an earlier answer would hold for it."""
        lake = self.any_lake()
        ids = [{"Lake_ID": f"{11 + station % 2}-301", f"crew{self.year}": "A"} for station in range(3)]
        asked_before = self.questioned_lakes()
        name = self.load_survey(lake, rows=lambda rows: [row | ids[row["station"]] for row in rows])
        assert self.yc.rows(f"from questions where path = '{name}'")
        withdrawn = asked_before - self.questioned_lakes()  # this load drops those that the loader did not ask itself
        return {lake} | {other for _, other in withdrawn}

    def questioned_lakes(self):
        rows = self.yc.rows("select distinct question_id, lake from questions join catch using (load_id)")
        return {(row["question_id"], row["lake"]) for row in rows}

    def answer_question(self):
        asked = self.yc.rows(
            """select question_id, min(lake) as lake from questions join catch using (load_id)
            where question like '%Lake_ID%' group by all order by all"""
        )
        if not asked:
            return self.leave_question()
        self.yc("answer", asked[0]["question_id"], 1)
        return {asked[0]["lake"]}

    def ask_alone(self):
        """A question comes, and no record changes."""
        lake = self.any_lake()
        self.year += 1
        fields = self.rng.choice([["effort_minutes"], ["length_mm"], ["age"], ["kind"]])
        with opened(self.yc.db, write=True) as db:
            file = db.value("select min(path) from loads join catch using (load_id) where lake = ?", lake)
            db.rows(ONLY_LOADED)
            ask(db, -self.year, "electrofishing", fields, self.rng.choice([None, "age > 1"]), file=file)
        return {lake}

    def withdraw_questions(self):
        lakes = self.yc.column("select distinct lake from questions join catch using (load_id) where question_id < 0")
        self.execute("delete from questions where question_id < 0")
        return set(lakes)

    def accept(self):
        flag = self.rng.choice(self.yc.rows("select load_id, source_row, lake from data_flags order by all"))
        self.yc("accept", flag["load_id"], flag["source_row"], "--reason", "weighed twice")
        return {flag["lake"]}

    def enter_twice(self):
        self.load_survey(lake := self.any_lake(), rows=lambda rows: rows + rows)
        return {lake}

    def count_once(self):
        lakes = self.yc.column("select distinct lake from repeated_rows where not counted_once order by lake")
        if not lakes:
            return self.enter_twice()
        self.yc("count-once", "--lake", lakes[0])
        return {lakes[0]}

    def set_rows_aside(self):
        """They are another lake's only rows in the file."""
        lake, other = self.rng.sample(sorted(self.lakes), 2)
        bad = {"lake": other, "species": self.lakes[other], "date": NO_SUCH_DAY}
        self.load_survey(lake, "--skip-invalid", rows=lambda rows: rows + [rows[-1] | bad] * 4)
        assert self.yc.rows(f"from rejected_rows where lake = '{other}'")
        return {lake, other}

    def set_aside_without_lake(self):
        lake = self.any_lake()
        self.execute(
            """insert into rejected_rows (load_id, source_row, reason, cells, count)
            select min(load_id), 1000, 'no lake', '{}', 20 from catch where lake = ?""",
            lake,
        )
        return {lake}


# Each change, and the one that gives it something to work on.
CHANGES = {
    History.add_survey: None,
    History.add_lake: None,
    History.edit_file: None,
    History.join_statewide: None,
    History.append_to_statewide: History.join_statewide,
    History.insert_atop_statewide: History.join_statewide,
    History.correct_statewide: History.join_statewide,
    History.edit_stored_value: None,
    History.unload_lake: History.ask_alone,
    History.set_for_lake: None,
    History.set_for_species: None,
    History.set_for_all: None,
    History.set_standard: None,
    History.call_simulated: None,
    History.set_map: None,
    History.leave_question: None,
    History.answer_question: History.leave_question,
    History.ask_alone: None,
    History.withdraw_questions: History.ask_alone,
    History.accept: None,
    History.enter_twice: None,
    History.count_once: History.enter_twice,
    History.set_rows_aside: None,
    History.set_aside_without_lake: None,
}


@pytest.fixture(scope="module")
def five_lakes(study_of):
    """Two years of each. A question about Birch cautions its catch rates, sizes and ages."""
    files = {f"{lake}-{year}": survey(lake, year, species) for lake, species in LAKES.items() for year in (2001, 2002)}
    study = study_of(**files)
    with opened(study.db, write=True) as db:
        ask(db, 1, "electrofishing", ["count"], file="Birch-2002.csv")
    study("estimate")
    return study


@pytest.fixture
def lakes(five_lakes, yc):
    shutil.copytree(five_lakes.db.parent, yc.db.parent, dirs_exist_ok=True)
    return yc


@pytest.fixture
def cleaned(monkeypatch):
    """The lakes whose records have been read for the stages."""
    seen = set()

    class Watched(estimate.Inputs):
        def __init__(self, db, lakes):
            seen.update(lakes)
            super().__init__(db, lakes)

    monkeypatch.setattr(estimate, "Inputs", Watched)
    return seen


def assert_as_if_all_were_estimated(yc):
    whole = Cli(shutil.copyfile(yc.db, Path("whole.duckdb")))
    whole("estimate", "--all")
    with opened(yc.db) as db, opened(whole.db) as whole_db:
        for table, keys in TABLES.items():
            query = f"from {table} order by {keys}" if keys else f"from {table}"
            assert_frame_equal(db.frame(query), whole_db.frame(query), rel_tol=SAME_SUMS, abs_tol=SAME_SUMS)


def estimate_lake_by_lake(yc, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(state, "_BATCH_ROWS", 0)
        yc("estimate", "--all")


def check_estimate(history, cleaned, changed):
    cleaned.clear()
    history.yc("estimate")
    assert cleaned == changed & history.lakes.keys()
    assert set(history.yc.column("select distinct lake from estimates")) == history.lakes.keys()
    assert_as_if_all_were_estimated(history.yc)


def check_history(history, cleaned, rounds):
    for _ in range(rounds):
        changes = history.rng.sample(list(CHANGES), 2)
        changes.sort(key=lambda change: change is not History.withdraw_questions)  # or it might undo the other
        print(*(change.__name__ for change in changes))
        check_estimate(history, cleaned, set().union(*(change(history) for change in changes)))


def test_a_short_history_gives_what_a_full_estimate_does(lakes, cleaned):
    check_history(History(lakes, random.Random(0)), cleaned, rounds=2)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(1, HISTORIES + 1))
def test_a_long_history_gives_what_a_full_estimate_does(lakes, cleaned, seed):
    check_history(History(lakes, random.Random(seed)), cleaned, rounds=6)


@pytest.mark.thorough
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_each_change_alone_reaches_its_lakes_and_no_others(lakes, cleaned, change):
    history = History(lakes, random.Random(0))
    if earlier := CHANGES[change]:
        earlier(history)
        lakes("estimate")
    check_estimate(history, cleaned, change(history))


def test_an_edit_of_a_statewide_file_with_an_open_question_reaches_one_lake(lakes, cleaned):
    history = History(lakes, random.Random(0))
    history.join_statewide()
    history.ask_of_statewide()
    lakes("estimate")
    changed = history.insert_atop_statewide()
    history.ask_of_statewide()
    check_estimate(history, cleaned, changed)


@pytest.mark.parametrize(
    ("change", "pooled_again"),
    [
        (lambda history: history.load_survey("Elm"), {"Walleye"}),
        (lambda history: history.execute("update sample_loads set effort_minutes = 7 where lake = 'Ash'"), set()),
        (lambda history: history.execute("update sample_loads set effort_minutes = 7 where lake = 'Birch'"), {BASS}),
        (lambda history: history.add_setting(entry("stocks", lake="Ash", first_full_age=3)), {BASS}),
    ],
    ids=["ages", "effort", "effort under a question", "setting"],
)
def test_only_species_whose_ages_may_have_changed_are_pooled_again(lakes, monkeypatch, change, pooled_again):
    seen = set()
    fit_curves = pooling.fit_curves

    def watched(pool):
        seen.update(pool.stocks["species"])
        return fit_curves(pool)

    monkeypatch.setattr(pooling, "fit_curves", watched)
    change(History(lakes, random.Random(0)))
    assert "Estimated 1 of 5" in lakes("estimate").err
    assert seen == pooled_again
    assert_as_if_all_were_estimated(lakes)


# Changes to where Ash's records came from, and whether an estimate or a note could show them.
RENUMBERINGS = {
    "update catch set source_row = 2 * source_row": False,
    "update stomachs set source_row = 2 * source_row": False,
    "update catch set source_row = 100 - source_row where species = 'Walleye'": False,
    "update catch set source_row = 100 - source_row where species <> 'Walleye'": True,
    "update catch set load_id = 99 where species = 'Walleye' and length_mm = 300": True,
    "update stomachs set source_row = 2": True,
    "update creel_interviews set source_row = 2": True,
    "update questions set question = 'Is it so, in row 7?'": False,
    "update questions set question_id = 2": True,
    "update questions set path = 'renamed.csv'": True,
    "update questions set fields = ['length_mm']": True,
}


def test_a_digest_sees_only_what_the_stages_learn_from_loads_and_source_rows(yc):
    day = {"lake": "Ash", "date": "2021-05-01"}
    marked = [day | {"species": BASS, "length_mm": 300, "tag_id": tag} for tag in ("A1", "A2")]
    unmarked = [day | {"species": "Walleye", "length_mm": length, "tag_id": ""} for length in (300, 310)]
    yc("load", write_rows("catch.csv", marked + unmarked))
    yc("load", write_rows("stomachs.csv", [day | {"species": BASS, "prey": prey} for prey in ("shad", "crayfish")]))
    yc("load", write_rows("interviews.csv", [day | {"hours": hours, "anglers": 2} for hours in (2, 3)]))
    with opened(yc.db, write=True) as db:
        ask(db, 1, "electrofishing", ["count"])
        before = changed_lakes.find(db, every_lake=False).digests
        for statement, shows in RENUMBERINGS.items():
            with db.transaction(commit=False):
                db.rows(statement)
                assert (changed_lakes.find(db, every_lake=False).digests != before) == shows, statement


def test_it_says_what_it_did(lakes):
    history = History(lakes, random.Random(0))
    assert "No lake has changed" in lakes("estimate").err
    history.load_survey("Ash")
    assert "Estimated 1 of 5 lakes again: Ash." in lakes("estimate").err
    assert lakes.value("select count(*) from pooled where lake = 'Birch' and note like '%question%'")
    assert_as_if_all_were_estimated(lakes)
    history.unload_lake()
    (gone,) = LAKES.keys() - history.lakes.keys()
    assert f"Removed the estimates of {gone}" in lakes("estimate").err


def test_with_no_change_no_estimator_is_imported_and_nothing_stays_stale(lakes):
    History(lakes, random.Random(0)).set_map()
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from yearclass.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "estimate"], capture_output=True, text=True, check=True)
    assert "yearclass.cli" in done.stdout and not {"scipy", "numpy", "pandera"} & set(done.stdout.split())
    assert not lakes.value("select stale from study")


@pytest.mark.thorough
@pytest.mark.parametrize("cause", ["--all", "version", "definitions"])
def test_every_lake_is_estimated_on_request_or_by_another_release(lakes, cleaned, monkeypatch, cause):
    if cause == "version":
        monkeypatch.setattr(changed_lakes, "version", lambda _: "another")
    if cause == "definitions":
        with opened(lakes.db, write=True) as db:
            db.rows("update study set definitions = 'earlier'")
    said = lakes("estimate", *(["--all"] if cause == "--all" else [])).err
    assert cleaned == LAKES.keys()
    assert f"Made {lakes.value('select count(*) from estimates'):,} estimates." in said


def test_the_order_in_which_rows_are_stored_is_no_change(lakes):
    with opened(lakes.db, write=True) as db:
        db.rows("create temp table reversed as from catch order by rowid desc; delete from catch")
        db.rows("insert into catch from reversed")
    assert "No lake has changed" in lakes("estimate").err


def test_a_failed_estimate_leaves_its_lake_to_be_estimated(lakes, monkeypatch):
    History(lakes, random.Random(0)).edit_stored_value()
    before = lakes.rows("from estimates")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(order, "run_stages", lambda *_: 1 / 0)
        lakes("estimate")
    assert lakes.rows("from estimates") == before
    assert "Estimated 1 of 5" in lakes("estimate").err


def test_the_last_lake_takes_its_estimates_with_it(yc):
    yc("load", fish("a.csv", 300))
    yc("estimate")
    yc("unload", 1)
    assert "Made 0 estimates." in yc("estimate").err
    assert yc.value("select count(*) from surveys") == 0


@pytest.mark.thorough
def test_a_target_means_the_same_whatever_other_lakes_hold(yc, monkeypatch):
    """Only Ash has the species that Birch's crew aimed at, and no list knows it."""
    day = {"date": "2021-05-01", "effort_minutes": 10, "length_mm": 300}
    rows = of("Ash", [day], species="Mudfish") + of("Birch", [day], target="Mudfish")
    yc("load", write_rows("rows.csv", rows))
    estimate_lake_by_lake(yc, monkeypatch)
    assert_as_if_all_were_estimated(yc)


@pytest.mark.thorough
def test_the_order_of_a_notes_sentences_is_the_lakes_own(yc, monkeypatch):
    """The preferred abundance repeats the notes of another. Ash's has only the second of Birch's."""
    rows = []
    for lake, recaptured in (("Ash", 30), ("Birch", 3)):
        marking, *recapture = census((400, 0, 400), (300, recaptured, 300))
        rows += of(lake, [marking, *(row | {"date": "2021-11-01"} for row in recapture)])
    yc("load", write_rows("rows.csv", rows))
    estimate_lake_by_lake(yc, monkeypatch)
    assert_as_if_all_were_estimated(yc)


@pytest.mark.thorough
def test_each_sample_lake_alone_gives_what_all_do_together(sample_copy, monkeypatch):
    """They have tags, creels, gauges and published figures. Together they are estimated as a large batch is."""
    estimate_lake_by_lake(sample_copy, monkeypatch)
    monkeypatch.setattr(cleaning, "_FEW_ROWS", 0)
    assert_as_if_all_were_estimated(sample_copy)


def test_an_estimate_has_the_status_of_its_gravest_reason(sample):
    """Pooled estimates go by the reasons of the yearly ones, whose status an open question may have changed."""
    cautioned = "estimate_id in (select estimate_id from estimate_reasons where status = 'caution')"
    assert not sample.rows(f"from estimates where estimate is not null and (status = 'caution') <> ({cautioned})")
