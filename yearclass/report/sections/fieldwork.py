"""What was done in the year, and what it caught."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from yearclass.report import wording
from yearclass.report.document import Block, Column, Heading, Traced, table
from yearclass.report.lake_records import LakeYear, Row, mark, of_survey, within
from yearclass.schemas import us_units

_EFFORTS = {"fish/hour": "hours", "fish/net-night": "net nights", "fish/lift": "lifts", "fish/haul": "hauls"}
_SQUARE_FEET = 10.76391
_SMALL_RATE = 0.3  # below it, one decimal says too little


def surveys_of_year(lake: LakeYear) -> list[Row]:
    return lake.surveys.filter(year=lake.year).sort("first_day", "gear").to_dicts()


def effort(lake: LakeYear) -> Iterator[Block]:
    rows = [
        (
            lake.survey_name(survey) or "Gear not recorded",
            _dates(survey),
            survey["samples"],
            _effort(lake, survey),
            float(of_survey(lake.lengths, survey, "year", "gear", "stratum")["fish"].sum()),
        )
        for survey in surveys_of_year(lake)
    ]
    columns = [Column("Gear"), Column("Dates"), Column("Samples", 0), Column("Effort"), Column("Fish caught", 0)]
    if rows:
        yield Heading("Dates, gears and effort")
        yield from table(f"The surveys of {lake.year}.", columns, rows)


def composition(lake: LakeYear) -> Iterator[Block]:
    tables = [block for survey in surveys_of_year(lake) for block in _composition(lake, survey)]
    if tables:
        yield Heading("The catch")
        yield from tables


def _composition(lake: LakeYear, survey: Row) -> list[Block]:
    caught = (
        of_survey(lake.lengths, survey, "year", "gear", "stratum")
        .group_by("species")
        .agg(pl.col("fish").sum(), shortest=pl.col("length_mm").min(), longest=pl.col("length_mm").max())
        .sort(-pl.col("fish"), "species")
    )
    rates = [lake.estimate(species, "cpue", **within(survey)) for species in caught["species"]]
    unit, factor = lake.units.of("mm")
    length = Column(f"Lengths ({unit})", lake.places("mm", []))
    rows = [
        (
            species + mark(rate),
            fish,
            100 * fish / caught["fish"].sum(),
            lake.value(rate),
            relative_error(rate),
            shortest and " to ".join(dict.fromkeys(length.text(end * factor) for end in (shortest, longest))),
        )
        for (species, fish, shortest, longest), rate in zip(caught.rows(), rates, strict=True)
    ]
    columns = [Column("Species"), Column("Fish", 0), Column("Percent", 1), *rate_columns(lake, rates), length]
    return table(f"The catch in {lake.year}{lake.by(survey)}.", columns, rows, lake.cautions(rates))


def rate_columns(lake: LakeYear, rates: list[Row | None]) -> list[Column]:
    known = [rate for rate in rates if rate]
    unit = known[0]["unit"] if known else ""
    least = min((rate["estimate"] for rate in known if rate["estimate"]), default=1)
    shown, _ = lake.units.of(unit)
    return [Column(f"Catch rate ({shown})", 1 if least >= _SMALL_RATE else 2), Column("RSE (%)", 0)]


def relative_error(rate: Row | None) -> float | None:
    return 100 * rate["se"] / rate["estimate"] if rate and rate["se"] and rate["estimate"] else None


def angling(lake: LakeYear) -> Iterator[Block]:
    hours = lake.estimate(None, "angler_effort")
    rows: list[list[str | Traced]] = []
    shown: list[Row | None] = []
    for species in lake.estimates.filter(quantity="harvest", year=lake.year)["species"].drop_nulls().unique().sort():
        caught, kept, rate = (lake.estimate(species, name) for name in ("angler_catch", "harvest", "catch_rate"))
        limits = Traced(lake.interval(kept), None)
        rows.append([species + mark(caught, kept), lake.value(caught), lake.value(kept), limits, lake.value(rate)])
        shown += [caught, kept]
    columns = [Column("Species"), *(Column(title, 0) for title in ("Caught", "Kept", "95% interval"))]
    if hours and rows:
        yield Heading("Angling")
        caption = f"Anglers' catch in {lake.year}, from {lake.amount(hours, with_interval=True)}."
        columns.append(Column("Caught an angler-hour", 2))
        yield from table(caption, columns, rows, lake.cautions([hours, *shown]))


def _dates(survey: Row) -> str:
    if survey["dated_to"] == "year":
        return "Not recorded"
    days: tuple[date, date] = survey["first_day"], survey["last_day"]
    named = [f"{day:%B}" if survey["dated_to"] else wording.day_and_month(day) for day in days]
    return " to ".join(dict.fromkeys(named))


def _effort(lake: LakeYear, survey: Row) -> str | None:
    amount = survey["effort"]
    if not amount:
        length, factor = lake.units.of("m")
        return f"{survey['reach_m'] * factor:,.0f} {length} of stream" if survey["reach_m"] else None
    if survey["unit"] == "fish/km":
        return us_units.in_prose(amount, "km") if lake.units.us else f"{amount:,.2f} km"
    if survey["unit"] == "fish/100 m2":
        area = 100 * amount  # the effort is in 100 m²
        return f"{area * _SQUARE_FEET:,.0f} ft²" if lake.units.us else f"{area:,.0f} m²"
    return f"{amount:,.1f} {_EFFORTS[survey['unit']]}"
