"""What is peculiar to one kind of record. Each kind that has any gives it as `RULES`, in its module of kinds/."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import polars as pl

from yearclass.pipeline.ingest.mapping.draft import Signs
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.row_rules import Rule


@dataclass(frozen=True)
class Rules:
    signs: Signs = field(default_factory=Signs)
    finish: Callable[[Batch, pl.DataFrame], pl.DataFrame] = lambda _, frame: frame  # folds parts into fields
    checks: tuple[Rule, ...] = ()  # on each row, for pandera
    compare: Callable[[Batch, Batch], None] | None = None  # asks whether one table repeats the records of another


@cache
def rules_of(kind: str) -> Rules:
    module = f"{__package__}.kinds.{kind}"
    rules: Rules = import_module(module).RULES if find_spec(module) else Rules()
    return rules


def signs_of_kinds() -> dict[str, Signs]:
    return {kind: rules_of(kind).signs for kind in KINDS}
