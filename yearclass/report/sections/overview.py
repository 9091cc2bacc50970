"""The table of stocks, and the open questions, in a study's overview."""

from collections.abc import Callable
from typing import Any

import polars as pl

from yearclass.report.document import Paragraph
from yearclass.report.lake_records import OpenQuestion
from yearclass.report.sections import questions
from yearclass.report.units import Units
from yearclass.schemas.names import Names
from yearclass.schemas.settings import Settings
from yearclass.schemas.topics import QUANTITIES

_MOST_QUESTIONS = 12  # more would push the lakes off the first screen
_SUBJECTS = {name: quantity.label for name, quantity in QUANTITIES.items()} | {"above": "high", "below": "low"}


def open_questions(of_study: list[OpenQuestion]) -> list[Paragraph]:
    return list(questions.paragraphs(of_study, _MOST_QUESTIONS))


def attention(
    rows: pl.DataFrame, names: Names, settings: Settings, units: Units, address: Callable[[str], str | None]
) -> dict[str, Any]:
    """What the template attention.html needs. `address` gives that of a lake's report, if it has one."""
    stocks = []
    for row in rows.iter_rows(named=True):
        unit, factor = units.of(row["unit"] or "")
        stocks.append(
            row
            | {
                "lake_name": names.lake(row["lake"]),
                "page": address(row["lake"]),
                "is_simulated": settings.lake(row["lake"]).simulated,
                "district": settings.lake(row["lake"]).district or row["district"],
                "survey": ", ".join(filter(None, [names.gear(row["gear"]), row["season"]])),
                "cpue": row["cpue"] and row["cpue"] * factor,
                "unit": unit.removeprefix("fish"),
                "unexpected": ", ".join(
                    " ".join(_SUBJECTS[word] for word in part.split()) for part in (row["surprises"] or "").split(", ")
                ),
            }
        )
    return {
        "stocks": sorted(stocks, key=lambda row: (not row["page"], row["lake_name"].casefold())),
        "districts": sorted({row["district"] for row in stocks if row["district"]}),
        "ranked": any(
            value is not None for row in stocks for name, value in row.items() if name.endswith("_percentile")
        ),
    }
