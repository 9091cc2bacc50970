"""Charts of what the surveys caught: sizes, rates, condition, growth and ages."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.report.charts.figures import (
    BLUE,
    GREY,
    METHOD_NAME,
    ORANGE,
    Chart,
    axes,
    fish_points,
    over_years,
    whole_numbers,
)
from yearclass.report.charts.panels import group_width_mm
from yearclass.report.stock_records import StockRecords, latest, main_survey, pick
from yearclass.report.units import Units
from yearclass.schemas.species import SIZES

Charts = Iterator[Chart | None]
_NAMES = {"cpue": "Catch rate", "psd": "PSD", "relative_weight": "Relative weight"}
_SHORT_FISH_IN = 16  # such fish are drawn in half inches
_LAST_LINE = 1.15  # times the longest fish: a size class that starts beyond is not drawn


def sizes(stock: StockRecords, units: Units) -> Charts:
    if survey := main_survey(stock.lengths):
        fish = stock.lengths.filter(pl.col("gear").eq_missing(survey["gear"]), year=survey["year"])
        (unit, factor) = units.of("mm")
        length = (fish["length_mm"].to_numpy() * factor).round(6)
        width: float = group_width_mm(length.max())
        if units.us:
            width = 0.5 if length.max() < _SHORT_FISH_IN else 1
        figure, plot = axes(f"Total length ({unit})", "Fish")
        edges = np.arange(length.min() // width, length.max() // width + 2) * width
        counts = plot.hist(length, list(edges), weights=fish["fish"], color=BLUE, edgecolor="white", linewidth=0.4)[0]
        for name, size in zip(SIZES[1:], stock.sizes_mm, strict=False):
            if size * factor < _LAST_LINE * edges[-1]:
                plot.axvline(size * factor, color=GREY, linestyle=":", linewidth=1)
                plot.annotate(
                    name,
                    (size * factor, 1),
                    (2, 0),
                    xycoords=("data", "axes fraction"),
                    textcoords="offset points",
                    rotation=90,
                    va="top",
                    color=GREY,
                    size=8.5,
                )
        plot.set(ylim=(0, 1.45 * np.max(counts)), xlim=(0, 1.2 * edges[-1]))
        plot.locator_params(axis="y", integer=True)
        yield Chart(
            "Length frequency",
            figure,
            f"{fish['fish'].sum():,.0f} fish measured in {survey['year']}{_with(stock, survey['gear'])}.",
        )
        caption = f"Quality-size fish per 100 of stock size{_with(stock, survey['gear'])}."
        yield over_years(
            "Size structure", "PSD (per 100)", pick(stock.estimates, "psd", gear=survey["gear"]), units, caption
        )
    rates = pick(stock.estimates, "cpue")
    for gear in rates.group_by("gear").agg(pl.col("n").sum()).sort("n", "gear", descending=True)["gear"]:
        own = pick(rates, "cpue", gear=gear)
        yield over_years(
            f"Catch rate{_with(stock, gear)}",
            "Catch rate",
            own.filter(unit=own["unit"][-1]),
            units,
            "The mean over samples, empty ones included.",
        )


def condition(stock: StockRecords, units: Units) -> Charts:
    if not (survey := main_survey(stock.weights.with_columns(fish=1))):
        return
    for quantity, name in (
        ("relative_weight", "Relative weight (per 100)"),
        ("condition_factor", "Fulton's K (100,000 g/mm³)"),
    ):
        if chart := over_years(
            "Condition",
            name,
            pick(stock.estimates, quantity, gear=survey["gear"]),
            units,
            f"{name.partition(' (')[0]}{_with(stock, survey['gear'])}.",
            from_zero=False,
        ):
            yield chart
            break
    fish = stock.weights.filter(pl.col("gear").eq_missing(survey["gear"]), year=survey["year"])
    (length_unit, length) = units.of("mm")
    (weight_unit, weight) = units.of("g")
    figure, plot = axes(f"Total length ({length_unit})", f"Weight ({weight_unit})")
    fish_points(plot, fish["length_mm"] * length, fish["weight_g"] * weight)
    rows = pl.concat(
        pick(stock.estimates, name, **survey).with_columns(label=pl.lit(label))
        for name, label in (("lw_log10_a", "log10 a"), ("lw_b", "b"))
    )
    if rows["estimate"].count() == 2:
        along = np.linspace(fish["length_mm"].to_numpy().min(), fish["length_mm"].to_numpy().max())
        log_a, b = rows["estimate"]
        plot.plot(along * length, 10**log_a * along**b * weight, color=ORANGE)
    plot.set_ylim(0)
    yield Chart(
        "Weight at length",
        figure,
        f"Fish of {survey['year']}{_with(stock, survey['gear'])}. Grams = a × millimetres to the power b.",
        rows,
    )


def growth_and_survival(stock: StockRecords, units: Units) -> Charts:
    yield _growth(stock, units)
    yield _catch_curve(stock)
    rows = pick(stock.estimates, "survival", method="robson_chapman")
    if len(rows) > 1:
        yield over_years(
            "Survival",
            "Annual survival",
            rows,
            units,
            "Robson–Chapman, from each year's ages. A strong young year class makes it look low.",
        )


def ranks(stock: StockRecords, units: Units) -> Charts:
    """Each lake's latest sound estimate, with the same gear."""
    survey = main_survey(stock.lengths)
    if not survey:
        return
    for quantity, name in _NAMES.items():
        peers = stock.peers.filter(pl.col("gear").eq_missing(survey["gear"]), quantity=quantity)
        own = peers.filter(lake=stock.lake)
        if own.is_empty():
            continue
        peers = peers.filter(unit=own["unit"][0]).sort("estimate", "lake", descending=True)
        if len(peers) > 1:
            unit, factor = units.of(own["unit"][0])
            figure, plot = axes("Lakes, from highest to lowest", f"{name} ({unit.replace('percent', 'per 100')})", 2.4)
            mine = (peers["lake"] == stock.lake).to_numpy()
            plot.plot(
                np.flatnonzero(~mine) + 1,
                peers["estimate"].filter(~mine) * factor,
                "o",
                color=GREY,
                markersize=3.5,
                label="other lakes",
            )
            plot.plot(
                np.flatnonzero(mine) + 1, own["estimate"] * factor, "D", color=ORANGE, markersize=7, label="this lake"
            )
            plot.legend(loc="upper right")
            plot.set_xlim(0.3, len(peers) + 0.7)
            whole_numbers(plot)
            rank = 1 + (peers["estimate"] > own["estimate"][0]).sum()
            yield Chart(
                f"{name}: number {rank} of {len(peers)}",
                figure,
                f"This lake in {own['year'][0]}, and each other lake's latest survey{_with(stock, own['gear'][0])}. "
                "Close ranks may not differ.",
            )


