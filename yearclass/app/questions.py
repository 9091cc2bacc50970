"""A question about a table as a form shows it, whether it is asked before a load or is open in the study."""

import glob
import json
from dataclasses import dataclass
from typing import Any, NamedTuple

from werkzeug.datastructures import MultiDict

from yearclass.errors import DataError, UsageError
from yearclass.pipeline.ingest.mapping.questions import PAIRS, Entry, Question, filled_in
from yearclass.pipeline.ingest.records.advice import InvalidRows
from yearclass.study import Study


class RowsInError(DataError):
    """An answer can be taken if the rows that it makes wrong are set aside."""


class Input(NamedTuple):
    """Where the user gives the value that an option needs."""

    label: str
    type: str = "text"
    is_from_a_list: bool = False  # of the table's columns or fields


_INPUTS = {
    "COLUMN": Input("Which column?", is_from_a_list=True),
    "FIELD": Input("Which field?", is_from_a_list=True),
    "NAME": Input("Its name"),
    "YEAR": Input("Which year?", "number"),
    "YYYY-MM-DD": Input("Which day?", "date"),
    PAIRS: Input("Each code with what it stands for, such as “ST=Brook Trout, WS=White Sucker” or “few=3”"),
}


@dataclass(frozen=True)
class Option:
    meaning: str
    placeholder: str  # empty where it needs no value
    entry: str = ""  # as a map in JSON. The study keeps those of its own questions.

    @property
    def input(self) -> Input:
        return _INPUTS.get(self.placeholder, Input(self.placeholder.capitalize()))


@dataclass(frozen=True)
class Shown:
    where: str
    only_for: Entry  # the `files` and `sheet` of its table
    text: str  # the doubt, then a line of cells for each column in it
    options: list[Option]
    assumed: str  # how the table is read meanwhile; empty where the question stops the load
    cautions: bool
    question_id: int | None = None  # once the study keeps it


class Chosen(NamedTuple):
    """What a question's form says."""

    number: int  # counted from 1
    placeholder: str
    value: str


def before_load(question: Question, stops_load: bool) -> Shown:
    return Shown(
        where=question.where,
        only_for=question.only_for,
        text=question.with_cells(),
        options=[
            Option(answer.meaning, answer.placeholder, json.dumps(question.entry(answer)))
            for answer in question.answers
        ],
        assumed="" if stops_load else question.assumed,
        cautions=bool(question.fields),
    )


def still_open(study: Study) -> list[Shown]:
    """Those that caution estimates come first."""
    return [_of_row(row) for row in study.answer().to_dicts()]


def find(study: Study, question_id: int) -> Shown:
    for question in still_open(study):
        if question.question_id == question_id:
            return question
    raise UsageError("That question is no longer open. Open Files again to see those that are.")


def not_taken(error: Exception) -> DataError:
    """Why the study refused an answer."""
    preface = "The answer was not taken, and the study is as it was."
    if isinstance(error, InvalidRows) and error.may_set_aside:  # for which the page has a button
        return RowsInError("\n".join([preface, *error.errors]))
    return DataError(f"{preface}\n{error}")


def _of_row(row: dict[str, Any]) -> Shown:
    path = row["path"]
    sheet = row["sheet"]
    options = zip(row["meanings"], row["placeholders"], strict=True)
    return Shown(
        where=f'{path}, sheet "{sheet}"' if sheet else path,
        only_for={"files": glob.escape(path), "sheet": sheet},
        text=row["question"],
        options=[Option(meaning, placeholder or "") for meaning, placeholder in options],
        assumed=row["assumed"],
        cautions=row["cautions"],
        question_id=row["question_id"],
    )


def chosen(form: MultiDict[str, str]) -> Chosen:
    """What was typed beside another option is dropped."""
    number = form.get("option", 0, int)
    if number < 1:
        raise UsageError("Choose an answer first.")
    placeholder = form.get(f"placeholder{number}", "")
    value = form.get(f"value{number}", "").strip() if placeholder else ""
    if placeholder and not value:
        raise UsageError("That answer needs a value. Give it in the box below the answer.")
    return Chosen(number, placeholder, value)


def as_map(entry: str, choice: Chosen) -> Entry:
    """An option's entry, with the user's value in it."""
    keys: Entry = json.loads(entry)
    return filled_in(keys, choice.placeholder, choice.value) if choice.placeholder else keys
