"""The overview and a lake's report, as the app shows them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from yearclass.database import state
from yearclass.database.connection import sql
from yearclass.database.files import opened
from yearclass.report.document import Document
from yearclass.report.gather.lakes import Gatherer, is_stale, years_of
from yearclass.report.sections import overview
from yearclass.report.sections.outline import document
from yearclass.report.units import Units
from yearclass.schemas.kinds import KINDS
from yearclass.workflow.estimating import with_todays_estimates
from yearclass.workflow.staleness import made_by_earlier_release


@dataclass(frozen=True)
class Status:
    has_records: bool
    is_stale: bool  # the estimates are behind the records or the settings
    units: str  # the study's usual ones


class _RowRange(NamedTuple):
    first: int
    last: int


def status(database: Path) -> Status:
    if not database.exists():
        return Status(has_records=False, is_stale=False, units="metric")
    with opened(database) as db:
        has_records = db.value("select exists (from loads where status = 'loaded' and kind <> 'settings')")
        is_behind = db.value("select estimated_at is null from study") or made_by_earlier_release(db)
        return Status(has_records, is_stale=has_records and (is_behind or is_stale(db)), units=state.settings(db).units)


def stocks(database: Path, units: Units, address: Callable[[str], str]) -> dict[str, Any]:
    with opened(database) as db:
        return overview.attention(
            db.frame(sql("report/attention")), state.names(db), state.settings(db), units, address
        )


def lake_report(database: Path, lake: str, year: int | None, units: Units) -> tuple[Document, list[int]]:
    """With the years that it could be of."""
    with with_todays_estimates(database) as db:
        lake = state.find_lake(db, lake)
        return document(Gatherer(db, [lake], units).lake_year(lake, year)), years_of(db, lake)


def query_of_rows(database: Path, load_id: int, ranges: str) -> str:
    """SQL for the records of a load in the rows that `explain` lists, such as `2-40, 45 and 3 more`."""
    with opened(database) as db:
        kind = db.value("select kind from loads where load_id = ?", load_id)
    listed = [_row_range(text) for text in ranges.split(", ")]
    conditions = [f"source_row between {rows.first} and {rows.last}" for rows in listed]
    if ranges.endswith("more"):
        conditions.append(f"source_row > {listed[-1].last}")
    where = f"load_id = {load_id} and ({' or '.join(conditions)})"
    return f"select source_row, * exclude (source_row) from {KINDS[kind].table} where {where}"


def _row_range(text: str) -> _RowRange:
    """From `2-40`, `45` or `45 and 3 more`."""
    numbers, *_ = text.split()
    first, _, last = numbers.partition("-")
    return _RowRange(int(first), int(last or first))
