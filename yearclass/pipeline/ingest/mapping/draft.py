"""A table while it is being understood. A clue looks at it, and takes a reading or asks a question."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, headers, stakes
from yearclass.pipeline.ingest.mapping.plan import DATE_PARTS, Source, plan_as, stated, units_of
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, Question, as_options
from yearclass.pipeline.ingest.mapping.reshape import reshaped
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.kinds import LENGTHS, Kind
from yearclass.schemas.settings import Map
from yearclass.schemas.species import SpeciesList

_ROWS_LOOKED_AT = 200_000
_CELLS_SHOWN = 4
# What an answer settles for every table with that header. The rest waits until the question comes up.
_ALWAYS_LENT = {"columns", "units", "ignore", "codes", "totals", "fill_down", "to_rows"}
NAMING_CODES = ("lake", "species")  # are lent only with a question
Evidence = Iterable[str] | Mapping[str, list[str]]  # columns, or each with the cells to be shown


class Claim(IntEnum):
    """How a kind's own signs bear on a table that fits other kinds too."""

    RULED_OUT = -1  # its columns are too common to tell the kind
    UNLIKELY = 0  # only if nothing else fits
    DOUBTFUL = 1  # loses a tie
    POSSIBLE = 2
    LIKELY = 3  # wins a tie
    SURE = 4


@dataclass(frozen=True)
class Lent:
    """The answers for other tables with the same header."""

    answers: Map = field(default_factory=Map)
    lenders: str = ""
    names: Mapping[Any, Entry] = field(default_factory=dict)  # the lake, species or date that each was given


@dataclass(frozen=True)
class Setting:
    """What a table is read under."""

    given: Map  # by the user or a layout
    species: SpeciesList
    lent: Lent = field(default_factory=Lent)
    only_for: Entry = field(default_factory=dict)
    alone: bool = True
    overruled: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # set values, by a column that differs


