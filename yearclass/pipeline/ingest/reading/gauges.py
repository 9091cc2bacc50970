"""Choosing a lake's level among the series of a USGS download."""

import csv
import re
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import numpy as np

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.reading import zones
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import RowNumbers, Table

MEAN = "00003"
HIGHEST = "00001"
LOWEST = "00002"
_NOT_LEVELS = ("00006", "00009", "00010", "00013")  # sum, deviation, variance, skewness
_GAUGE = "gauge"  # the datum of a mere gauge height
_BELOW_A_DAM = re.compile(r"(?i)\b(below|blw?|outflow|outlet|tailwater|creek|cr|river|r)\b")
_NEARLY_ALL = 0.9  # of the days of the longest series: a series this long is as good
_READING = re.compile(r"(?!-999999)[-+.]?\d")
_TAILWATER = re.compile(r"(?i)tail.?(water|race)|down.?stream")  # in the label of a series


@cache
def _codes() -> dict[str, dict[str, str]]:
    """The parameter codes of a water level, the likeliest for a lake first, each with its unit and datum."""
    with files(__package__).joinpath("usgs_levels.csv").open(encoding="utf-8") as table:
        return {row["code"]: row for row in csv.DictReader(table)}


class Rank(NamedTuple):
    """Of a series among those of its site. The lowest is the best."""

    short_or_extreme: bool
    statistic: int
    code: int


@dataclass(frozen=True)
class Series:
    site: str
    code: str
    statistic: str
    name: str
    rows: RowNumbers
    times: Coded
    values: Coded
    qualifiers: Coded
    notes: list[str]

    @classmethod
    def of(
        cls, table: Table, value: str, time: str, qualifier: str, *, site: str, code: str, statistic: str, name: str
    ) -> "Series":
        """In place of a reading the service writes why there is none: Ice, Eqp, Ssn, ***. Or it writes -999999."""
        readings = table[table.columns[value].where(_READING.match)]
        times, notes = zones.at_gauge(readings, time)
        values = readings.columns[value]
        qualifiers = readings.columns.get(qualifier, Coded.constant("", len(readings.rows)))
        return cls(site, code, statistic, name, readings.rows, times, values, qualifiers, notes)

    @property
    def holds_levels(self) -> bool:
        return self.code in _codes() and self.statistic not in _NOT_LEVELS and len(self.rows) > 0

    @property
    def days(self) -> set[str]:
        return set(map(_day, self.times.present()))

    @property
    def datum(self) -> str:
        return _codes()[self.code]["datum"]

    def on(self, days: set[str]) -> "Series":
        kept = self.times.where(lambda time: _day(time) in days)
        return replace(
            self,
            rows=self.rows[kept],
            times=self.times[kept],
            values=self.values[kept],
            qualifiers=self.qualifiers[kept],
        )


def levels(all_series: list[Series], site_names: dict[str, str], path: Path) -> list[Table]:
    """A table of levels for each site that has any."""
    sites = list(dict.fromkeys(series.site for series in all_series))
    usable = [series for series in all_series if series.holds_levels]
    if any(series.datum != _GAUGE for series in usable):  # beside a lake, a river's gauge is its outflow
        rivers = {site for site in sites if _BELOW_A_DAM.search(site_names.get(site, "river"))}
        rivers -= {series.site for series in usable if series.datum != _GAUGE}
        usable = [series for series in usable if series.site not in rivers]
    if not usable:
        parameters = listing(sorted({series.code for series in all_series})) or "none"
        raise DataError(
            f"{path.name} has no water level, only parameter {parameters}. "
            f"Download the lake's elevation, such as parameter {listing(_codes(), 3)}."
        )
    gauged = dict.fromkeys(series.site for series in usable)
    tables = [_table([series for series in usable if series.site == site], path) for site in gauged]
    for site, table in zip(gauged, tables, strict=True):
        table.sheet = site if len(sites) > 1 else None
        table.defaults = {"lake": site_names.get(site, site)} if site else {}
    if others := [site_names.get(site, site) for site in sites if site not in gauged]:
        tables[0].notes.append(f"Passed over, with no lake level: {listing(others)}.")
    return tables


def _table(at_site: list[Series], path: Path) -> Table:
    """Each day's level from the best series that has it. Each reading keeps its datum."""
    at_site = [series for series in at_site if not _TAILWATER.search(series.name)] or at_site
    longest = max(len(series.days) for series in at_site)
    chosen: list[Series] = []
    covered: set[str] = set()
    for series in sorted(at_site, key=lambda series: _rank(series, longest)):
        if days := series.days - covered:
            _refuse_parallel_sensors(series, at_site, path)
            # The mean of a day's highest and lowest level stands in for its mean.
            parts = [series, *_daily_lows(series, at_site)] if series.statistic == HIGHEST else [series]
            chosen += [part.on(days) for part in parts]
            covered |= days
    columns = {
        "date": Coded.stacked([series.times for series in chosen]),
        "elevation_m": Coded.stacked([_with_unit(series) for series in chosen]),
        "datum": Coded.stacked([Coded.constant(series.datum, len(series.rows)) for series in chosen]),
        "qualifier": Coded.stacked([series.qualifiers for series in chosen]),
    }
    rows = np.concatenate([series.rows for series in chosen])
    notes = [f"USGS series {series.name} ({_meaning(series)}; datum: {series.datum})." for series in chosen]
    notes += dict.fromkeys(note for series in chosen for note in series.notes)
    table = Table(path, None, columns, rows, notes=notes, kind="water_levels")
    return table[np.argsort(rows, kind="stable")]


def _daily_lows(highs: Series, at_site: list[Series]) -> list[Series]:
    return [series for series in at_site if series.statistic == LOWEST and series.code == highs.code]


def _refuse_parallel_sensors(chosen: Series, at_site: list[Series], path: Path) -> None:
    """Two sensors that run side by side may be above and below the dam."""
    alike = [series for series in at_site if (series.code, series.statistic) == (chosen.code, chosen.statistic)]
    sensors = [series.name for series in alike if len(series.days & chosen.days) > len(chosen.days) / 2]
    if len(sensors) > 1:
        raise DataError(f"{path.name} has several series of the level ({listing(sensors)}). Delete all but the lake's.")


def _rank(series: Series, longest: int) -> Rank:
    """A long series before a discontinued one, a mean before an extreme, an elevation before a gauge height."""
    statistic = {MEAN: 0, HIGHEST: 2, LOWEST: 3}.get(series.statistic, 1)
    short = len(series.days) < _NEARLY_ALL * longest
    extreme = series.statistic in (HIGHEST, LOWEST)
    return Rank(short or extreme, statistic, list(_codes()).index(series.code))


def _with_unit(series: Series) -> Coded:
    return series.values.mapped(lambda value: f"{value} {_codes()[series.code]['unit']}")


def _meaning(series: Series) -> str:
    meanings = {MEAN: "the daily mean", HIGHEST: "the daily maximum", LOWEST: "the daily minimum"}
    return meanings.get(series.statistic, "single readings")


def _day(time: str) -> str:
    return re.split("[ T]", time)[0]
