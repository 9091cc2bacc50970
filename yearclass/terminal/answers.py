"""How a load is told about its files: by options, or by answering its questions at a terminal."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import polars as pl

from yearclass.errors import UsageError
from yearclass.messages import log
from yearclass.pipeline.ingest.mapping.questions import Entry, Question, Unanswered
from yearclass.pipeline.ingest.reading.table import place
from yearclass.schemas.settings import TABLE_SUFFIXES
from yearclass.terminal.options import pairs
from yearclass.terminal.session import printable, prompt, show

_FILE = rf"(?P<files>[^:=]+?(?:{'|'.join(map(re.escape, TABLE_SUFFIXES))}))(?:/(?P<sheet>[^:]+))?"
_FLAGS = {
    "kind": "--kind",
    "columns": "--map",
    "set": "--set",
    "units": "--unit",
    "ignore": "--ignore",
    "codes": "--code",
    "reshape": "--reshape",
    "skip": "--skip",
    "date_order": "--date-order",
    "decimal": "--decimal",
    "encoding": "--encoding",
    "in_place_of": "--in-place-of",
    "beside": "--beside",
}


class _Target(NamedTuple):
    """The tables that an option is aimed at; by default all."""

    files: str | None = None
    sheet: str | None = None


def mapping(*options: list[str] | None) -> Entry:
    """The options, in the order of _FLAGS, as the keys of a map. Those aimed at one table become its `answers`."""
    entries: dict[_Target, Entry] = defaultdict(dict)
    for key, values in zip(_FLAGS, options, strict=True):
        for text in values or ():
            target, value = _target_and_value(key, text)
            _add(entries[target], key, value)
    general = entries.pop(_Target(), {})
    answers = [{"files": target.files, "sheet": target.sheet} | entry for target, entry in entries.items()]
    return general | {"answers": answers}


def _target_and_value(key: str, text: str) -> tuple[_Target, str]:
    pattern = _FILE if key == "skip" else _FILE + ":(?P<rest>.*)"
    if aimed := re.fullmatch(pattern, text, re.IGNORECASE | re.DOTALL):
        return _Target(aimed["files"], aimed["sheet"]), text if key == "skip" else aimed["rest"]
    if key == "skip":
        raise UsageError(f'--skip takes a file, or a file and its sheet, such as "spring.xlsx/Summary", not "{text}".')
    return _Target(), text


def _add(entry: Entry, key: str, text: str) -> None:
    if key in ("columns", "set", "units"):
        entry.setdefault(key, {}).update(pairs([text], _FLAGS[key]))
    elif key in ("ignore", "in_place_of", "beside"):
        entry.setdefault(key, []).append(text)
    elif key == "codes":
        match = re.fullmatch(r"(\w+)\.(.+)=([^=]*)", text)
        if not match:
            raise UsageError(f'--code takes FIELD.CODE=MEANING, such as recapture.R=yes, not "{text}".')
        field, code, meaning = match.groups()
        entry.setdefault(key, {}).setdefault(field, {})[code] = meaning
    elif key == "reshape":
        _add_step(entry, text)
    elif key == "skip":
        entry[key] = True
    else:
        entry[key] = text


def _add_step(entry: Entry, text: str) -> None:
    step, _, listed = text.partition("=")
    names = listed.split(",") if listed else []
    if step == "fill_down":
        entry.setdefault(step, []).extend(names)
    elif step.startswith("totals in "):
        entry.setdefault("totals", {})[step.removeprefix("totals in ")] = names
    elif step.startswith("only "):
        entry.setdefault("only", {})[step.removeprefix("only ")] = names
    elif match := re.fullmatch(r"(\w+) by (\w+)", step):
        value, name = match.groups()
        entry.setdefault("to_rows", []).append({"value": value, "name": name, "columns": names})
    else:
        raise UsageError(
            '--reshape takes "fill_down=COLUMNS", "totals in COLUMN=LABELS", "only COLUMN=VALUES" '
            f'or "FIELD by FIELD=COLUMNS", not "{text}".'
        )


def load_with_questions(load: Callable[..., object], map_keys: dict[str, Any]) -> None:
    """Loads, and at a terminal asks what is open until nothing is. The database is closed while the user thinks."""
    answers = list(map_keys.get("answers", []))
    while True:
        try:
            load(**map_keys | {"answers": answers})
            return
        except Unanswered as refusal:
            if not _can_ask():
                raise
            for question in reversed(refusal.first_of_each()):
                entry = _ask(question)
                if entry is None or entry in answers:
                    raise
                answers.append(entry)


def _can_ask() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def _ask(question: Question) -> Entry | None:
    """None where the user gives no answer."""
    meanings = [answer.meaning for answer in question.answers]
    placeholders = [answer.placeholder for answer in question.answers]
    chosen = _choose(question.heading(), meanings, placeholders, "stops")
    return chosen and question.entry(question.answers[chosen[0] - 1], chosen[1])


def _choose(heading: str, meanings: list[str], placeholders: list[str], otherwise: str) -> tuple[int, str] | None:
    """The number of an answer, and its value if it needs one."""
    listed = [f"  {number}. {meaning}" for number, meaning in enumerate(meanings, 1)]
    typed = prompt("\n".join([heading, *listed, f"Which is it? Enter alone {otherwise}:"]))
    while typed and not (typed.isdecimal() and 1 <= int(typed) <= len(meanings)):
        typed = prompt(f"Type a number from 1 to {len(meanings)}:")
    if not typed:
        return None
    placeholder = placeholders[int(typed) - 1]
    value = prompt(f"Which ({placeholder})?") if placeholder else ""
    return None if placeholder and not value else (int(typed), value)


def go_through(still_open: pl.DataFrame, take_answer: Callable[[int, int, str], pl.DataFrame]) -> None:
    """At a terminal, asks the open questions one by one. Otherwise lists them."""
    if still_open.is_empty():
        log.info("No question is open.")
    elif not _can_ask():
        for question in still_open.iter_rows(named=True):
            show(printable(_listed(question)))
        log.info("To answer one: yearclass answer ID N, with a value where the answer shows one in capitals.")
    else:
        asked: list[int] = []
        while len(to_ask := still_open.filter(~pl.col("question_id").is_in(asked))):
            question = to_ask.row(0, named=True)
            asked.append(question["question_id"])
            if chosen := _choose(_heading(question), question["meanings"], question["placeholders"], "leaves it open"):
                still_open = take_answer(question["question_id"], *chosen)


def _heading(question: dict[str, Any]) -> str:
    stake = "Estimates that depend on it are cautions." if question["cautions"] else "No estimate depends on it."
    return (
        f"{question['question_id']}  {place(question['path'], question['sheet'])}: {question['question']}\n"
        f"  For now, {question['assumed']}. {stake}"
    )


def _listed(question: dict[str, Any]) -> str:
    answers = enumerate(zip(question["meanings"], question["options"], strict=True), 1)
    return "\n".join(
        [_heading(question), *(f"  {number}. {meaning}: {option}" for number, (meaning, option) in answers), ""]
    )
