"""The pandera schema of each kind of record, derived from its fields and from the rules that span them."""

from collections.abc import Collection

import pandera.polars as pa

from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import Kind
from yearclass.schemas.row_rules import Rule

BLANK = "is blank, and every row needs it"


def schema(kind: Kind, present: Collection[str], rules: Collection[Rule]) -> pa.DataFrameSchema:
    """The schema for a frame with these fields. A check's name is its field, a colon and its message."""
    rules = [rule for rule in rules if set(rule.broken.meta.root_names()) <= set(present)]
    # A fish that was aged but not measured still has its age.
    needed = set(kind.required) - {"length_mm"} - {rule.field for rule in rules if rule.may_be_blank}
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
