"""What the text of one cell means."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import time

from yearclass.schemas.fields import Field
from yearclass.schemas.units import UNITS, squash

MISSING = {
    *("", ".", "-", "--", "—", "–", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d."),
    *("unk", "unknown", "missing", "no data", "not recorded", "---"),
    *(code + decimals for code in ("-99", "-999", "-9999", "-999999") for decimals in ("", ".0", ".00")),
}
BLANK = "(blank)"  # as a code, it stands for every cell that says nothing
UNWORKED_FORMULA = "=…"
PLUS = re.compile(r" ?\+$|^(≥|>=) ?")  # of an age
_YES = {"y", "yes", "true", "t", "1", "x", "complete", "completed", "finished"}
_NO = {"n", "no", "false", "f", "0", "incomplete", "unfinished"}
_CONTROL = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\ufeff]")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
_FRACTION = re.compile(r"(\d{1,6}) (\d{1,2})[/⁄]([1-9]\d?)")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)")
_DURATION = re.compile(
    r"(?:(?P<days>\d{1,4}) days?,? |1899-12-3[01] |1900-(?P<month>0[12])-(?P<day>\d\d) )?"  # as a spreadsheet dates it
    r"(?P<hours>\d{1,5}):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?)"
)
_DAYS_OF_JANUARY = 31
_UNITS_OF_TIME = ("min", "h", "nights")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_TIME_OF_DAY = re.compile(
    r"(?:.{6,}?[ t](?=\d\d?:))?"  # a date before it
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d))?(?::\d\d(?:[.:]\d+)?)?"
    r" ?(?:(?P<am_pm>[ap])\.?m\.?)?z?"
)
_NOT_A_TIME = "is not a time of day. Write it as 14:30"
_MINUTES_A_DAY = 24 * 60
_PIT_TAG_CHARACTERS = len("982.000123456789")
_LARGEST_WHOLE = 2e9  # what the database's integers hold


class Unreadable(Exception):
    """The cell cannot be read. The message follows its value: `"31O" is not a number`."""


def clean(text: str | None, missing: bool = True) -> str | None:
    """The text with single spaces and no control characters; None for a usual spelling of missing."""
    if text is None:
        return None
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _CONTROL.sub("", text))
    text = " ".join(text.split())
    return None if missing and text.casefold() in MISSING else text


def label(text: str) -> str:
    """A spreadsheet's 12.0 is the label 12."""
    return text.partition(".")[0] if text[-1] == "0" and re.fullmatch(r"\d+\.0+", text) else text


def tag(text: str) -> str:
    if re.fullmatch(r"\d[.,]\d+[eE][-+]?\d\d|\d[eE]\+\d+", text):
        raise Unreadable(
            "is a long tag number that a spreadsheet has rounded: digits were lost. "
            "Take it again from the original, into a column formatted as Text"
        )
    if re.fullmatch(r"9\d\d\.\d{7,11}", text):  # a PIT tag has 12 decimals, and as a number loses its last zeros
        return text.ljust(_PIT_TAG_CHARACTERS, "0")
    return label(text).upper()


def yes_no(text: str, field: Field) -> bool:
    word = squash(label(text))
    known = spellings(field)
    parts = re.findall(r"[^\W_]+", text.casefold()) if "?" not in text else []
    if word in known:
        word = known[word]
    elif known and word not in _YES | _NO and parts:  # such as "left pelvic", or "no clip"
        sides = {"l": "left", "r": "right"}
        names = [sides.get(part, part) for part in parts]
        meanings = {known[name] for name in names if len(name) > 1 and name in known}
        if parts[0] in ("no", "not"):
            word = "no"
        elif len(meanings) == 1:
            word = meanings.pop()
    if word in _YES or word in _NO:
        return word in _YES
    raise Unreadable("is neither yes nor no")


def spellings(field: Field) -> dict[str, str]:
    """Each accepted word of a field, and what it is stored as."""
    stored_as = {}
    for value, other_spellings in field.words.items():
        for word in (value, *other_spellings.split(",")):
            if word:
                stored_as[squash(word)] = value
    return stored_as


def choice(text: str, field: Field) -> str | None:
    words = spellings(field)
    for word in (text, re.split(r" ?[-(;:,]", text)[0]):  # a remark may follow: "R - see notes"
        if squash(label(word)) in words:
            return words[squash(label(word))] or None
    meanings = {words[word] for word in re.findall(r"[^\W\d_]{4,}", text.casefold()) if word in words}
    if len(meanings) == 1 and not re.search(r"(?i)\b(no|not|non)\b|\?", text):  # such as "measured and released"
        return meanings.pop() or None
    raise Unreadable(f"is not {' or '.join(filter(None, field.words))}")


