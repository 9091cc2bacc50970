"""What a lake's report is made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from yearclass.report.document import Column, Interval, Traced, number
from yearclass.report.units import Units
from yearclass.report.wording import of_notes
from yearclass.schemas.names import Names
from yearclass.schemas.notes import Note, decode
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Settings
from yearclass.schemas.species import Species

Row = dict[str, Any]
CAUTION_MARK = "*"
_PLACES_FROM = {200: 0, 3: 1, 0: 2}  # the decimals for a column whose largest value is at least so large


@dataclass(frozen=True)
class Scenarios:
    """The rules that were tried on one stock."""

    parameters: ParameterSet
    years: int | None  # None at equilibrium
    keys: dict[str, Row]  # of each scenario, by its name
    results: pl.DataFrame
    is_outdated: bool
    misfits: list[Note]


class OpenQuestion(NamedTuple):
    question_id: int
    file: str
    question: str
    assumed: str  # how the file is read meanwhile
    cautions: bool


@dataclass(frozen=True)
class LakeYear:
    """No frame holds a year after the report's."""

    code: str
    year: int
    units: Units
    names: Names
    settings: Settings
    is_stream: bool
    is_stale: bool
    sport_fish: set[str]
    estimates: pl.DataFrame
    surveys: pl.DataFrame
    lengths: pl.DataFrame  # the fish of each survey, species and length
    measures: dict[str, str]  # `fork` or `standard`, for the species that are not in total length
    aged: dict[tuple[str, int], float]  # the year's aged fish, by species and age
    indices: pl.DataFrame
    standings: pl.DataFrame
    stockings: pl.DataFrame
    before_after: dict[str, tuple[int, pl.DataFrame]]  # by species: the year of its latest rule, and the comparison
    scenarios: dict[str, Scenarios]
    afs: pl.DataFrame | None
    left_out: tuple[int, int]  # suspect values, and rows set aside
    questions: list[OpenQuestion]

    @property
    def is_simulated(self) -> bool:
        return self.settings.lake(self.code).simulated

    def standard(self, species: str) -> Species:
        return self.settings.species_list(self.is_stream)[species]

    @cached_property
    def _grouped(self) -> dict[tuple[str | None, str], list[Row]]:
        grouped: dict[tuple[str | None, str], list[Row]] = {}
        for row in self.estimates.sort("year", "age", "method", "stratum").iter_rows(named=True):
            grouped.setdefault((row["species"], row["quantity"]), []).append(row)
        return grouped

    def rows(self, species: str | None, quantity: str, **equal: Any) -> list[Row]:
        """Estimates in order of year and age, whether or not they have a value."""
        rows = self._grouped.get((species, quantity), [])
        return [row for row in rows if all(row[name] == value for name, value in equal.items())]

    def estimate(self, species: str | None, quantity: str, **equal: Any) -> Row | None:
        """By default of the report's year, stratum `all` and all ages. None where there is no value."""
        rows = self.rows(species, quantity, **{"year": self.year, "stratum": "all", "age": None} | equal)
        return next((row for row in rows if row["estimate"] is not None), None)

    def value(self, row: Row | None) -> Traced:
        if not row or row["estimate"] is None:
            return Traced(None, None)
        return Traced(row["estimate"] * self.units.of(row["unit"])[1], row["estimate_id"])

    def interval(self, row: Row | None) -> Interval:
        factor = self.units.of(row["unit"])[1] if row else 1
        limits = (row["ci_low"], row["ci_high"]) if row else (None, None)
        return Interval(*(None if limit is None else limit * factor for limit in limits))

    def places(self, unit: str, values: list[float]) -> int:
        """The decimals that suit stored values of this unit, once converted."""
        shown, factor = self.units.of(unit)
        largest = max((abs(value) * factor for value in values), default=0)
        fixed = {"mm": 0, "in": 1, "g": 0, "lb": 2, "%": 0, "percent": 0, "fish": 0, "per year": 2}
        by_size = next(places for least, places in _PLACES_FROM.items() if largest >= least)
        return fixed.get(shown, by_size)

    def amount(self, row: Row, with_interval: bool = False) -> str:
        """As in a table: `78.9 fish/hour`, with a mark where it carries a caution."""
        unit, factor = self.units.of(row["unit"])
        places = self.places(row["unit"], [row["estimate"]])
        ending = {"percent": "", "per year": "", "%": "%"}.get(unit, f" {unit}")
        limits = self.interval(row) if with_interval and row["ci_low"] is not None else None
        band = f" (95% interval {Column('', places).text(limits)})" if limits else ""
        return number(row["estimate"] * factor, places) + ending + mark(row) + band

    def by(self, survey: Row) -> str:
        name = self.survey_name(survey)
        return f", by {name}" if name else ""

    def survey_name(self, survey: Row) -> str:
        """Its gear, and its season where the year has several."""
        season = survey["stratum"].removeprefix("season=") if survey["stratum"] != "all" else ""
        return ", ".join(filter(None, [self.names.gear(survey["gear"]), season]))

    def cautions(self, rows: list[Row | None]) -> str:
        """What the marked values of a table must be read with."""
        marked = [row for row in rows if row and row["status"] == "caution"]
        notes = [note for row in marked for note in decode(row["notes"])]
        return f"{CAUTION_MARK} {of_notes(notes, self.units)}" if marked else ""


def has_reason(row: Row, reason: Reason) -> bool:
    return reason.code in row["reasons"]


def mark(*rows: Row | None) -> str:
    return CAUTION_MARK * any(row and row["status"] == "caution" for row in rows)


def within(survey: Row, size: str | None = None) -> Row:
    """The keys of a survey's estimates, or of one size class's."""
    parts = [part for part in (survey["stratum"], size and f"size={size}") if part not in ("all", None)]
    return {"gear": survey["gear"], "stratum": ",".join(parts) or "all"}


def of_survey(frame: pl.DataFrame, survey: Row, *keys: str) -> pl.DataFrame:
    return frame.filter(pl.col(name).eq_missing(survey[name]) for name in keys)
