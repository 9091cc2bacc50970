"""Notes and rules in the words and units of a report's reader."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from yearclass.report.units import Units
from yearclass.schemas.us_units import ACRES, BY_UNIT, MILES

METHOD_NAMES = {
    "petersen": "Petersen",
    "chapman": "Chapman's mark–recapture",
    "schnabel_chapman": "Schnabel's mark–recapture",
    "schnabel_mortality": "Schnabel's mark–recapture, with deaths",
    "schumacher_eschmeyer": "Schumacher and Eschmeyer's mark–recapture",
    "jolly_seber": "Jolly and Seber's mark–recapture",
    "carle_strub": "Carle and Strub's removal method",
    "zippin": "Zippin's removal method",
    "leslie": "Leslie's depletion method",
    "delury": "DeLury's depletion method",
    "harvest_over_exploitation": "harvest over exploitation",
    "vpa": "virtual population analysis",
}
# Sentences for whoever runs the program, and those that only name a standard.
_NOT_FOR_READERS = re.compile(r"[a-z]_[a-z]|study\.toml|--[a-z]|`|=…|^Stock from |^Standard weight: |^Load ")
_AMOUNT = re.compile(r"(\d[\d,]*\.?\d*) (mm|ha|km|g)\b")
_US = {"mm": (*BY_UNIT["mm"], 1), "g": (*BY_UNIT["g"], 2), "ha": ("acres", ACRES, 1), "km": ("miles", MILES, 2)}


def plain(note: str | None, units: Units) -> str:
    """An estimate's note, without what only concerns the running of the program."""
    text = re.sub(r" ?\(table \w+\)", "", note or "")
    text = re.sub(
        r"Method: (\w+)\.", lambda found: f"By {METHOD_NAMES.get(found[1], found[1].replace('_', ' '))}.", text
    )
    text = " ".join(
        one for one in re.split(r"(?<=[a-z0-9)%∞]\.) (?=[A-Z0-9])", text) if not _NOT_FOR_READERS.search(one)
    )
    return _AMOUNT.sub(_in_us_units, text) if units.us else text


def _in_us_units(found: re.Match[str]) -> str:
    unit, factor, places = _US[found[2]]
    return f"{round(float(found[1].replace(',', '')) * factor, places):,g} {unit}"


def as_sentence(words: str) -> str:
    """With a capital first letter, and the others as they are."""
    return words[:1].upper() + words[1:]


def joined(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def length(mm: float, units: Units) -> str:
    return f"{round(mm / 25.4, 1):g} in" if units.us else f"{mm:.0f} mm"


def rules(keys: Mapping[str, Any], units: Units) -> str:
    """A regulation or a scenario, as in `14 in minimum and a bag of 5`. Empty where it has no rule."""

    def between(slot: tuple[float, float]) -> str:
        return f"{length(slot[0], units).split()[0]}–{length(slot[1], units)}"

    def height(plan: float | list[float]) -> str:
        unit, factor = units.of("m")
        return "planned" if isinstance(plan, list) else f"{round(plan * factor, 1):g} {unit}"

    wordings = {
        "min_length": lambda mm: f"{length(mm, units)} minimum" if mm else "no minimum",
        "max_length": lambda mm: f"{length(mm, units)} maximum",
        "slot": lambda slot: f"{between(slot)} protected slot",
        "harvest_slot": lambda slot: f"{between(slot)} harvest slot",
        "bag": lambda fish: f"bag of {fish}" if fish else "catch and release",
        "closed": lambda season: f"closed {_season(season)}" if season else "no closed season",
        "effort": lambda times: f"{times:g} times the effort",
        "release_mortality": lambda share: f"{share:.0%} dying after release",
        "stocking": lambda fish: f"{fish:,.0f} yearlings stocked a year",
        "rise": lambda plan: f"{height(plan)} spring rise",
        "level": lambda plan: f"{height(plan)} spawning level",
    }
    return ", ".join(say(keys[key]) for key, say in wordings.items() if keys.get(key) is not None)


def _season(season: str) -> str:
    return " to ".join(day_and_month(date.fromisoformat(f"2001-{day}")) for day in season.split(" to "))


def day_and_month(day: date) -> str:
    return f"{day:%b} {day.day}"


def ordinal(value: float) -> str:
    whole = min(max(round(value), 1), 99)
    if whole in (11, 12, 13):
        return f"{whole}th"
    ending = {1: "st", 2: "nd", 3: "rd"}.get(whole % 10, "th")
    return f"{whole}{ending}"
