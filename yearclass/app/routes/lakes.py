"""Lakes: the overview, a lake's report and its downloads, and the way back from a number to its rows."""

import io
import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, Response, render_template, request, send_file, url_for

from yearclass.app import results
from yearclass.app.desk import desk
from yearclass.report.stock_records import slug
from yearclass.report.units import Units

pages = Blueprint("lakes", __name__)
_TITLES = {
    "estimate": "The estimate",
    "method": "Method",
    "checks": "Assumptions checked",
    "sums": "Intermediate sums",
    "rows": "The rows behind it",
}


def chosen_units(condition: dict[str, str]) -> str:
    """Those chosen on this page, or else on an earlier one, or else in study.toml."""
    if chosen := request.values.get("units"):
        Units.named(chosen)  # refuses an unknown name before it is kept
        desk().units = chosen
    return desk().units or condition["units"]


def download(name: str, write: Callable[[Path], object]) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder, name))
        return send_file(io.BytesIO(Path(folder, name).read_bytes()), as_attachment=True, download_name=name)


@pages.get("/lakes")
def overview() -> str:
    condition = results.condition(desk().database)
    table: dict[str, object] = {"stocks": []}
    if condition["has_records"]:
        units = Units.named(chosen_units(condition))
        table = results.stocks(desk().database, units, lambda lake: url_for(".report", lake=lake))
    return render_template("lakes.html", command=desk().command_line("report"), **table, **condition)


@pages.get("/lake")
def report() -> str:
    condition = results.condition(desk().database)
    lake = request.args.get("lake", "")
    units = chosen_units(condition)
    document, years = results.lake_report(desk().database, lake, request.args.get("year", type=int), Units.named(units))
    year = request.args.get("year", years[0], int)
    options = "--lake", lake, "--year", year, "--units", units, "--out", f"{_file_name(lake, year)}.docx"
    chosen = {"lake": lake, "year": year, "units": units}
    return render_template(
        "report.html", document=document, years=years, chosen=chosen, command=desk().command_line("report", *options)
    )


@pages.get("/lake.<any(docx, xlsx):suffix>")
def report_file(suffix: str) -> Response:
    lake = request.args.get("lake", "")
    year = request.args.get("year", type=int)
    units = request.args.get("units")
    return download(
        f"{_file_name(lake, year)}.{suffix}", lambda path: desk().study.report(path, lake=lake, year=year, units=units)
    )


def _file_name(lake: str, year: int | None) -> str:
    return slug(lake, str(year or "")) or "report"


@pages.get("/estimate/<int:estimate_id>")
def explanation(estimate_id: int) -> str:
    lines = desk().study.explain(estimate_id)
    parts: dict[str, list[tuple[str, str, str | None]]] = {title: [] for title in _TITLES.values()}
    for part, item, value in lines.rows():
        load = re.search(r"\(load (\d+)\)$", item) if part == "rows" and " row" in value else None
        rows = load and results.query_of_rows(desk().database, int(load[1]), value.partition(": ")[2])
        parts[_TITLES[part]].append((item, value, url_for("queries.box", sql=rows) if rows else None))
    found = {item: value for item, value, _ in parts[_TITLES["estimate"]]}
    return render_template(
        "explanation.html", parts=parts, found=found, command=desk().command_line("explain", estimate_id)
    )
