"""The pandera schema of each kind of record, derived from its fields, with the rules that span fields."""

from collections.abc import Collection
from dataclasses import dataclass

import pandera.polars as pa
import polars as pl

from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import Kind


@dataclass(frozen=True)
class Rule:
    field: str  # where the message points
    broken: pl.Expr
    message: str


_annuli = pl.col("annuli").list.drop_nulls()
_no_species = pl.col("species").is_null()
RULES = {
    "electrofishing": [
        Rule(
            "species",
            _no_species & (pl.col("count") > 0),
            'is blank. Name the species; for a sample without fish, write "no fish" or a count of 0',
        ),
        Rule(
            "count",
            pl.col("tag_id").is_not_null() & (pl.col("count") > 1),
            "fish cannot share one tag. Give each a row",
        ),
    ],
    "creel_interviews": [
        Rule("harvested", pl.col("harvested") > pl.col("caught"), "is more than were caught. Caught includes the kept"),
        Rule("species", _no_species & (pl.col("caught") > 0), "is blank, though fish were caught. Name the species"),
    ],
    "scale_readings": [
        Rule("annuli", _annuli.list.diff().list.min() <= 0, "has annuli out of order. Each lies beyond the one before"),
        Rule(
            "annuli", _annuli.list.max() > pl.col("radius") + 1e-6, "has an annulus beyond the edge. Check the radius"
        ),
        Rule("annuli", _annuli.list.min() < 0, "has an annulus below zero"),
        Rule("annuli", _annuli.list.len() > pl.col("age") + 1, "has more annuli than its age allows. Check the age"),
    ],
}
BLANK = "is blank, and every row needs it"


def schema(kind: Kind, present: Collection[str]) -> pa.DataFrameSchema:
    """The schema for a frame with these fields. A check's name is its field, a colon and its message."""
    rules = [rule for rule in RULES.get(kind.name, []) if set(rule.broken.meta.root_names()) <= set(present)]
    needed = set(kind.required) - {rule.field for rule in rules}
    return pa.DataFrameSchema(
        {field.name: _column(field, field.name in needed) for field in kind.fields if field.name in present},
        checks=[_check(rule) for rule in rules],
    )


def _column(field: Field, needed: bool) -> pa.Column:
    checks = []
    if field.type in ("integer", "number"):
        unit = f" {field.unit}" if field.unit else ""
        checks = [
            pa.Check.ge(field.low, error=f"{field.name}:is below {field.low:g}{unit}, the least possible"),
            pa.Check.le(field.high, error=f"{field.name}:is above {field.high:,.0f}{unit}, the most possible"),
        ]
    return pa.Column(checks=checks, nullable=not needed)


def _check(rule: Rule) -> pa.Check:
    holds = rule.broken.fill_null(False).not_().alias("holds")
    return pa.Check(lambda data: data.lazyframe.select(holds), error=f"{rule.field}:{rule.message}")
