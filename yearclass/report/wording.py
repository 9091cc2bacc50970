"""Notes and rules in the words and units of a report's reader."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from yearclass.report.units import Units
from yearclass.schemas.notes import Note, decode


def notes_of(row: Mapping[str, Any], units: Units) -> str:
    """An estimate's notes, without what only concerns the running of the program."""
    return of_notes(decode(row["notes"]), units)


def of_notes(notes: Iterable[Note], units: Units) -> str:
    """Each sentence once."""
    sentences = dict.fromkeys(note.for_report(units.us) for note in notes)
    return " ".join(filter(None, sentences))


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
