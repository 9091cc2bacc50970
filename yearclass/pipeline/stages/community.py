"""The composition, richness and diversity of the catch."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import diversity, sampling
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import Inputs, Rows, numbered
from yearclass.schemas.reasons import Reason

_SURVEY = ["lake", "year", "gear", "stratum"]


def composition(data: Inputs) -> Iterator[Rows]:
    caught = data["community"].with_columns(survey=pl.struct(_SURVEY).rle_id())
    if caught.is_empty():
        return
    samples = caught.group_by("survey", "sample_id").agg(all_fish=pl.col("fish").sum())
    kinds = caught.group_by("survey", *_SURVEY, "species").agg(pl.col("aimed").any())
    every = kinds.join(samples, on="survey").join(
        caught.select("survey", "species", "sample_id", "fish"), on=["survey", "species", "sample_id"], how="left"
    )
    every = every.sort("survey", "species", "sample_id")
    groups, group = numbered(every, ["survey", "species"])
    share = sampling.share(group, every["all_fish"].to_numpy(), every["fish"].fill_null(0).to_numpy())
    yield Rows(groups, "catch_share", "observed", share.caution(Reason.AIMED_SURVEY, groups["aimed"]))


def richness_and_diversity(data: Inputs) -> Iterator[Rows]:
    caught = data["community"].filter(pl.col("species") != "Unknown")
    if caught.is_empty():
        return
    surveys, survey = numbered(caught, _SURVEY)
    kinds, species = numbered(caught, [*_SURVEY, "species"])
    sample = caught.select(pl.struct(pl.Series("survey", survey), "sample_id").rank("dense") - 1).to_series()
    parts = survey, species, sample.to_numpy().astype(int), caught["fish"].to_numpy()
    richness = sampling.sums(numbered(kinds, _SURVEY)[1], 1)
    aimed = sampling.sums(survey, caught["aimed"].to_numpy()) > 0
    found = {
        "species_richness": Estimate.of(richness, n=sampling.sums(survey, parts[-1])),
        "shannon_diversity": diversity.shannon(*parts),
        "simpson_diversity": diversity.simpson(*parts),
    }
    for quantity, estimate in found.items():
        shown = None if quantity == "species_richness" else richness > 1
        estimate = estimate.caution(Reason.AIMED_SURVEY, aimed)
        yield Rows(surveys.select(_SURVEY), quantity, "observed", estimate, where=shown)


STAGES = (composition, richness_and_diversity)
