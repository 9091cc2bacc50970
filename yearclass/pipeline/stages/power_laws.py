"""Weight and fecundity as powers of length, and comparisons of their lines between groups."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import lines
from yearclass.pipeline.estimators.intervals import SIGNIFICANT
from yearclass.pipeline.estimators.lines import Lines
from yearclass.pipeline.estimators.result import Array
from yearclass.pipeline.stages.base import Inputs, Rows, numbered, unpack
from yearclass.schemas.reasons import Reason

_FEWEST_TO_COMPARE = 10  # fish in a line
# Slopes. A fish that keeps its shape has 3; the ranges are judgements.
_LIKELY_FOR_WEIGHT = (2, 4.2)
_LIKELY_FOR_EGGS = (1, 6)
_POSSIBLE = (0.5, 7)


def length_weight(data: Inputs) -> Iterator[Rows]:
    groups = data["length_weight"]
    yield from _power_laws(groups.filter(~pl.col("of_aged")), "lw", _LIKELY_FOR_WEIGHT)
    yield from _power_laws(groups.filter("of_aged"), "lw", _LIKELY_FOR_WEIGHT, of_aged=True)


def fecundity(data: Inputs) -> Iterator[Rows]:
    yield from _power_laws(data["fecundity"], "fecundity", _LIKELY_FOR_EGGS)


def _power_laws(
    groups: pl.DataFrame, prefix: str, likely: tuple[float, float], of_aged: bool = False
) -> Iterator[Rows]:
    """The lines `of_aged` fish stand in for those of a catch, and are not compared."""
    if groups.is_empty():
        return
    group, parts = unpack(groups)
    intercept, slope, correlation = lines.power_law(group, *parts.values())
    b = slope.value
    method = "least_squares_of_aged" if of_aged else "least_squares"
    for name, fit in {"log10_a": intercept, "b": slope, "correlation": correlation}.items():
        fit = fit.refuse(Reason.IMPOSSIBLE_SLOPE, _outside(b, *_POSSIBLE), b=b)
        fit = fit.caution(Reason.UNLIKELY_SLOPE, _outside(b, *likely))
        fit = fit.remark(Reason.WEIGHTS_OF_AGED_FISH, of_aged)
        shown = fit.usable if name == "correlation" else None
        yield Rows(groups, f"{prefix}_{name}", method, fit, where=shown)
    if not of_aged:
        yield from _comparisons(groups.filter(slope.usable & (slope.n >= _FEWEST_TO_COMPARE)), prefix)


def _outside(values: Array, least: float, most: float) -> Array:
    return (values < least) | (values > most)


def _comparisons(groups: pl.DataFrame, prefix: str) -> Iterator[Rows]:
    """Between the sexes, regions or sources of one year, and between years."""
    whole = pl.col("stratum") == "all"
    family = ["lake", "species", "gear", "year", "stratum"]
    factor = pl.col("stratum").str.split("=").list.first()  # `sex` of `sex=F`
    between = pl.when(whole).then(pl.lit("year")).otherwise(factor)
    groups = groups.with_columns(year=pl.when(~whole).then("year"), stratum="between=" + between)
    groups = groups.filter(pl.len().over(family) > 1).sort(family, maintain_order=True)
    if groups.is_empty():
        return
    families, of_line = numbered(groups, family)
    group, parts = unpack(groups)
    separate = Lines.of_sums(group, *parts.values())
    together = Lines.of_sums(of_line[group], *parts.values())
    bartlett = lines.bartlett(of_line, separate.n - 2, separate.rss)
    yield Rows(families, f"{prefix}_bartlett", "ancova", bartlett)
    unequal = bartlett.workings["p"] < SIGNIFICANT
    pooled, slopes, means = lines.ancova(of_line, separate, together)
    for name, test in {"pooled_b": pooled, "slopes_f": slopes, "means_f": means}.items():
        test = test.remark(Reason.UNEQUAL_SCATTER, unequal)
        yield Rows(families, f"{prefix}_{name}", "ancova", test)


STAGES = (length_weight, fecundity)
