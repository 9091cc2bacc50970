"""Gauge readings."""

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, headers, units, words
from yearclass.pipeline.ingest.mapping.draft import Draft, Signs
from yearclass.pipeline.ingest.mapping.plan import units_of
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.reading.cells import spellings
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.fields.catch import MONTH
from yearclass.schemas.fields.lake import ELEVATION
from yearclass.schemas.units import squash

_FEWEST_MONTHS = 3
_ALIKE = 4  # times, by which the swings of neighbouring lakes may differ
_FAR_APART = 10  # times their swing
_MOST_UNUSED = 3  # columns; among more, a lone column of numbers need not be the level


def _is_said_to_be_levels(draft: Draft) -> bool:
    name_and_titles = " ".join([draft.table.where, *(cell for row in draft.table.titles for cell in row)]).casefold()
    is_told = draft.given.kind == draft.kind.name or "elevation_m" in units_of(draft.kind, draft.given)
    return is_told or any(word in name_and_titles for word in ("level", "elev", "stage"))


def _months_in_columns(draft: Draft) -> None:
    """Such a table could as well hold rain or temperatures, so something must say that it holds levels."""
    months = [column for column in draft.table.header if not column.isdigit() and squash(column) in spellings(MONTH)]
    if len(months) < _FEWEST_MONTHS or "year" not in draft.plan.sources or not draft.may_find("to_rows"):
        return
    if _is_said_to_be_levels(draft):
        draft.take({"to_rows": [{"value": "elevation_m", "name": "month", "columns": months}]})


def _only_numbers(draft: Draft) -> None:
    """Beside the dates, the one column of numbers, whatever the gauge's keeper calls it."""
    if "elevation_m" not in draft.plan.fields and _is_said_to_be_levels(draft) and "date" in draft.plan.fields:
        columns = [column for column in draft.unused if evidence.fits(draft.cells(column), ELEVATION)]
        if len(columns) == 1 and len(draft.unused) <= _MOST_UNUSED:
            draft.take({"columns": {"elevation_m": columns[0]}})
        elif len(columns) > 1 and "lake" not in draft.plan.fields and len(columns) == len(draft.unused):
            by_lake = {"to_rows": [{"value": "elevation_m", "name": "lake", "columns": columns}]}
            if _are_lakes(draft, columns):
                draft.take(by_lake, "Each column of levels is taken as a lake.")
                return
            answers = [Answer(f'"{column}" is the level', {"columns": {"elevation_m": column}}) for column in columns]
            draft.ask("several columns could be the level.", columns, [Answer("each is a lake", by_lake), *answers])


def _are_lakes(draft: Draft, columns: list[str]) -> bool:
    """Levels swing alike, each at a height of its own. A level, an area and a volume do not, nor a low and a high."""
    levels = np.array([draft.numbers(column) for column in columns])
    swings = np.nanstd(levels, axis=1)
    lie_apart = np.ptp(np.nanmean(levels, axis=1)) > _FAR_APART * swings.max()
    are_names = not any(headers.is_known(column) or words.is_other_thing(column) for column in columns)
    return bool(len(columns) > 2 and swings.max() < _ALIKE * swings.min() and lie_apart and are_names)


def _units(draft: Draft) -> None:
    """Most gauges that name no unit are in feet, and an area beside feet is in acres."""
    units.ask(draft, "elevation_m", ("ft", "m"))
    if "area_ha" not in draft.given.columns:
        in_feet = "elevation_m" in draft.plan.sources and draft.plan.sources["elevation_m"].unit in ("ft", "feet")
        units.ask(draft, "area_ha", ("acres", "ha") if in_feet else ("ha", "acres"))


RULES = Rules(
    Signs(shapes=(_months_in_columns, _only_numbers), tests=(_units,), written_once=("lake", "year", "month"))
)
