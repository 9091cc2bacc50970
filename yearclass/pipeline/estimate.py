"""Running every stage, and replacing the estimates as a whole."""

from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, now, sql
from yearclass.pipeline import caveats
from yearclass.pipeline.management import standings
from yearclass.pipeline.stages import (
    age_samples,
    ages,
    community,
    creel,
    depletion,
    diet,
    exploitation,
    growth,
    lengths_at_age,
    mark_recapture,
    mortality,
    next_survey,
    pooling,
    power_laws,
    production,
    recaptures,
    recruitment,
    reproduction,
    stock,
    streams,
    survey,
    vpa,
)
from yearclass.pipeline.stages.base import Inputs, Rows, Stage

# In order: a stage may use the estimates of those before it.
STAGES: dict[str, tuple[Stage, ...]] = {
    "catch rates and sizes": (
        survey.catch_rates,
        survey.size_structure,
        community.composition,
        community.richness_and_diversity,
    ),
    "condition": (
        survey.condition_factor,
        survey.relative_weight,
        survey.condition_of_recaptures,
        power_laws.length_weight,
    ),
    "water levels": (recruitment.water_indices,),
    "growth": (
        lengths_at_age.means,
        lengths_at_age.curves,
        growth.back_calculated,
        growth.walford,
        growth.covariates,
        recaptures.recapture_growth,
    ),
    "survival": (
        ages.composition,
        ages.reader_agreement,
        mortality.catch_curves,
        mortality.survival_by_age,
        mortality.survival_of_cohorts,
    ),
    "tags": (
        exploitation.exploitation,
        exploitation.fishing_and_natural,
        exploitation.clip_loss,
        recaptures.movement,
        recaptures.homing,
        mortality.empirical_natural_mortality,
    ),
    "creel": (creel.creel,),
    "abundance": (
        mark_recapture.closed_population,
        mark_recapture.open_population,
        depletion.by_day,
        depletion.by_pass,
        vpa.virtual_population,
        stock.from_harvest,
        stock.preferred,
        streams.by_removal,
        streams.by_marks,
    ),
    "production and diet": (production.production, production.mean_number, diet.diet),
    "recruitment": (
        power_laws.fecundity,
        reproduction.maturity,
        reproduction.half_mature,
        reproduction.eggs,
        mortality.year_class_strength,
        recruitment.on_water_level,
    ),
}

Progress = Callable[[str], None]


def estimate(db: Database, progress: Progress) -> None:
    """The caller holds the transaction."""
    for table in ("estimates", "age_samples", "surveys", "standings"):
        db.rows(f"delete from {table}")
    for lakes in state.batches(db, db.column(state.across("lake"))):
        _estimate_batch(db, lakes, progress)
    progress("Pooling years and lakes")
    if made := [rows.frame() for rows in across_lakes(db)]:
        db.keep("made", pl.concat(made))
        db.rows(sql("carry_cautions"))
        db.rows(sql("store_estimates"))
    if len(indices := db.frame("from indices")):
        db.insert("standings", standings.of(indices, state.settings(db)))
    db.rows("update study set estimated_at = ?, stale = false", now())


def _estimate_batch(db: Database, lakes: list[str], progress: Progress) -> None:
    data = Inputs(db, lakes)
    for _ in run_stages(data, progress):
        pass
    db.keep("made", data.estimates())
    caveats.add(db)
    db.rows(sql("store_estimates"))
    db.rows(sql("store_surveys"))
    db.insert("age_samples", age_samples.summarise(data))


def run_stages(data: Inputs, progress: Progress = lambda _: None) -> Iterator[Rows]:
    """Each stage's rows, as they are made."""
    for topic, stages in STAGES.items():
        progress(f"Estimating {topic}")
        for stage in stages:
            with np.errstate(all="ignore"):  # thin data give NaN, which the checks turn into a status
                made = list(stage(data))
            for rows in made:
                data.add(rows)
            yield from made


def across_lakes(db: Database) -> list[Rows]:
    """What borrows from other lakes. It reads only what every batch has stored, so the batches do not show."""
    settings = state.settings(db)
    surveys = db.frame(sql("inputs/surveyed"))
    pool = pooling.Pool.of(db.frame("from age_samples"), settings)
    with np.errstate(all="ignore"):
        made = [*next_survey.catch_rates(surveys, settings), *next_survey.size_structure(surveys, settings)]
        if len(pool.stocks):
            curves = pooling.fit_curves(pool)
            made += [*pooling.estimates(pool, curves), *next_survey.lengths_at_age(pool, curves)]
    return made
