"""A whole simulated study: its records, its study.toml and its true values."""

import json
from collections import defaultdict
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import tomli_w

from yearclass.generator import fieldwork, population
from yearclass.generator.population import Lake

SAMPLE_SEED = 1972
_BURN_IN = 15  # years, to fill the ages
_STOCK_MM = 200  # of largemouth bass, for the true PSD
_QUALITY_MM = 300


class SimulatedStudy(NamedTuple):
    records: dict[str, pl.DataFrame]  # by kind
    truth: list[dict[str, Any]]  # of each year, as simulated_truth.json holds it


def simulate(lake: Lake, seed: int) -> SimulatedStudy:
    rng = np.random.default_rng(seed)
    first = lake.first_year
    last = lake.first_year + lake.years - 1
    levels = fieldwork.gauge(lake, first - _BURN_IN - 1, last, rng)
    level = dict(levels.rows())
    records = defaultdict(list)
    truth = []
    fish = population.born(lake, 0, 0, rng)
    next_id = 0
    for year in range(first - _BURN_IN, last + 1):
        recruits = _recruits(lake, level, year, rng)
        fish = pl.concat([fish, population.born(lake, recruits, next_id, rng)])
        next_id = next_id + recruits
        if year >= first:
            fish, spring_survey = fieldwork.survey(lake, fish, year, rng)
        parties = fieldwork.trips(lake, year, rng)
        effort = (parties["anglers"] * parties["hours"]).to_numpy()
        fish, catches = population.live_a_year(lake, fish, effort, parties["time"].to_numpy(), rng)
        survivors = population.survivors(fish)
        if year >= first:
            counts, interviews = fieldwork.creel(lake, parties, catches, rng)
            surveys = [spring_survey]
            if lake.habits.autumn:
                surveys.append(fieldwork.autumn_survey(lake, fish, year, rng))
            species = pl.lit(lake.species).alias("species")
            for survey in surveys:
                records["electrofishing"].append(survey.electrofishing.insert_column(1, species))
                records["scale_readings"].append(survey.scale_readings.insert_column(1, species))
            records["tag_returns"].append(fieldwork.tag_returns(lake, catches, year, rng))
            records["creel_counts"].append(counts)
            records["creel_interviews"].append(interviews)
            truth.append(
                {"year": year, "angler_effort": round(effort.sum(), 1)}
                | _truth(lake, fish, survivors, catches.filter("kept"))
            )
        fish = survivors
    records["water_levels"].append(levels.filter(pl.col("date") >= date(first - 6, 9, 1)))
    frames = {
        kind: pl.concat(parts, how="diagonal").insert_column(0, pl.lit(lake.name).alias("lake"))
        for kind, parts in records.items()
    }
    return SimulatedStudy(frames, truth)


def _recruits(lake: Lake, level: dict[date, float], year: int, rng: np.random.Generator) -> int:
    """The fish of age 1 in a year. They follow the water of the spring before, when they hatched."""
    rise = level[date(year - 1, 5, 15)] - level[date(year - 2, 10, 1)]
    may = np.mean([level[date(year - 1, 5, day)] for day in range(1, 32)])
    effect = lake.per_m_rise * (rise - fieldwork.USUAL_RISE_M) + lake.per_m_level * (may - lake.usual_level_m)
    chance = rng.normal(0, np.hypot(lake.recruit_log_sd, lake.habits.recruit_log_sd))
    return int(rng.poisson(lake.recruits * np.exp(effect + chance)))


def write_pond(folder: Path) -> None:
    """One marking run and one recapture run, and nothing else."""
    pond = Lake("Simulated Pond", area_ha=8, first_year=2024, years=1, recruits=250, capture_chance=0.2, survey_days=2)
    records, truth = simulate(pond, SAMPLE_SEED)
    folder.mkdir(parents=True, exist_ok=True)
    marks = records["electrofishing"].drop("tag_id", "second_tag_id", "reward")
    marks.write_csv(folder / "simulated_petersen.csv")
    settings = {"lakes": {pond.name: {"area_ha": pond.area_ha, "simulated": True}}}
    heading = f"# Settings of a simulated pond, which truly holds {truth[0]['abundance']} fish.\n"
    (folder / "study.toml").write_text(heading + tomli_w.dumps(settings), encoding="utf-8", newline="\n")


def write(folder: Path, lake: Lake, seed: int) -> list[dict[str, Any]]:
    """Writes the study's files, and returns the truth of each year."""
    records, truth = simulate(lake, seed)
    folder.mkdir(parents=True, exist_ok=True)
    for kind, frame in records.items():
        frame.write_csv(folder / f"simulated_{kind}.csv")
    settings = {
        "lakes": {lake.name: {"area_ha": lake.area_ha, "simulated": True}},
        "regulations": [{"lake": lake.name, "min_length": lake.habits.min_length_mm}],
        "stocks": [{"lake": lake.name, "first_full_age": 2}],
        "creel": [
            {
                "lake": lake.name,
                "start": date(true_values["year"], 5, 1),
                "end": date(true_values["year"], 10, 31),
                "day_hours": lake.day_hours,
            }
            for true_values in truth
        ],
    }
    truth_file = {"simulated": True, "seed": seed, "lake": asdict(lake), "years": truth}
    files = {
        "study.toml": "# Settings of a simulated lake.\n" + tomli_w.dumps(settings),
        "simulated_truth.json": json.dumps(truth_file, indent=1) + "\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
    return truth


def _truth(lake: Lake, fish: pl.DataFrame, survivors: pl.DataFrame, harvested: pl.DataFrame) -> dict[str, Any]:
    spring_mm = population.length(lake, pl.col("age"))
    harvest_mm = population.length(lake, pl.col("age") + pl.col("time"))
    grams = 10**lake.lw_log10_a * harvest_mm**lake.lw_b * pl.col("plumpness")
    autumn_mm = population.length(lake, pl.col("age") + fieldwork.GROWN_BY_AUTUMN)
    in_autumn = fish.filter(pl.col("dies") > fieldwork.AUTUMN)
    taggable = spring_mm >= lake.catchable_mm
    return {
        "abundance": len(fish),
        "recruits": len(fish.filter(age=1)),
        "survival": round(len(survivors.filter(pl.col("age") > 2)) / len(fish.filter(pl.col("age") > 1)), 4),
        "exploitation": round(len(harvested.filter(taggable)) / len(fish.filter(taggable)), 4),
        "harvest": len(harvested),
        "yield_kg": round(harvested.select(grams.sum()).item() / 1000, 1),
        "psd": round(100 * len(fish.filter(spring_mm >= _QUALITY_MM)) / len(fish.filter(spring_mm >= _STOCK_MM)), 1),
        "length_at_age_3": round(fish.filter(age=3).select(spring_mm.mean()).item(), 1),
        "autumn_length_at_age_3": round(in_autumn.filter(age=3).select(autumn_mm.mean()).item(), 1),
    }
