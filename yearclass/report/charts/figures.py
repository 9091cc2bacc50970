"""The look of a chart, and the kinds of drawing that several charts share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from yearclass.errors import listing
from yearclass.report.units import Units
from yearclass.report.wording import notes_of

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE = COLOURS[0]
ORANGE = COLOURS[1]
GREY = "#666666"
_NAMES = {
    "delury": "DeLury",
    "schnabel_chapman": "Schnabel–Chapman",
    "schnabel_mortality": "Schnabel, with deaths",
    "schumacher_eschmeyer": "Schumacher–Eschmeyer",
    "carle_strub": "Carle–Strub",
    "jolly_seber": "Jolly–Seber",
    "harvest_over_exploitation": "Harvest / exploitation",
    "vpa": "VPA",
    "robson_chapman": "Robson–Chapman",
    "catch_curve_weighted": "weighted regression",
}
METHOD_NAME = pl.col("method").replace_strict(_NAMES, default=pl.col("method").str.to_titlecase())
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "text.parse_math": False,  # a name with dollar signs is no formula
    "svg.fonttype": "none",  # text stays text, in whatever script
    "svg.hashsalt": "yearclass",
}
_MANY_POINTS = 50


@dataclass
class Chart:
    title: str
    figure: Figure | None  # None where the rows are too few to be worth drawing
    caption: str = ""
    rows: pl.DataFrame = field(default_factory=pl.DataFrame)  # the estimates that it shows

    @property
    def is_one_number(self) -> bool:
        """The findings at the top of the page have those."""
        return not self.figure and len(self.rows) == 1

    def cautions(self, units: Units) -> list[str]:
        labels_by_note: dict[str, list[str]] = {}
        for row in self.rows.iter_rows(named=True):
            if row["status"] != "ok":
                labels_by_note.setdefault(notes_of(row, units), []).append(row["label"])
        return [f"{listing(list(dict.fromkeys(labels)), 5)}: {note}" for note, labels in labels_by_note.items()]


def axes(x_label: str, y_label: str, height: float = 2.9) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(4.8, height), layout="constrained")
    plot = figure.subplots()
    plot.set(xlabel=x_label, ylabel=y_label)
    for axis in (plot.xaxis, plot.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    return figure, plot


def fish_points(plot: Axes, x: ArrayLike, y: ArrayLike) -> None:
    """A point for each fish, fainter where there are many."""
    alpha = 0.35 if np.size(x) > _MANY_POINTS else 0.9
    plot.plot(x, y, "o", color=BLUE, markersize=3, alpha=alpha, mew=0, rasterized=True)


def whole_numbers(plot: Axes) -> None:
    """For years and ages along the bottom."""
    plot.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    plot.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))


def with_intervals(
    plot: Axes, at: Any, rows: pl.DataFrame, factor: float = 1, sideways: bool = False, from_zero: bool = True
) -> None:
    """Points with their intervals, hollow under a caution. An arrow marks an interval that runs off the chart."""
    value, low, high = (rows[name].to_numpy().astype(float) * factor for name in ("estimate", "ci_low", "ci_high"))
    at = np.asarray(at, float)
    reach = 2.5 * value.max() if from_zero and value.max() > 0 else np.inf
    cut = np.isfinite(low) & ~(high <= reach)
    top = np.where(cut, reach, high)
    (plot.hlines if sideways else plot.vlines)(at, low, top, color=BLUE, linewidth=1.2)
    doubtful = (rows["status"] != "ok").to_numpy()
    arrow = ">" if sideways else "^"
    for points, mask, marker, face in (
        (value, ~doubtful, "o", BLUE),
        (value, doubtful, "o", "white"),
        (top, cut, arrow, BLUE),
    ):
        x, y = (points[mask], at[mask]) if sideways else (at[mask], points[mask])
        if mask.any():
            plot.plot(x, y, marker, color=BLUE, markerfacecolor=face, markersize=5, clip_on=False)
    if from_zero:
        (plot.set_xlim if sideways else plot.set_ylim)(0, 1.08 * np.nanmax([*top, *value]) or 1)


def over_years(
    title: str, what: str, rows: pl.DataFrame, units: Units, caption: str = "", from_zero: bool = True
) -> Chart | None:
    if rows.is_empty():
        return None
    rows = rows.with_columns(label=pl.col("year").cast(pl.String)).sort("year")
    known = rows.drop_nulls("estimate")
    if len(known) < 2:
        return Chart(title, None, caption, rows)
    unit, factor = units.of(rows["unit"][0])
    figure, plot = axes("Year", what if unit in ("percent", "ln ratio", "K") else f"{what} ({unit})")
    with_intervals(plot, known["year"], known, factor, from_zero=from_zero)
    if not from_zero:  # a narrow axis would make small differences look large
        (low, high) = plot.get_ylim()
        usual = known["estimate"].to_numpy().mean()
        plot.set_ylim(min(low, 0.88 * usual), max(high, 1.12 * usual))
    plot.set_xlim(known["year"][0] - 0.5, known["year"][-1] + 0.5)
    whole_numbers(plot)
    return Chart(title, figure, caption, rows)
