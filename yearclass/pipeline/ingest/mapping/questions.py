"""A question about a table is data: the terminal asks it, a refusal lists it, and Python gets it as a row."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from yearclass.errors import DataError, listing, quoted

Entry = dict[str, Any]  # some keys of a map
_FLAGS = {"columns": "--map", "set": "--set", "units": "--unit"}
_MOST_SHOWN = 20
_MOST_EXAMPLES = 4
_LONGEST_EXAMPLE = 30  # characters


@dataclass(frozen=True)
class Answer:
    meaning: str
    entry: Entry
    placeholder: str = ""  # stands in the entry for a value that only the user knows
    lasting: bool = True  # it may be taken for a later table with the same header


@dataclass(frozen=True)
class Question:
    where: str
    doubt: str
    evidence: dict[str, list[str]]  # a few cells of each column in doubt
    answers: list[Answer]
    only_for: Entry  # `files` and `sheet`, which keep an answer from the other tables of its load
    alone: bool = True  # it is the load's only table
    about_rows: bool = False  # setting those rows aside would end the doubt too

    def entry(self, answer: Answer, value: str = "") -> Entry:
        """The answer as a map for this table."""
        given = {"set": dict.fromkeys(answer.entry["set"], value)} if value else {}
        return self.only_for | answer.entry | given

    def option(self, answer: Answer) -> str:
        """The answer as options of `load`."""
        table = "/".join(self.only_for.values())
        if answer.entry.get("skip"):
            return f"--skip {quoted(table)}"
        prefix = "" if self.alone else f"{table}:"
        options = [f"{flag} {_word(prefix, *parts)}" for flag, *parts in _options(answer.entry)]
        return " ".join(options)

    def heading(self) -> str:
        lines = [f"{self.where}: {self.doubt}"]
        for name, cells in self.evidence.items():
            if cells:
                examples = [f'"{cell[:_LONGEST_EXAMPLE]}"' for cell in cells]
                lines.append(f"  {name}: {listing(examples, _MOST_EXAMPLES)}")
        return "\n".join(lines)

    def __str__(self) -> str:
        answers = [f"  If {answer.meaning}: {self.option(answer)}" for answer in self.answers]
        return "\n".join([self.heading(), *answers])


class Unanswered(DataError):
    """A load was refused because questions are open."""

    def __init__(self, questions: Sequence[Question], errors: Sequence[str] = ()) -> None:
        self.questions = list(questions)
        lines = [str(question) for question in questions[:_MOST_SHOWN]]
        if len(questions) > _MOST_SHOWN:
            lines.append(f"And {len(questions) - _MOST_SHOWN} more questions.")
        lines += errors
        super().__init__("\n".join([*lines, "Nothing was loaded. Load again with an option for each question."]))

    def first_of_each(self) -> list[Question]:
        """An answer may settle a table's other questions, so each table is asked one at a time."""
        return list({one.where: one for one in reversed(self.questions)}.values())[::-1]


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


def _options(entry: Entry) -> Iterator[tuple[str, ...]]:
    """Each flag with its value, or with a name and a value."""
    for key, given in entry.items():
        if key in _FLAGS:
            for name, value in given.items():
                yield _FLAGS[key], name, "+".join(value) if isinstance(value, list) else str(value)
        elif key == "ignore":
            yield from (("--ignore", column) for column in given)
        elif key == "codes":
            for name, codes in given.items():
                yield from (("--code", f"{name}.{code}", meaning) for code, meaning in codes.items())
        elif key == "totals":
            yield from (("--reshape", f"totals in {column}", ",".join(labels)) for column, labels in given.items())
        elif key == "to_rows":
            for step in given:
                yield "--reshape", f"{step['value']} by {step['name']}", ",".join(step["columns"])
        else:
            yield "--" + key.replace("_", "-"), given


def _word(prefix: str, name: str, value: str | None = None) -> str:
    if value is None:
        return quoted(prefix + name)
    if value and quoted(prefix + name) == name:  # only the value may need quotes
        return f"{name}={quoted(value)}"
    return quoted(f"{prefix}{name}={value}")
