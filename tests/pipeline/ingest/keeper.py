"""A simulated folder and its keeper, who edits, copies and moves its files, and knows what each table really is."""

import itertools
import random
from dataclasses import dataclass, replace
from pathlib import Path

from tests.support import workbook, write

FOLDERS = ["", "", "past/", "a/b/"]
METRES = {"m": 1, "ft": 0.3048}


@dataclass(frozen=True)
class Survey:
    """One version of a table. Gauge readings have no unit, and fish have no lake until they gain that column."""

    number: int
    lake: str
    values: tuple
    day: int = 1
    is_gauge: bool = False
    has_lake: bool = True
    has_crew: bool = False
    in_capitals: bool = False

    def date(self, row):
        """Fish are of two samples."""
        return f"{1950 + self.number}-05-{self.day + (row if self.is_gauge else row % 2):02}"

    def lines(self):
        lake = self.lake.upper() if self.in_capitals else self.lake
        if self.is_gauge:
            return [
                ["lake", "date", "elevation"],
                *([lake, self.date(n), level] for n, level in enumerate(self.values)),
            ]
        rows = [{"lake": lake} if self.has_lake else {} for _ in self.values]
        for n, row in enumerate(rows):
            row |= {"date": self.date(n), "station": "01", "species": "LMB", "length_mm": self.values[n]}
            row |= {"effort_minutes": 15} | ({"Clerk": "AB"} if self.has_crew else {})
        return [list(rows[0]), *(list(row.values()) for row in rows)]

    def records(self, unit):
        scale = METRES[unit] if self.is_gauge else 1
        return [(self.lake.lower(), self.date(n), round(value * scale, 3)) for n, value in enumerate(self.values)]


