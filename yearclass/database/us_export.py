"""A table in US units, with the unit in the header of each column that was converted."""

import re
from collections.abc import Callable

import polars as pl

from yearclass.schemas import us_units
from yearclass.schemas.topics import QUANTITIES
from yearclass.schemas.us_units import Conversion

_OF_AN_ESTIMATE = (
    "estimate",
    "se",
    "ci_low",
    "ci_high",
    "trend",
    "trend_low",
    "trend_high",
    "expected_low",
    "expected_high",
)
_OF_A_RESULT = ("value", "low", "high")


def in_us_units(frame: pl.DataFrame) -> pl.DataFrame:
    texts = {column.name for column in frame if column.dtype == pl.String}
    numbers = {column.name for column in frame if column.dtype.is_numeric()}
    if "stratum" in texts:
        strata = {stratum: us_units.of_stratum(stratum) for stratum in _distinct(frame["stratum"])}
        frame = frame.with_columns(_replaced(frame["stratum"], strata))
    if "unit" in texts and "estimate" in numbers:
        frame = _by_row(frame, "unit", us_units.of_unit, [name for name in _OF_AN_ESTIMATE if name in numbers])
    elif "quantity" in texts and "value" in numbers:
        frame = _by_row(frame, "quantity", us_units.of_name, [name for name in _OF_A_RESULT if name in numbers])
    conversions = {name: _of_column(name) for name in numbers}
    conversions = {old: new for old, new in conversions.items() if new.name not in frame.columns}
    frame = frame.with_columns(pl.col(old) * new.factor for old, new in conversions.items())
    return frame.rename({old: new.name for old, new in conversions.items()})


def _of_column(name: str) -> Conversion:
    """A wide view's column has the unit of its quantity, and any other that of its name."""
    quantity = QUANTITIES.get(re.sub("_(low|high)$", "", name))
    if not quantity or quantity.us_unit.name == quantity.unit:
        return us_units.of_name(name)
    stem = quantity.name.removesuffix("_per_km").removesuffix("_kg")
    ending = quantity.us_unit.name.replace("/", "_per_").removeprefix(f"{stem}_")
    return Conversion(f"{stem}_{ending}{name.removeprefix(quantity.name)}", quantity.us_unit.factor)


def _by_row(frame: pl.DataFrame, label: str, convert: Callable[[str], Conversion], numbers: list[str]) -> pl.DataFrame:
    """For a long table, whose column `label` says what each row's numbers are in."""
    conversions = {old: convert(old) for old in _distinct(frame[label])}
    factor = pl.col(label).replace_strict({old: float(new.factor) for old, new in conversions.items()}, default=1.0)
    renamed = _replaced(frame[label], {old: new.name for old, new in conversions.items()})
    return frame.with_columns(pl.col(numbers) * factor, renamed)


def _distinct(column: pl.Series) -> list[str]:
    return column.drop_nulls().unique().to_list()


def _replaced(column: pl.Series, new: dict[str, str]) -> pl.Series:
    return column.replace(new) if new else column
