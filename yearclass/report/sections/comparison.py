"""How one fish compares: with its own past, with the study's other lakes, and with North American waters."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.report import wording
from yearclass.report.document import Block, Column, Interval, Traced, table
from yearclass.report.lake_records import LakeYear, Row, mark
from yearclass.report.sections.featured import Fish
from yearclass.report.sections.history import index_name, places_for

_PERCENTILES = (5, 25, 50, 75, 95)
_SEE_ABOVE = "* This year's value carries a caution, given above."
_FEWEST_WATERS = 10
_LARGE_HA = 80  # from which the standards call a standing water large
_CLASSES = {
    "stock": "Stock-Quality",
    "quality": "Quality-Preferred",
    "preferred": "Preferred-Memorable",
    "memorable": "Memorable-Trophy",
}
_BY_WORD = {
    "backpack": "backpack electrofishing",
    "barge": "tow barge electrofishing",
    "fyke": "fyke net",
    "trap": "fyke net",
    "hoop": "hoop net",
}
# The methods whose catch rates the standards give in a unit of ours.
_RATE_UNITS = {
    "boat electrofishing": "fish/hour",
    "gill net fall": "fish/net-night",
    "gill net spring": "fish/net-night",
    "fyke net": "fish/net-night",
}
_FEWEST_WEIGHED = 5  # in a size class, for its mean to be ranked


def trends(fish: Fish) -> list[Block]:
    lake = fish.lake
    found = [row for row in fish.standings if row["direction"]]
    rows = []
    for row in found:
        factor = lake.units.of(row["unit"])[1]
        limits = Interval(row["trend_low"] * factor, row["trend_high"] * factor)
        verdict = row["direction"].capitalize()
        rows.append(
            (
                index_name(lake, row) + mark(row),
                str(row["first_year"]),
                Traced(row["trend"] * factor, row["estimate_id"]),
                limits,
                verdict,
            )
        )
    places = places_for([row["estimate"] for row in found])
    changes = [Column(title, places, signed=True) for title in ("Change a year", "95% interval")]
    columns = [Column("Index"), Column("Since"), *changes, Column("Verdict")]
    return table("Trends, for like gear and season.", columns, rows, _SEE_ABOVE if mark(*found) else "")


def in_the_study(fish: Fish) -> list[Block]:
    lake = fish.lake
    found = [row for row in fish.standings if row["percentile"] is not None]
    values = [row["estimate"] * lake.units.of(row["unit"])[1] for row in found]
    rows = [
        (index_name(lake, row) + mark(row), Traced(value, row["estimate_id"]), row["percentile"], row["other_lakes"])
        for row, value in zip(found, values, strict=True)
    ]
    columns = [
        Column("Index"),
        Column(str(lake.year), places_for(values)),
        Column("Percentile", 0),
        Column("Other lakes", 0),
    ]
    return table(
        "Among the study's lakes, for like gear and season.", columns, rows, _SEE_ABOVE if mark(*found) else ""
    )


def in_north_america(fish: Fish) -> list[Block]:
    lake = fish.lake
    method = fish.surveys and _method(lake, fish.surveys[0])
    if lake.afs is None or not method:
        return []
    water = _water(lake)
    names = [
        name for name in lake.afs["common_name"].drop_nulls().unique() if lake.settings.is_species(name, fish.name)
    ]
    standards = lake.afs.filter(
        pl.col("common_name").is_in(names), pl.col("N") >= _FEWEST_WATERS, method=method, waterbody_type=water
    )
    rows = []
    for title, own, standard in _pairs(fish, method, standards):
        quantiles = standard.select(f"{percent}%" for percent in _PERCENTILES).drop_nulls()
        if own and len(quantiles):
            place = _place(own["estimate"], quantiles.row(0))
            median = quantiles["50%"][0]
            waters = standard["N"][0]
            rows.append((title + mark(own), lake.value(own), median, place, waters))
    columns = [
        Column("Index"),
        Column(str(lake.year), 1),
        Column("Median", 1),
        Column("Percentile"),
        Column("Waters", 0),
    ]
    note = "The standards hold only for gear that is built and fished to them."
    if not lake.is_stream and not lake.settings.lake(lake.code).area_ha:
        note += " The lake's area is not given, so it is taken as large."
    return table(f"Among North American {water}, by {method} (AFS standard sampling data).", columns, rows, note)


def _pairs(fish: Fish, method: str, standards: pl.DataFrame) -> Iterator[tuple[str, Row | None, pl.DataFrame]]:
    rate = fish.surveyed("cpue")
    if rate and _RATE_UNITS.get(method) == rate["unit"]:
        yield index_name(fish.lake, rate), rate, standards.filter(metric="CPUE")
    for size, name in _CLASSES.items():
        weight = fish.surveyed("relative_weight", size=size)
        if weight and weight["n"] >= _FEWEST_WEIGHED:
            yield f"Relative weight, {size} size", weight, standards.filter(metric="Relative Weight", gcat=name)


def _place(value: float, quantiles: tuple[float, ...]) -> str:
    if not quantiles[0] <= value <= quantiles[-1]:
        return "below the 5th" if value < quantiles[0] else "above the 95th"
    return f"about the {wording.ordinal(5 * round(float(np.interp(value, quantiles, _PERCENTILES)) / 5))}"


def _method(lake: LakeYear, survey: Row) -> str | None:
    """As study.toml says, or else the gear's name, or else the unit of its effort."""
    stated = next((gear.afs_method for code, gear in lake.settings.gears.items() if code == survey["gear"]), None)
    name = lake.names.gear(survey["gear"]).casefold()
    if stated or "non-standard" in name or "floating" in name:
        return stated
    if "gill" in name:
        return {"spring": "gill net spring", "autumn": "gill net fall"}.get(survey["season"])
    if by_word := next((method for word, method in _BY_WORD.items() if word in name), None):
        return by_word
    return "boat electrofishing" if survey["unit"] == "fish/hour" and not lake.is_stream else None


def _water(lake: LakeYear) -> str:
    if lake.is_stream:
        return "wadeable streams"
    area = lake.settings.lake(lake.code).area_ha
    return "small standing waters" if area and area < _LARGE_HA else "large standing waters"
