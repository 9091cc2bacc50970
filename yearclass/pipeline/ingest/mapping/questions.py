"""A question about a table is data: the terminal asks it, the database keeps it, and Python gets it as a row."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from yearclass.errors import DataError, UsageError, listing, quoted

Entry = dict[str, Any]  # some keys of a map
PAIRS = "CODE=NAME"  # the placeholder for any number of codes, each with its name
PLACEHOLDERS = {"lake": "NAME", "species": "NAME", "year": "YEAR", "date": "YYYY-MM-DD"}
_FLAGS = {"columns": "--map", "set": "--set", "units": "--unit"}
_MOST_SHOWN = 20
_MOST_EXAMPLES = 4
_LONGEST_EXAMPLE = 30  # characters


@dataclass(frozen=True)
class Answer:
    meaning: str
    entry: Entry
    placeholder: str = ""  # stands in the entry for a value that only the user knows
    lasting: bool = True  # it may be taken for another table with the same header
    only_for: Entry | None = None  # where it is for another table than the question


def other_uses(column: str) -> list[Answer]:
    """The answers that any question about a column has."""
    return [
        Answer(f'"{column}" holds another field', {"columns": {"FIELD": column}}, "FIELD", lasting=False),
        Answer(f'"{column}" is none of these', {"ignore": [column]}),
    ]


def other_column(name: str) -> Answer:
    return Answer(f"another column holds {name}", {"columns": {name: "COLUMN"}}, "COLUMN", lasting=False)


def no_column(name: str) -> Answer:
    """It is about the field, so that the columns may still be asked about for another."""
    return Answer(f"none of these holds {name}", {"set": {name: ""}})


def as_older(where: str, only_for: Entry) -> Answer:
    return Answer(f"{where} is an older version, and is left out", {"skip": True}, only_for=only_for)


@dataclass(frozen=True)
class Question:
    where: str
    doubt: str
    evidence: dict[str, list[str]]  # a few cells of each column in doubt
    answers: list[Answer]  # the likeliest first
    only_for: Entry  # `files` and `sheet`, which keep an answer from the other tables of its load
    alone: bool = True  # it is the load's only table
    blocks: bool = False  # no answer is likely enough to read the table by
    fields: tuple[str, ...] = ()  # the stored fields that another answer would change
    rows: tuple[int, ...] | None = None  # and in which rows, if not in all

    @property
    def assumed(self) -> str:
        """How the table is read while it is open."""
        return "it is left out" if self.blocks else self.answers[0].meaning

    @property
    def leaves_out(self) -> bool:
        """Whether the table is not loaded while it is open."""
        return self.blocks or bool(self.answers[0].entry.get("skip"))

    def entry(self, answer: Answer, value: str = "") -> Entry:
        """The answer as a map for this table."""
        entry = filled_in(answer.entry, answer.placeholder, value) if value else answer.entry
        return (answer.only_for or self.only_for) | entry

    def option(self, answer: Answer) -> str:
        """The answer as options of `load`."""
        table = "/".join((answer.only_for or self.only_for).values())
        if answer.entry.get("skip"):
            return f"--skip {quoted(table)}"
        return as_options(answer.entry, "" if self.alone else f"{table}:")

    def with_cells(self) -> str:
        lines = [self.doubt]
        for name, cells in self.evidence.items():
            if cells:
                examples = [f'"{cell[:_LONGEST_EXAMPLE]}"' for cell in cells]
                lines.append(f"  {name}: {listing(examples, _MOST_EXAMPLES)}")
        return "\n".join(lines)

    def heading(self) -> str:
        return f"{self.where}: {self.with_cells()}"

    def __str__(self) -> str:
        answers = [f"  If {answer.meaning}: {self.option(answer)}" for answer in self.answers]
        return "\n".join([self.heading(), *answers])


class Unanswered(DataError):
    """A load was refused because questions are open."""

    def __init__(self, questions: Sequence[Question], errors: Sequence[str] = (), advice: Sequence[str] = ()) -> None:
        self.questions = list(questions)
        lines = [
            *listed(questions),
            *errors,
            "Nothing was loaded. Load again with an option for each question.",
            *advice,
        ]
        super().__init__("\n".join(lines))

    def first_of_each(self) -> list[Question]:
        """An answer may change a table's other questions, so each table is asked one at a time."""
        return list({question.where: question for question in reversed(self.questions)}.values())[::-1]


