"""Small parameter sets, and reading a run's results."""

import tomllib

import numpy as np
import polars as pl

from tests.support import PUBLISHED
from yearclass.schemas.parameter_set import ParameterSet


def orth(number, **changes):
    """A published set, with keys of its sections changed."""
    content = tomllib.loads((PUBLISHED / f"orth-model-{number}.toml").read_text(encoding="utf-8"))
    return ParameterSet.model_validate(content | {name: content.get(name, {}) | part for name, part in changes.items()})


def stock_of(length, f, m, lw=(1e-5, 3), number=1000, **sections):
    ages = len(length)
    by_age = {
        "number": [number] + [0] * (ages - 1),
        "length_mm": list(length),
        "fishing_mortality": [f] * ages,
        "natural_mortality": [m] * ages,
    }
    by_age |= sections.pop("by_age", {})
    return ParameterSet.model_validate(
        {
            "name": "x",
            "by_age": by_age,
            "length_weight": dict(zip("ab", lw, strict=True)),
            "recruitment": {"model": "constant"},
        }
        | sections
    )


def curve(linf, k, ages=40):
    return linf * (1 - np.exp(-k * np.arange(1, ages + 1)))


def series(results, quantity, scenario="baseline", age=None, column="value"):
    return results.filter(pl.col("age").eq_missing(age), quantity=quantity, scenario=scenario)[column].to_list()
