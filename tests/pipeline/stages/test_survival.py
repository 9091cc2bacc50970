"""Catch curves on small records, worked by hand."""

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import write
from yearclass.pipeline.estimators.mark_recapture import jolly_seber


def test_rates_are_refused_by_robson_chapman(yc):
    with pytest.raises(yearclass.UsageError, match="whole counts"):
        yearclass.survival([12.5, 6.1, 2.9])
    assert "a rate" in yc("load", write("ages.csv", "lake,species,year,age,catch", "Blue,LMB,2021,1,12.5"), code=1).err


def test_a_missing_age_is_zero_and_single_old_fish_leave_the_regression(yc):
    catch = {1: 200, 2: 90, 4: 20, 5: 9, 11: 1}
    yc.analyse([{"age": age, "catch": n} for age, n in catch.items()], year=2021)
    coded = sum((age - 1) * n for age, n in catch.items())
    assert yc.one("survival", "robson_chapman")["estimate"] == approx(coded / (320 + coded - 1))
    slope = np.polyfit([1, 2, 4, 5], np.log([200, 90, 20, 9]), 1)[0]
    assert yc.one("total_mortality", "catch_curve")["estimate"] == approx(-slope)
    steep = yearclass.survival([300, 20, 1, 1, 1, 1, 1, 1, 1]).filter(
        method="catch_curve_weighted", quantity="total_mortality"
    )
    assert 0.5 < steep["estimate"][0] < 3 and steep["se"][0] > 0  # the oldest fitted ln catch is negative


def test_a_rising_catch_curve_is_not_ok():
    assert "ok" not in yearclass.survival([100, 20, 40, 70, 95])["status"]


def test_survival_of_one_has_an_interval():
    counts = [50, 50, 50, 50], [0, 30, 45, 50], [30, 45, 50, 50], [30, 45, 50, 0], [0, 0, 0, 0]
    with np.errstate(all="ignore"):
        staying = jolly_seber(*np.array(counts, float))[1]
    assert staying.value[0] == 1 and staying.low[0] == approx(30 / (30 + 1.96**2), abs=1e-3)
