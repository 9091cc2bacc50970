"""Every field of a record, described once. Checks, header names, templates and docs come from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Type = Literal["label", "species", "tag", "integer", "number", "date", "time", "moment", "yes_no", "choice", "numbers"]


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    description: str
    aliases: str = ""  # other headers, separated by commas, the likeliest first
    unit: str | None = None  # a key of UNITS
    low: float = 0
    high: float = 1e9
    words: Mapping[str, str] = field(default_factory=dict)  # a stored value and its other spellings
    default: int | None = None
    zero_is_missing: bool = False
    reported_by_angler: bool = False  # a cell that cannot be read is flagged and the row is kept
    secondary: bool = False  # few estimates use it: a cell that cannot be read is flagged, and the fish is kept
    clues: str = ""  # words that point to the field inside a longer header; commas part the alternatives
    beside: str = ""  # words that may stand with a clue and leave no doubt
    series: str = ""  # the pattern of numbered headers, for a field that takes a column for each number
    adds_up: bool = False  # fish or people: several columns are added, and one cell cannot stand for several rows
