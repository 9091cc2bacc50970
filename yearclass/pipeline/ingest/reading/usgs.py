"""Downloads from the U.S. Geological Survey: RDB, the Water Data API, and what dataRetrieval writes of either."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np

from yearclass.errors import DataError
from yearclass.pipeline.ingest.reading import gauges, limits
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.gauges import Series
from yearclass.pipeline.ingest.reading.table import Table

_RDB_HEADER = re.compile(rb"(?mi)^agency_cd\tsite_no\t")
_SITE_NAME = re.compile(r"(?m)^#\s+[A-Z]{3,5} +(\d{8,15}) (.+?)\s*$")
_FORMAT_ROW = re.compile(r"\d+s\t\d+s")
_STATISTIC_WORD = r"(?:_(?P<statistic>Mean|Maximum|Minimum|Median|Observation[^_]*|Inst))?"
_SERIES_HEADERS = (
    re.compile(r".+_(?P<code>\d{5})_(?P<statistic>\d{5})"),  # 1111_62614_00003 in RDB, X_62614_00003 in R
    re.compile(r"(?:.+_)?(?P<code>\d{5})" + _STATISTIC_WORD),  # 1111_62614 in RDB, 62614_Mean in Python
    re.compile(r"(?P<code>\d{5})_[^A-Z]+?" + _STATISTIC_WORD),  # 62614_at dam_Mean: Python puts a label in lower case
)
_STATISTICS = {"Mean": gauges.MEAN, "Maximum": gauges.HIGHEST, "Minimum": gauges.LOWEST}
_RDB_HEAD_BYTES = 200_000  # its header follows a long comment
_HEADER_BYTES = 2000
_API_COLUMNS = {"parameter_code", "time", "value"}


def is_rdb(data: bytes) -> bool:
    return bool(_RDB_HEADER.search(data[:_RDB_HEAD_BYTES]))


def from_rdb(text: str, path: Path) -> list[Table]:
    blocks: list[dict[int, list[str]]] = []  # a header and its rows, by line
    for number, line in enumerate(text.split("\n"), 1):
        if line.casefold().startswith("agency_cd\t"):
            blocks.append({})
        if blocks and line.strip() and not line.startswith(("#", "`")) and not _FORMAT_ROW.match(line):
            blocks[-1][number] = [cell.strip() for cell in line.split("\t")]
    series: list[Series] = []
    for block in blocks:
        columns = {name.lower(): Coded.of(cells) for name, *cells in zip_longest(*block.values(), fillvalue="")}
        lines_below_header = np.array(list(block)[1:], np.int32)
        series += _in_columns(Table(path, None, columns, lines_below_header))
    return gauges.levels(series, dict(_SITE_NAME.findall(text)), path)


def from_geojson(data: bytes, path: Path) -> list[Table]:
    """No tables where it is JSON of another kind. A feature's row is its number."""
    try:
        download = json.loads(data)
        features = [{"geometry": feature.get("geometry")} | feature["properties"] for feature in download["features"]]
        columns = {name: Coded.of([_text(feature.get(name)) for feature in features]) for name in features[0]}
        unfinished = any(link["rel"] == "next" for link in download.get("links", []))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []
    table = Table(path, None, columns, np.arange(1, len(features) + 1, dtype=np.int32))
    if unfinished:
        table.notes.append("This is one page of a longer download. Ask the service for a higher `limit`.")
    return from_table(table) if is_series(table) else []


def in_zip(data: bytes, where: str) -> Iterator[bytes]:
    """The files of a zip that hold a time series, as the service's download button packs them."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for part in archive.infolist():
                with archive.open(part) as file:
                    first_line = file.readline(_HEADER_BYTES).decode(errors="ignore")
                header = set(re.findall(r"\w+", first_line))
                if header >= _API_COLUMNS and "field_visit_id" not in header:
                    limits.within(part.file_size, limits.WORKBOOK_BYTES, "bytes unpacked", where)
                    yield archive.read(part)
    except (zipfile.BadZipFile, RuntimeError, EOFError):
        raise DataError(f"{where} cannot be unpacked: it is damaged or has a password. Download it again.") from None


def is_series(table: Table) -> bool:
    if set(table.header) >= _API_COLUMNS:
        return "field_visit_id" not in table.header  # spot readings by hand
    return "site_no" in table.header and any(map(_series_header, table.header))


def from_table(*downloads: Table) -> list[Table]:
    series: list[Series] = []
    for download in downloads:
        series += _in_rows(download) if "value" in download.header else _in_columns(download)
    first = downloads[0]
    tables = gauges.levels(series, {}, first.path)
    for table in tables:
        table.notes += first.notes
        table.sheet = " ".join(filter(None, [first.sheet, table.sheet])) or None
        table.separator = first.separator
    return tables


def _in_columns(table: Table) -> Iterator[Series]:
    """A column for each series, as in RDB."""
    usual_place = table.header[:3][-1]  # after the agency and the site
    day = table.find("datetime") or table.find("date") or usual_place
    sites = table.columns["site_no"]
    for site in sites.present():
        of_site = table[sites.where(site.__eq__)]
        for name in of_site.header:
            if match := _series_header(name):
                code, statistic = match.groups("")
                statistic = statistic if statistic.isdigit() else _STATISTICS.get(statistic, "")
                yield Series.of(of_site, name, day, f"{name}_cd", site=site, code=code, statistic=statistic, name=name)


def _series_header(name: str) -> re.Match[str] | None:
    if name.endswith("_cd"):  # a series' qualifiers
        return None
    return next(filter(None, (pattern.fullmatch(name) for pattern in _SERIES_HEADERS)), None)


def _in_rows(table: Table) -> Iterator[Series]:
    """A row for each reading of each series, as the Water Data API gives them."""
    blank = Coded.constant("", len(table.rows))
    names = ("monitoring_location_id", "parameter_code", "statistic_id", "time_series_id")
    keys = Coded.combined([table.columns.get(name, blank) for name in names], "\t".join)
    for key in keys.present():
        site, code, statistic, _ = key.split("\t", 3)
        code = code.zfill(5)  # a spreadsheet drops the zeros of 00062
        statistic = statistic and statistic.zfill(5)
        readings = table[keys.where(key.__eq__)]
        name = f"{code}_{statistic}".rstrip("_")
        yield Series.of(readings, "value", "time", "qualifier", site=site, code=code, statistic=statistic, name=name)


def _text(value: object) -> str:
    return "" if value is None else str(value)
