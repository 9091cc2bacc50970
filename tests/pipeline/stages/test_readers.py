"""Two readers' ages of the same 20 fish, worked by hand."""

import numpy as np
from pytest import approx

# Fish by the first reader's age and the second's.
TABLE = {(2, 2): 6, (3, 3): 4, (2, 3): 4, (3, 2): 1, (3, 4): 1, (4, 3): 2, (2, 4): 2}


def test_agreement_error_and_the_three_tests_of_symmetry(yc):
    pairs = [ages for ages, fish in TABLE.items() for _ in range(fish)]
    rows = [
        {"fish_id": number, "length_mm": 250 + 3 * number, "reader": reader, "age": age}
        for number, ages in enumerate(pairs, 1)
        for reader, age in zip("AB", ages, strict=True)
    ]
    yc.analyse(rows, year=2021)

    def found(quantity, method=None):
        return yc.one(quantity, method, stratum="readers=A and B")["estimate"]

    percent_error = 100 * (5 * 0.5 / 2.5 + 3 * 0.5 / 3.5 + 2 * 1 / 3) / 20
    assert found("reader_agreement") == 0.5
    assert [found("reader_error", "ape"), found("reader_error", "acv")] == approx(percent_error * np.sqrt([1, 2]))
    assert found("reader_bias_chi_square", "mcnemar") == approx((7 - 3) ** 2 / 10)
    assert found("reader_bias_chi_square", "evans_hoenig") == approx((5 - 3) ** 2 / 8 + 2**2 / 2)
    assert found("reader_bias_chi_square", "bowker") == approx((4 - 1) ** 2 / 5 + (1 - 2) ** 2 / 3 + 2**2 / 2)
    assert sum(row["n"] for row in yc.estimates("length_at_age", "observed")) == 20  # two readings are one fish