class Draft:
    def __init__(self, kind: Kind, table: Table, setting: Setting) -> None:
        self.kind = kind
        self.setting = setting
        self.given = setting.given
        self.found = Map(ignore=table.ignored)  # what the clues have taken, as a map under the given one
        self.notes: list[str] = []
        self.questions: list[Question] = []
        self.as_read = table
        self.table = table
        self._reshape(self.given)
        self._replan()
        self._stated = stated(kind, self.table, self.given).keys() | self.found.columns.keys()
        self._borrow()

    def _borrow(self) -> None:
        lent = self.setting.lent
        entry = lent.answers.model_dump(include=_ALWAYS_LENT - self._given_steps(), exclude_defaults=True)
        codes = {name: meanings for name, meanings in entry.pop("codes", {}).items() if name not in NAMING_CODES}
        if entry := entry | ({"codes": codes} if codes else {}):
            self.take(entry, f"Read as answered for {lent.lenders}, which has the same header: {as_options(entry)}.")

    def take(self, entry: Entry, note: str = "") -> None:
        """Reads the table so from now on."""
        steps = Map.model_validate(entry)
        self.found |= steps
        self._reshape(steps)
        self._replan()
        if note:
            self.notes.append(note)

    def keep_rows(self, rows: evidence.Mask, note: str) -> None:
        self.table = self.table[rows]
        self.take({}, note)

    def ask(self, doubt: str, columns: Evidence, answers: Sequence[Answer], rows: evidence.Mask | None = None) -> None:
        """Reads the table by the first answer, which is the likeliest, and leaves the question open.

        `rows` are those that another answer would change, if not all.
        """
        if self._take_lent(answers):
            return
        changes_nothing = rows is not None and not rows.any()
        fields = () if changes_nothing else stakes.fields_changed(self.plan, answers)
        are_known = rows is not None and self.height == len(self.table.rows)
        numbers = tuple(np.unique(self.table.rows[rows]).tolist()) if are_known else None
        self.questions.append(replace(self._question(doubt, columns, answers), fields=fields, rows=numbers))
        self.take(answers[0].entry)

    def require(self, doubt: str, columns: Evidence, answers: Sequence[Answer]) -> None:
        """Where no reading is likely, the table cannot be loaded until the question is answered."""
        if not self._take_lent(answers):
            self.questions.append(replace(self._question(doubt, columns, answers), blocks=True))

    def _question(self, doubt: str, columns: Evidence, answers: Sequence[Answer]) -> Question:
        cells = dict(columns) if isinstance(columns, Mapping) else {name: self.examples(name) for name in columns}
        different = {repr(answer.entry): answer for answer in reversed(answers)}
        in_order = [answer for answer in answers if different[repr(answer.entry)] is answer]
        return Question(self.table.where, doubt, cells, in_order, self.setting.only_for, self.setting.alone)

    def _take_lent(self, answers: Sequence[Answer]) -> bool:
        """Whether the question was answered for another table with this header."""
        lent = self.setting.lent.answers.model_dump(exclude_defaults=True)
        # That another table is left out, as an older version is, says little of this one.
        lasting = [
            answer for answer in answers if answer.lasting and (answer is answers[0] or "skip" not in answer.entry)
        ]
        answer = next((answer for answer in lasting if _holds(lent, answer.entry)), None)
        if answer:
            self.take(answer.entry, f"As answered for another table with this header, {answer.meaning}.")
        return answer is not None

    @property
    def is_blocked(self) -> bool:
        return any(question.blocks for question in self.questions)

    @property
    def is_left_out(self) -> bool:
        return self.plan.map.skip or self.found.skip

    def is_stated(self, name: str) -> bool:
        """Whether the user has said where the field comes from."""
        return name in self._stated

    def has_stated_unit(self, name: str) -> bool:
        if name in units_of(self.kind, self.given):
            return True
        matches = (headers.match(self.kind, typed) for typed in self.given.columns if typed != name)
        return any(field == name and unit for field, unit, _ in filter(None, matches))

    def may_find(self, step: str) -> bool:
        """A map that names a reshaping step, even as empty, has the last word on it."""
        return step not in self.given.model_fields_set

    def column(self, name: str) -> str | None:
        """The one column that fills the field."""
        columns = self.plan.sources.get(name, Source()).columns
        return columns[0] if len(columns) == 1 else None

    def columns(self, *names: str) -> list[str]:
        return [column for name in names for column in self.plan.sources.get(name, Source()).columns]

    @property
    def length(self) -> str | None:
        """The field of length that most rows have."""
        held = {name: self.filled(column).sum() for name in LENGTHS if (column := self.column(name))}
        return max(held, key=lambda name: held[name]) if any(held.values()) else None

    @property
    def unused(self) -> list[str]:
        """The columns that hold something, fill no field, and were not set aside."""
        spoken_for = self.plan.used | set(map(self.table.find, self.plan.map.ignore))
        return [name for name in self.table.header if name not in spoken_for and self.cells(name).index.any()]

    @property
    def set_aside(self) -> list[str]:
        """The columns that are ignored until a question is answered."""
        assumed = (question.answers[0].entry for question in self.questions if not question.blocks)
        return [column for entry in assumed for column in entry.get("ignore", ())]

    def cells(self, column: str) -> Coded:
        return self._looked_at.columns[column]

    def filled(self, column: str) -> evidence.Mask:
        return evidence.filled(self.cells(column))

    def examples(self, column: str) -> list[str]:
        texts = evidence.texts(self.cells(column))
        return texts[:: max(len(texts) // _CELLS_SHOWN, 1)][:_CELLS_SHOWN]

    def numbers(self, column: str | None) -> evidence.Numbers:
        """As typed. Without a column, all are NaN."""
        if column is None:
            return np.full(self.height, np.nan)
        return evidence.numbers(self.cells(column), self.plan.map.decimal or ".")

    def days(self, column: str) -> evidence.Numbers:
        return evidence.days(self.cells(column), self.plan.map.date_order, self.table.epoch)

    def holds_dates(self, column: str) -> bool:
        return evidence.are_days(self.cells(column))

    def groups(self, *names: str, also: Iterable[str] = ()) -> evidence.Groups:
        """Numbers the rows that agree in these fields, and in the columns of `also`."""
        names += DATE_PARTS if "date" in names else ()
        return evidence.groups([self.cells(column) for column in (*self.columns(*names), *also)], self.height)

    @property
    def height(self) -> int:
        return len(self._looked_at.rows)

    def _given_steps(self) -> set[str]:
        return self.given.model_fields_set & {"totals", "fill_down", "to_rows"}

    def _reshape(self, steps: Map) -> None:
        self.table, made = reshaped(self.table, steps)
        self.found |= Map.model_validate({"columns": made})
        self._looked_at = self.table[:_ROWS_LOOKED_AT]

    def _replan(self) -> None:
        self.plan = plan_as(self.kind, self._looked_at, self.found | self.given)


Clue = Callable[[Draft], None]


@dataclass(frozen=True)
class Signs:
    """What a kind of record knows of how people keep it."""

    shapes: tuple[Clue, ...] = ()  # tried before the kind is settled, since a wide table shows no kind
    claim: Callable[[Draft], Claim] = lambda _: Claim.POSSIBLE
    clues: tuple[Clue, ...] = ()
    tests: tuple[Clue, ...] = ()  # of the finished reading
    written_once: tuple[str, ...] = ("lake", "date", "year", "month", "species")  # from the outermost in
    indispensable: tuple[str, ...] = ()  # reading the table as another kind must not drop these unasked


def _holds(whole: Any, part: Any) -> bool:
    """Whether one entry of a map already says all that another says."""
    if isinstance(part, dict):
        if not isinstance(whole, dict) or not part.keys() <= whole.keys():
            return False
        return all(_holds(whole[key], part[key]) for key in part)
    if isinstance(part, list) and isinstance(whole, list):
        return all(item in whole for item in part)
    return bool(whole == part)