def _growth(stock: StockRecords, units: Units) -> Chart | None:
    if not (fit := latest(pick(stock.estimates, "linf", method="von_bertalanffy_adjusted"))):
        return None
    fish = stock.aged.filter(year=fit["year"])
    (unit, factor) = units.of("mm")
    if fish.is_empty():
        return None
    figure, plot = axes("Age (years)", f"Total length ({unit})")
    age = fish["age"].to_numpy()
    jitter = np.random.default_rng(0).uniform(-0.12, 0.12, len(age))  # so that the fish of one age show apart
    fish_points(plot, age + jitter, fish["length_mm"] * factor)
    labels = {"linf": "L∞", "k": "K", "t0": "t0"}
    rows = pl.concat(
        pick(stock.estimates, name, method="von_bertalanffy_adjusted", year=fit["year"]).with_columns(
            label=pl.lit(label)
        )
        for name, label in labels.items()
    )
    if fit["estimate"]:
        (linf, k, t0) = rows["estimate"]
        along = np.linspace(age.min(), age.max())
        plot.plot(along, linf * (1 - np.exp(-k * (along - t0))) * factor, color=ORANGE)
    plot.set(ylim=0, xlim=(age.min() - 0.6, age.max() + 0.6))
    whole_numbers(plot)
    return Chart(
        "Growth",
        figure,
        f"{fit['n']:,} fish aged in {fit['year']}" + (", with the von Bertalanffy curve." if fit["estimate"] else "."),
        rows,
    )


def _catch_curve(stock: StockRecords) -> Chart | None:
    fit = latest(pick(stock.estimates, "survival", method="robson_chapman"))
    ages = stock.numbers_at_age.filter(pl.col("number") > 0, year=fit["year"]) if fit else pl.DataFrame()
    if not fit or ages.is_empty():
        return None
    age = ages["age"].to_numpy()
    number = ages["number"].to_numpy()
    used = (ages["age"] >= ages["first_age"]).to_numpy()
    figure, plot = axes("Age (years)", "Fish (logarithmic scale)")
    plot.set_yscale("log")
    plot.yaxis.set_major_formatter("{x:,g}")
    plot.yaxis.set_minor_formatter("")
    plot.plot(age[used], number[used], "o", color=BLUE, markersize=5)
    plot.plot(age[~used], number[~used], "x", color=GREY)
    if s := fit["estimate"]:
        years = age[used] - ages["first_age"][0]
        expected = number[used].sum() * (1 - s) * s**years
        plot.plot(age[used], expected, color=ORANGE)
    plot.set_ylim(min(0.8, 0.7 * number.min()), max(12, 1.6 * number.max()))
    plot.set_xlim(age.min() - 0.6, age.max() + 0.6)
    whole_numbers(plot)
    rows = stock.estimates.filter(
        pl.col("method").is_in(["robson_chapman", "catch_curve_weighted"]), quantity="survival", year=fit["year"]
    )
    caption = f"Ages in {fit['year']}."
    if s:
        caption += " The line is Robson–Chapman's."
    if not used.all():
        caption += " Crosses are ages too young to be fully caught."
    return Chart("Catch curve", figure, caption, rows.with_columns(label="Survival, " + METHOD_NAME))


def _with(stock: StockRecords, gear: str | None) -> str:
    return f" ({stock.names.gear(gear)})" if gear else ""
