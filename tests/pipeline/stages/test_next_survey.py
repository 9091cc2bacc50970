"""Forecasts of simulated lakes whose means differ, and whose surveys scatter about them."""

import numpy as np
import polars as pl
import pytest
from scipy.special import expit

from yearclass.pipeline.stages import next_survey
from yearclass.schemas.settings import Settings

LAKES, YEARS = 1000, 6


def catch_rates(rng):
    rate = 40 * np.exp(rng.normal(0, 0.8, (LAKES, 1)) + rng.normal(0, 0.3, (LAKES, YEARS)))
    stations = rng.gamma(2, rate[:, :, None] / 2, (LAKES, YEARS, 4))
    return stations.mean(2), stations.std(2, ddof=1) / 2, 4


def sizes(rng):
    share = expit(rng.normal(0, 0.7, (LAKES, 1)) + rng.normal(0, 0.3, (LAKES, YEARS)))
    return 100 * rng.binomial(20, share) / 20, np.ones(share.shape), 20


@pytest.mark.parametrize(
    ("quantity", "simulate", "forecast"),
    [("cpue", catch_rates, next_survey.catch_rates), ("psd", sizes, next_survey.size_structure)],
)
def test_the_interval_holds_the_next_survey_and_misses_on_both_sides(quantity, simulate, forecast):
    value, se, n = simulate(np.random.default_rng(1))
    lake, year = np.indices((LAKES, YEARS - 1)).reshape(2, -1)
    columns = {"lake": [f"{n:04}" for n in lake], "year": year, "estimate": value[lake, year], "se": se[lake, year]}
    constants = {"species": "Walleye", "gear": "net", "unit": "fish/hour", "quantity": quantity, "n": n}
    (rows,) = forecast(pl.DataFrame(columns | constants), Settings())
    found = rows.estimate
    came = value[:, -1]
    assert 0.002 < np.mean(came < found.low) < 0.04 and 0.002 < np.mean(came > found.high) < 0.04
    assert np.abs(found.value - came).mean() < 0.9 * np.abs(value[:, -2] - came).mean()
