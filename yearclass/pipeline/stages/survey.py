"""Catch rates, size structure and condition."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.intervals import around, t
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.stages.base import Inputs, Rows, arrays, unpack
from yearclass.schemas.reasons import Reason
from yearclass.schemas.species import SIZES

_FEW_FOR_PSD = 10  # fish of stock size; with fewer, the interval spans half the scale or more
_MOST_MEASURED = 0.8  # with a smaller share measured, those only counted may well be the smaller fish


def catch_rates(data: Inputs) -> Iterator[Rows]:
    """The mean over samples of fish per effort, with what is doubtful about the effort and the zeros."""
    rates = data["catch_rates"]
    column = {name: rates[name].to_numpy() for name in rates.columns if rates[name].dtype != pl.String}
    totals = (column[name].astype(float) for name in ("samples", "total", "squares", "effort", "expansion"))
    rate = (
        sampling.catch_rate(*totals)
        .caution(Reason.BRIEF_EFFORT, column["brief"] > 0, n=column["brief"])
        .caution(Reason.UNDATED_SAMPLES, column["undated"])
        .caution(Reason.AIMED_AT_OTHERS, column["incidental"])
        .caution(Reason.DOUBTFUL_ZERO, column["doubtful_zero"])
        .remark(Reason.NOT_CAUGHT, column["none_caught"])
        .remark(Reason.SAMPLES_LEFT_OUT, column["left_out"] > 0, n=column["left_out"])
    )
    yield Rows(rates, "cpue", "mean_of_samples", rate, where=~column["by_length"])
    yield Rows(rates, "cpue_at_length", "mean_of_samples", rate, where=column["by_length"])


def size_structure(data: Inputs) -> Iterator[Rows]:
    """PSD = 100 × the fish of quality size / those of stock size, and so for each larger class (Gabelhouse 1984)."""
    surveys = data["size_structure"]
    if surveys.is_empty():
        return
    for size in ("quality", "preferred", "memorable", "trophy"):
        psd = _psd(surveys, size)
        shown = _edge(surveys, size).is_not_null().to_numpy()
        stratum = pl.col("part").fill_null("all")  # `part` names a season, where the year has several
        if size != "quality":
            stratum = pl.concat_str("part", pl.lit(f"size={size}"), separator=",", ignore_nulls=True)
            shown = shown & (psd.n > 0)  # plain PSD alone says that no fish was of stock size
        yield Rows(surveys.with_columns(stratum=stratum), "psd", "gabelhouse", psd, where=shown)


def _psd(surveys: pl.DataFrame, size: str) -> Estimate:
    """The percent of the stock-size fish that are of this size class or a larger one."""
    group, parts = unpack(surveys)
    psd = sampling.share(group, parts["stock"], parts[size], handled=_handled(surveys)).times(100)
    unmeasured = surveys["unmeasured"].to_numpy()
    return (
        psd.refuse(Reason.NO_STOCK_SIZE, psd.n == 0)
        .caution(Reason.FEW_STOCK_SIZE, psd.n < _FEW_FOR_PSD, n=psd.n)
        .remark(Reason.UNMEASURED, unmeasured > 0, n=unmeasured)
        .remark(
            Reason.SIZE_CLASSES,
            stock=_edge(surveys, "stock"),
            edge=_edge(surveys, size),
            unit=surveys["edge_unit"],
            source=surveys["source"],
            size=size,
        )
    )


def _handled(surveys: pl.DataFrame) -> sampling.Handled:
    return sampling.Handled(*arrays(surveys, "handled", "squared_weights"))


def _edge(surveys: pl.DataFrame, size: str) -> pl.Series:
    """The length at which a size class begins; null where the species has no such class."""
    return surveys["edges"].list.get(SIZES.index(size) - SIZES.index("stock"), null_on_oob=True)


def mean_length(data: Inputs) -> Iterator[Rows]:
    """The mean over the measured fish of each survey, in mm."""
    surveys = data["mean_length"]
    if surveys.is_empty():
        return
    group, parts = unpack(surveys)
    mean = sampling.mean(group, **parts, handled=_handled(surveys)).within(0)
    fish, measured, shortest, width = arrays(surveys, "fish", "measured", "shortest", "tallied_by_mm")
    unmeasured = (fish - measured).round(9)
    if_all_were_short = (measured * mean.value + unmeasured * shortest) / fish
    few_measured = (measured < _MOST_MEASURED * fish) | (if_all_were_short < mean.low)
    # A tallied length is usually its group's lower end. That matters where half a group lies outside the interval.
    half_width = width / 2
    mean = (
        mean.caution(Reason.FEW_MEASURED, few_measured)
        .caution(
            Reason.TALLIED_IN_GROUPS, (width > 0) & (mean.value + half_width > mean.high), width=width, half=half_width
        )
        .remark(Reason.TALLIED_IN_GROUPS, width > 0, width=width, half=half_width)
        .remark(Reason.UNMEASURED, unmeasured > 0, n=unmeasured)
    )
    yield Rows(surveys, "mean_length", "observed", mean)


def condition_factor(data: Inputs) -> Iterator[Rows]:
    """Fulton's K = 10⁵ W / L³, with W in g and L in mm."""
    if len(groups := data["condition_factor"]):
        mean = _mean_condition(groups)
        of_aged = groups["of_aged"].to_numpy()
        yield Rows(groups, "condition_factor", "fulton", mean, where=~of_aged)
        yield Rows(groups, "condition_factor", "fulton_of_aged", mean, where=of_aged)


def _mean_condition(groups: pl.DataFrame) -> Estimate:
    group, parts = unpack(groups)
    return (
        sampling.mean(group, parts["n"], parts["total"], parts["squares"])
        .within(0)
        .caution(Reason.WEIGHED_FISH_PICKED, groups["are_picked"])
        .remark(Reason.WEIGHTS_OF_AGED_FISH, groups["of_aged"])
    )


def relative_weight(data: Inputs) -> Iterator[Rows]:
    """100 W / Ws, where Ws is the species' standard weight at that length (Wege and Anderson 1978)."""
    if len(groups := data["relative_weight"]):
        by_length, of_aged = arrays(groups, "by_length", "of_aged")
        mean = (
            _mean_condition(groups)
            .caution(Reason.OTHER_STANDARD_MEASURE, groups["other_measure"], measure=groups["measure"])
            .remark(Reason.STANDARD_WEIGHT, source=groups["source"])
        )
        for method, shown in (("standard_weight", ~of_aged), ("standard_weight_of_aged", of_aged)):
            yield Rows(groups, "relative_weight", method, mean, where=shown & ~by_length)
            yield Rows(groups, "relative_weight_at_length", method, mean, where=shown & by_length)


def condition_of_recaptures(data: Inputs) -> Iterator[Rows]:
    """Compared within size classes, since K rises with length and tagged fish are the larger ones."""
    groups = data["condition_difference"]
    if groups.is_empty():
        return
    group, parts = unpack(groups)
    weight = 1 / (1 / parts["n"] + 1 / parts["other_n"])
    difference = sums(group, weight * parts["difference"]) / sums(group, weight)
    df = sums(group, parts["n"] + parts["other_n"] - 2)
    se = np.sqrt(sums(group, parts["within"]) / df / sums(group, weight))
    estimate = Estimate.of(difference, se, around(difference, se * t(df)), sums(group, parts["n"]))
    yield Rows(groups, "condition_difference", "fulton", estimate)


STAGES = (catch_rates, size_structure, mean_length, condition_factor, relative_weight, condition_of_recaptures)
