"""How often a projection's 90% band holds the truth: python -m benchmarks.projection [LAKES]

Each simulated lake is surveyed for seven years. A set built from those records alone projects the next five,
with the water unknown, and is held against what the individual fish of the generator then did.
"""

import logging
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import polars as pl

from yearclass import Study
from yearclass.generator import study as generator
from yearclass.generator.population import Lake

SURVEYED = 7  # years
PROJECTED = 5
TRUTHS = {"number": "abundance", "catch": "harvest", "yield_kg": "yield_kg", "psd": "psd"}


def check_lake(seed):
    lake = replace(Lake(), years=SURVEYED + PROJECTED)
    last = lake.first_year + SURVEYED - 1
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        truth = pl.DataFrame(generator.write(folder, lake, seed)).filter(pl.col("year") > last)
        for path in folder.glob("*.csv"):
            pl.read_csv(path, infer_schema=False).filter(pl.col("date") < str(last + 1)).write_csv(path)
        study = Study(folder / "study.duckdb")
        study.load(folder)
        study.build_params("early", lake=lake.name, species=lake.species)
        results = study.simulate("production", "early", years=PROJECTED + 1).filter(pl.col("age").is_null())
    true = truth.select(
        "year", **{name: pl.col(true_name).cast(pl.Float64) for name, true_name in TRUTHS.items()}
    ).unpivot(index="year", variable_name="quantity", value_name="truth")
    return results.join(true, on=["year", "quantity"]).select(
        "quantity",
        lake=seed,
        held=pl.col("truth").is_between("low", "high"),
        error=pl.col("value") / pl.col("truth") - 1,
    )


if __name__ == "__main__":
    logging.getLogger("yearclass").setLevel(logging.ERROR)
    checks = pl.concat(check_lake(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 50))
    lakes = checks.group_by("quantity", "lake").mean()
    summary = lakes.group_by("quantity").agg(
        pl.col("held").mean(), se=pl.col("held").std() / pl.len().sqrt(), error=pl.col("error").median()
    )
    print("| Quantity | Band holds the truth | Median error |\n|---|---|---|")
    for quantity, held, se, error in summary.sort("quantity").rows():
        print(f"| `{quantity}` | {held:.0%} ± {se:.0%} | {error:+.0%} |")
