"""The published tables of sample_data, through `load` and `estimate`."""

import numpy as np
from pytest import approx

from yearclass.pipeline.estimators import cohorts, lines

BLACKWELL = {"lake": "Lake Carl Blackwell"}


def values(sample, quantity, method=None, **keys):
    return [row["estimate"] for row in sample.estimates(quantity, method, **BLACKWELL | keys)]


def test_zweiacker_1972_table_24(sample):
    printed = {"robson_chapman": [0.5288, 0.5964], "heincke": [0.4660, 0.5805], "jackson": [0.4679, 0.5918]}
    for method, rates in printed.items():
        assert values(sample, "survival", method) == approx(rates, abs=5e-5)
    assert values(sample, "survival_chi_square") == approx([14.98, 0.93], abs=0.005)  # 0.80 is a misprint
    row = sample.one("survival", "robson_chapman", year=1969, **BLACKWELL)
    assert row["estimate"] + np.array([-1.96, 1.96]) * row["se"] == approx([0.5697, 0.6232], abs=5e-5)
    assert row["ci_low"] < 0.5697 and row["ci_high"] > 0.6232  # these year classes are far from even


def test_zweiacker_1972_table_26_survival_by_age(sample):
    assert values(sample, "survival", "age_ratio", year=1968) == approx(
        [0.2546, 0.9411, 0.8437, 0.6481, 0.2857, 0.2], abs=1e-4
    )


def test_zweiacker_1972_tables_34_35_37(sample):
    printed = {"mean_biomass": 784.52, "gross_production": 415.49, "yield_weight": 6.83}
    for quantity, total in printed.items():
        assert values(sample, quantity, year=1968, age=None) == approx([total], abs=0.02)  # six terms, each rounded
    # The printed 1,348 divides by Z = 0.6368, where −ln 0.5288 is 0.63714.
    assert round(values(sample, "mean_number", year=1968)[0] * 0.63714 / 0.6368) == 1348


def test_zweiacker_1972_table_34_mean_biomass_from_its_rates():
    """Age I. The printed means of the other ages stray from the table's own formula by up to 0.5%."""
    assert cohorts.yearly_mean(np.array(41.80), 1.9713, np.array(1.3665)) == approx(57.43, abs=0.01)


def test_orth_1977_equation_6_1_and_table_4(sample):
    printed = {"intercept": -7601.3833, "per_m_rise": 62.5356, "per_m_level": 26.9689, "r2": 0.8820, "f": 33.6198}
    printed |= {"sequential_f_m_rise": 58.7560, "sequential_f_m_level": 8.4835, "standardised_m_level": 0.3435}
    for term, value in printed.items():
        assert values(sample, f"recruitment_{term}", "young_per_ha") == approx([value], 2e-4)
    skill = sample.one("recruitment_loo_r2", "young_per_ha")
    assert (round(skill["estimate"], 2), skill["status"]) == (0.76, "ok")


def test_orth_1977_table_6(sample):
    assert values(sample, "egg_potential", year=1968) == approx([10_493_072], abs=1)
    assert values(sample, "z0") == approx(
        [10.28849, 10.91087, 10.40079, 10.16375, 11.58655, 3.67791, 5.57877], abs=1e-5
    )


def test_orth_1977_equation_6_4_has_no_skill(sample):
    printed = {
        "intercept": (230.62, 2),
        "per_m_rise": (-0.9693, 4),
        "per_m_level": (-0.7750, 4),
        "r2": (0.8675, 4),
        "loo_r2": (-2.99, 2),
    }
    for term, (value, digits) in printed.items():
        row = sample.one(f"z0_{term}", **BLACKWELL)
        assert (round(row["estimate"], digits), row["status"]) == (value, "caution")
        assert "No skill" in row["note"]


def test_orth_1977_figure_15(sample):
    found = [values(sample, name, "walford_beverton")[0] for name in ("linf", "k", "t0")]
    assert (round(found[0], 1), round(found[2], 3)) == (621.4, -0.153)
    assert found[1] == approx(0.2527, abs=1e-4)  # printed from L∞ rounded to 621.4


def test_orth_1977_table_9_bartlett():
    found = lines.bartlett(
        np.zeros(4, int), np.array([24, 18, 18, 14.0]), np.array([0.313157, 0.414454, 0.841928, 0.266395])
    )
    assert (found.value[0], found.workings["p"][0]) == approx((8.86, 0.0312), abs=0.005)


def test_orth_1977_table_10_ancova():
    def of(n, *sums):
        return lines.Lines(np.array(n), np.array(n), np.zeros(len(n)), np.zeros(len(n)), *np.array(sums).T)

    each = of(
        [20, 20, 16], (0.099641, 0.330303, 1.509386), (0.098648, 0.297543, 1.739380), (0.142793, 0.375202, 1.252266)
    )
    pooled, _, means = lines.ancova(np.zeros(3, int), each, of([56], (0.410232, 1.383654, 6.642115)))
    assert (round(pooled.value[0], 4), round(means.value[0], 2)) == (2.9408, 7.11)


def test_escanaba_vpa_of_box_2_7(sample):
    found = {row["year"]: row["estimate"] for row in sample.estimates("abundance", "vpa", age=1)}
    printed = {1956: 16462, 1957: 1817, 1960: 13166, 1974: 17344, 1982: 17237, 1986: 8189}
    assert {year: round(found[year]) for year in printed} == printed
    assert found[1987] is None  # that year class had not reached age 12
    assert round(sample.one("fishing_mortality", "vpa", year=1962, age=3)["estimate"], 2) == 0.69
