"""What the recent surveys showed, which a set carries so that any run can be held against it."""

import polars as pl

from yearclass.pipeline.parameters.draft import Draft

_RECENT_YEARS = 10
_FEWEST_AT_AGE = 10
_FEWEST_FOR_PSD = 50
_IS_RECENT = pl.col("year") > pl.col("year").max() - _RECENT_YEARS


def surveyed(draft: Draft) -> None:
    evidence = draft.evidence
    draft.other["surveyed.grown"] = round(evidence.grown, 2)
    cells = evidence.ages.filter(~pl.col("in_plus"), pl.col("age") > 0).drop_nulls("length_mm")
    cells = cells.filter(_IS_RECENT)
    ages = cells.group_by("age").agg(_mean("grown", "aged"), _mean("length_mm", "aged"), pl.col("aged").sum())
    ages = ages.filter(pl.col("aged") >= _FEWEST_AT_AGE).sort("age")
    if len(ages):
        draft.other["surveyed.lengths.age"] = (ages["age"] + ages["grown"].clip(0, 0.99)).round(2).to_numpy()
        draft.other["surveyed.lengths.length_mm"] = ages["length_mm"].round(1).to_numpy()
    sizes = evidence.main_gear("psd").filter(_IS_RECENT)
    if sizes["n"].sum() >= _FEWEST_FOR_PSD:
        draft.other["surveyed.psd"] = round(sizes.select(_mean("estimate", "n")).item(), 1)


def _mean(name: str, fish: str) -> pl.Expr:
    """Years weigh by the root of their fish, since each has its own year classes."""
    weight = pl.col(fish).sqrt()
    return (pl.col(name) * weight).sum() / weight.sum()
