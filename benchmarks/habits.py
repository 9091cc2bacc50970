"""Bias and coverage on lakes that are surveyed as real ones are: python -m benchmarks.habits [LAKES]

Each habit gets its own simulated lakes, of one year's survey each, which go through `load` and `estimate`.
"""

import logging
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import polars as pl

from yearclass import Study
from yearclass.generator.population import Habits, Lake
from yearclass.generator.study import simulate

HABITS = {
    "none": Habits(),
    "5 aged per 10 mm": Habits(aged_per_10_mm=5),
    "gear misses small fish": Habits(half_caught_mm=230),
    "dome-shaped gear": Habits(half_caught_mm=150, dome_mm=420),
    "spring and autumn": Habits(autumn=True),
    "scales under-age from 4": Habits(under_aged_from=4),
    "plus group 5+": Habits(plus_group=5),
    "uneven year classes": Habits(recruit_log_sd=0.8),
    "356 mm limit": Habits(min_length_mm=356),
}


class Checked(NamedTuple):
    """An estimate that is held against the truth."""

    quantity: str
    method: str
    age: int | None
    truth: str  # the name of its true value


ESTIMATES = {
    "Length at age 3, plain": Checked("length_at_age", "observed", 3, "length_at_age_3"),
    "Length at age 3, by key": Checked("length_at_age", "age_length_key", 3, "length_at_age_3"),
    "L∞, plain": Checked("linf", "von_bertalanffy", None, "linf"),
    "L∞, adjusted": Checked("linf", "von_bertalanffy_adjusted", None, "linf"),
    "Survival": Checked("survival", "robson_chapman", None, "survival"),
    "PSD": Checked("psd", "gabelhouse", None, "psd"),
}


def surveyed(habits, lakes):
    """The estimates of each lake, beside its true values. Year classes are even unless the habit says otherwise."""
    records = {"electrofishing": [], "scale_readings": []}
    truths = []
    for seed in range(lakes):
        lake = Lake(f"Lake {seed}", years=1, per_m_rise=0, per_m_level=0, recruit_log_sd=0, habits=habits)
        frames, (truth,) = simulate(lake, seed)
        truths.append(truth | {"lake": lake.name, "linf": float(lake.linf_mm)})
        for kind, parts in records.items():
            parts.append(frames[kind].drop(pl.selectors.matches("annulus|radius|tag|reward|recapture|marked")))
    with tempfile.TemporaryDirectory() as name:
        for kind, parts in records.items():
            pl.concat(parts).write_csv(Path(name, f"simulated_{kind}.csv"))
        Path(name, "study.toml").write_text("[[stocks]]\nfirst_full_age = 2\n", encoding="utf-8")
        logging.getLogger("yearclass").setLevel(logging.ERROR)
        study = Study(Path(name, "study.duckdb"))
        study.load(name)
        study.estimate()
        return study.query("select * from estimates where estimate is not null").join(pl.DataFrame(truths), on="lake")


def cells(habits, lakes):
    """For each estimate its median bias, its coverage, and the share with a caution where that is over a fifth."""
    estimates = surveyed(habits, lakes)
    for quantity, method, age, truth in ESTIMATES.values():
        rows = estimates.filter(pl.col("age").eq_missing(age), quantity=quantity, method=method)
        stratum = "season=spring" if "season=spring" in rows["stratum"] else "all"
        bias, covered, cautioned = rows.filter(stratum=stratum).select(
            bias=(pl.col("estimate") / pl.col(truth) - 1).median(),
            covered=pl.col(truth).is_between("ci_low", "ci_high").mean(),
            cautioned=(pl.col("status") == "caution").mean(),
        ).row(0)  # fmt: skip
        cautions = f" ({cautioned:.0%})" if cautioned > 0.2 else ""
        yield f"{bias:+z.1%}, {covered:.0%}{cautions}"


def line(name, lakes):
    return f"| {name} | {' | '.join(cells(HABITS[name], lakes))} |"


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    print(f"| Habit | {' | '.join(ESTIMATES)} |\n|---|{'---|' * len(ESTIMATES)}")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for text in pool.map(line, HABITS, [count] * len(HABITS)):
            print(text, flush=True)
