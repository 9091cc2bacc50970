"""How often the answer to a length limit holds the truth: python -m benchmarks.regulations [LAKES] [SEED]

Each simulated lake has three surveys, no tags, and one habit. Every second lake is the only one with its species'
name, so it has no peers to borrow from.
"""

import logging
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import polars as pl

from benchmarks.fished_lake import BASS, CRAPPIE, HABITS, Lake
from yearclass import DataError, Study

CROWDING = {"none": 0, "mild": 0.1, "strong": 0.25}
YEARS = 10
OUTCOMES = {"final_large_fish": "Large fish", "total_yield_kg": "Yield"}


def write_study(folder, lakes):
    """Returns the name of each lake's species."""
    catches = []
    ages = []
    settings = []
    species = {}
    for number, (name, lake) in enumerate(lakes.items()):
        species[name] = f"Fish {number}" if number % 2 else lake.species.name
        if number % 2:
            settings += [f'[species."{species[name]}"]', f"sizes_mm = {list(lake.species.sizes)}"]
        settings += ["[[regulations]]", f'lake = "{name}"', f"min_length = {lake.limit}"]
        for year in (2020, 2021, 2022):
            for parts, frame in zip((catches, ages), lake.surveyed(year), strict=True):
                parts.append(frame.with_columns(lake=pl.lit(name), species=pl.lit(species[name])))
    pl.concat(catches).with_columns(effort_minutes=10).write_csv(folder / "simulated_electrofishing.csv")
    pl.concat(ages).write_csv(folder / "simulated_scale_readings.csv")
    (folder / "study.toml").write_text("\n".join(settings), encoding="utf-8")
    return species


def answers(species, crowding, count, seed):
    """A row for each lake and outcome."""
    logging.getLogger("yearclass").setLevel(logging.ERROR)
    key = [seed, int(species.limit_tried), int(100 * CROWDING[crowding])]
    lakes = {f"Lake {n}": Lake(species, CROWDING[crowding], HABITS[n % len(HABITS)], [*key, n]) for n in range(count)}
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        names = write_study(Path(folder), lakes)
        study = Study(Path(folder, "study.duckdb"))
        study.load(folder)
        for name, lake in lakes.items():
            try:
                study.build_params(name, lake=name, species=names[name])
            except DataError as error:
                print(error, file=sys.stderr)
                continue
            rates = study.params(name).filter(pl.col("name").is_in(["fishing_mortality", "natural_mortality"]), age=1)
            run = study.simulate("production", name, years=YEARS, scenarios=[{"min_length": species.limit_tried}])
            run = run.filter(pl.col("scenario") != "baseline")
            rows += [
                run.filter(quantity=f"{outcome}_change").select("value", "low", "high").row(0, named=True)
                | {"species": species.name, "crowding": crowding, "habit": lake.habit, "outcome": outcome}
                | {"truth": truth, "chance": run.filter(quantity=f"{outcome}_chance_higher")["value"].item()}
                | {"z_error": rates["value"].sum() / (lake.fishing + lake.natural) - 1}
                for outcome, truth in lake.changes(YEARS).items()
            ]
    return pl.DataFrame(rows)


def summary(answer_rows, by):
    """The interval score is that of Gneiting and Raftery (2007) on ln (1 + change): the width, plus 20 × any miss."""
    truth, low, high = (pl.col(name).log1p() for name in ("truth", "low", "high"))
    score = high - low + 20 * ((low - truth).clip(0) + (truth - high).clip(0))
    is_sure = (pl.col("chance") - 0.5).abs() > 0.45
    is_wrong = is_sure & ((pl.col("chance") > 0.5) != (pl.col("truth") > 0))
    measures = []
    for outcome, label in OUTCOMES.items():
        is_outcome = pl.col("outcome") == outcome
        held = (100 * truth.is_between(low, high).filter(is_outcome).mean()).round().cast(pl.Int32)
        measures += [
            pl.format("{}%", held).alias(f"{label}: held"),
            score.filter(is_outcome).mean().round(2).alias(f"{label}: score"),
        ]
    return answer_rows.group_by(by, maintain_order=True).agg(
        *measures,
        pl.format("{} of {}", is_wrong.sum(), is_sure.sum()).alias("Sure and wrong"),
        pl.format("{}%", (100 * pl.col("z_error").abs().median()).round(1)).alias("Error of M + F"),
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 90
    seed = int(sys.argv[2]) if sys.argv[2:] else 1
    cells = [(species, crowding, count, seed) for species in (BASS, CRAPPIE) for crowding in CROWDING]
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        answer_rows = pl.concat(pool.map(answers, *zip(*cells, strict=True)))
    with pl.Config(
        tbl_formatting="MARKDOWN",
        tbl_hide_column_data_types=True,
        tbl_hide_dataframe_shape=True,
        tbl_rows=20,
        tbl_cols=20,
        tbl_width_chars=200,
    ):
        print(summary(answer_rows, ["species", "crowding"]), summary(answer_rows, ["habit"]), sep="\n\n")
