"""Maturity, sex ratio, the eggs of the stock and their survival to age 1."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import maturity as maturing
from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Keys, Rows, arrays, each, numbered, unpack
from yearclass.pipeline.stages.production import lengths_by_age
from yearclass.pipeline.stages.stock import numbers_by_age
from yearclass.schemas.reasons import Reason


def maturity(data: Inputs) -> Iterator[Rows]:
    if len(groups := data["maturity"]):
        group, parts = unpack(groups)
        for quantity, examined in (("mature", "judged"), ("female", "sexed")):
            handled = sampling.Handled(
                fish=sampling.sums(group, parts[f"{examined}_handled"]),
                squared_weights=sampling.sums(group, parts[f"{examined}_squared_weights"]),
            )
            share = sampling.share(group, parts[examined], parts[quantity], handled=handled)
            yield Rows(groups, quantity, "observed", share, where=share.n > 0)


def half_mature(data: Inputs) -> Iterator[Rows]:
    for keys, sizes in each(data["maturing"], ["quantity"]):
        groups, group = numbered(sizes, [*GROUP, "stratum"])
        estimate = maturing.half_mature(group, *arrays(sizes, "x", "fish", "mature"))
        yield Rows(groups, keys["quantity"], "logistic", estimate)


def eggs(data: Inputs) -> Iterator[Rows]:
    """Eggs = Σ over ages of number × female × mature × eggs per female, and Z0 = ln (eggs / next year's age 1).

    Z0 is filed under the year in which the eggs were laid.
    """
    numbers = data.once(numbers_by_age).filter(pl.col("age") > 0)
    for stock, ages in each(lengths_by_age(data, numbers), STOCK):
        ages = ages.sort("year", "age")
        per_female = _per_female(data, stock, ages)
        mature = _mature(data, stock, ages["age"].to_numpy())
        if per_female is None or mature is None:
            continue
        female = data.settings.stock(**stock).female or 0.5
        years, year = numbered(ages, ["year"])
        laid = np.bincount(year, ages["number"].to_numpy() * female * mature * per_female)
        keys = stock | {"year": years["year"]}
        potential = Estimate.of(laid).remark(Reason.SHARE_FEMALE, female=female)
        yield Rows(keys, "egg_potential", "egg_count", potential, where=np.isfinite(laid))
        yearlings = dict(ages.filter(age=1).select(pl.col("year") - 1, "number").rows())
        z0 = np.log(laid / np.array([yearlings.get(year, np.nan) for year in years["year"]]))
        yield Rows(keys, "z0", "egg_count", Estimate.of(z0), where=np.isfinite(z0))


def _by_age(values: list[float], ages: Array) -> Array:
    """A list from age 1 up, whose last value holds for older fish."""
    return np.array(values)[np.minimum(ages, len(values)) - 1]


def _per_female(data: Inputs, stock: Keys, ages: pl.DataFrame) -> Array | None:
    if stated_eggs := data.settings.stock(**stock).eggs_per_female:
        return _by_age(stated_eggs, ages["age"].to_numpy())
    a, b = (data.earlier(name, **stock).sort("n", "year")["estimate"] for name in ("fecundity_log10_a", "fecundity_b"))
    if b.is_empty():
        return None
    return 10 ** a[-1] * ages["length_mm"].to_numpy() ** b[-1]


def _mature(data: Inputs, stock: Keys, ages: Array) -> Array | None:
    if stated_shares := data.settings.stock(**stock).mature:
        return _by_age(stated_shares, ages)
    by_age = data.earlier("mature", **stock).drop_nulls("age").group_by("age")
    mature = pl.col("estimate") * pl.col("n")
    shares = by_age.agg(share=mature.sum() / pl.col("n").sum()).sort("age")
    return np.interp(ages, shares["age"], shares["share"], left=0) if len(shares) > 1 else None


STAGES = (maturity, half_mature, eggs)
