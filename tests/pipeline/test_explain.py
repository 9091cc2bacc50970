"""`explain` leads from an estimate back to its sums, checks and rows."""

import pytest

from tests.support import census
from yearclass.schemas.methods import METHODS


def test_explain_gives_the_sums_checks_and_rows(yc):
    yc.analyse(census((50, 0, 50), (40, 2, 40)))
    number = yc.one("abundance", "chapman")["estimate_id"]
    out = yc("explain", number).out
    for words in (
        "Chapman (1951)",
        "marked: 50",
        "recaptured: 2",
        "enough recaptures: doubtful",
        "marks at large: holds",
        "rows.csv (load 1): 3 rows: 2-4",
    ):
        assert words in out
    assert "There is no estimate" in yc("explain", 1, code=1).err


@pytest.mark.thorough
def test_every_method_of_the_sample_can_be_explained(sample):
    assert set(sample.column("select distinct method from estimates")) <= set(METHODS)
    for number in sample.column(
        "select min(estimate_id) from estimates where lake <> 'Simulated Lake' or quantity in ('cpue', "
        "'linf') group by method"
    ):
        assert "rows" in {line["part"] for line in sample.json("explain", number)}, number
