"""Gathers and writes the pages of single species."""

from pathlib import Path

import numpy as np
import polars as pl

from yearclass import messages
from yearclass.database import state
from yearclass.database.connection import Database, sql
from yearclass.database.estimates import with_notes
from yearclass.errors import DataError
from yearclass.pipeline.parameters import runs, versions
from yearclass.pipeline.stages import depletion, mortality, recruitment, spans
from yearclass.pipeline.stages.base import Inputs
from yearclass.report.formats.stock_page import write_stock
from yearclass.report.gather.lakes import is_stale
from yearclass.report.stock_records import Model, StockRecords
from yearclass.report.units import Units
from yearclass.schemas.methods import ACROSS_LAKES
from yearclass.simulators import run

_MOST_POINTS = 2000
_LENGTHS = """select year, gear, length_mm, sum(caught) as fish
    from fish
    where lake = $1 and species = $2 and length_mm is not null and count > 0
    group by all"""
_WEIGHTS = f"""select year, gear, length_mm, weight_g from all_fish
    where lake = $1 and species = $2 and length_mm * weight_g > 0
    qualify row_number() over (partition by year, gear order by hash(source_row)) <= {_MOST_POINTS}"""
_AGED = f"""select year, age + grown as age, length_mm from aged
    where lake = $1 and species = $2 and length_mm is not null
    qualify row_number() over (partition by year order by hash(length_mm, fish_id)) <= {_MOST_POINTS}"""


def write_stocks(db: Database, out: Path, stocks: pl.DataFrame, units: Units, charts: str | None) -> list[Path]:
    written = []
    stale = is_stale(db)
    for (lake,), own in stocks.group_by("lake", maintain_order=True):
        data = Inputs(db, [lake])
        for species in own["species"]:
            messages.progress(f"Drawing {species} in {lake}")
            with np.errstate(all="ignore"):
                written.append(write_stock(_stock(db, data, lake, species, stale), units, out, charts))
    return written


def _stock(db: Database, data: Inputs, lake: str, species: str, stale: bool) -> StockRecords:
    def own(query: str) -> pl.DataFrame:
        return db.frame(query, lake, species)

    estimates = with_notes(
        db, f"lake = ? and coalesce(species = ?, true) and method not in {ACROSS_LAKES}", lake, species
    )
    levels = recruitment.yearly_levels(estimates, data["annual_values"])
    series = {
        keys["year"]: (passes["catch"].to_numpy(), passes["effort"].to_numpy(), passes["catch"].to_numpy())
        for keys, passes in depletion.pass_series(data)
        if keys["species"] == species and keys["stratum"] == "all"
    }
    for span in data.once(spans.spans):
        if span.keys["species"] == species and span.keys["stratum"] == "all":
            series.setdefault(span.keys["year"], depletion.unmarked_catch(span))
    return StockRecords(
        lake=lake,
        species=species,
        names=state.names(db),
        simulated=data.settings.lake(lake).simulated,
        stale=stale,
        sizes_mm=state.standard(db, lake, species).sizes_mm,
        estimates=estimates,
        lengths=own(_LENGTHS),
        weights=own(_WEIGHTS),
        aged=own(_AGED),
        numbers_at_age=data.once(mortality.recruited_ages).filter(species=species),
        depletions=series,
        levels=levels,
        young=data.annual("young_per_ha").filter(pl.col("species").fill_null(species) == species),
        peers=db.frame(sql("report/peers"), species),
        model=_model(db, lake, species),
    )


def _model(db: Database, lake: str, species: str) -> Model | None:
    """The stock's set that was last simulated, or else last built. What was never run is run for the page."""
    name = db.value(sql("report/parameter_set"), lake, species)
    if not name:
        return None
    version = versions.find(db, name)

    def results(model: str) -> tuple[pl.DataFrame, str]:
        if stored := runs.latest(db, model, version):
            return stored
        try:
            done = run.simulate(model, version.parameters)
        except DataError:  # an imported set may serve one model and not another
            return pl.DataFrame(), ""
        return done.results, done.recruitment

    projection, assumption = results("production")
    outdated = versions.is_outdated(db, version)
    return Model(str(version), version.parameters, outdated, assumption, projection, results("yield")[0])
