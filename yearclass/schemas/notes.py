"""A reason as it holds for one estimate, and its sentence.

In a frame, an estimate's notes travel in the text column `notes`: a line for each, of its code, its status and its
figures as JSON, with tabs between them. Sentences are written from that when the estimate is stored or shown.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from string import Formatter
from typing import Any

from yearclass.errors import plural
from yearclass.schemas import us_units
from yearclass.schemas.reasons import Reason

STATUSES = ("ok", "caution", "not_estimable")  # the gravest last
_DIGITS = 9  # of a figure; the order in which sums were added shows in later ones


@dataclass(frozen=True)
class Note:
    reason: Reason
    status: str = "ok"  # what this note alone makes of the estimate
    figures: Mapping[str, Any] = field(default_factory=dict)  # for the placeholders of its wording

    def sentence(self) -> str:
        """For whoever runs the program: what holds, and how to mend it."""
        return " ".join(self.text_and_mend()).strip()

    def text_and_mend(self) -> tuple[str, str]:
        wording = self.reason.value
        return _METRIC.format(wording.text, **self.figures), _METRIC.format(wording.mend, **self.figures)

    def for_report(self, us: bool = False) -> str:
        """For a reader who does not run the program. It may be empty."""
        wording = self.reason.value
        template = wording.text if wording.in_report is None else wording.in_report
        return (_US if us else _METRIC).format(template, **self.figures)

    def figures_as_json(self) -> str:
        return json.dumps({name: _rounded(figure) for name, figure in self.figures.items()}, ensure_ascii=False)

    def encoded(self) -> str:
        return f"{self.reason.code}\t{self.status}\t{self.figures_as_json()}"


def encode(notes: Iterable[Note]) -> str | None:
    return "\n".join(note.encoded() for note in notes) or None


def decode(encoded: str | None) -> list[Note]:
    """The notes of one estimate."""
    return each_reason_once(map(_decoded, encoded.split("\n"))) if encoded else []


def each_reason_once(notes: Iterable[Note]) -> list[Note]:
    """In their order. Of a reason's several notes, the first of the gravest stands."""
    kept: dict[Reason, Note] = {}
    for note in notes:
        earlier = kept.get(note.reason)
        if not earlier or STATUSES.index(note.status) > STATUSES.index(earlier.status):
            kept[note.reason] = note
    return list(kept.values())


def sentences(notes: Iterable[Note]) -> str | None:
    """The column `note`."""
    return " ".join(note.sentence() for note in notes) or None


@lru_cache(maxsize=100_000)
def _decoded(line: str) -> Note:
    code, status, figures = line.split("\t")
    return Note(Reason[code.upper()], status, json.loads(figures))


def _rounded(figure: Any) -> Any:
    if not isinstance(figure, float):
        return figure
    return int(figure) if figure.is_integer() else float(f"{figure:.{_DIGITS}g}")


class _Figures(Formatter):
    """Knows amounts with a unit, as `{shortest:.0f mm}`, and counted things, as `{n:recapture(s)}`."""

    def __init__(self, us: bool) -> None:
        self.us = us

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.endswith("(s)"):
            return plural(round(value), format_spec.removesuffix("(s)"))
        digits, _, unit = format_spec.partition(" ")
        if unit and self.us:
            return us_units.in_prose(value, unit)
        return f"{value:{digits}} {unit}" if unit else format(value, digits)


_METRIC = _Figures(us=False)
_US = _Figures(us=True)