def time_of_day(text: str) -> time:
    if re.fullmatch(r"0?\.\d+", text):  # a spreadsheet's share of the day
        minutes = min(round(float(text) * _MINUTES_A_DAY), _MINUTES_A_DAY - 1)
        return time(*divmod(minutes, 60))
    clock = _TIME_OF_DAY.fullmatch(text.lower())
    if not clock or not (clock["minute"] or clock["am_pm"] or ":" in text or len(text) <= len("14")):
        raise Unreadable(_NOT_A_TIME)
    hour = int(clock["hour"])
    minute = int(clock["minute"] or 0)
    if hour > 23 or minute > 59:
        raise Unreadable(_NOT_A_TIME)
    if clock["am_pm"] and hour <= 12:
        hour = hour % 12 + (12 if clock["am_pm"] == "p" else 0)
    return time(hour, minute)


def number(text: str, field: Field, unit: str | None, decimal: str) -> float:
    """The value in the field's stored unit. A cell may name its own unit: `18 1/4 in`."""
    text = re.sub("(?<=\\d)([¼½¾])", r" \1", text)  # or else 18¼ would become 181/4
    text = unicodedata.normalize("NFKC", text).lower()
    text = text.replace("−", "-").lstrip("$")
    sizes = UNITS.get(field.unit or "", {})
    with_unit = re.fullmatch(r'(?P<amount>.*\d) ?\(?(?P<unit>[a-z]+|")\.?\)?', text)
    if with_unit and (unit_in_cell := with_unit["unit"].replace('"', "in")) in sizes:
        text = with_unit["amount"]
        unit = unit_in_cell
    size = sizes[unit] if unit else 1
    if field.unit in _UNITS_OF_TIME and (duration := _DURATION.fullmatch(text)):
        return round(_hours(duration) * sizes["min" if unit == "mmss" else "h"], 9)
    if field.unit in _UNITS_OF_TIME and (clock := _CLOCK.fullmatch(text)):
        value = int(clock[1]) + int(clock[2]) / 60
        size = sizes["min"] if size < sizes["h"] else sizes["h"]  # m:ss among minutes or seconds, and else h:mm
    elif fraction := _FRACTION.fullmatch(text):
        whole_part, numerator, denominator = map(int, fraction.groups())
        value = whole_part + numerator / denominator
    else:
        value = _decimal(text, decimal)
    return value if size == 1 else round(value * size, 9)  # so that 25.4 cm is 254 mm, not a hair less


def is_duration(text: str) -> bool:
    """Whether it says its own unit of time, as 30:00:00 does. 12:30 may be hours or minutes, and does not."""
    return bool(_DURATION.fullmatch(text))


def _hours(duration: re.Match[str]) -> float:
    days = int(duration["days"] or duration["day"] or 0)
    if duration["month"] == "02":
        days += _DAYS_OF_JANUARY
    return 24 * days + int(duration["hours"]) + int(duration["minutes"]) / 60 + float(duration["seconds"]) / 3600


def worded(text: str, field: Field) -> str:
    """The number that a word stands for, as 1 for `first` or 0 for `YOY`. An age of 3+ is 3."""
    text = spellings(field).get(squash(text), text) if any(map(str.isalpha, text)) else text
    return PLUS.sub("", text) if field.name == "age" else text


def whole(value: float) -> int:
    if value != round(value):
        raise Unreadable("is not a whole number. Counts and ages are whole: a rate or a mean cannot be used")
    if abs(value) > _LARGEST_WHOLE:
        raise Unreadable("is far too large")
    return round(value)


def _decimal(text: str, decimal: str) -> float:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text)
    marks = [mark for mark in text if mark in ".,"]
    # Marks part the thousands where there are several, or where the only one is not the file's decimal mark.
    parts_thousands = len(marks) > 1 or (marks and marks[0] != decimal and is_grouped(text))
    grouping = marks[0] if parts_thousands else ""
    if grouping and (group := _GROUPED[grouping].match(text)):
        text = group[0].replace(grouping, "") + text[group.end() :]
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise Unreadable("is not a number")
    return float(text)


def is_grouped(text: str) -> bool:
    """Whether the mark could be separating thousands, as in 1,234."""
    return any(pattern.fullmatch(text) for pattern in _GROUPED.values())


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that can only be decimal marks somewhere among these numbers."""
    marks = set()
    for text in texts:
        if text.isdigit():
            continue
        marked = re.fullmatch(r"[-+]?[\d.,]*(?P<last_mark>[.,])\d+", text)
        if marked and not is_grouped(text):
            marks.add(marked["last_mark"])
    return marks
