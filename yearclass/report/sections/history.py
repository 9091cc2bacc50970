"""One fish over the years: its lengths, its indices, and what followed a change of rules."""

import math
from collections.abc import Iterator, Sequence

import polars as pl

from yearclass.report import wording
from yearclass.report.charts import panels
from yearclass.report.document import Block, Column, Figure, Interval, table
from yearclass.report.lake_records import LakeYear, Row, mark, of_survey
from yearclass.report.sections.featured import Fish
from yearclass.report.sections.standard_tables import edges
from yearclass.schemas.notes import decode, encode
from yearclass.schemas.settings import Regulation
from yearclass.schemas.topics import QUANTITIES

_MOST_SURVEYS = 5
_FEWEST_MEASURED = 10
_SPANS = {"psd": (0, 100), "relative_weight": (80, 110)}  # a narrow axis would make small differences look large
_ROUNDING = 1e-6
_LENGTH_SPAN = 0.2  # either side of a length at age, so that a small change does not fill its chart


def index_name(lake: LakeYear, row: Row) -> str:
    unit = lake.units.of(row["unit"])[0]
    age = f" {row['age']}" if row["age"] else ""
    return QUANTITIES[row["quantity"]].label + age + ("" if unit in ("percent", "per year") else f" ({unit})")


def lengths(fish: Fish) -> Iterator[Block]:
    lake = fish.lake
    if not fish.surveys:
        return
    caught = lake.lengths.filter(species=fish.name, listed=False)
    rows = of_survey(caught, fish.surveys[0], "gear", "season").drop_nulls("length_mm")
    rows = rows.filter(pl.col("fish").sum().over("year") >= _FEWEST_MEASURED)
    if rows.is_empty():
        return
    unit, factor = lake.units.of("mm")
    width = 1 if lake.units.us else _group_width(rows["length_mm"])
    rows = rows.with_columns(group=width * (pl.col("length_mm") * factor / width + 1e-9).floor())
    years = rows["year"].unique().sort().tail(_MOST_SURVEYS)
    counted = rows.group_by("year", "group").agg(pl.col("fish").sum()).sort("group")
    surveys = {str(year): dict(counted.filter(year=year).select("group", "fish").rows()) for year in years}
    starts = dict(zip("SQPMT", edges(fish), strict=False))
    groups = "inch groups" if lake.units.us else f"{width:g} mm groups"
    key = " S, Q, P, M and T mark stock, quality, preferred, memorable and trophy length." if starts else ""
    drawing = panels.length_frequencies(surveys, width, starts, unit, lake.is_simulated)
    yield Figure(f"Lengths of {fish.name}{_like(fish)}, in {groups}.{key}", [drawing])


def _group_width(lengths: pl.Series) -> float:
    """No finer than the fish were measured."""
    for width in (25.4, 25, 20):
        groups = lengths / width
        if ((groups - groups.round()).abs() < _ROUNDING).all():
            return width
    return panels.group_width_mm(lengths.sort()[-1])


def trends(fish: Fish) -> Iterator[Block]:
    lake = fish.lake
    indices = lake.indices.filter(species=fish.name)
    series = [(row, of_survey(indices, row, "gear", "season", "quantity", "age", "unit")) for row in fish.standings]
    series = [(row, years) for row, years in series if len(years) > 1]
    if not series:
        return
    span = min(years["year"][0] for _, years in series), lake.year
    rules = [one for one in regulations(fish) if span[0] <= one.start.year]
    stocked = lake.stockings.filter(pl.col("year") >= span[0], species=fish.name)
    # A year stands at its middle.
    marks = {
        "rules": [one.start.year + one.start.month / 12 - 0.55 for one in rules],
        "stockings": stocked["year"].to_list(),
    }
    drawings = []
    for row, years in series:
        factor = lake.units.of(row["unit"])[1]
        points = [
            panels.Point(one["year"], one["estimate"] * factor, *lake.interval(one), one["status"] != "ok")
            for one in years.iter_rows(named=True)
        ]
        usual: tuple[float, float] = _SPANS.get(row["quantity"], (0, 0))
        if row["age"]:
            usual = (1 - _LENGTH_SPAN) * points[-1].value, (1 + _LENGTH_SPAN) * points[-1].value
        drawings.append(panels.over_years(index_name(lake, row), points, span, marks, lake.is_simulated, usual))
    parts = [f"{fish.name} over the years{_like(fish)}, with 95% intervals."]
    if any("caution" in years["status"] for _, years in series):
        parts.append("A hollow point carries a caution.")
    if rules:
        changes = "; ".join(f"{one.start.year}, {rule_in_words(one, lake)}" for one in rules)
        parts.append(f"A dashed line is a new rule: {changes}.")
    if len(stocked):
        numbers = "; ".join(f"{year}, {count:,}" for year, count in stocked.select("year", "number").rows())
        parts.append(f"A triangle is a stocking: {numbers}.")
    yield Figure(" ".join(parts), drawings)


def regulations(fish: Fish) -> list[Regulation]:
    """Those that came into force up to the report's year, in order."""
    lake = fish.lake
    settings = fish.lake.settings
    begun = [one for one in settings.regulations if one.start.year <= lake.year]
    return sorted(
        (one for one in begun if settings.regulation(lake.code, fish.name, one.start) is one), key=lambda one: one.start
    )


def rule_in_words(regulation: Regulation, lake: LakeYear) -> str:
    return wording.rules(regulation.model_dump(), lake.units) or "no limits"


def since_the_rule(fish: Fish) -> list[Block]:
    lake = fish.lake
    if fish.name not in lake.before_after:
        return []
    year, compared = lake.before_after[fish.name]
    found = compared.filter(pl.col("status") != "not_estimable").to_dicts()
    rows = []
    doubts: list[Row | None] = []
    for row in found:
        factor = lake.units.of(row["unit"])[1]
        before, after, change, low, high, others = (
            None if row[name] is None else row[name] * factor
            for name in ("before", "after", "change", "ci_low", "ci_high", "control_change")
        )
        notes = decode(row["notes"])
        verdict = wording.of_notes((note for note in notes if note.status == "ok"), lake.units)
        doubts.append(row | {"notes": encode(note for note in notes if note.status == "caution")})
        rows.append((index_name(lake, row) + mark(row), before, after, change, Interval(low, high), others, verdict))
    places = places_for([row[1] for row in rows])
    columns = [Column("Index"), Column("Before", places), Column("After", places)]
    columns += [
        *(Column(title, places, True) for title in ("Change", "95% interval", "In other lakes")),
        Column("Verdict"),
    ]
    return table(f"Means before and since the rule of {year}.", columns, rows, lake.cautions(doubts))


def places_for(values: Sequence[float | None]) -> int:
    """For a column of several indices."""
    return 2 if min((abs(value) for value in values if value), default=math.inf) < 1 else 1


def _like(fish: Fish) -> str:
    survey = fish.surveys[0] if fish.surveys else {"gear": None, "season": None}
    words = " in ".join(filter(None, [fish.lake.names.gear(survey["gear"]), survey["season"]]))
    if survey["gear"]:
        return f", by {words}"
    return f" in {words}" if words else ""
