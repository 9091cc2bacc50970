"""Dates as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from yearclass.pipeline.ingest.reading.cells import Unreadable, spellings, time_of_day
from yearclass.schemas.fields.catch import MONTH, YEAR

_MONTHS = spellings(MONTH)
# The time and its offset are dropped, not converted: the day is the one where the reading was taken.
_TIME = re.compile(r"(?:[ ,]+|t)\d{1,2}:\d\d.*$|(?<=^\d{8}) \d{4}$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SERIAL = re.compile(r"[1-7][0-9]{4}([.,][0-9]+)?")
EXCEL_EPOCH = date(1899, 12, 30).toordinal()
MAC_EPOCH = date(1904, 1, 1).toordinal()
# A record without a day is stored under the middle of its month or year.
MIDDLE_DAY = 15
MIDDLE_MONTH = 7
_FAR_CLOSER = 10  # times; a season's days, read as years, spread over decades


class Orders(NamedTuple):
    """What some dates tell of the order of day and month."""

    shown: set[str]  # "mdy", "dmy", both or neither
    doubtful: str | None  # a date that reads differently in each, where there is one


def _parts(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).lower()
    text = _TIME.sub("", text)
    text = _WEEKDAY.sub("", text)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    return re.findall(r"[0-9]{1,9}|[^\W\d]+", text)


def possible_orders(texts: Iterable[str]) -> Orders:
    shown = set()
    doubtful = None
    for text in texts:
        parts = _parts(text)
        if len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2:
            first = int(parts[0])
            second = int(parts[1])
            if first <= 12 < second <= 31:
                shown.add("mdy")
            elif second <= 12 < first <= 31:
                shown.add("dmy")
            elif first != second and max(first, second) <= 12:
                doubtful = min(text, doubtful or text)
    return Orders(shown, doubtful)


def year_may_lead(texts: list[str], order: str) -> bool:
    """Whether dates such as 21-06-15 all read year first too, and then lie far closer together."""
    if not all(re.fullmatch(r"\d\d([-/.])\d\d\1\d\d", text.strip()) for text in texts) or len(texts) < 2:
        return False
    try:
        as_read = [parse(text, order) for text in texts]
        year_first = [parse(text, "ymd") for text in texts]
    except Unreadable:
        return False
    span_as_read = max(as_read) - min(as_read)
    span_year_first = max(year_first) - min(year_first)
    return span_year_first < span_as_read / _FAR_CLOSER


def dated_to(text: str) -> str | None:
    """`year` for 2019, `month` for May 2019 or 2019-05, and None where there is more."""
    parts = _parts(text.removesuffix(".0"))
    if sum(map(_is_year, parts)) != 1 or _SERIAL.fullmatch(text):
        return None
    return {1: "year", 2: "month"}.get(len(parts))


def _is_year(part: str) -> bool:
    return len(part) == len("2021") and part.isdecimal()


def parse(text: str, order: str, epoch: int = EXCEL_EPOCH) -> date:
    parts = _parts(text)
    if dated_to(text) == "year":
        return assemble(int(parts[0]), MIDDLE_MONTH, MIDDLE_DAY)
    if dated_to(text) == "month":
        year, month = sorted(parts, key=_is_year, reverse=True)
        parts = [year, month, str(MIDDLE_DAY)]
    if _SERIAL.fullmatch(text):
        return _past(date.fromordinal(epoch + int(parts[0])))
    if len(parts) == 1 and len(parts[0]) == len("20210304") and parts[0].isdecimal():
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if len(parts) == 3:
        if _is_year(parts[0]):
            order = "ymd"
        elif parts[0] in _MONTHS and not parts[0].isdecimal():
            order = "mdy"
        elif parts[1] in _MONTHS and not parts[1].isdecimal():
            order = "dmy"
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        month = _MONTHS.get(month, month)
        if year.isdecimal() and month.isdecimal() and day.isdecimal() and len(year) in (2, 4):
            return assemble(full_year(int(year)), int(month), int(day))
    raise Unreadable("is not a date. Write it as 2021-03-04")


def moment(text: str, order: str, epoch: int = EXCEL_EPOCH) -> float:
    """In hours: since midnight for a time alone, and otherwise since the calendar began."""
    text = text.removeprefix("1899-12-31 ").removeprefix("1899-12-30 ")  # a spreadsheet's time of no day
    clock = _TIME.search(text.lower())
    if len(_parts(text)) < 3 or re.match(r"\d{1,2}:", text):
        time = time_of_day(text)
        return time.hour + time.minute / 60 + _seconds_in_hours(text)
    hours = 0.0
    if clock:
        without_zone = re.sub(r"^[ ,t]+|(z|[-+]\d\d:?\d\d)$", "", clock[0])
        hours = moment(without_zone, order)
    return 24 * parse(text, order, epoch).toordinal() + hours


def _seconds_in_hours(clock: str) -> float:
    seconds = re.search(r":\d\d:(\d\d)", clock)
    return int(seconds[1]) / 3600 if seconds else 0


def assemble(year: int, month: int, day: int) -> date:
    try:
        return _past(date(year, month, day))
    except ValueError:
        raise Unreadable("is not a day of the calendar") from None


def full_year(year: int) -> int:
    """A two-digit year is the latest such year that is not in the future."""
    if not 0 <= year < 100:
        return year
    return year + (2000 if year + 2000 <= date.today().year else 1900)


def _past(day: date) -> date:
    if not YEAR.low <= day.year <= date.today().year + 1:
        raise Unreadable("is in a year that cannot be right")
    return day
