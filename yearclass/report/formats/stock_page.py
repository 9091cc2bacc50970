"""The page of one species in one lake, with every chart."""

import base64
import io
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
import polars as pl
from matplotlib.text import Text

from yearclass import outputs
from yearclass.report.charts import figures, fishery_charts, model_charts, survey_charts
from yearclass.report.charts.figures import Chart
from yearclass.report.formats import pages
from yearclass.report.sections import findings, scenarios
from yearclass.report.stock_records import Model, StockRecords, main_survey, slug
from yearclass.report.templating import NOT_IN_XML
from yearclass.report.units import Units

_SECTIONS = {
    "Sizes and catch rate": survey_charts.sizes,
    "Condition": survey_charts.condition,
    "Growth and survival": survey_charts.growth_and_survival,
    "Abundance": fishery_charts.abundance,
    "Angling": fishery_charts.angling,
    "Recruitment": fishery_charts.recruitment,
    "Among other lakes": survey_charts.ranks,
}


def write_stock(stock: StockRecords, units: Units, out: Path, chart_files: str | None) -> Path:
    name = pages.page_name(stock.lake, stock.species)

    def shown(chart: Chart) -> dict[str, Any]:
        for text in chart.figure.findobj(Text) if chart.figure else ():
            text.set_text(NOT_IN_XML.sub("?", text.get_text()))
        if chart.figure and stock.simulated:
            chart.figure.text(0.005, 0.005, "simulated", va="bottom", size=7, color=figures.GREY)
        if chart.figure and chart_files:
            (out / name).mkdir(exist_ok=True)
            outputs.write_whole(
                {out / name / f"{slug(chart.title)}.{chart_files}": partial(chart.figure.savefig, dpi=200)}
            )
        numbers = [
            (row["label"], units.estimate(row, in_table=True), row["n"], row["status"])
            for row in chart.rows.iter_rows(named=True)
        ]
        return {
            "title": chart.title,
            "caption": chart.caption,
            "image": chart.figure and _image(chart),
            "numbers": numbers,
            "cautions": chart.cautions(units),
        }

    with matplotlib.rc_context(figures.STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the charts' font lacks
        sections = {
            title: [shown(chart) for chart in charts(stock, units) if chart and not chart.is_one_number]
            for title, charts in _SECTIONS.items()
        }
        projections = (
            [shown(chart) for chart in model_charts.projections(stock.model, units) if chart] if stock.model else []
        )
    survey = main_survey(stock.lengths) or _any_survey(stock)
    return pages.write(
        "stock.html",
        out / f"{name}.html",
        stock=stock,
        stale=stock.stale,
        findings=findings.findings(stock.estimates, units, survey, stock.names),
        sections={title: charts for title, charts in sections.items() if charts},
        projections=projections,
        **_model_tables(stock.model, units),
    )


def _any_survey(stock: StockRecords) -> dict[str, Any] | None:
    """Where no fish was measured, the last survey with a catch rate."""
    rates = stock.estimates.filter(quantity="cpue", stratum="all")
    return rates.select("year", "gear").row(-1, named=True) if len(rates) else None


def _model_tables(model: Model | None, units: Units) -> dict[str, Any]:
    if not model:
        return {}
    ran = len(model.projection) > 0
    return {
        "assumptions": scenarios.assumptions(model.parameters, units),
        "comparison": findings.comparison(model.projection, units) if ran else pl.DataFrame(),
        "years": model.projection.filter(quantity="yield_kg")["year"].n_unique() if ran else 0,
        "advice": findings.what_to_measure(model.projection) if ran else [],
    }


def _image(chart: Chart) -> str:
    drawing = io.BytesIO()
    if chart.figure:
        chart.figure.savefig(
            drawing, format="svg", dpi=160, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.getvalue()).decode()
