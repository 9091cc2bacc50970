"""Putting readings that are timed in UTC on the gauge's own day."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Table

_UTC = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|\+00(:?00)?)$")
_PAST_MIDNIGHT = re.compile(r"[ T](?!00:00)\d\d?:\d\d")
_PLACE_COLUMNS = ("x", "longitude", "geometry")
_DEGREES = re.compile(r"-?\d{1,3}\.\d+")  # the first in POINT (-97.1 38.2)
_DEGREES_AN_HOUR = 15
_DAYS_OF_UTC = (
    "Times are in UTC and the file does not place the gauge, so days are those of UTC: "
    "a reading of the evening may count for the next day."
)


class Times(NamedTuple):
    cells: Coded
    notes: list[str]


def at_gauge(readings: Table, column: str) -> Times:
    """Daily values may be stamped with midnight UTC. Theirs is the gauge's day already."""
    times = readings.columns[column]
    if not _is_in_utc(readings, column) or not any(map(_PAST_MIDNIGHT.search, times.present())):
        return Times(times, [])
    longitude = _longitude(readings)
    if longitude is None:
        return Times(times, [_DAYS_OF_UTC])
    hours = round(longitude / _DEGREES_AN_HOUR)
    note = f"Times are in UTC. Days are taken at UTC{hours:+}, by the gauge's longitude."
    return Times(times.mapped(lambda time: _shifted(time, hours)), [note])


def _is_in_utc(readings: Table, column: str) -> bool:
    zones = readings.columns["tz_cd"].present() if "tz_cd" in readings.columns else []
    return zones == ["UTC"] or "UTC" in column or any(map(_UTC.search, readings.columns[column].present()))


def _longitude(readings: Table) -> float | None:
    columns = filter(None, map(readings.find, _PLACE_COLUMNS))
    places = (place for column in columns for place in readings.columns[column].present())
    degrees = next(filter(None, map(_DEGREES.search, places)), None)
    return float(degrees[0]) if degrees else None


def _shifted(time: str, hours: int) -> str:
    """What is no time stays, to be reported as a date that cannot be read."""
    with suppress(ValueError, OverflowError):
        in_utc = datetime.fromisoformat(time.removesuffix("UTC").strip())
        return f"{in_utc + timedelta(hours=hours):%Y-%m-%d %H:%M:%S}"
    return time
