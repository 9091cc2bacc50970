"""Did it change, how much must I sample, and which lakes need attention?"""

from datetime import date

import numpy as np
import pytest
from pytest import approx

from benchmarks import changes
from tests.support import BASS, write
from yearclass.pipeline.estimators import change, sample_size

COMPARE = ("compare", "--lake", "A", "--species", "LMB", "--before", "2011-2014", "--after", "2016-2019")


def surveys(lake, rates, month=5):
    """Two stations of an hour, a fish either side of each year's rate."""
    return [
        {"lake": lake, "date": f"{year}-{month:02}-01", "station": off, "count": rate + off, "length_mm": 250}
        for year, rate in rates.items()
        for off in (-1, 1)
    ]


def stepping(before, after):
    return {2011 + n: (before if n < 5 else after) + (-1) ** n for n in range(9)}


def test_two_years_against_one_by_hand():
    """With r = 0.8 × 0.7 between neighbours and s = 0.7 r two years apart, the step of 9 has the variance
    σ² (1.5 + r / 2 − r − s), and the squares of 2 estimate σ² (1 − r)."""
    found = change.slope(np.zeros(3, int), np.arange(3), np.array([0, 0, 1.0]), np.array([10, 12, 20.0]), np.zeros(3))
    r = 0.8 * 0.7
    se = np.sqrt((1.5 - r / 2 - 0.7 * r) * 2 / (1 - r))
    assert (found.value[0], found.se[0], found.high[0]) == approx((9, se, 9 + 12.7062 * se))


@pytest.mark.parametrize(("z", "recruit_sd"), changes.STOCKS.values())
def test_lakes_where_nothing_changed_seldom_alarm(z, recruit_sd):
    years = np.arange(11)
    for index in changes.unchanging_lakes(np.random.default_rng(1), years, z, recruit_sd, 1000):
        assert all(changes.false_alarms(years, x, *index) <= 0.1 for x in (years, (years >= 5) * 1.0))


def test_a_change_is_set_against_the_other_lakes(yc):
    others = [row for n, lake in enumerate("BCD") for row in surveys(lake, stepping(20 + n, 40 + 2 * n))]
    yc.analyse(surveys("A", stepping(30, 60)) + surveys("A", {2012: 500}, month=10) + others, effort_minutes=60)
    rate = next(row for row in yc.json(*COMPARE) if row["quantity"] == "cpue")
    assert [rate[name] for name in ("before", "after", "change", "controls")] == approx([30, 60, 30, 3])
    assert rate["ci_low"] > 0 and rate["net_change"] == approx(0) and "other lakes" in rate["note"]
    assert "A rise." in yc(*COMPARE).out

    yc("load", write("study.toml", *(f'[[regulations]]\nlake = "{lake}"\nstart = 2015\nbag = 2' for lake in "AB")))
    assert yc.json(*COMPARE)[0]["controls"] == 2
    yc("report", "--lake", "A")
    assert "before and since the rule of 2015" in next(yc.db.parent.glob("report/report-a-*")).read_text(
        encoding="utf-8"
    )


@pytest.mark.thorough
def test_too_few_years_give_a_reason(yc):
    yc.analyse(surveys("A", {2012: 20, 2017: 40}), effort_minutes=60)
    (rate, *_) = yc.json(*COMPARE)
    assert (rate["status"], rate["change"], rate["ci_low"]) == ("not_estimable", 20, None)
    assert "must end before" in yc(*COMPARE[:-1], "2014-2019", code=2).err
    assert "no estimates in those years" in yc(*COMPARE[:5], "--before", 1990, "--after", 1995, code=1).err


def test_sample_sizes_by_hand():
    assert sample_size.for_precision(1, 0.25) == 16
    assert sample_size.to_mark(10_000, 0.1) == 910  # about 83 recaptures
    assert sample_size.for_share(0.5, 1, 0.1) == 97
    assert sample_size.to_age(np.log(2), 0.5, 0.1) == 209  # 2 × (¼ / ½) / (0.693² × 0.1²)
    # Cohen (1988), Table 2.4.1: 64 in each group find half a standard deviation four times in five.
    assert sample_size.for_change(0.0004 / 1.01, 0.01) == 64


@pytest.mark.thorough
def test_the_stations_planned_reach_their_promise():
    assert min(changes.stations(np.random.default_rng(1), 2, (10, 10), trials=300)) >= 0.78


def test_plan_goes_by_the_lakes_own_scatter(yc):
    """Catches of 5 and 15 in turn have a CV of a half."""
    rows = [{"station": n, "count": 5 + n % 2 * 10, "length_mm": 250} for n in range(400)]
    yc.analyse(rows, date="2020-05-01", effort_minutes=10)
    needs = yc.json("plan", "--lake", "Blue", "--species", BASS, "--precision", 10)
    assert 25 < needs[0]["needed"] < 30 and needs[0]["last_time"] == 400
    assert "fish to tag" in yc("plan", "--lake", "Blue", "--species", BASS).out
    assert "--precision" in yc("plan", "--lake", "Blue", "--species", BASS, "--precision", 0.2, code=2).err


def test_attention_has_each_main_stocks_trend_place_and_surprise(yc):
    steady = [row for n, lake in enumerate("CDEF") for row in surveys(lake, stepping(20 + 20 * n, 20 + 20 * n))]
    rising = surveys("A", {2011 + n: 20 + 4 * n + n % 2 for n in range(9)})
    crashed = surveys("B", stepping(300, 300) | {2020: 11})
    write("study.toml", "[lakes.A]", 'name = "Lake Alder"', 'district = "North"')
    yc.analyse(rising + crashed + steady, effort_minutes=60)
    a, b, c, *_ = yc.rows("from attention")
    assert (a["lake_name"], a["district"], a["cpue"], a["cpue_trend"]) == ("Lake Alder", "North", 52, "rising")
    assert (a["cpue_percentile"], a["years_since_survey"]) == (60, date.today().year - 2019)
    assert (b["surprises"], c["surprises"], c["cpue_trend"]) == ("cpue below", None, "no clear trend")
