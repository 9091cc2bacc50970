"""The composition, richness and diversity of the catch."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from yearclass.pipeline.estimators import diversity, sampling
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import Inputs, Rows, arrays, numbered
from yearclass.schemas.reasons import Reason

_SURVEY = ["lake", "year", "gear", "stratum"]


def composition(data: Inputs) -> Iterator[Rows]:
    caught = data["community"].with_columns(survey=pl.struct(_SURVEY).rle_id())
    if caught.is_empty():
        return
    samples = caught.group_by("survey", "sample_id").agg(
        pl.col("handled", "squared_weights").sum(), all_fish=pl.col("fish").sum()
    )
    survey_species = caught.group_by("survey", *_SURVEY, "species").agg(pl.col("aimed").any())
    cell = ["survey", "species", "sample_id"]  # each species of a survey in each of its samples, caught there or not
    cells = survey_species.join(samples, on="survey")
    cells = cells.join(caught.select(*cell, "fish"), on=cell, how="left").sort(cell)
    groups, group = numbered(cells, ["survey", "species"])
    handled = sampling.Handled(*(sampling.sums(group, part) for part in arrays(cells, "handled", "squared_weights")))
    share = sampling.share(group, cells["all_fish"].to_numpy(), cells["fish"].fill_null(0).to_numpy(), handled=handled)
    yield Rows(groups, "catch_share", "observed", share.caution(Reason.AIMED_SURVEY, groups["aimed"]))


def richness_and_diversity(data: Inputs) -> Iterator[Rows]:
    caught = data["community"].filter(pl.col("species") != "Unknown")
    if caught.is_empty():
        return
    surveys, survey = numbered(caught, _SURVEY)
    survey_species, species = numbered(caught, [*_SURVEY, "species"])
    sample = caught.select(pl.struct(pl.Series("survey", survey), "sample_id").rank("dense") - 1).to_series()
    sample_number = sample.to_numpy().astype(int)
    fish = caught["fish"].to_numpy()
    _, survey_of_species = numbered(survey_species, _SURVEY)
    richness = sampling.sums(survey_of_species, 1)
    aimed = sampling.sums(survey, caught["aimed"].to_numpy()) > 0
    handled = sampling.sums(survey, caught["handled"].to_numpy())
    estimates = {
        "species_richness": Estimate.of(richness),
        "shannon_diversity": diversity.shannon(survey, species, sample_number, fish),
        "simpson_diversity": diversity.simpson(survey, species, sample_number, fish),
    }
    for quantity, estimate in estimates.items():
        shown = None if quantity == "species_richness" else richness > 1
        estimate = replace(estimate, n=handled).caution(Reason.AIMED_SURVEY, aimed)
        yield Rows(surveys.select(_SURVEY), quantity, "observed", estimate, where=shown)


STAGES = (composition, richness_and_diversity)
