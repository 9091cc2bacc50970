"""Self-contained HTML pages, and their file names."""

import hashlib
import re
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from yearclass import outputs
from yearclass.report.document import Document
from yearclass.report.stock_records import slug
from yearclass.report.templating import render

_OUR_PAGE = b'<link rel="icon" href="data:,">'


def page_name(lake: str, species: str) -> str:
    """Safe on any system, and different for names that differ only in what is left out."""
    return f"{slug(lake, species) or 'page'}-{_digest(lake, species)}"


def _digest(lake: str, species: str) -> str:
    return hashlib.sha256(f"{lake}|{species}".encode()).hexdigest()[:6]


def is_of_lake(page: Path, lake: str) -> bool:
    """Whether it is the lake's report, of any year."""
    return page.stem.startswith("report-") and page.stem.endswith(_digest(lake, ""))


def write_lake(document: Document, lake: str, year: int | None, out: Path) -> Path:
    """Its name has the year where one was asked for."""
    name = "-".join(filter(None, ["report", slug(lake), str(year or "latest"), _digest(lake, "")]))
    return write("lake.html", out / f"{name}.html", document=document, stale=False)


def write(template: str, path: Path, **content: Any) -> Path:
    outputs.write_text(path, render(template, today=date.today(), **content))
    return path


def remove_others(out: Path, stocks: pl.DataFrame) -> None:
    """Removes the pages, and their saved charts, of stocks and lakes that the study no longer has."""
    wanted = {
        _digest(lake, part) for lake, species in stocks.select("lake", "species").rows() for part in (species, "")
    }
    for page in out.glob("*-??????.html"):
        is_gone = re.search(r"-[0-9a-f]{6}$", page.stem) and page.stem[-6:] not in wanted
        if is_gone and _OUR_PAGE in page.read_bytes()[:500]:
            page.unlink()
            charts = out / page.stem
            for chart in (file for file in charts.glob("*") if file.suffix in (".png", ".svg", ".pdf")):
                chart.unlink()
            with suppress(OSError):  # there is none, or the user keeps something in it
                charts.rmdir()
