"""What is stated of a quantity and of a topic. schemas/topics.py lists them."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Literal

from yearclass.schemas import us_units

BY_SURVEY = ("lake", "species", "year", "gear", "stratum")


class Doubt(StrEnum):
    """What may be amiss with the records for some quantities only. A query of sql/caveats finds where it is."""

    SEASON = auto()  # a year's surveys were made in several
    LENGTH_MEASURE = auto()  # the fish were measured in fork or standard length
    TOTAL_LENGTH = auto()  # the same, for a quantity that meets a standard of total length
    FISH_PICKED = auto()  # some of the fish listed were picked for tagging
    RECAPTURES = auto()  # a row that was set aside may be one
    EXPANSION = auto()  # counts were expanded from subsamples
    STOCKING = auto()  # the year class was stocked


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str  # empty where a stage states it
    description: str
    interval: bool = True
    rse: bool = False  # its view gives the relative standard error too
    sensitive_to: tuple[Doubt, ...] = ()  # besides its topic's
    reported_by: Literal["survey", "age"] | None = None  # in a lake's report: a sentence, or a column by age
    title: str = ""  # where its name in words would not do

    @property
    def label(self) -> str:
        """As a table or a chart names it."""
        return self.title or self.name.replace("_", " ").capitalize()

    @property
    def in_a_sentence(self) -> str:
        return self.label if self.label.isupper() else self.label.lower()

    @property
    def us_unit(self) -> us_units.Conversion:
        return us_units.of_unit(self.unit)


@dataclass(frozen=True)
class Topic:
    """Quantities that share a wide view."""

    name: str
    description: str
    quantities: tuple[Quantity, ...]
    records: tuple[str, ...]  # the kinds that its estimates rest on, unless their method names others
    keys: tuple[str, ...] = (*BY_SURVEY, "age", "method")
    sensitive_to: tuple[Doubt, ...] = ()
