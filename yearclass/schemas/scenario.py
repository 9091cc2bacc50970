"""A scenario: what is to be done differently from the baseline."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, model_validator

from yearclass.errors import DataError, UsageError
from yearclass.schemas.documents import Section, parse, read_text, validate
from yearclass.schemas.settings import Share
from yearclass.schemas.units import UNITS


def _measure(stored: str, example: str, least_bare: float = 0) -> BeforeValidator:
    def convert(given: Any) -> Any:
        if isinstance(given, list):
            return list(map(convert, given))
        found = re.fullmatch(r'([-+]?\d*\.?\d+) ?([a-z]*|")', str(given).strip().lower())
        unit = found[2].replace('"', "in") if found else ""
        if not found or (unit and unit not in UNITS[stored]) or (not unit and 0 < float(found[1]) < least_bare):
            raise ValueError(f"needs a number and its unit, such as {example}")
        return round(float(found[1]) * UNITS[stored][unit or stored], 9)

    return BeforeValidator(convert)


def _ends(given: Any) -> Any:
    """12-15in is 12in to 15in."""
    if isinstance(given, str) and (
        found := re.fullmatch(r"([\d.]+) ?([a-z]*) ?(?:-|–|to) ?([\d.]+) ?([a-z]*)", given.lower())
    ):
        return found[1] + (found[2] or found[4]), found[3] + found[4]
    if isinstance(given, str):
        raise ValueError("needs two lengths, such as 12-15in")
    return given


Length = Annotated[NonNegativeFloat, _measure("mm", "14in or 356mm", least_bare=100)]
Plan = Annotated[float | Annotated[list[float], Field(min_length=1)], _measure("m", "1.5m or 5ft")]


class Scenario(Section):
    """Lengths are held in millimetres and water in metres; either may be given with a unit, as in "14in"."""

    name: str
    min_length: Length | None = None
    slot: Annotated[tuple[Length, Length], BeforeValidator(_ends)] | None = None  # protected
    release_mortality: Share | None = None
    effort: Annotated[float, Field(ge=0, le=20)] = 1  # times today's
    stocking: NonNegativeFloat = 0  # fish of age 1, each year
    rise: Plan | None = None  # one value, or one for each year; the last holds on
    level: Plan | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.slot and self.slot[0] >= self.slot[1]:
            raise ValueError("a slot's first length must be the shorter")
        return self


class ScenarioFile(Section):
    scenarios: Annotated[list[Scenario], Field(min_length=1)]


def scenarios_of(given: Sequence[Mapping[str, Any]] | Path) -> list[Scenario]:
    """From a TOML file, or from the keys of each scenario; one without a name is named for what it changes."""
    if isinstance(given, Path):
        return parse(ScenarioFile, read_text(given), given.name).scenarios
    try:
        return [validate(Scenario, {"name": _name(keys)} | dict(keys), "Scenario") for keys in given]
    except DataError as error:
        raise UsageError(str(error)) from None


def _name(keys: Mapping[str, Any]) -> str:
    return ", ".join(f"{key.replace('_length', '').replace('_', ' ')} {value}" for key, value in keys.items())
