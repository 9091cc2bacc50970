"""False alarms of `compare` and of trends, and what `plan`'s sample sizes reach: python -m benchmarks.changes"""

from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import ndtr
from scipy.stats import ttest_ind

from yearclass.pipeline.estimators import change, sample_size, survival
from yearclass.pipeline.management import planning

LAKES = 4000
AGES = np.arange(1, 16)
SURVEYS = {
    "11 years running": np.arange(11),
    "every second year": np.arange(0, 11, 2),
    "4 years running": np.arange(3, 7),
}
STOCKS = {
    "bass, ln sd 0.6": (0.5, 0.6),
    "bass, ln sd 1": (0.5, 1),
    "long-lived, ln sd 1": (0.25, 1),
    "crappie, ln sd 1": (1, 1),
}


class Index(NamedTuple):
    """By lake and year."""

    value: np.ndarray
    se: np.ndarray


def unchanging_lakes(rng, years, z, recruit_sd, lakes=LAKES):
    """The catch rate and the PSD of each lake and year, with their errors, from 12 stations."""
    strength = rng.lognormal(-(recruit_sd**2) / 2, recruit_sd, (lakes, 30))
    number = strength[:, years[:, None] + 15 - AGES] * np.exp(-z * AGES)
    length = 550 * -np.expm1(-0.28 * AGES)
    stock, quality = (number @ ndtr((length - edge) / (0.1 * length)) for edge in (200, 300))
    expected = 15 * stock / stock.mean() * rng.lognormal(0, 0.15, stock.shape)
    catches = rng.negative_binomial(4, 4 / (4 + expected[:, :, None]), (*stock.shape, 12))
    fish = np.maximum(catches.sum(2), 1)
    share = rng.binomial(fish, quality / stock) / fish
    catch_rate = Index(catches.mean(2), catches.std(2, ddof=1) / 12**0.5)
    psd = Index(share, np.sqrt(share * (1 - share) / fish))
    return catch_rate, psd


def false_alarms(years, x, value, se):
    lakes = len(value)
    slopes = change.slope(
        np.repeat(np.arange(lakes), len(years)), np.tile(years, lakes), np.tile(x, lakes), value.ravel(), se.ravel()
    )
    return np.mean(slopes.low * slopes.high > 0)


def stations(rng, shape, pilot, trials=600):
    """The share of next surveys that reach an RSE of 25%, and of pairs that find a rise of half."""

    def catches(mean, n):
        return rng.negative_binomial(shape, shape / (shape + mean), n)

    reached = []
    for _ in range(trials):
        pilot_surveys = [catches(12, n) for n in pilot]
        rates = pl.DataFrame(
            [
                {"n": len(survey), "estimate": survey.mean(), "se": survey.std(ddof=1) / len(survey) ** 0.5}
                for survey in pilot_surveys
            ]
        )
        for_precision, for_change = (need.needed for need in planning.stations(rates, 25, 50))
        next_survey = catches(12, for_precision)
        differ = ttest_ind(catches(12, for_change), catches(18, for_change), equal_var=False).pvalue < 0.05
        reached.append((next_survey.std(ddof=1) / for_precision**0.5 <= 0.25 * next_survey.mean(), differ))
    return np.mean(reached, 0)


def fish(rng, trials=20_000):
    """The true relative standard error at the numbers planned for 20%."""
    marked = sample_size.to_mark(3000, 0.2)
    recaptured = rng.hypergeometric(marked, 3000 - marked, marked, trials)
    yield (f"{marked} marked of 3,000", (marked + 1) ** 2 / (recaptured + 1) - 1)
    aged = sample_size.to_age(0.5, 0.4, 0.2)
    ages = rng.multinomial(rng.binomial(aged, 0.4, trials), np.diff(-np.exp(-0.5 * np.arange(61))))
    yield f"{aged} aged, of which 40% are recruited", survival.robson_chapman_corrected(ages.astype(float)).value
    tags = planning.tagged(pl.DataFrame(), 20).needed
    yield f"{tags} tagged, of which 12% come back", rng.binomial(tags, 0.12, trials) / tags


if __name__ == "__main__":
    rng = np.random.default_rng(2026)
    print(
        "| Stock | Surveys | `compare`, catch rate | `compare`, PSD | Trend, catch rate | Trend, PSD |\n"
        + "|---" * 6
        + "|"
    )
    for stock, (z, recruit_sd) in STOCKS.items():
        for name, years in SURVEYS.items():
            indices = unchanging_lakes(rng, years, z, recruit_sd)
            shares = [false_alarms(years, x, *index) for x in ((years >= 5) * 1.0, years) for index in indices]
            print(f"| {stock} | {name} | {' | '.join(f'{share:.1%}' for share in shares)} |")
    print("\n| Catches | Planned from | Reach an RSE of 25% | Find a rise of half |\n|---|---|---|---|")
    for name, shape in {"even (k = 4)": 4, "patchy (k = 1)": 1}.items():
        for pilot in ((10,), (10, 10, 10)):
            print("| {} | {} stations | {:.0%} | {:.0%} |".format(name, sum(pilot), *stations(rng, shape, pilot)))
    print("\n| Planned for an RSE of 20% | True RSE |\n|---|---|")
    with np.errstate(all="ignore"):
        for name, estimates in fish(rng):
            print(f"| {name} | {np.nanstd(estimates) / np.nanmean(estimates):.1%} |")
