"""Whole processes, side by side: `load` and `estimate` against a bare read, and against benchmarks/baseline.py.

python -m benchmarks.speed [--oklahoma FOLDER] [--large]       Needs Linux or macOS, for the peak memory.
python -m benchmarks.speed [--oklahoma FOLDER] --only partial  `estimate` after one lake gains a survey.
python -m benchmarks.speed --only small-files                  2,000 small files.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from benchmarks import surveys

RUNS = 7  # of a task that is short, for its median
YEARCLASS = [sys.executable, "-m", "yearclass"]
STUDY_COLUMNS = ("Data", "Bare read", "`load`", "`load` again", "`estimate`", "Peak memory", "Baseline")
BARE_READ = """import duckdb, sys
with duckdb.connect(sys.argv[1]) as db:
    for n, path in enumerate(sys.argv[2:]):
        db.execute(f"create table t{n} as from read_csv(?, all_varchar = true)", [path]).fetchall()
"""


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float


def measure(*command):
    started = time.perf_counter()
    process = subprocess.Popen(map(str, command), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"Failed: {command}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def median_seconds(*command):
    return np.median([measure(*command).seconds for _ in range(RUNS)])


def one_round(paths, db):
    """The four tasks in turn, so that a slow spell of the machine falls on all of them alike."""
    bare = db.with_name("bare.duckdb")
    bare.unlink(missing_ok=True)
    db.unlink(missing_ok=True)
    load = [*YEARCLASS, "load", *paths, "--skip-invalid", "--db", db]
    files = [path / "*.csv" if path.is_dir() else path for path in paths]
    return [
        measure(sys.executable, "-c", BARE_READ, bare, *files),
        measure(*load),
        measure(*load),
        measure(*YEARCLASS, "estimate", "--db", db),
    ]


def study(name, paths, folder, runs=1, baseline=False):
    db = folder / "study.duckdb"
    rounds = [one_round(paths, db) for _ in range(runs)]
    bare, load, load_again, estimate = np.median([[cost.seconds for cost in costs] for costs in rounds], axis=0)
    peak_gb = max(cost.peak_gb for _bare, *costs in rounds for cost in costs)
    cells = [
        name,
        f"{bare:.1f} s",
        f"{load:.1f} s ({load / bare:.1f}×)",
        f"{load_again:.1f} s ({load_again / bare:.1f}×; {load_again / load:.0%} of the first)",
        f"{estimate:.1f} s ({estimate / bare:.1f}×)",
        f"{peak_gb:.1f} GB",
    ]
    script = Path(__file__).with_name("baseline.py")
    cells.append(f"{measure(sys.executable, script, *paths).seconds:.0f} s" if baseline else "")
    print_row(*cells)
    return db


def print_row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def print_header(*names):
    print_row(*names)
    print("|---" * len(names) + "|")


def add_next_survey(paths, size):
    """Appends a lake's latest year, a year on. Each fish is 1 mm longer, so is no copy.

    `size` is the lake's place among those with aged fish, from 0 for the fewest to 1 for the most.
    """
    samples, ages = (pl.read_csv(path, infer_schema=False) for path in paths)
    lakes = ages["Lake.Code"].value_counts().sort("count", "Lake.Code")["Lake.Code"]
    lake = lakes[round(size * (len(lakes) - 1))]
    samples = samples.filter(pl.col("Lake.Code") == lake)
    ages = ages.filter(pl.col("Lake.Code") == lake)
    year = pl.col("Year").cast(int)
    next_year = max(frame.select(year.max()).item() for frame in (samples, ages)) + 1
    for path, frame, length in zip(paths, (samples, ages), ("TL_mm", "TLmm"), strict=True):
        longer = pl.col(length).cast(float, strict=False) + 1
        survey = frame.filter(year == year.max()).with_columns(longer, Year=next_year)
        with path.open("ab") as file:
            survey.write_csv(file, include_header=False, null_value="NA")


def partial_round(db):
    """Each `estimate` starts from the same file, but for the last, which follows that of one lake."""
    copy = db.with_name("copy.duckdb")
    estimate = [*YEARCLASS, "estimate", "--db", copy]
    shutil.copyfile(db, copy)
    every_lake = measure(*estimate, "--all")
    shutil.copyfile(db, copy)
    return [every_lake, measure(*estimate), measure(*estimate)]


def partial_estimate(name, paths, folder, size):
    db = folder / "partial.duckdb"
    db.unlink(missing_ok=True)
    statewide = [shutil.copyfile(path, folder / f"statewide_{path.name}") for path in paths]
    load = [*YEARCLASS, "load", *statewide, "--skip-invalid", "--db", db]
    measure(*load)
    measure(*YEARCLASS, "estimate", "--db", db)
    add_next_survey(statewide, size)
    measure(*load)
    medians = np.median([partial_round(db) for _ in range(RUNS)], axis=0)
    every_lake, *others = (Cost(*median) for median in medians)
    print_row(name, f"{every_lake.seconds:.1f} s", *(as_share(cost, every_lake) for cost in others))


def as_share(cost, whole):
    of_time = cost.seconds / whole.seconds
    of_cpu_time = cost.cpu_seconds / whole.cpu_seconds
    return f"{cost.seconds:.1f} s ({of_time:.0%}; {of_cpu_time:.0%} of the CPU time)"


def tagged_lake(folder):
    rng = np.random.default_rng(1)
    fish = np.arange(100_000)
    day = np.append(fish % 40, rng.integers(0, 40, 20_000))
    tag = np.append(fish, rng.choice(fish, 20_000))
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
    for number, sample in enumerate(
        surveys.simulate_unit(999, 1).catch.partition_by("Lake.Code", "Year", "Station")[:2000]
    ):
        sample.write_csv(folder / f"{number}.csv")
    return [folder]


def simulation():
    """In a process that has already started."""
    from yearclass import Study
    from yearclass.pipeline.parameters.versions import from_file
    from yearclass.schemas.scenario import Scenario
    from yearclass.simulators.run import simulate

    with tempfile.TemporaryDirectory() as name:
        lake = Study(Path(name) / "study.duckdb")
        path = Path(name) / "set.toml"
        lake.load(Path(__file__).parents[1] / "sample_data" / "simulated_lake")
        lake.build_params("set", lake="Simulated Lake", species="LMB")
        path.write_text(lake.export_params("set"), encoding="utf-8")
        parameters = from_file(path).parameters
    scenarios = [Scenario(name=str(n), min_length=f"{n}in") for n in range(11, 21)]
    started = time.perf_counter()
    simulate("production", parameters, 50, scenarios)
    print(
        f"1,000 draws, 50 years, {len(parameters.by_age.number)} ages, 10 scenarios and the baseline: "
        f"{time.perf_counter() - started:.2f} s"
    )


def states(oklahoma, folder):
    """The files of each whole state, by the name of its row."""
    real = {"Oklahoma, 188,000 rows": [oklahoma / "samples.csv", oklahoma / "ages.csv"]} if oklahoma else {}
    return real | {"Simulated, 135,000 fish": surveys.write(folder, 1)}


def partial_estimates(oklahoma, folder):
    print_header("Data", "`estimate --all`", "`estimate` after one lake gains a survey", "`estimate` with no change")
    for name, paths in states(oklahoma, folder).items():
        partial_estimate(f"{name}, its median lake", paths, folder, 0.5)
        partial_estimate(f"{name}, its lake with most ages", paths, folder, 1)


def many_small_files(folder):
    study("Simulated, 2,000 small files", small_files(folder / "small"), folder)


def everything(oklahoma, large, folder):
    print_header(*STUDY_COLUMNS)
    for name, paths in states(oklahoma, folder).items():
        db = study(name, paths, folder, RUNS, baseline=True)
    if large:
        study("Simulated, 100,000 tagged fish", tagged_lake(folder), folder)
        many_small_files(folder)
        db = study("Simulated, 10 million fish", surveys.write(folder, 74), folder)
    print()
    partial_estimates(oklahoma, folder)
    surveys.simulate_unit(998, 0.01).catch.head(200).write_csv(folder / "one.csv")
    small_load = measure(*YEARCLASS, "load", folder / "one.csv", "--db", db).seconds
    query = median_seconds(*YEARCLASS, "query", "select * from loads", "--db", db)
    print(f"\nOne small file into the last database of the first table: {small_load:.1f} s")
    print(f"A small query of it: {query:.2f} s")
    print(f"--help: {median_seconds(*YEARCLASS, '--help'):.2f} s")
    simulation()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--oklahoma", type=Path, help="a folder with the real samples.csv and ages.csv")
    parser.add_argument("--large", action="store_true", help="also ten million rows, many tags and many files")
    parser.add_argument("--only", choices=("partial", "small-files"), help="one part alone")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed copy is compiled once, and not at every start
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
        if options.only == "partial":
            partial_estimates(options.oklahoma, folder)
        elif options.only == "small-files":
            print_header(*STUDY_COLUMNS)
            many_small_files(folder)
        else:
            everything(options.oklahoma, options.large, folder)


if __name__ == "__main__":
    main()
