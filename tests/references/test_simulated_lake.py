"""The demo's estimates against the true values of its generator."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.support import ROOT, SIMULATED, Cli

TRUTH = json.loads((SIMULATED / "simulated_truth.json").read_text())
LAKE, YEARS = TRUTH["lake"], TRUTH["years"]


def yearly(sample, quantity, method, true):
    rows = [row for row in sample.estimates(quantity, method, lake=LAKE["name"], age=None) if row["year"]]
    assert [row["year"] for row in rows] == [year["year"] for year in YEARS]
    truth = np.array([year[true] if true in year else LAKE[true] for year in YEARS])
    value, low, high = (np.array([row[key] for row in rows]) for key in ("estimate", "ci_low", "ci_high"))
    return (value / truth).mean(), ((low <= truth) & (truth <= high)).sum()


# Each tolerance is about three standard errors of the mean of twelve years.
@pytest.mark.parametrize(
    ("quantity", "method", "true", "tolerance"),
    [
        ("abundance", "schnabel_chapman", "abundance", 0.11),
        ("survival", "robson_chapman", "survival", 0.08),
        ("linf", "von_bertalanffy", "linf_mm", 0.04),
        ("k", "von_bertalanffy", "k", 0.07),
        ("lw_b", None, "lw_b", 0.002),
        ("psd", None, "psd", 0.03),
        ("exploitation", None, "exploitation", 0.14),
        ("angler_effort", None, "angler_effort", 0.1),
        ("harvest", None, "harvest", 0.15),
    ],
)
def test_yearly_estimates_recover_the_truth(sample, quantity, method, true, tolerance):
    ratio, covered = yearly(sample, quantity, method, true)
    assert ratio == approx(1, abs=tolerance)
    assert covered >= 9  # of 12; fewer has a chance of 0.2% at 95%


def test_pooled_estimates_hold_the_truth(sample):
    truths = {
        ("reporting_rate", None): LAKE["reporting_rate"],
        ("recruitment_per_m_rise", "catch_curve_residual"): LAKE["per_m_rise"],
    }
    for (quantity, method), truth in truths.items():
        row = sample.one(quantity, method, lake=LAKE["name"])
        assert row["ci_low"] < truth < row["ci_high"]


def test_back_calculated_lengths_follow_the_true_curve(sample):
    rows = sample.estimates("length_at_age", "fraser_lee", lake=LAKE["name"], year=None)[:6]
    curve = LAKE["linf_mm"] * (1 - np.exp(-LAKE["k"] * (np.arange(1, 7) - LAKE["t0"])))
    assert max(abs(row["estimate"] - true) / row["se"] for row, true in zip(rows, curve, strict=True)) < 3


def test_year_class_strength_follows_the_true_recruits(sample):
    found = {row["year"]: row["estimate"] for row in sample.estimates("year_class_strength", lake=LAKE["name"])}
    pairs = [(found[year["year"] - 1], np.log(year["recruits"])) for year in YEARS if year["year"] - 1 in found]
    assert np.corrcoef(np.transpose(pairs))[0, 1] > 0.85


def test_the_sample_data_is_small_and_called_simulated():
    assert sum(path.stat().st_size for path in (ROOT / "sample_data").rglob("*.*")) < 2_000_000
    assert all(path.name.startswith("simulated") for path in SIMULATED.glob("*.csv"))


@pytest.mark.thorough
def test_demo_ends_with_a_summary_and_commands_that_work(yc):
    import shlex

    plain = Cli(None)
    out = plain("demo").out
    for word in (
        "simulated",
        "Abundance",
        "Petersen",
        "Survival",
        "Growth",
        "Exploitation",
        "Projection",
        "90% band",
        "index.html",
    ):
        assert word in out
    commands = [shlex.split(line) for line in out.splitlines() if line.startswith("  yearclass ")]
    assert len(commands) == 4
    for command in commands:
        plain(*command[1:])
    assert "must not mix" in plain("demo", "my-study", code=1).err
