"""Angling effort, catch rates, catch and harvest."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages import creel_calendar, creel_survey
from yearclass.pipeline.stages.base import Inputs, Keys, Rows, arrays
from yearclass.pipeline.stages.creel_survey import Survey
from yearclass.schemas.reasons import Reason
from yearclass.schemas.settings import Creel

_SHORTEST_TRIP = 0.5  # hours; a trip just begun gives a wild rate (Hoenig and others 1997)
_USABLE = pl.col("complete") | (pl.col("hours") >= _SHORTEST_TRIP)
# Judgements of when a total or a rate is too thin to be relied on.
_FEW_INTERVIEWS = 10
_FEW_FISH = 5
_MOST_UNSEEN = 0.1  # the share of the days, or of the effort, without interviews
_OF_COLUMN = {"caught": ("catch_rate", "angler_catch"), "harvested": ("harvest_rate", "harvest")}


def creel(data: Inputs) -> Iterator[Rows]:
    for lake, lake_seasons in data.once(seasons).items():
        per_year = Counter(season.start.year for season in lake_seasons)
        for season in lake_seasons:
            stratum = "all" if per_year[season.start.year] == 1 else f"season={season.start}"
            within = creel_calendar.is_open(season)
            counts = data["creel_counts"].filter(within, lake=lake)
            interviews = data["creel_interviews"].filter(within, lake=lake)
            keys = {"lake": lake, "year": season.start.year, "stratum": stratum}
            yield from _season(keys, season, counts, interviews)


def seasons(data: Inputs) -> dict[str, list[Creel]]:
    """Each lake's creel seasons."""
    counts = data["creel_counts"]
    interviews = data["creel_interviews"]
    return {
        lake: creel_calendar.seasons(
            data.settings,
            lake,
            counts.filter(lake=lake)["date"].to_list(),
            interviews.filter(lake=lake)["date"].to_list(),
        )
        for lake in sorted({*counts["lake"], *interviews["lake"]})
    }


def _season(keys: Keys, season: Creel, counts: pl.DataFrame, interviews: pl.DataFrame) -> Iterator[Rows]:
    parties = interviews.unique("party", keep="first", maintain_order=True).drop("species", "caught", "harvested")
    yield from _seeking(keys, parties.drop_nulls("target_species"))
    parties = parties.filter(_USABLE)
    survey = creel_survey.survey(season, counts, parties) if len(counts) else None
    if survey:
        strata = dict(enumerate(survey.labels)) if keys["stratum"] == "all" else {}
        for number, label in ({None: keys["stratum"]} | strata).items():
            effort = survey.days.total(stratum=number).checked_as(survey.checks)
            yield Rows(keys | {"stratum": label}, "angler_effort", "stratified", effort)
    parties = parties.with_columns(weight=survey.weight() if survey else 1.0)
    for species in sorted(interviews["species"].drop_nulls().unique()):
        of_species = interviews.filter(species=species)
        species_keys = keys | {"species": species}
        for column, (rate, total) in _OF_COLUMN.items():
            if of_species[column].count():
                fish = of_species.group_by("party").agg(fish=pl.col(column).sum())
                fish = parties.join(fish, on="party", how="left", maintain_order="left")
                fish = fish.with_columns(pl.col("fish").fill_null(0))
                yield from _rates(species_keys, rate, fish)
                if survey:
                    yield Rows(species_keys, total, "stratified", _total(survey, fish))


def _seeking(keys: Keys, parties: pl.DataFrame) -> Iterator[Rows]:
    """The share of the anglers who sought each species."""
    anglers = parties["anglers"].to_numpy()
    for species in sorted(parties["target_species"].unique()):
        seeking = anglers * (parties["target_species"] == species).to_numpy()
        share = sampling.share(np.zeros_like(anglers), anglers, seeking)
        yield Rows(keys | {"species": species}, "share_seeking", "observed", share)


def _rates(keys: Keys, quantity: str, parties: pl.DataFrame) -> Iterator[Rows]:
    """A roving clerk meets long trips more often; the mean of ratios undoes that (Hoenig and others 1997)."""
    for method, complete in (("ratio_of_means", True), ("mean_of_ratios", False)):
        if len(trips := parties.filter(complete=complete)):
            fish, hours, weight = arrays(trips, "fish", "angler_hours", "weight")
            day = trips["date"].to_physical().to_numpy()
            top, bottom = (fish, hours) if complete else (fish / hours, 1)
            rate = sampling.ratio(weight * top, weight * bottom, day)
            rate = rate.caution(Reason.FEW_INTERVIEWS, len(trips) < _FEW_INTERVIEWS, n=len(trips))
            yield Rows(keys, quantity, method, _few_fish(rate, fish.sum()))


def _total(survey: Survey, parties: pl.DataFrame) -> Estimate:
    """The season's fish. On a day, unfinished trips count at the mean of their rates."""
    fish = pl.col("fish")
    hours = pl.col("angler_hours")
    unfinished = ~pl.col("complete")
    so_far = (fish / hours).filter(unfinished).mean() * hours.filter(unfinished).sum()
    days = survey.days
    daily_fish = survey.layout.sum(parties, fish.filter("complete").sum() + so_far.fill_null(0))
    total = days.total(daily_fish)
    effort = days.daily_effort()
    without_interviews = ((effort.sum(1) > 0) & (days.angler_hours.sum(1) == 0)).sum()
    counted = days.counted.sum()
    many_without = without_interviews > _MOST_UNSEEN * counted
    few_without = without_interviews > 0 and not many_without
    unvisited = effort[:, days.angler_hours.sum(0) == 0].sum() / effort.sum()
    total = (
        total.checked_as(survey.checks)
        .refuse(Reason.NO_INTERVIEWS, parties.is_empty())
        .caution(Reason.DAYS_WITHOUT_INTERVIEWS, many_without, n=without_interviews, days=counted)
        .remark(Reason.DAYS_WITHOUT_INTERVIEWS, few_without, n=without_interviews, days=counted)
        .caution(Reason.PLACES_WITHOUT_INTERVIEWS, unvisited > _MOST_UNSEEN, share=unvisited)
    )
    return _few_fish(total, int(parties["fish"].sum()))


def _few_fish(estimate: Estimate, fish: float) -> Estimate:
    return estimate.caution(Reason.FEW_FISH_IN_INTERVIEWS, fish < _FEW_FISH, n=fish)


STAGES = (creel,)
