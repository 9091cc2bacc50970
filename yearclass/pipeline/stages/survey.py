"""Catch rates, size structure and condition."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.intervals import around, t
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.estimators.sampling import sums
from yearclass.pipeline.stages.base import Inputs, Rows, unpack
from yearclass.schemas.species import SIZES

_FEW_FOR_PSD = 10  # fish of stock size; with fewer, the interval spans half the scale or more


def catch_rates(data: Inputs) -> Iterator[Rows]:
    """The mean over samples of fish per effort, with what is doubtful about the effort and the zeros."""
    rates = data["catch_rates"]
    column = {name: rates[name].to_numpy() for name in rates.columns if rates[name].dtype != pl.String}
    rate = (
        sampling.catch_rate(*(column[name].astype(float) for name in ("samples", "total", "squares", "effort")))
        .caution(
            "believable effort",
            column["brief"] > 0,
            "{n} of the samples had very little effort: a minute, an hour for a net, or under a fifth of the usual. "
            "If it is mistyped or in another unit, this rate is too high.",
            n=column["brief"],
        )
        .caution(
            "samples told apart",
            column["undated"],
            "The samples have no day, so a station counts as fished once. "
            "If it was fished again, this rate is too high.",
        )
        .caution(
            "aimed at the species",
            column["incidental"],
            "The survey was aimed at other species, so some of these may have gone unrecorded.",
        )
        .caution(
            "other species recorded",
            column["doubtful_zero"],
            "The survey recorded one other species only. If it was aimed at that, give the gear's targets.",
        )
        .remark(column["none_caught"], "Not caught.")
        .remark(
            column["left_out"] > 0,
            "{n} of the samples left out: effort missing, contradictory or in another unit.",
            n=column["left_out"],
        )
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
    psd = sampling.share(group, parts["stock"], parts[size]).times(100)
    unmeasured = surveys["unmeasured"].to_numpy()
    few = "Only {n:.0f} of stock size. Aim for 50 or more."
    return (
        psd.refuse("stock-size fish", psd.n == 0, "No fish of stock size.")
        .caution("enough stock-size fish", psd.n < _FEW_FOR_PSD, few, n=psd.n)
        .remark(unmeasured > 0, "{n:.0f} without a usable length left out.", n=unmeasured)
        .remark(
            True,
            "Stock from {stock:g} {unit}, " + size + " from {edge:g} {unit}: {source}.",
            stock=_edge(surveys, "stock"),
            edge=_edge(surveys, size),
            unit=surveys["edge_unit"],
            source=surveys["source"],
        )
    )


def _edge(surveys: pl.DataFrame, size: str) -> pl.Series:
    """The length at which a size class begins; null where the species has no such class."""
    return surveys["edges"].list.get(SIZES.index(size) - SIZES.index("stock"), null_on_oob=True)


def condition_factor(data: Inputs) -> Iterator[Rows]:
    """Fulton's K = 10⁵ W / L³, with W in g and L in mm."""
    if len(groups := data["condition_factor"]):
        group, parts = unpack(groups)
        yield Rows(groups, "condition_factor", "fulton", sampling.mean(group, **parts).within(0))


def relative_weight(data: Inputs) -> Iterator[Rows]:
    """100 W / Ws, where Ws is the species' standard weight at that length (Wege and Anderson 1978)."""
    if len(groups := data["relative_weight"]):
        group, parts = unpack(groups)
        by_length = groups["by_length"].to_numpy()
        mean = (
            sampling.mean(group, **parts)
            .within(0)
            .caution(
                "the standard's own measure",
                groups["other_measure"],
                "The standard is for {measure} length, and these lengths are taken to be that.",
                measure=groups["measure"],
            )
            .remark(True, "Standard weight: {source}.", source=groups["source"])
        )
        yield Rows(groups, "relative_weight", "standard_weight", mean, where=~by_length)
        yield Rows(groups, "relative_weight_at_length", "standard_weight", mean, where=by_length)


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
