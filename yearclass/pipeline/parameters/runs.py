"""Keeping the runs of the simulators."""

import json
from typing import Any

import polars as pl

from yearclass.database.connection import Database, now
from yearclass.pipeline.parameters.versions import Version


def store(
    db: Database,
    model: str,
    version: Version,
    seed: int | None,
    recruitment: str,
    options: dict[str, Any],
    results: pl.DataFrame,
) -> pl.DataFrame:
    """Returns the run's rows of `simulation_results`."""
    run_id = db.value("select coalesce(max(run_id), 0) + 1 from simulation_runs")
    parameters = version.parameters
    name = parameters.name
    db.rows(
        "insert into simulation_runs values (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        run_id, model, name, version.number, seed, recruitment, json.dumps(options), parameters.toml(), now(),
    )  # fmt: skip
    labels = {
        "model": pl.lit(model),
        "parameter_set": pl.lit(name),
        "version": pl.lit(version.number, pl.Int32),
        "seed": pl.lit(seed, pl.Int64),
    }
    db.insert("simulation_results", results.with_columns(run_id=run_id, **labels))
    return db.frame("select * from simulation_results where run_id = ?", run_id)


def latest(db: Database, model: str, version: Version) -> tuple[pl.DataFrame, str] | None:
    """The results and the recruitment of the last run of a model on this version, preferring one with scenarios."""
    runs = db.rows(
        "select run_id, recruitment from simulation_runs where model = ? and parameter_set = ? and version = ? "
        "order by contains(options, '\"name\"') desc, run_id desc limit 1",
        model, version.parameters.name, version.number,
    )  # fmt: skip
    if not runs:
        return None
    run_id, recruitment = runs[0]
    return db.frame("select * from simulation_results where run_id = ?", run_id), recruitment
