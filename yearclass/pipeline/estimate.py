"""Running every stage, lake by lake and then across the lakes."""

from collections.abc import Callable, Collection, Iterator

import numpy as np
import polars as pl

from yearclass.database import estimates, state
from yearclass.database.connection import Database, sql
from yearclass.pipeline import caveats, changed_ages, open_questions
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
    growth_curves,
    mark_recapture,
    mortality,
    natural_mortality,
    next_survey,
    pooling,
    power_laws,
    production,
    recaptures,
    recruitment,
    reproduction,
    sizes_at_age,
    stock,
    streams,
    survey,
    vpa,
    water_levels,
    year_classes,
)
from yearclass.pipeline.stages.base import Inputs, Rows

# Each module lists its own STAGES. They run in this order, and may use the estimates of those before them.
_MODULES = {
    "catch rates, sizes and condition": (survey, community, power_laws),
    "water levels": (water_levels,),
    "growth": (sizes_at_age, growth_curves, growth, recaptures),
    "survival": (ages, mortality),
    "tags": (exploitation, natural_mortality),
    "creel": (creel,),
    "abundance": (mark_recapture, depletion, vpa, stock, streams),
    "production and diet": (production, diet),
    "recruitment": (reproduction, year_classes, recruitment),
}
_OF_ABUNDANCE = {"marks", "passes", "catch_at_age", "annual_values"}
# These modules make nothing without one of these sorts of sql/records_held.sql, and their queries take time to plan.
_NEEDS = {
    water_levels: {"water_levels"},
    recaptures: {"marks"},
    exploitation: {"marks"},
    creel: {"creel"},
    mark_recapture: {"marks"},
    depletion: {"marks", "passes"},
    vpa: {"catch_at_age"},
    stock: _OF_ABUNDANCE,
    streams: _OF_ABUNDANCE,
    production: _OF_ABUNDANCE,
    diet: {"stomachs"},
    reproduction: _OF_ABUNDANCE | {"sex_or_maturity"},
    recruitment: {"water_levels", "annual_values"},
}

Progress = Callable[[str], None]


def estimate(
    db: Database, progress: Progress, kept: Collection[str] = (), with_same_settings: Collection[str] = ()
) -> None:
    """Estimates every lake but those `kept`, and then what borrows between all. The caller holds the transaction.

    A lake `with_same_settings` as when it was last estimated spares the pooling of species whose ages are unchanged.
    """
    estimates.keep_lakes(db, kept)
    aged_before = changed_ages.stocks(db) if kept else set()
    estimates.clear_own(db)
    for lakes in state.batches(db, set(db.column(state.across("lake"))) - set(kept)):
        _estimate_batch(db, lakes, progress)
    progress("Pooling years and lakes")
    kept_species = changed_ages.kept_species(db, aged_before, with_same_settings) if kept else set()
    estimates.clear_borrowed(db, kept_species)
    if made := [rows.frame() for rows in across_lakes(db, kept_species)]:
        db.keep("made", pl.concat(made))
        caveats.add_of_years(db)
        estimates.store(db)
    open_questions.caution(db, stock.PREFERENCE)
    estimates.put_in_order(db)
    if len(indices := db.frame("from indices")):
        db.insert("standings", standings.of(indices, state.settings(db)))


def _estimate_batch(db: Database, lakes: list[str], progress: Progress) -> None:
    data = Inputs(db, lakes)
    for _ in run_stages(data, progress):
        pass
    db.keep("made", data.estimates())
    caveats.add(db)
    estimates.store(db)
    db.rows(sql("store_surveys"))
    db.insert("age_samples", age_samples.summarise(data))
    open_questions.store_doubted_records(db)


def run_stages(data: Inputs, progress: Progress = lambda _: None) -> Iterator[Rows]:
    """Each stage's rows, as they are made."""
    held = set(data.db.column(sql("records_held")))
    idle = [module for module, needs in _NEEDS.items() if needs.isdisjoint(held)]
    for subject, modules in _MODULES.items():
        progress(f"Estimating {subject}")
        for stage in (stage for module in modules if module not in idle for stage in module.STAGES):
            with np.errstate(all="ignore"):  # thin data give NaN, which the checks turn into a status
                made = list(stage(data))
            for rows in made:
                data.add(rows)
            yield from made


def across_lakes(db: Database, kept_species: Collection[str] = ()) -> list[Rows]:
    """What borrows from other lakes. It reads only what every batch has stored, so the batches do not show."""
    settings = state.settings(db)
    surveys = db.frame(sql("inputs/surveyed"))
    samples = db.frame("from age_samples").filter(~pl.col("species").is_in(list(kept_species)))
    pool = pooling.Pool.of(samples, settings)
    with np.errstate(all="ignore"):
        made = [*next_survey.catch_rates(surveys, settings), *next_survey.size_structure(surveys, settings)]
        if len(pool.stocks):
            curves = pooling.fit_curves(pool)
            made += [*pooling.estimates(pool, curves), *next_survey.lengths_at_age(pool, curves)]
    return made
