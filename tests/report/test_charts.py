"""The points and lines of the charts, read back from the figures. The lakes are those of conftest.py."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.pipeline.pond import AGES, SHARE, grams, length
from tests.report.drawings import read, shapes
from tests.simulators.sets import stock_of
from tests.support import BASS
from yearclass.database.files import opened
from yearclass.report.charts import fishery_charts, model_charts, panels, survey_charts
from yearclass.report.gather import stocks
from yearclass.report.stock_records import Model
from yearclass.report.units import Units
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import run

US = Units(us=True)
GRAMS_A_POUND = 453.59237


@pytest.fixture(scope="module")
def records(district, tmp_path_factory):
    """What the pages of two stocks would be drawn from."""
    wanted = pl.DataFrame({"lake": ["Pond", "Alder"], "species": BASS})
    with pytest.MonkeyPatch.context() as patch, opened(district.db) as db:
        patch.setattr(stocks, "write_stock", lambda stock, *_: stock)
        return {
            stock.lake: stock for stock in stocks.write_stocks(db, tmp_path_factory.mktemp("pages"), wanted, US, None)
        }


def chart(charts, title):
    return next(one for one in charts if one and one.title.startswith(title))


def points(found, line=0):
    return found.figure.axes[0].lines[line].get_xydata().T


def test_the_length_frequency_is_of_the_main_gears_last_year(records):
    found = chart(survey_charts.sizes(records["Pond"], US), "Length frequency")
    plot = found.figure.axes[0]
    bars = [(bar.get_x(), bar.get_height()) for bar in plot.patches if bar.get_height()]
    assert found.caption == "480 fish measured in 2021."
    assert bars == [(6, 128), (6.5, 128), (10.5, 128), (13.5, 64), (15.5, 32)]
    assert [line.get_xdata()[0] for line in plot.lines] == approx(np.array([200, 300, 380]) / 25.4)
    assert [text.get_text() for text in plot.texts] == ["stock", "quality", "preferred"]


def test_the_years_have_their_values_and_intervals(district, records):
    found = chart(survey_charts.sizes(records["Alder"], US), "Catch rate")
    rows = district.estimates("cpue", "mean_of_samples", lake="Alder")
    assert points(found) == approx(np.array([range(2011, 2021), range(20, 60, 4)]))
    bars = [segment[:, 1] for segment in found.figure.axes[0].collections[0].get_segments()]
    assert np.array(bars) == approx(np.array([[row["ci_low"], row["ci_high"]] for row in rows]))


def test_the_fitted_lines_run_through_the_fish(records):
    weight = chart(survey_charts.condition(records["Pond"], US), "Weight at length")
    for line, tolerance in ((0, 0.06), (1, 1e-3)):  # the fish lie 5% off the line
        inches, pounds = points(weight, line)
        assert pounds * GRAMS_A_POUND == approx(grams(25.4 * inches), tolerance)
    age, inches = points(chart(survey_charts.growth_and_survival(records["Pond"], US), "Growth"), 1)
    assert 25.4 * inches == approx(length(age), 0.01) and (age[0], age[-1]) == (1, 4)


def test_the_catch_curve_is_a_geometric_series_from_the_first_full_age(district, records):
    pond = records["Pond"]
    pond = replace(
        pond, estimates=pond.estimates.filter(year=2020), numbers_at_age=pond.numbers_at_age.with_columns(first_age=2)
    )
    found = chart(survey_charts.growth_and_survival(pond, US), "Catch curve")
    s = district.one("survival", "robson_chapman", lake="Pond", year=2020)["estimate"]
    assert points(found, 0) == approx(np.array([AGES, 480 * SHARE])[:, 1:])
    assert points(found, 1).ravel() == approx([1, 256])
    assert points(found, 2)[1] == approx(224 * (1 - s) * s ** np.arange(3))


def test_a_lakes_rank_counts_those_above_it(records):
    found = chart(survey_charts.ranks(records["Alder"], US), "Catch rate")
    assert found.title == "Catch rate: number 2 of 12" and points(found, 1)[1] == [56]


def test_abundance_by_method_and_a_depletion_line(records):
    pond = records["Pond"]
    found = chart(fishery_charts.abundance(pond, US), "Abundance by method")
    assert dict(found.rows.select("label", "estimate").rows())["Harvest / exploitation"] == approx(1200)
    line = pond.estimates.filter(method="harvest_over_exploitation").with_columns(method=pl.lit("leslie"))
    leslie = pl.concat(
        [line.with_columns(estimate=200.0), line.with_columns(estimate=0.25, quantity=pl.lit("catchability"))]
    )
    catch = np.array([100, 25, 37.5])
    depleted = replace(pond, estimates=leslie, depletions={2021: (catch, np.array([2, 1, 2]), catch)})
    found = chart(fishery_charts.abundance(depleted, US), "Depletion")
    assert points(found, 0) == approx(np.array([[0, 100, 125], [50, 25, 18.75]]))
    assert points(found, 1) == approx(np.array([[0, 200], [50, 0]]))


def test_young_fish_are_set_against_the_rise_of_their_year(records):
    years = {"year": pl.Series([2001, 2002, 2003], dtype=pl.Int32)}
    levels = pl.DataFrame(years | {"rise_m": [0.3048, 0.6096, 0.9144]})
    pond = replace(records["Pond"], levels=levels, young=pl.DataFrame(years | {"value": [100.0, 300, 200]}))
    feet, young = points(chart(fishery_charts.recruitment(pond, US), "Water level"))
    assert dict(zip(feet.round(), young, strict=True)) == approx({1: 40.47, 2: 121.41, 3: 80.94}, 1e-3)


def test_projections_show_each_scenario_with_its_band():
    given = stock_of([200, 300, 400], 0.4, 0.2, uncertainty={"draws": 50, "sd": {"abundance": 0.2}})
    projection = run.simulate("production", given, 3, [Scenario(name="more", effort=2)]).results
    yields = run.simulate("yield", stock_of([200, 300, 400], 0.4, 0.2)).results
    charts = list(model_charts.projections(Model("x", given, False, "", projection, yields), US))
    rows = projection.filter(pl.col("age").is_null(), quantity="yield_kg", scenario="more")
    pounds = rows.select("value", "low", "high").to_numpy() * 1000 / GRAMS_A_POUND
    band = charts[0].figure.axes[0].collections[1].get_paths()[0].vertices[:, 1]
    assert points(charts[0], 1)[1] == approx(pounds[:, 0]) and np.unique(band) == approx(np.unique(pounds[:, 1:]))
    contours = charts[-1].figure.axes[0]
    most = yields.filter(scenario="grid", quantity="yield_kg")["value"].max() * 1000 / GRAMS_A_POUND
    assert (*contours.get_xlim(), *contours.get_ylim(), contours.collections[0].zmax) == approx((5, 90, 7, 15, most))


def test_a_panel_puts_values_intervals_and_rules_where_its_axes_say():
    years = [panels.Point(2018, 20, 15, 30, False), panels.Point(2020, 40, 32, 50, True)]
    svg = panels.over_years("Rate", years, (2018, 2020), {"rules": [2019], "stockings": []}, False)
    year = read(svg, "x", (2018, 2020))
    value = read(svg, "y", (0, 40))
    circles = shapes(svg, "circle")
    assert [(*year(one.get("cx")), *value(one.get("cy"))) for one in circles] == [
        approx((2018, 20), abs=0.1),
        approx((2020, 40), abs=0.1),
    ]
    assert [one.get("fill") == "#fff" for one in circles] == [False, True]
    rule, *intervals = shapes(svg, "line")[-3:]
    assert year(rule.get("x1")) == approx([2019])
    assert np.ravel([value(one.get("y1"), one.get("y2")) for one in intervals]) == approx([15, 30, 32, 50], abs=0.1)


def test_a_panel_of_lengths_shows_percents_from_each_groups_lower_end():
    svg = panels.length_frequencies({"2020": {200: 30, 300: 10}}, 25, {"Q": 300}, "mm", False)
    mm = read(svg, "x", (200, 300))
    percent = read(svg, "y", (0, 50))
    bars = shapes(svg, "rect")[1:]
    assert np.ravel([mm(bar.get("x"), float(bar.get("x")) + float(bar.get("width"))) for bar in bars]) == approx(
        [200, 225, 300, 325], abs=0.3
    )
    assert percent(*(bar.get("y") for bar in bars)) == approx([75, 25], abs=0.1)
    assert "2020: 40 fish" in svg
