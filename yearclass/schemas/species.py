"""Species: their names, size limits, length categories and standard weights."""

import csv
import math
import re
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, field_validator

from yearclass.schemas.documents import Section
from yearclass.schemas.units import squash

SIZES = ("substock", "stock", "quality", "preferred", "memorable", "trophy")
Sizes = Annotated[list[PositiveFloat], Field(max_length=5)]  # stock, quality, … trophy
_FORMS = {"landlocked", "lentic", "lotic", "overall", "lake", "stream", "revised", "original"}  # of one species
_NO_FISH = {
    "nofish",
    "nofishinsample",
    "nofishcaught",
    "nofishcaptured",
    "nocatch",
    "none",
    "nothing",
    "dummy",
    "nf",
    "nfc",
}
_STUDY_SOURCE = "study.toml"


class Species(Section):
    """Standard weight is log10 Ws (g) = ws_intercept + ws_slope x + ws_quadratic x², where x = log10 length (mm)."""

    aliases: list[str] = []
    kin: str = ""  # a survey that records one species of a kin records the others too
    max_length_mm: PositiveFloat | None = None
    sizes_mm: Sizes = []
    sizes_in: Sizes = []  # for fish that were measured in inches
    sizes_source: str = _STUDY_SOURCE
    ws_intercept: float | None = None
    ws_slope: float | None = None
    ws_quadratic: float = 0
    ws_min_mm: float = 0
    ws_max_mm: PositiveFloat | None = None
    ws_measure: Literal["total", "fork", "standard", "eye-to-fork"] = "total"
    ws_source: str = _STUDY_SOURCE
    total_per_fork: Annotated[float, Field(ge=1, le=1.5)] | None = None
    total_per_standard: Annotated[float, Field(ge=1, le=1.6)] | None = None

    @field_validator("sizes_mm", "sizes_in")
    @classmethod
    def _rising(cls, sizes: list[float]) -> list[float]:
        if sizes != sorted(set(sizes)):
            raise ValueError("should rise from stock length to trophy length")
        return sizes

    def weight_line(self) -> tuple[float, float] | None:
        """log10 a and b of the standard weight as a × length^b. A curved one gives its chord."""
        if self.ws_intercept is None or self.ws_slope is None:
            return None
        shortest = max(self.ws_min_mm, 1)
        first = math.log10(shortest)
        last = math.log10(self.ws_max_mm or 4 * shortest)
        return self.ws_intercept - self.ws_quadratic * first * last, self.ws_slope + self.ws_quadratic * (first + last)

    def changed(self, changes: "Species") -> "Species":
        """With a study's own values. Its own standard replaces the whole of the published one, bar the least length."""
        stated = changes.model_dump(exclude_unset=True)
        defaults: dict[str, Any] = {}
        if "sizes_mm" in stated:
            defaults |= {"sizes_in": [], "sizes_source": _STUDY_SOURCE}
        if "ws_intercept" in stated:
            defaults |= {"ws_quadratic": 0, "ws_max_mm": None, "ws_measure": "total", "ws_source": _STUDY_SOURCE}
        return self.model_copy(update=defaults | stated)


def says_no_fish(text: str) -> bool:
    """Whether it stands for a species in the row of a sample that caught none."""
    return squash(text) in _NO_FISH


@cache
def shipped(in_stream: bool = False) -> dict[str, Species]:
    """Where a species has a standard for streams, the other one is for lakes."""
    by_name = {row.pop("name"): row | {"aliases": row["aliases"].split("|")} for row in _rows("species.csv")}
    for row in _rows("size_classes.csv") + _rows("standard_weights.csv"):
        name = row.pop("species")
        water = row.pop("water", None)
        if in_stream or not water:
            by_name[name] |= {
                key: cell.split() if key in ("sizes_mm", "sizes_in") else cell for key, cell in row.items()
            }
    return {name: Species.model_validate(values) for name, values in by_name.items()}


def _rows(name: str) -> list[dict[str, Any]]:
    with files(__package__).joinpath(name).open(encoding="utf-8") as table:
        return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(table)]


@cache
def _shipped_names() -> dict[str, str]:
    return {squash(alias): name for name, species in shipped().items() for alias in (name, *species.aliases)}


class SpeciesList:
    """The shipped species with a study's own laid over them."""

    def __init__(self, of_the_study: Mapping[str, Species], in_stream: bool = False) -> None:
        self._species = dict(shipped(in_stream))
        self._names = dict(_shipped_names())
        for typed, changes in of_the_study.items():
            name = self.name(typed)
            self._species[name] = self._species.get(name, Species()).changed(changes)
            self._names |= {squash(alias): name for alias in (name, *changes.aliases)}

    def name(self, typed: str) -> str:
        """The common name; an unknown species stays as typed."""
        return self._find(typed) or typed

    def knows(self, typed: str) -> bool:
        return self._find(typed) is not None

    def spellings(self) -> list[str]:
        """Every name and code that is known."""
        return [spelling for name, species in self._species.items() for spelling in (name, *species.aliases)]

    def kins(self) -> set[str]:
        return {squash(species.kin) for species in self._species.values() if species.kin}

    def same(self, typed: str, other: str) -> bool:
        return self.name(typed).casefold() == self.name(other).casefold()

    def __getitem__(self, typed: str) -> Species:
        return self._species.get(self.name(typed)) or Species()

    def _find(self, typed: str) -> str | None:
        """Also as `Bass, Largemouth`, `Striped Bass (hybrid)`, `Brown Trout (lotic)` or `Walleye (WAE)`."""
        if name := self._names.get(squash(typed)):
            return name
        parts = [squash(part) for part in re.split(r"[,()]", typed) if part.strip()]
        parts = [part for part in parts if part not in _FORMS] if "(" in typed else parts
        names = {self._names.get(part) for part in parts}
        return self._names.get("".join(reversed(parts))) or (names.pop() if len(names) == 1 else None)
