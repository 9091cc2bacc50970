"""Lakes: the overview, a lake's report and its downloads, and the way back from a number to its rows."""

import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from flask import Blueprint, Response, render_template, request, send_file, url_for

from yearclass.app import results
from yearclass.app.state import app_state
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


class _Line(NamedTuple):
    """Of an explanation."""

    label: str
    value: str
    address: str | None  # of the records that it lists


def chosen_units(status: results.Status) -> str:
    """Those chosen on this page, or else on an earlier one, or else in study.toml."""
    if chosen := request.values.get("units"):
        Units.named(chosen)  # refuses an unknown name before it is kept
        app_state().units = chosen
    return app_state().units or status.units


def download(name: str, write: Callable[[Path], object]) -> Response:
    """The file is written whole before any of it is sent, so that a failure cannot pass for its end."""
    with ExitStack() as stack:
        path = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="yearclass-")), name)
        write(path)
        response = send_file(stack.enter_context(path.open("rb")), as_attachment=True, download_name=name)
        response.content_length = path.stat().st_size
        response.direct_passthrough = False  # or nothing would be called on closing
        response.call_on_close(stack.pop_all().close)
        return response


@pages.get("/lakes")
def overview() -> str:
    status = results.status(app_state().database)
    table: dict[str, object] = {"stocks": []}
    if status.has_records:
        units = Units.named(chosen_units(status))
        table = results.stocks(app_state().database, units, lambda lake: url_for(".report", lake=lake))
    return render_template("lakes.html", command=app_state().command_line("report"), **table, is_stale=status.is_stale)


@pages.get("/lake")
def report() -> str:
    status = results.status(app_state().database)
    lake = request.args.get("lake", "")
    units = chosen_units(status)
    document, years = results.lake_report(
        app_state().database, lake, request.args.get("year", type=int), Units.named(units)
    )
    year = request.args.get("year", years[0], int)
    options = "--lake", lake, "--year", year, "--units", units, "--out", f"{_file_name(lake, year)}.docx"
    chosen = {"lake": lake, "year": year, "units": units}
    return render_template(
        "report.html",
        document=document,
        years=years,
        chosen=chosen,
        command=app_state().command_line("report", *options),
    )


@pages.get("/lake.<any(docx, xlsx):suffix>")
def report_file(suffix: str) -> Response:
    lake = request.args.get("lake", "")
    year = request.args.get("year", type=int)
    units = request.args.get("units")
    return download(
        f"{_file_name(lake, year)}.{suffix}",
        lambda path: app_state().study.report(path, lake=lake, year=year, units=units),
    )


def _file_name(lake: str, year: int | None) -> str:
    return slug(lake, str(year or "")) or "report"


@pages.get("/estimate/<int:estimate_id>")
def explanation(estimate_id: int) -> str:
    lines = app_state().study.explain(estimate_id)
    parts: dict[str, list[_Line]] = {title: [] for title in _TITLES.values()}
    for part, label, value in lines.rows():
        address = _address_of_rows(label, value) if part == "rows" else None
        parts[_TITLES[part]].append(_Line(label, value, address))
    estimate = {line.label: line.value for line in parts[_TITLES["estimate"]]}
    command = app_state().command_line("explain", estimate_id)
    return render_template("explanation.html", parts=parts, estimate=estimate, command=command)


def _address_of_rows(label: str, value: str) -> str | None:
    """That of a query for the rows of a file, where a line of `explain` lists some."""
    load = re.search(r"\(load (\d+)\)$", label)
    if not load or " row" not in value:
        return None
    _, _, ranges = value.partition(": ")
    return url_for("queries.box", sql=results.query_of_rows(app_state().database, int(load[1]), ranges))
