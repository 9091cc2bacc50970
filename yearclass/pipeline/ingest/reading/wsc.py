"""Downloads from the Water Survey of Canada, which hold flow and level side by side. Only the level is taken."""

import re
from dataclasses import replace

import numpy as np

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.reading import zones
from yearclass.pipeline.ingest.reading.cells import clean, label, spellings
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.fields.catch import MONTH
from yearclass.schemas.units import squash

_STATION_NUMBER = re.compile(r"\d\d[A-Z]{2}[\dA-Z]\d\d")
_STATION_IN_TITLE = re.compile(rf"Data for .+ \((?P<number>{_STATION_NUMBER.pattern})\)")
# Headers, the best first, in the files of the Water Office, its web service, the OGC API and the Datamart.
_STATION = ("ID", "STATION_NUMBER")
_PARAMETER = ("PARAM", "Parameter", "Parameter/Paramètre")
_TIME = ("DATETIME_LST", "Date", "DATE", "DATETIME", r"Date \([A-Z]{3}\)")
_VALUE = ("Value", "Value/Valeur", r"Value ?\(.+\)")
_LEVEL = ("LEVEL", r"Water Level / Niveau d.eau \(m\)")
_SYMBOL = ("SYM", "Symbol ?/ ?Symbole", "LEVEL_SYMBOL_EN")
# Parameters, in the daily files, the real-time files, the web service and tidyhydat.
_OF_LEVEL = ("2", "46", "water level/niveau", "Level")
_OF_FLOW = ("1", "47", "discharge/débit", "Flow")
_UNSTATED = "?"  # a station or parameter that the file does not give


def is_download(table: Table) -> bool:
    if not len(table.rows) or not (_column(table, _PARAMETER) or _column(table, _LEVEL)):
        return False
    if station := _column(table, _STATION):
        numbers = table.columns[station].present()
        return bool(numbers) and all(_STATION_NUMBER.fullmatch(number.strip()) for number in numbers)
    return bool(_column(table, _TIME[-1:]) and _column(table, _VALUE[-1:]))  # a real-time file of one station


def from_table(download: Table) -> list[Table]:
    """A table for each station that has levels, in the columns of layouts/wsc.toml."""
    levels = _level_rows(download)
    others = _other_parameters(download)
    if not len(levels.rows):
        raise DataError(f"{download.where} has no water level, only {others}. Leave it out, or download the level.")
    stations = _stations(levels)
    tables = [_of_station(levels[stations.where(number.__eq__)], number) for number in stations.present()]
    if len(tables) > 1:
        for table, number in zip(tables, stations.present(), strict=True):
            table.sheet = " ".join(filter(None, [download.sheet, number]))
    if others:
        tables[0].notes.append(f"Passed over, as not the water level: rows of {others}.")
    return tables


def _column(table: Table, patterns: tuple[str, ...]) -> str | None:
    return next((name for pattern in patterns for name in table.header if re.fullmatch(pattern, name, re.I)), None)


def _parameters(table: Table) -> Coded:
    """Where flow and level each have a column, a row without a level is one of flow."""
    if parameter := _column(table, _PARAMETER):
        return table.columns[parameter].mapped(lambda text: label(clean(text) or _UNSTATED))
    has_level = table.columns[str(_column(table, _LEVEL))].where(clean)
    return Coded.of(["Flow", "Level"])[has_level.astype(int)]


def _level_parameter(download: Table) -> str | None:
    """A real-time file describes its parameters above the header. One sensor is taken, the primary if it is there."""
    described = [row[0] for row in download.titles if len(row) > 1 and row[1].startswith("Water level")]
    present = _parameters(download).present()
    return next((parameter for parameter in (*_OF_LEVEL, *described) if parameter in present), None)


def _level_rows(download: Table) -> Table:
    level = _level_parameter(download)
    return download[_parameters(download).where(lambda parameter: parameter == level)]


def _other_parameters(download: Table) -> str:
    others = set(_parameters(download).present()) - {_level_parameter(download)}
    return listing(sorted({"flow" if parameter in _OF_FLOW else f"parameter {parameter}" for parameter in others}))


def _stations(table: Table) -> Coded:
    if station := _column(table, _STATION):
        return table.columns[station].mapped(str.strip).otherwise(Coded.constant(_UNSTATED, len(table.rows)))
    title = _STATION_IN_TITLE.search(" ".join(cell for row in table.titles for cell in row))
    return Coded.constant(title["number"] if title else _UNSTATED, len(table.rows))


def _of_station(levels: Table, number: str) -> Table:
    """A form that is not known here keeps its columns, for a map to explain."""
    time = _column(levels, _TIME)
    value = _column(levels, (*_LEVEL, *_VALUE))
    table = replace(levels, notes=list(levels.notes), defaults={"lake": number} if number != _UNSTATED else {})
    if time and value:
        times, notes = zones.at_gauge(levels, time)
        table.notes += notes
        table.columns = {"Date": times, "Value": levels.columns[value]}
        if symbol := _column(levels, _SYMBOL):
            table.columns["Symbol"] = levels.columns[symbol]
    elif _months(levels) and levels.find("YEAR"):
        table = _by_day(table)
    else:
        return table
    station = {"WSC station": Coded.constant(number, len(table.rows))}
    return replace(table, columns=station | table.columns, titles=[])


def _months(table: Table) -> dict[str, str]:
    """The columns that are named for a month, each with its number."""
    numbers = spellings(MONTH)
    return {name: numbers[squash(name)] for name in table.header if name.isalpha() and squash(name) in numbers}


def _by_day(wide: Table) -> Table:
    """From a row for each year and day of the month, and a column for each month. Monthly means have no day."""
    blank = Coded.constant("", len(wide.rows))
    years = wide.columns[str(wide.find("YEAR"))]
    days = wide.columns.get(wide.find("DD") or wide.find("Day") or "", blank)
    months = _months(wide)
    dates = [Coded.combined([years, Coded.constant(month, len(wide.rows)), days], _date) for month in months.values()]
    columns = {"Date": Coded.stacked(dates), "Value": Coded.stacked([wide.columns[name] for name in months])}
    long = replace(wide, columns=columns, rows=np.tile(wide.rows, len(months)))
    long = long[long.columns["Value"].where(clean)]  # 30 February has a cell too
    return long[np.argsort(long.rows, kind="stable")]


def _date(parts: tuple[str, ...]) -> str:
    return "-".join(filter(None, parts))
