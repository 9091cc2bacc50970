"""Whatever happens in a folder, loading it leaves each record stored once, in its newest form.

The model knows nothing of digests or likeness. It follows each table through its versions, as its keeper would.
"""

import itertools
import os
import random
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from tests.support import workbook, write
from yearclass import Study

pytestmark = pytest.mark.thorough

SEEDS = range(int(os.environ.get("YEARCLASS_HISTORIES", 4)))
ROUNDS = 8


@dataclass(frozen=True)
class Version:
    survey: int
    day: int
    lengths: tuple

    def rows(self):
        return [[f"{2000 + self.survey}-05-{self.day:02}", f"S{self.survey}", "LMB", mm] for mm in self.lengths]


class Folder:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.numbers = itertools.count(1)
        self.files = {}  # by path: the version on each sheet; a CSV file has the one sheet None
        self.newest = {}  # by survey: what must be stored
        self.settled = set()  # the surveys that nothing has touched since the last load
        self.lake = "Blue"
        self.lakes = {}  # by survey: the lake that the settings gave when a file of it was last there
        self.settings = Path("study.toml")
        self.loaded = {}
        self.pinned = set()  # edited copies: moved as well, nothing would tell them from new files
        self.done = []

    def lengths(self, count):
        return tuple(self.rng.sample(range(100, 600), count))

    def new_survey(self):
        survey = len(self.lakes) + 1
        self.lakes[survey] = self.lake
        self.newest[survey] = Version(survey, 1, self.lengths(self.rng.randint(6, 9)))
        return self.newest[survey]

    def new_name(self, suffix):
        return self.rng.choice(["", "old/", "a/b/"]) + f"f{next(self.numbers)}{suffix}"

    def any_file(self, suffix=""):
        names = sorted(name for name in self.files.keys() - self.pinned if name.endswith(suffix))
        return self.rng.choice(names or [None])

    def surveys_in(self, name):
        return {version.survey for version in self.files[name].values()}

    def add(self):
        if self.rng.random() < 0.6:
            self.files[self.new_name(".csv")] = {None: self.new_survey()}
        else:
            self.files[self.new_name(".xlsx")] = {f"Sheet {next(self.numbers)}": self.new_survey() for _ in range(2)}

    def copy(self):
        if name := self.any_file():
            self.files[self.new_name(Path(name).suffix)] = dict(self.files[name])

    def rename(self):
        if name := self.any_file():
            self.files[self.new_name(Path(name).suffix)] = self.files.pop(name)

    def swap(self):
        first, second = self.any_file(".csv"), self.any_file(".csv")
        if first and second:
            self.files[first], self.files[second] = self.files[second], self.files[first]

    def delete(self):
        if (name := self.any_file()) and self.surveys_in(name) <= self.settled:
            self.settled -= self.surveys_in(name)
            del self.files[name]

    def archive(self):
        """The file is renamed, and a new season is begun under its name."""
        if name := self.any_file(".csv"):
            self.files[self.new_name(".csv")] = self.files[name]
            self.files[name] = {None: self.new_survey()}

    def edit(self):
        """With or without a backup first. A table is edited once between loads, where it stood at the last."""
        places = [(name, sheet) for name, sheets in self.loaded.items() for sheet in sheets]
        places = [
            (name, sheet) for name, sheet in places if self.files.get(name, {}).get(sheet) == self.loaded[name][sheet]
        ]
        places = [
            (name, sheet) for name, sheet in places if self.files[name][sheet] in map(self.newest.get, self.settled)
        ]
        if places:
            name, sheet = self.rng.choice(places)
            if self.rng.random() < 0.5:
                self.files[self.new_name(Path(name).suffix)] = dict(self.files[name])
            old = self.files[name][sheet]
            if [version for sheets in self.loaded.values() for version in sheets.values()].count(old) > 1:
                self.pinned.add(name)
            changes = [
                {"day": old.day + 1},
                {"lengths": old.lengths + self.lengths(2)},
                {"lengths": self.lengths(1) + old.lengths[1:]},
                {"lengths": old.lengths[1:]},
            ]
            self.files[name][sheet] = self.newest[old.survey] = replace(old, **self.rng.choice(changes))
            self.settled.remove(old.survey)

    def move_sheet(self):
        """To a new name in any workbook, with or without its original staying."""
        source, target = self.any_file(".xlsx"), self.any_file(".xlsx")
        if source and target:
            sheet = self.rng.choice(sorted(self.files[source]))
            self.files[target][f"Sheet {next(self.numbers)}"] = self.files[source][sheet]
            if len(self.files[source]) > 1 and self.rng.random() < 0.5:
                del self.files[source][sheet]

    def edit_settings(self):
        self.lake = f"Lake {next(self.numbers)}"

    def save(self):
        for path in Path().rglob("f*.*"):
            path.unlink()
        header = ["date", "station", "species", "length_mm"]
        for name, sheets in self.files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            if None in sheets:
                write(name, *(",".join(map(str, row)) for row in [header, *sheets[None].rows()]))
            else:
                workbook(name, **{sheet: [header, *version.rows()] for sheet, version in sheets.items()})
        write(self.settings, "[[maps]]", f'set = {{ lake = "{self.lake}" }}')
        self.loaded = {name: dict(sheets) for name, sheets in self.files.items()}
        there = [version for sheets in self.files.values() for version in sheets.values()]
        self.lakes |= {survey: self.lake for survey, version in self.newest.items() if version in there}
        self.settled = set(self.newest)
        self.pinned = set()

    def expected(self):
        rows = []
        for survey, version in self.newest.items():
            rows += [(self.lakes[survey], date, length) for date, _station, _species, length in version.rows()]
        return sorted(rows)


@pytest.mark.parametrize("seed", SEEDS)
def test_each_record_is_stored_once_in_its_newest_form(yc, seed):
    folder = Folder(seed)
    study = Study(yc.db)
    steps = [folder.add, folder.copy, folder.rename, folder.swap, folder.delete, folder.archive]
    steps += [folder.move_sheet, folder.edit_settings, *[folder.edit] * 3]
    chosen = [folder.add] * 3
    for _ in range(ROUNDS):
        for step in chosen:
            step()
        folder.done.append([step.__name__ for step in chosen])
        folder.save()
        study.load(".")
        stored = study.query("select lake, date::varchar, length_mm from catch").rows()
        assert sorted(stored) == folder.expected(), folder.done
        history = study.loads()
        study.load(".")
        assert study.loads().equals(history), folder.done
        chosen = folder.rng.choices(steps, k=3)