class Keeper:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.numbers = itertools.count(1)
        self.files = {}  # by path: the survey on each sheet; a CSV file has the one sheet None
        self.saved = {}
        self.newest = {}  # by number
        self.unit = "ft"  # of the gauges. It is given for the first of them, and the others borrow it.
        self.told_gauges = set()
        self.in_settings = set()  # the surveys whose lake is set in study.toml, and not by an option
        self.older = set()  # the versions that it has been asked about, and has left out
        self.distinct = []  # pairs of surveys that it has called different records
        self.to_tell = {}  # by survey: the options for the next load

    def places(self):
        return [
            (name, sheet, survey) for name, sheets in sorted(self.files.items()) for sheet, survey in sheets.items()
        ]

    def expected(self):
        return sorted(record for survey in self.newest.values() for record in survey.records(self.unit))

    def values(self, count, is_gauge):
        if is_gauge:
            return tuple(300 + n / 100 for n in self.rng.sample(range(1, 99), count))
        return tuple(self.rng.sample(range(100, 600), count))

    def new_survey(self):
        number = next(self.numbers)
        is_gauge = self.rng.random() < 0.25
        values = self.values(self.rng.randint(6, 9), is_gauge)
        has_lake = is_gauge or self.rng.random() < 0.6
        survey = Survey(number, self.rng.choice(["Blue", "Green"]), values, is_gauge=is_gauge, has_lake=has_lake)
        self.newest[number] = survey
        if is_gauge and not self.told_gauges:
            self.told_gauges.add(number)
            self.to_tell[number] = {"units": {"elevation": self.unit}}
        elif not has_lake and self.rng.random() < 0.5:
            self.in_settings.add(number)
        elif not has_lake:
            self.to_tell[number] = {"set": {"lake": survey.lake}}
        return survey

    def new_name(self, suffix):
        return self.rng.choice(FOLDERS) + f"f{next(self.numbers)}{suffix}"

    def any_file(self, suffix=""):
        return self.rng.choice(sorted(name for name in self.files if name.endswith(suffix)) or [None])

    def any_newest(self):
        return self.rng.choice([place for place in self.places() if place[2] == self.newest[place[2].number]])

    def add(self):
        if self.rng.random() < 0.6:
            self.files[self.new_name(".csv")] = {None: self.new_survey()}
        else:
            self.files[self.new_name(".xlsx")] = {f"Sheet {next(self.numbers)}": self.new_survey() for _ in range(2)}

    def add_sheet(self):
        if name := self.any_file(".xlsx"):
            self.files[name][f"Sheet {next(self.numbers)}"] = self.new_survey()

    def copy(self, name=None):
        name = name or self.any_file()
        suffix = self.rng.choice(["", " - Copy"]) + Path(name).suffix
        self.files[self.new_name(suffix)] = dict(self.files[name])

    def rename(self):
        name = self.any_file()
        self.files[self.new_name(Path(name).suffix)] = self.files.pop(name)

    def move_to_subfolder(self):
        name = self.any_file()
        self.files[f"d{next(self.numbers)}/{Path(name).name}"] = self.files.pop(name)

    def swap(self):
        if first := self.any_file(".csv"):
            second = self.any_file(".csv")
            self.files[first], self.files[second] = self.files[second], self.files[first]
            self.took_a_name(self.files[first][None], self.files[second][None])

    def archive(self):
        """The file is renamed, and a new season is begun under its name."""
        if name := self.any_file(".csv"):
            self.files[self.new_name(".csv")] = self.files[name]
            self.files[name] = {None: self.new_survey()}
            self.took_a_name(self.files[name][None])

    def took_a_name(self, *surveys):
        """A unit stays with a file's name. The study says so when another's is corrected, and the keeper heeds it."""
        gauges = {survey.number for survey in surveys if survey.is_gauge}
        if not self.told_gauges.isdisjoint(self.to_tell):
            self.to_tell |= {number: {"units": {"elevation": self.unit}} for number in gauges}
        self.told_gauges |= gauges

    def save_in_another_format(self):
        name = self.any_file()
        for sheet, survey in self.files[name].items():
            other_sheet = None if sheet else "Sheet1"
            self.files[self.new_name(".csv" if sheet else ".xlsx")] = {other_sheet: survey}
        if self.rng.random() < 0.5:
            del self.files[name]

    def delete(self):
        """A file that holds nothing of its own."""
        name = self.any_file()
        elsewhere = [survey for other, _, survey in self.places() if other != name]
        if all(survey in elsewhere or survey != self.newest[survey.number] for survey in self.files[name].values()):
            del self.files[name]

    def change(self, **changes):
        name, sheet, survey = self.any_newest()
        changes = {key: change(survey) for key, change in changes.items()}
        if self.rng.random() < 0.3:
            self.copy(name)
        if (changed := replace(survey, **changes)) not in self.older:
            self.files[name][sheet] = self.newest[survey.number] = changed

    def correct(self):
        self.change(values=lambda survey: self.values(1, survey.is_gauge) + survey.values[1:])

    def append(self):
        self.change(values=lambda survey: survey.values + self.values(2, survey.is_gauge))

    def redate(self):
        self.change(day=lambda survey: survey.day + 2)

    def gain_a_column(self):
        self.change(**{self.rng.choice(["has_lake", "has_crew"]): lambda _: True})

    def change_capitals(self):
        self.change(in_capitals=lambda survey: not survey.in_capitals)

    def change_an_answer(self):
        number = self.rng.choice(sorted(self.newest))
        versions = [survey for *_, survey in self.places() if survey.number == number]
        if self.newest[number].is_gauge:
            self.unit = "m" if self.unit == "ft" else "ft"
            self.to_tell |= {told: {"units": {"elevation": self.unit}} for told in self.told_gauges}
        elif not any(survey.has_lake for survey in versions):
            lake = f"Pond {next(self.numbers)}"
            for name, sheet, survey in self.places():
                self.files[name][sheet] = replace(survey, lake=lake) if survey.number == number else survey
            self.older = {replace(survey, lake=lake) if survey.number == number else survey for survey in self.older}
            self.newest[number] = replace(self.newest[number], lake=lake)
            self.to_tell |= {} if number in self.in_settings else {number: {"set": {"lake": lake}}}

    def steps(self):
        of_files = [self.add, self.add_sheet, self.copy, self.rename, self.move_to_subfolder, self.swap, self.archive]
        of_cells = [self.correct, self.append, self.redate, self.gain_a_column, self.change_capitals]
        return [*of_files, *of_cells, self.save_in_another_format, self.delete, *[self.change_an_answer] * 2]

    def save(self):
        """Writes only the files that have changed."""
        now = {name: {sheet: survey.lines() for sheet, survey in sheets.items()} for name, sheets in self.files.items()}
        for name in self.saved.keys() - now.keys():
            Path(name).unlink()
        for name, sheets in now.items():
            if sheets != self.saved.get(name):
                _write(name, sheets)
        self.saved = now
        self.save_settings()

    def save_settings(self):
        lines = []
        for name, sheet, survey in self.places():
            entry = ["[[maps]]", f'files = "{name}"', *([f'sheet = "{sheet}"'] if sheet else [])]
            if survey in self.older:
                lines += [*entry, "skip = true"]
            elif survey.number in self.in_settings and not survey.has_lake:
                lines += [*entry, f'set = {{ lake = "{survey.lake}" }}']
            others = {second for first, second in self.distinct if first == survey.number}
            if beside := [other for other, _, theirs in self.places() if theirs.number in others]:
                lines += [*entry, f"beside = {beside}"]
        write("study.toml", *lines)


def _write(name, sheets):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    if None in sheets:
        write(name, *(",".join(map(str, row)) for row in sheets[None]))
    else:  # a spreadsheet makes 1 of 01
        workbook(
            name,
            **{
                sheet: [[1 if cell == "01" else cell for cell in row] for row in rows] for sheet, rows in sheets.items()
            },
        )
