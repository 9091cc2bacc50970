"""A rule that spans the fields of a row. It stands apart from `records.py`, since pandera takes a second to import."""

from dataclasses import dataclass

import polars as pl


@dataclass(frozen=True)
class Rule:
    field: str  # where the message points
    broken: pl.Expr
    message: str
    may_be_blank: bool = False  # the rule takes the place of the field's being required
