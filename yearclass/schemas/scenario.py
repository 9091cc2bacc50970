"""A scenario: what is to be done differently from the baseline."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, NonNegativeFloat

from yearclass.errors import DataError, UsageError
from yearclass.schemas.documents import Section, parse, read_text, validate
from yearclass.schemas.rules import RuleKeys, measure
from yearclass.schemas.settings import Share

_SLIGHT = 0.02  # a difference that no decision rests on

Plan = Annotated[float | Annotated[list[float], Field(min_length=1)], measure("m", "1.5m or 5ft")]


class Scenario(RuleKeys):
    """Water is held in metres, and may be given with a unit, as in "5ft"."""

    name: str
    release_mortality: Share | None = None
    effort: Annotated[float, Field(ge=0, le=20)] = 1  # times today's
    stocking: NonNegativeFloat = 0  # fish of age 1, each year
    rise: Plan | None = None  # one value, or one for each year; the last holds on
    level: Plan | None = None


class ScenarioFile(Section):
    scenarios: Annotated[list[Scenario], Field(min_length=1)]


def is_reversed(change: float, other: float) -> bool:
    """Whether a scenario's gain under one assumption is a loss under another, or the other way about."""
    return change * other < 0 and abs(change - other) > _SLIGHT


def scenarios_of(source: Sequence[Mapping[str, Any]] | Path) -> list[Scenario]:
    """From a TOML file, or from the keys of each scenario; one without a name is named for what it changes."""
    if isinstance(source, Path):
        return parse(ScenarioFile, read_text(source), source.name).scenarios
    try:
        return [validate(Scenario, {"name": _name(keys)} | dict(keys), "Scenario") for keys in source]
    except DataError as error:
        raise UsageError(str(error)) from None


def _name(keys: Mapping[str, Any]) -> str:
    by_label = {key.replace("_length", "").replace("_", " "): value for key, value in keys.items()}
    return ", ".join(f"{key} {value}" for key, value in by_label.items())