def listed(questions: Sequence[Question]) -> list[str]:
    """The first few, each with its answers."""
    more = len(questions) - _MOST_SHOWN
    return [*map(str, questions[:_MOST_SHOWN]), *([f"And {more} more questions."] if more > 0 else [])]


def filled_in(entry: Entry, placeholder: str, value: str) -> Entry:
    """An answer's entry, with the user's value in the place of its placeholder."""
    if placeholder == PAIRS:
        return entry | {"codes": dict.fromkeys(entry["codes"], _pairs(value))}
    if placeholder == "FIELD":
        return entry | {"columns": {value: entry["columns"][placeholder]}}
    key = "columns" if placeholder == "COLUMN" else "set"
    return entry | {key: {name: value if given == placeholder else given for name, given in entry[key].items()}}


def _pairs(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in text.split(",") if pair.strip()]
    if not all(code.strip() and name.strip() for code, _, name in pairs):
        raise UsageError(f'Give each code with its name, such as "ST=Brook Trout, WS=White Sucker", not "{text}".')
    return {code.strip(): name.strip() for code, _, name in pairs}


def as_rows(questions: Sequence[Question]) -> pl.DataFrame:
    texts = dict.fromkeys(("meaning", "option", "entry", "placeholder"), pl.String)
    schema = {
        "file": pl.String(),
        "question": pl.String(),
        "evidence": pl.List(pl.Struct({"column": pl.String, "cells": pl.List(pl.String)})),
        "answers": pl.List(pl.Struct(texts)),
    }
    rows = [
        {
            "file": question.where,
            "question": question.doubt,
            "evidence": [{"column": name, "cells": cells} for name, cells in question.evidence.items()],
            "answers": [
                {
                    "meaning": answer.meaning,
                    "option": question.option(answer),
                    "entry": json.dumps(question.entry(answer), ensure_ascii=False),
                    "placeholder": answer.placeholder or None,
                }
                for answer in question.answers
            ],
        }
        for question in questions
    ]
    return pl.DataFrame(rows, schema)


def as_options(entry: Entry, prefix: str = "") -> str:
    return " ".join(f"{flag} {_word(prefix, *parts)}" for flag, *parts in _options(entry))


def _options(entry: Entry) -> Iterator[tuple[str, ...]]:
    """Each flag with its value, or with a name and a value."""
    for key, given in entry.items():
        if key in _FLAGS:
            for name, value in given.items():
                yield _FLAGS[key], name, "+".join(value) if isinstance(value, list) else str(value)
        elif key in ("ignore", "in_place_of", "beside"):
            yield from (("--" + key.replace("_", "-"), name) for name in given)
        elif key == "codes":
            for name, codes in given.items():
                yield from (("--code", f"{name}.{code}", meaning) for code, meaning in codes.items())
        elif key in ("totals", "only"):
            step = "totals in" if key == "totals" else key
            yield from (("--reshape", f"{step} {column}", ",".join(labels)) for column, labels in given.items())
        elif key == "fill_down":
            yield "--reshape", key, ",".join(given)
        elif key == "to_rows":
            for step in given:
                yield "--reshape", f"{step['value']} by {step['name']}", ",".join(step["columns"])
        elif key != "gaps_only":
            yield "--" + key.replace("_", "-"), given


def _word(prefix: str, name: str, value: str | None = None) -> str:
    if value is None:
        return quoted(prefix + name)
    if value and quoted(prefix + name) == name:  # only the value may need quotes
        return f"{name}={quoted(value)}"
    return quoted(f"{prefix}{name}={value}")
