"""What the pages are made from."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import polars as pl

from yearclass.schemas.names import Names
from yearclass.schemas.parameter_set import ParameterSet

_FAIR_SAMPLE = 30


@dataclass(frozen=True)
class Model:
    """A parameter set and its runs. A run that the set cannot give is an empty frame."""

    name: str
    parameters: ParameterSet
    outdated: bool
    recruitment: str
    projection: pl.DataFrame
    yields: pl.DataFrame


@dataclass(frozen=True)
class StockRecords:
    lake: str
    species: str
    names: Names
    simulated: bool
    stale: bool
    sizes_mm: list[float]
    estimates: pl.DataFrame
    lengths: pl.DataFrame
    weights: pl.DataFrame
    aged: pl.DataFrame
    numbers_at_age: pl.DataFrame
    depletions: dict[int, Any]  # by year: catch, effort and fish taken out, on each occasion
    levels: pl.DataFrame
    young: pl.DataFrame
    peers: pl.DataFrame
    model: Model | None


def slug(*names: str) -> str:
    plain = unicodedata.normalize("NFKD", " ".join(names)).encode("ascii", "ignore").decode()
    return "-".join(re.findall(r"[a-z0-9]+", plain.lower()))[:60]


def pick(estimates: pl.DataFrame, quantity: str, **equal: Any) -> pl.DataFrame:
    """A quantity's rows: unless asked otherwise, those of stratum `all` and of all ages together."""
    wanted = {"quantity": quantity, "stratum": "all", "age": None} | equal
    return estimates.filter(pl.col(name).eq_missing(value) for name, value in wanted.items())


def latest(rows: pl.DataFrame) -> dict[str, Any] | None:
    """The last year's row that has a value; failing any, the last refusal."""
    found = rows.sort(pl.col("estimate").is_not_null(), "year", "n")
    return found.row(-1, named=True) if len(found) else None


def main_survey(lengths: pl.DataFrame) -> dict[str, Any] | None:
    """The gear that measured most fish, and its last year with a fair sample."""
    surveys = lengths.group_by("year", "gear").agg(pl.col("fish").sum())
    best = surveys.sort(pl.col("fish").sum().over("gear"), "gear", pl.col("fish") >= _FAIR_SAMPLE, "year")
    return best.select("year", "gear").row(-1, named=True) if len(best) else None
