"""Charts of what the simulators project."""

import numpy as np
import polars as pl

from yearclass.report import wording
from yearclass.report.charts.figures import COLOURS, GREY, Chart, axes, whole_numbers
from yearclass.report.charts.survey_charts import Charts
from yearclass.report.stock_records import Model
from yearclass.report.units import Units

_DASHES = ("-", "--", "-.", ":")


def projections(model: Model, units: Units) -> Charts:
    if len(model.projection):
        yield _bands(model, "yield_kg", "Yield", *units.of("kg"))
        large = model.parameters.fishery.large_mm
        yield (
            _bands(model, "large_fish", f"Fish of {wording.length(large, units)} or more", "", 1)
            if large
            else _bands(model, "number", "Fish", "", 1)
        )
    if len(model.yields):
        yield _contours(model, units)


def _bands(model: Model, quantity: str, what: str, unit: str, factor: float) -> Chart:
    figure, plot = axes("Year", f"{what} ({unit})" if unit else "Fish", 3.2)
    scenarios = model.projection.filter(pl.col("age").is_null(), quantity=quantity).partition_by("scenario")
    for number, rows in enumerate(scenarios[: len(COLOURS) + 1]):
        colour = COLOURS[number - 1] if number else GREY
        plot.plot(
            rows["year"],
            rows["value"] * factor,
            color=colour,
            linestyle=_DASHES[number % 4],
            marker="o" if len(rows) == 1 else "",
            label=" " + rows["scenario"][0][:24],
        )
        if rows["low"].count():
            plot.fill_between(
                rows["year"], rows["low"] * factor, rows["high"] * factor, color=colour, alpha=0.13, linewidth=0
            )
    plot.set_ylim(0)
    whole_numbers(plot)
    figure.legend(loc="outside upper center", ncols=2 if len(scenarios) > 3 else 3)
    scale = " Per 1,000 recruits." if model.parameters.per_1000_recruits else ""
    if len(scenarios) > len(COLOURS) + 1:
        scale += f" The first {len(COLOURS)} scenarios."
    return Chart(
        f"{what}, projected",
        figure,
        f"Medians, with 90% bands.{scale}" if model.projection["low"].count() else f"No uncertainty is given.{scale}",
    )


def _contours(model: Model, units: Units) -> Chart | None:
    grid = model.yields.filter(scenario="grid", quantity="yield_kg")
    points = np.array(
        [[float(part.partition("=")[2]) for part in stratum.split(",")] for stratum in grid["stratum"]]
    ).reshape(-1, 2)
    limits = np.unique(points[:, 0])
    rates = np.unique(points[:, 1])
    if len(limits) < 2:
        return None
    (length_unit, length) = units.of("mm")
    (weight_unit, weight) = units.of("kg")
    figure, plot = axes("Exploitation (% of legal fish a year)", f"Minimum length ({length_unit})", 3.2)
    in_order = np.lexsort((points[:, 1], points[:, 0]))
    values = weight * grid["value"].to_numpy()[in_order].reshape(len(limits), len(rates))
    filled = plot.contourf(100 * rates, limits * length, values, 8, cmap="cividis")
    figure.colorbar(filled, label=f"Yield ({weight_unit} per 1,000 recruits)", format="{x:,g}")
    return Chart("Yield by length limit and exploitation", figure, "At equilibrium with constant recruitment.")
