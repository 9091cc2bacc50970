"""How a load is told about its files: by options, or by answering its questions at a terminal."""

import re
import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from yearclass.errors import UsageError
from yearclass.pipeline.ingest.mapping.questions import Entry, Question, Unanswered
from yearclass.schemas.settings import TABLE_SUFFIXES
from yearclass.terminal.options import pairs
from yearclass.terminal.session import prompt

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
    elif key == "ignore":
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
    elif match := re.fullmatch(r"(\w+) by (\w+)", step):
        value, name = match.groups()
        entry.setdefault("to_rows", []).append({"value": value, "name": name, "columns": names})
    else:
        raise UsageError(
            f'--reshape takes "fill_down=COLUMNS", "totals in COLUMN=LABELS" or "FIELD by FIELD=COLUMNS", not "{text}".'
        )


def load_with_questions(load: Callable[..., object], map_keys: dict[str, Any]) -> None:
    """Loads, and at a terminal asks what is open until nothing is. The database is closed while the user thinks."""
    answers = list(map_keys.get("answers", []))
    while True:
        try:
            load(**map_keys | {"answers": answers})
            return
        except Unanswered as refusal:
            if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                raise
            for question in reversed(refusal.first_of_each()):
                entry = _ask(question)
                if entry is None or entry in answers:
                    raise
                answers.append(entry)


def _ask(question: Question) -> Entry | None:
    """None where the user gives no answer."""
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    listed = [f"  {number}. {answer.meaning}" for number, answer in choices.items()]
    typed = prompt("\n".join([question.heading(), *listed, "Which is it? Enter alone stops:"])) if choices else ""
    while typed and typed not in choices:
        typed = prompt(f"Type a number from 1 to {len(choices)}:")
    if not typed:
        return None
    answer = choices[typed]
    value = prompt(f"Which ({answer.placeholder})?") if answer.placeholder else ""
    return None if answer.placeholder and not value else question.entry(answer, value)
