"""Whole processes, side by side: `load` against a bare read, and `estimate` against benchmarks/baseline.py.

python -m benchmarks.speed [--oklahoma FOLDER] [--large]       Needs Linux or macOS, for the peak memory.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks import surveys

YEARCLASS = [sys.executable, "-m", "yearclass"]
BARE_READ = """import duckdb, sys
with duckdb.connect(sys.argv[1]) as db:
    for n, path in enumerate(sys.argv[2:]):
        db.execute(f"create table t{n} as from read_csv(?, all_varchar = true)", [path]).fetchall()
"""


def measure(*command, fresh=None, runs=3):
    """The median seconds, and the peak memory in GB. `fresh` is removed before each run."""
    seconds, peak = [], 0
    for _ in range(runs):
        if fresh:
            fresh.unlink(missing_ok=True)
        started = time.perf_counter()
        process = subprocess.Popen(map(str, command), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds.append(time.perf_counter() - started)
        if status:
            sys.exit(f"Failed: {command}")
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)
    return float(np.median(seconds)), peak


def study(name, paths, folder, compare=True, runs=3):
    db, bare = folder / "study.duckdb", folder / "bare.duckdb"
    load = measure(*YEARCLASS, "load", *paths, "--skip-invalid", "--db", db, fresh=db, runs=runs)
    estimate = measure(*YEARCLASS, "estimate", "--db", db, runs=runs)
    others = ["", ""]
    if compare:
        read = measure(sys.executable, "-c", BARE_READ, bare, *paths, fresh=bare)[0]
        script = measure(sys.executable, Path(__file__).with_name("baseline.py"), *paths, runs=1)[0]
        others = [f"{read:.1f} s ({load[0] / read:.1f}×)", f"{script:.1f} s ({script / estimate[0]:.1f}×)"]
    print(
        f"| {name} | {load[0]:.1f} s | {others[0]} | {estimate[0]:.1f} s | {others[1]} | "
        f"{max(load[1], estimate[1]):.1f} GB |",
        flush=True,
    )
    return db


def tagged_lake(folder):
    rng, fish = np.random.default_rng(1), np.arange(100_000)
    day, tag = np.append(fish % 40, rng.integers(0, 40, 20_000)), np.append(fish, rng.choice(fish, 20_000))
    catch = pl.DataFrame({"day": day, "tag_id": tag, "station": tag % 30, "length_mm": 250 + tag % 200}).sort(
        "day", "station"
    )
    catch = catch.select(
        pl.exclude("day"),
        lake=pl.lit("Simulated"),
        species=pl.lit("WAE"),
        date=pl.date(2021, 4, 1) + pl.duration(days="day"),
    )
    returns = pl.DataFrame({"tag_id": fish[::7]}).with_columns(
        lake=pl.lit("Simulated"), date=pl.date(2021, 10, 1), fate=pl.lit("harvested")
    )
    catch.write_csv(folder / "tagged.csv")
    returns.write_csv(folder / "returns.csv")
    return folder / "tagged.csv", folder / "returns.csv"


def small_files(folder):
    folder.mkdir()
    for number, sample in enumerate(surveys.one_unit(999, 1)[0].partition_by("Lake.Code", "Year", "Station")[:2000]):
        sample.write_csv(folder / f"{number}.csv")
    return [folder]


def simulation():
    """In a process that has already started."""
    from yearclass import Study
    from yearclass.pipeline.parameters.versions import from_file
    from yearclass.schemas.scenario import Scenario
    from yearclass.simulators.run import simulate

    with tempfile.TemporaryDirectory() as name:
        lake, path = Study(Path(name) / "study.duckdb"), Path(name) / "set.toml"
        lake.load(Path(__file__).parents[1] / "sample_data" / "simulated_lake")
        lake.build_params("set", lake="Simulated Lake", species="LMB")
        path.write_text(lake.export_params("set"), encoding="utf-8")
        given = from_file(path).parameters
    scenarios, started = [Scenario(name=str(n), min_length=f"{n}in") for n in range(11, 21)], time.perf_counter()
    simulate("production", given, 50, scenarios)
    print(
        f"1,000 draws, 50 years, {len(given.by_age.number)} ages, 10 scenarios and the baseline: "
        f"{time.perf_counter() - started:.2f} s"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--oklahoma", type=Path, help="a folder with the real samples.csv and ages.csv")
    parser.add_argument("--large", action="store_true", help="also ten million rows, many tags and many files")
    options = parser.parse_args()
    print(
        "| Data | `load` | Bare read (load takes) | `estimate` | Baseline (it takes) | Peak memory "
        "|\n|---|---|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.oklahoma:
            study(
                "Oklahoma, 135,000 catch rows",
                [options.oklahoma / "samples.csv", options.oklahoma / "ages.csv"],
                folder,
            )
        study("Simulated, 135,000", surveys.write(folder, 1), folder)
        db = study("Simulated, 1.35 million", surveys.write(folder, 10), folder)
        if options.large:
            study("One lake, 100,000 tagged fish", tagged_lake(folder), folder, compare=False, runs=1)
            study("2,000 small files", small_files(folder / "small"), folder, compare=False, runs=1)
            db = study("Simulated, 10 million", surveys.write(folder, 74), folder, compare=False, runs=1)
        surveys.one_unit(998, 0.01)[0].head(200).write_csv(folder / "one.csv")
        print(
            "\nOne small file into the last database: "
            f"{measure(*YEARCLASS, 'load', folder / 'one.csv', '--db', db, runs=1)[0]:.1f} s"
        )
        print(
            f"A small query of it: {measure(*YEARCLASS, 'query', 'select * from loads', '--db', db, runs=7)[0]:.2f} s"
        )
    print(f"--help: {measure(*YEARCLASS, '--help', runs=7)[0]:.2f} s")
    simulation()


if __name__ == "__main__":
    main()
