"""Charts of abundance, angling and recruitment."""

from datetime import date

import numpy as np
import polars as pl

from yearclass.report.charts.figures import (
    BLUE,
    METHOD_NAME,
    ORANGE,
    Chart,
    axes,
    over_years,
    whole_numbers,
    with_intervals,
)
from yearclass.report.charts.survey_charts import Charts
from yearclass.report.stock_records import StockRecords, latest, pick
from yearclass.report.units import Units

_MOST_BARS = 14


def abundance(stock: StockRecords, units: Units) -> Charts:
    best = pick(stock.estimates, "abundance", method="preferred")
    if len(best) > 1:
        yield over_years("Abundance", "Abundance", best, units, "Each year's preferred estimate.")
    everything = stock.estimates.filter(
        pl.col("age").is_null(), pl.col("year").is_not_null(), pl.col("method") != "preferred", quantity="abundance"
    )
    if last := latest(everything):
        yield _by_method(everything.filter(~pl.col("method").str.ends_with("_ricker"), year=last["year"]))
        yield _running(stock.estimates.filter(quantity="running_abundance", year=last["year"]))
        yield _depletion(stock, last["year"])


def angling(stock: StockRecords, units: Units) -> Charts:
    yield over_years(
        "Angling effort",
        "Effort",
        pick(stock.estimates, "angler_effort"),
        units,
        "For all species, over the creel season.",
    )
    yield over_years("Harvest", "Harvest", pick(stock.estimates, "harvest"), units, "Fish kept over the creel season.")
    yield over_years(
        "Exploitation",
        "Harvested in a year",
        pick(stock.estimates, "exploitation"),
        units,
        "From the tags released in each year.",
    )


def recruitment(stock: StockRecords, units: Units) -> Charts:
    strength = pick(stock.estimates, "year_class_strength")
    if len(strength) > 1:
        caption = "By year of birth, from the catch curves. 0 is usual; 0.7 is twice as strong, −0.7 half."
        yield over_years("Year-class strength", "ln (strength / usual)", strength, units, caption, from_zero=False)
    indexes = {
        "catch_curve_residual": (strength.select("year", value="estimate"), "ln (strength / usual)"),
        "young_per_ha": (
            stock.young.select("year", value=pl.col("value") * units.of("fish/ha")[1]),
            f"Young ({units.of('fish/ha')[0]})",
        ),
    }
    for method, (index, label) in indexes.items():
        if len(years := index.join(stock.levels, on="year")) >= 3:
            unit, factor = units.of("m")
            figure, plot = axes(f"Rise from autumn to spawning ({unit})", label)
            plot.plot(years["rise_m"] * factor, years["value"], "o", color=BLUE, markersize=5)
            names = {"recruitment_r2": "R² of rise and level", "recruitment_loo_r2": "R² on years left out"}
            rows = pl.concat(
                pick(stock.estimates, name, method=method).with_columns(label=pl.lit(text))
                for name, text in names.items()
            )
            yield Chart("Water level and year classes", figure, f"Each point is one of {len(years)} years.", rows)


def _by_method(rows: pl.DataFrame) -> Chart:
    year = rows["year"][0]
    whole = rows.filter(stratum="all")
    method = METHOD_NAME
    rows = (
        whole.with_columns(label=method) if len(whole) else rows.with_columns(label=method + ", " + pl.col("stratum"))
    )
    known = rows.drop_nulls("estimate").head(_MOST_BARS)
    caption = (
        f"In {year}. Jolly–Seber and harvest over exploitation count only fish of tagged size."
        if known["method"].str.contains("jolly|harvest").any()
        else f"In {year}."
    )
    if len(known) < 2:
        return Chart("Abundance by method", None, caption, rows)
    figure, plot = axes("Fish", "", 1 + 0.3 * len(known))
    with_intervals(plot, range(len(known)), known, sideways=True)
    plot.set_yticks(range(len(known)), [label[:32] for label in known["label"]], size=9)
    plot.locator_params(axis="x", nbins=4)
    plot.set_ylim(len(known) - 0.5, -0.5)
    return Chart("Abundance by method", figure, caption, rows)


def _running(rows: pl.DataFrame) -> Chart | None:
    rows = rows.filter(pl.col("stratum").str.contains(r"^through=\d{4}-\d\d-\d\d$")).with_columns(
        label=pl.col("stratum").str.strip_prefix("through=")
    )
    if len(rows) < 2:
        return None
    days = np.array([date.fromisoformat(day).toordinal() for day in rows["label"]])
    figure, plot = axes(f"Days since {rows['label'][0]}", "Abundance (fish)")
    with_intervals(plot, days - days[0], rows)
    whole_numbers(plot)
    return Chart("Running Schnabel estimate", figure, "It should settle as recaptures add up.", rows)


def _depletion(stock: StockRecords, year: int) -> Chart | None:
    rows = pl.concat(
        pick(stock.estimates, name, method="leslie", year=year).with_columns(label=pl.lit(name))
        for name in ("abundance", "catchability")
    )
    if year not in stock.depletions or len(rows) < 2:
        return None
    catch, effort, taken = stock.depletions[year]
    before = np.cumsum(taken) - taken
    known = np.isfinite(effort).all()
    figure, plot = axes("Fish already removed or marked", "Unmarked fish per unit of effort")
    plot.plot(before, catch / effort if known else catch, "o", color=BLUE, markersize=5, clip_on=False)
    if size := rows["estimate"][0]:
        ends = np.array([0, min(size, 3 * before[-1])])
        plot.plot(ends, rows["estimate"][1] * (size - ends), color=ORANGE)
    plot.set(ylim=0, xlim=0)
    return Chart(
        "Depletion",
        figure,
        f"In {year}. Leslie's estimate is where the line would reach zero.",
        rows[:1].with_columns(label=pl.lit("Leslie")),
    )
