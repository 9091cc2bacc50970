"""Simulated survey files of a whole state, in the Oklahoma layout and of its shape.

One unit has about 135,000 catch rows from 108 lakes, and 52,000 aged fish.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

LAKES = 108
YEARS = 4
SPECIES = {101: 520, 106: 340, 107: 320, 109: 420, 114: 700, 115: 850, 201: 210, 501: 330}  # code: L∞
SHARES = np.array([24, 28, 5, 8, 10, 10, 6, 9]) / 100


class Unit(NamedTuple):
    catch: pl.DataFrame
    ages: pl.DataFrame


def write(folder: Path, units: float) -> tuple[Path, Path]:
    samples_path = folder / "samples.csv"
    ages_path = folder / "ages.csv"
    with samples_path.open("wb") as samples, ages_path.open("wb") as ages:
        for unit in range(int(np.ceil(units))):
            for frame, file in zip(simulate_unit(unit, min(units - unit, 1)), (samples, ages), strict=True):
                frame.write_csv(file, null_value="NA", include_header=unit == 0)
    return samples_path, ages_path


def simulate_unit(unit: int, share: float) -> Unit:
    rng = np.random.default_rng(unit)
    surveys = round(LAKES * share) * YEARS
    survey = np.repeat(np.arange(surveys), rng.integers(6, 25, surveys))
    nets = rng.random(surveys)[survey] < 0.6
    samples = pl.DataFrame(
        {
            "Lake.Code": [f"SIM{unit:03}X{n // YEARS:03}" for n in survey],
            "Station": np.arange(len(survey)) - np.searchsorted(survey, survey) + 1,
            "Month": np.where(nets, 10, 4),
            "Day": rng.integers(1, 29, len(survey)),
            "Year": 2014 + 2 * (survey % YEARS),
            "Time": rng.integers(700, 1800, len(survey)),
            "Pool.Elevation": rng.integers(500, 900, len(survey)),
            "Surface.Temp": rng.integers(10, 28, len(survey)),
            "Secchi": rng.integers(5, 60, len(survey)),
            "Conductivity": rng.integers(100, 900, len(survey)),
            "Gear.Code": np.where(nets, 23, 44),
            "Gear.Length": np.where(nets, 80, 10),
            "Habitat": rng.integers(40, 60, len(survey)),
            "Effort": np.where(nets, rng.integers(18, 26, len(survey)), 1),
        }
    )
    sample = np.repeat(np.arange(len(survey)), rng.negative_binomial(2, 2 / 22, len(survey)) + 1)
    present = rng.random((surveys, len(SPECIES))) < 0.67
    kind = np.argmax(present[survey[sample]] * SHARES / rng.exponential(1, (len(sample), len(SPECIES))), axis=1)
    age = rng.geometric(0.42, len(sample))
    length = (
        np.array(list(SPECIES.values()))[kind] * (1 - np.exp(-0.3 * (age + 0.4))) * rng.lognormal(0, 0.08, len(sample))
    )
    weight = 10 ** np.where(np.isin(kind, (4, 5, 7)), -5.6, -5.4) * length**3.2 * rng.lognormal(0, 0.1, len(sample))
    fish = samples[sample].with_columns(
        pl.Series("Species.Code", np.array(list(SPECIES))[kind]),
        pl.lit(1).alias("Number.of.individuals"),
        pl.Series("TL_mm", length.round().astype(int)),
        pl.Series("Wt_g", np.where(rng.random(len(sample)) < 0.73, weight.round(), np.nan), nan_to_null=True).cast(
            pl.Int32
        ),
    )
    aged = fish.with_columns(Age=age).filter((kind < 2) & (rng.random(len(sample)) < 0.8))
    names = ("Lake.Code", "Month", "Day", "Year", "Gear.Code", "Species.Code", "Number.of.individuals", "TL_mm", "Age")
    return Unit(fish, aged.select(names).rename({"Gear.Code": "Gear", "TL_mm": "TLmm"}))
