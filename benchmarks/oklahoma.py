"""Forecasts and parameter sets on real surveys: python -m benchmarks.oklahoma FOLDER

The forecasts are made from the surveys up to 2018, and held against each series' first later survey.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from yearclass import DataError, Study
from yearclass.pipeline.management.standings import is_sport_fish
from yearclass.schemas.settings import Settings

LAST_YEAR = 2018
SERIES = ["lake", "species", "gear", "age", "quantity", "unit"]
# Of lengths at age, the keyed where there is one. A survey needs 20 fish for a PSD, 5 for a length, or 3 samples.
SURVEYS = """
    select lake, species, gear, age, quantity, unit, year, arg_min(estimate, method) as estimate
    from estimates
    where stratum = 'all' and estimate is not null
        and method in ('mean_of_samples', 'gabelhouse', 'observed', 'age_length_key')
        and n >= case quantity when 'psd' then 20 when 'length_at_age' then 5 when 'cpue' then 3 end
    group by all
"""
AGED = "select lake, species, quantile_cont(length_mm, 0.99) from scale_readings group by all having sum(count) >= 50"


def early_study(folder, source):
    for path in source.iterdir():
        rows = pl.read_csv(path, infer_schema=False) if ".csv" in path.suffixes else pl.DataFrame()
        if "Year" in rows.columns:
            rows = rows.filter(pl.col("Year").cast(pl.Int32, strict=False) <= LAST_YEAR)
        if len(rows):
            rows.write_csv(folder / f"{path.name.partition('.')[0]}.csv")
    return estimated(folder / "early.duckdb", folder)


def estimated(path, source):
    study = Study(path)
    study.load(source, skip_invalid=True)
    study.count_once()
    study.estimate()
    return study


def forecasts(early, whole):
    """Each line's name, series, mean absolute error, that of the last survey, and the share that the intervals hold."""
    last = early.query(SURVEYS).sort("year").group_by(SERIES).agg(last=pl.col("estimate").last())
    later = whole.query(SURVEYS).filter(pl.col("year") > LAST_YEAR).sort("year")
    later = later.group_by(SERIES).agg(truth=pl.col("estimate").first())
    rows = early.query("from next_survey").join(last, on=SERIES, nulls_equal=True)
    rows = rows.join(later, on=SERIES, nulls_equal=True)
    rates = rows.filter(quantity="cpue")
    is_sport = rates["species"].map_elements(lambda name: is_sport_fish(name, Settings()), pl.Boolean)
    lines = {
        "Length at age, ln": (rows.filter(quantity="length_at_age"), np.log),
        "PSD, points": (rows.filter(quantity="psd"), np.array),
        "Catch rate, ln (1 + rate)": (rates, np.log1p),
        "The same, sport fish": (rates.filter(is_sport), np.log1p),
        "Catch rate, ln (0.1 + rate)": (rates, lambda rate: np.log(0.1 + rate)),
    }
    for name, (series_rows, scale) in lines.items():
        truth, ours, same = (scale(series_rows[column].to_numpy()) for column in ("truth", "estimate", "last"))
        held = series_rows["truth"].is_between(series_rows["ci_low"], series_rows["ci_high"]).mean()
        yield name, len(series_rows), np.abs(ours - truth).mean(), np.abs(same - truth).mean(), held


def doubts(study, lake, species, longest):
    """Why a stock's set is not plausible; nothing if it is."""
    try:
        study.build_params("set", lake=lake, species=species)
    except DataError as error:
        return [str(error)]
    value = dict(study.params("set").filter(pl.col("age").fill_null(1) == 1).select("name", "value").rows())
    spans = {
        "growth.linf_mm": (0.6 * longest, 1.6 * longest),
        "growth.k": (0.04, 1.5),
        "growth.t0": (-3, 1),
        "natural_mortality": (0.05, 1.5),
        "fishing_mortality": (0.005, 2),
    }
    return [f"{name} = {value[name]:.3g}" for name, (low, high) in spans.items() if not low <= value[name] <= high]


if __name__ == "__main__":
    logging.getLogger("yearclass").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as name:
        early = early_study(Path(name), Path(sys.argv[1]))
        whole = estimated(Path(name, "whole.duckdb"), sys.argv[1])
        print(
            "| Forecast | Series | Mean error | Same as last | Better by | Interval holds |\n|---|---|---|---|---|---|"
        )
        for line, series, ours, same, held in forecasts(early, whole):
            print(f"| {line} | {series} | {ours:.3g} | {same:.3g} | {1 - ours / same:.0%} | {held:.0%} |", flush=True)
        doubts_by_stock = {
            (lake, species): doubts(whole, lake, species, longest)
            for lake, species, longest in whole.query(AGED).sort("lake", "species").rows()
            if is_sport_fish(species, Settings())
        }
    plausible = np.mean([not reasons for reasons in doubts_by_stock.values()])
    print(f"\n{len(doubts_by_stock)} stocks, {plausible:.1%} plausible.")
    for stock, reasons in doubts_by_stock.items():
        if reasons:
            print(*stock, *reasons, sep=", ")
