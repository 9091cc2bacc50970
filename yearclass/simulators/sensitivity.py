"""Each parameter 10% higher and lower, with net and relative sensitivity (Francis 1974; Orth 1977)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from yearclass.simulators import age_structure, results
from yearclass.simulators.fishing import BASELINE
from yearclass.simulators.recruitment import BY_WATER, PROPORTIONAL, WITHOUT_EGGS, Recruitment
from yearclass.simulators.stock import Stock

_FACTORS = {"+10%": 1.1, "-10%": 0.9}
_BY_AGE = ("number", "survival", "eggs_per_female", "length_growth", "fishing_mortality", "natural_mortality")
_FILE_NAMES = {
    "lw_a": "length_weight.a",
    "lw_b": "length_weight.b",
    "fecundity_a": "fecundity.a",
    "fecundity_b": "fecundity.b",
}


class _Parameter(NamedTuple):
    name: str
    age: int | None = None


class _Change(NamedTuple):
    name: str  # of the parameter
    age: int | None
    direction: str  # a key of _FACTORS, or empty for the baseline

    @property
    def scenario(self) -> str:
        return f"{_FILE_NAMES.get(self.name, self.name)} {self.direction}".strip()


def sensitivity(base: Stock, form: str, years: int, with_weights: bool) -> pl.DataFrame:
    """Net is the relative change of an outcome. Relative is its size over the largest in the same direction."""
    changes = [_Change("baseline", None, "")]
    for parameter in _parameters(base, form, with_weights):
        changes += [_Change(parameter.name, parameter.age, direction) for direction in _FACTORS]
    # Recruitment is anchored before anything changes, and each column then takes one change.
    anchored = Recruitment.of(base.widened(len(changes)), form, years, None)
    stock = base.widened(len(changes))
    survival = anchored.egg_survival.copy()
    for column, change in enumerate(changes[1:], 1):
        factor = _FACTORS[change.direction]
        if change.name == "z0":  # survival is e^−Z₀
            survival[column] **= factor
        elif change.name == "egg_survival":
            survival[column] *= factor
        else:
            cell = (column,) if change.age is None else (change.age - 1, column)
            getattr(stock, change.name)[cell] *= factor
    stock = replace(stock, survival=np.minimum(stock.survival, 1))
    recruitment = replace(anchored, stock=stock, egg_survival=survival)
    trajectory = age_structure.project(stock, recruitment, BASELINE, years, with_weights)
    wanted = ("catch", "yield_kg", "gross_production_kg", "number") if with_weights else ("number",)
    labels = pl.DataFrame(
        [(change.scenario, change.age, change.direction) for change in changes],
        {"scenario": pl.String, "age": pl.Int32, "direction": pl.String},
        orient="row",
    )
    frames = []
    for quantity, values in age_structure.outcome({name: trajectory.total(name) for name in wanted}).items():
        net = pl.col(quantity) / values[0] - 1
        measures = {
            f"{quantity}_net_sensitivity": net,
            f"{quantity}_relative_sensitivity": net.abs() / net.abs().max().over("direction"),
        }
        table = labels.with_columns(pl.Series(quantity, values)).with_columns(**measures).drop("direction")
        frames.append(
            table.unpivot(index=["scenario", "age"], variable_name="quantity").filter(pl.col("value").is_finite())
        )
    rows = pl.concat(frames).with_columns(stratum=pl.lit("all"))
    return pl.concat([pl.DataFrame(schema=results.SCHEMA), rows], how="diagonal")


def _parameters(stock: Stock, form: str, with_weights: bool) -> list[_Parameter]:
    """Those that the run uses, each with its age if it has one."""
    by_eggs = form not in WITHOUT_EGGS
    ages = stock.parameters.by_age
    unused = {"survival"} if ages.fishing_mortality and ages.natural_mortality else set()
    if not by_eggs:
        unused.add("eggs_per_female")
    by_age = [
        _Parameter(name, age)
        for name in _BY_AGE
        if name not in unused
        for age, value in enumerate(getattr(stock, name)[:, 0], 1)
        if abs(value) > 0
    ]
    scalars = {
        "z0" if with_weights else "egg_survival": form in PROPORTIONAL,
        "recruits": not by_eggs,
        "fecundity_a": by_eggs and not ages.eggs_per_female,
        "fecundity_b": by_eggs and not ages.eggs_per_female,
        "lw_a": with_weights,
        "lw_b": with_weights,
        "per_m_rise": form in BY_WATER,
        "per_m_level": form in BY_WATER,
    }
    return by_age + [_Parameter(name) for name, used in scalars.items() if used]
