"""The simulators against Orth (1977), Jester and others (1977), Botsford's box in the textbook, and rFAMS 0.0.2."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.simulators.sets import curve, orth, series, stock_of
from tests.support import PUBLISHED
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import per_recruit, run, size_structure
from yearclass.simulators.stock import nominal


def test_model_3_tables_23_to_25_through_the_command_line(yc):
    rows = yc.json("simulate", "production", "--params", PUBLISHED / "orth-model-3.toml", "--years", 10)
    yearly = {
        name: [row["value"] for row in rows if row["quantity"] == name and row["age"] is None]
        for name in ("catch", "yield_kg", "gross_production_kg", "number")
    }
    assert [len(values) for values in yearly.values()] == [10, 10, 10, 11]
    assert [sum(values) for values in yearly.values()][:3] == approx([9706.5, 2402.7, 4032.9], 5e-4)
    assert yc.value("select count(*) from simulation_results where run_id = 1") == len(rows)
    assert "proportional to eggs" in yc("simulate", "production", "--params", PUBLISHED / "orth-model-3.toml").err


def test_model_1_and_its_equilibrium():
    found = run.sensitivity("leslie", orth(1)).results
    assert [
        series(found, "final_number", name)[0] for name in ("baseline", "egg_survival +10%", "egg_survival -10%")
    ] == approx([2434.3, 4038.1, 1400.4], abs=0.05)
    steady = run.simulate("leslie", orth(1, recruitment={"egg_survival": "equilibrium"})).results
    assert series(steady, "egg_survival") == approx([0.00014463], abs=5e-9)
    assert series(steady, "growth_rate") == approx([1])


# Orth's Table 2: the number after 20 years with each parameter 10% higher and lower.
TABLE_2 = {
    ("egg_survival", None): (3990, 1374),
    **{
        ("survival", age): pair
        for age, pair in enumerate(
            [(3928, 1388), (3935, 1390), (2981, 1891), (2735, 2079), (2568, 2232), (2421, 2366), (2397, 2396)], 1
        )
    },
    **{
        ("eggs_per_female", age): pair
        for age, pair in enumerate(
            [(3221, 1762), (2624, 2184), (2556, 2236), (2539, 2256), (2424, 2369), (2397, 2396)], 3
        )
    },
}


def truncated(name=None, age=None, factor=1):
    """The source's program, which drops fractions of a fish each year."""
    given = orth(1).by_age
    parts = {
        "survival": np.array(given.survival),
        "eggs_per_female": np.array(given.eggs_per_female),
        "egg_survival": np.array([0.00015]),
    }
    if name:
        parts[name][(age or 1) - 1] *= factor
    whole, exact = np.array(given.number), np.array(given.number)
    for _ in range(20):
        whole, exact = (
            np.append(n @ parts["eggs_per_female"] / 2 * parts["egg_survival"], (last * parts["survival"])[:-1])
            for n, last in ((whole, np.floor(whole)), (exact, exact))
        )
    return whole.sum(), exact.sum()


def test_model_1_table_2():
    """The printed numbers are those of a truncating program; the product equals that program without it."""
    found = run.sensitivity("leslie", orth(1)).results
    assert truncated()[0] == approx(2396, abs=1)
    for (name, age), printed in TABLE_2.items():
        for way, factor, number in zip(("+10%", "-10%"), (1.1, 0.9), printed, strict=True):
            whole, exact = truncated(name, age, factor)
            assert whole == approx(number, abs=1)
            assert series(found, "final_number_net_sensitivity", f"{name} {way}", age) == approx(
                [exact / truncated()[1] - 1]
            )
    assert series(found, "final_number_relative_sensitivity", "egg_survival +10%") == [1]


def test_model_2_appendix_d():
    found = run.simulate("water-level", orth(2)).results
    assert series(found, "egg_survival") == approx([0.00008142], abs=5e-9)
    assert [series(found, "number")[year - 1968] for year in (1969, 1973, 1974)] == approx([1716, 482, 67285], 0.02)


TOTALS = ("total_catch", "total_yield_kg", "total_gross_production_kg")


def totals(results, scenario="baseline", age=None):
    return [series(results, name, scenario, age)[0] for name in TOTALS]


# Orth's Tables 23, 24 and 25: catch, yield and gross production at +10%, then at −10%.
TABLES_23_TO_25 = {
    ("z0", None): (4259.1, 1300.1, 1900.7, 34154.7, 6829.4, 13278.8),
    ("fecundity.a", None): (11052.5, 2663.0, 4552.5, 8473.5, 2160.8, 3554.9),
    ("fecundity.b", None): (284395.6, 45960.7, 103749.9, 2445.0, 902.3, 1173.2),
    ("length_weight.a", None): (9706.3, 2402.6, 4032.6, 9706.2, 2402.6, 4032.6),
    ("length_weight.b", None): (9706.3, 2921.6, 5213.8, 9706.2, 1997.7, 3114.0),
}
_BY_AGE = {
    "number": """9966.0 2459.2 4136.6 9447.0 2346.1 3929.2 / 9941.0 2463.8 4135.0 9472.1 2341.4 3930.8
        / 9940.2 2462.2 4130.9 9472.7 2343.1 3934.9 / 9841.4 2437.6 4088.7 9571.2 2367.7 3977.1
        / 9770.8 2419.5 4059.2 9641.5 2385.8 4006.6 / 9734.3 2409.9 4044.2 9678.1 2395.4 4021.6
        / 9721.1 2406.5 4038.8 9691.3 2398.4 4026.9""",
    "length_growth": """10785.8 2920.2 5195.9 8840.8 2011.3 3177.3 / 10418.4 2656.9 4584.1 9080.7 2183.1 3563.3
        / 9968.1 2497.4 4236.9 9460.4 2314.1 3843.0 / 9799.4 2436.9 4106.6 9616.4 2369.6 3962.0
        / 9737.5 2414.4 4058.3 9675.6 2391.2 4008.1 / 9715.7 2406.3 4041.1 9696.8 2399.0 4024.8
        / 9708.6 2403.7 4035.3 9703.9 2401.7 4030.5 / 9706.5 2402.7 4033.4 9706.2 2402.5 4032.1""",
    "fishing_mortality": """9721.7 2322.6 3801.5 9673.7 2487.6 4284.7 / 9457.5 2339.4 3825.8 9968.6 2468.9 4257.6
        / 9529.8 2376.3 3916.5 9892.3 2429.7 4156.3 / 9605.4 2393.7 3974.5 9812.1 2411.9 4094.2
        / 9656.4 2400.5 4006.2 9758.4 2404.9 4060.8 / 9685.3 2403.0 4022.0 9728.1 2402.3 4044.3
        / 9699.6 2403.8 4029.3 9713.0 2401.4 4036.6 / 9707.0 2404.3 4032.8 9705.4 2400.9 4032.7""",
    "natural_mortality": """9172.4 2276.8 3801.5 10286.6 2539.3 4284.7 / 9236.1 2276.6 3825.8 10215.9 2539.5 4257.6
        / 9438.8 2323.7 3916.5 9990.1 2486.4 4156.3 / 9568.4 2359.6 3974.5 9851.1 2447.9 4094.2
        / 9641.5 2381.6 4006.2 9773.8 2424.6 4060.8 / 9679.3 2393.6 4022.0 9734.3 2412.1 4044.3""",
}  # the rows that can be read in the scan
TABLES_23_TO_25 |= {
    (name, age): tuple(map(float, row.split()))
    for name, rows in _BY_AGE.items()
    for age, row in enumerate(rows.split("/"), 1)
}


def test_model_3_sensitivity_tables(yc):
    found = pl.DataFrame(
        yc.json("sensitivity", "production", "--params", PUBLISHED / "orth-model-3.toml"), infer_schema_length=None
    )
    for (name, age), printed in TABLES_23_TO_25.items():
        assert totals(found, f"{name} +10%", age) + totals(found, f"{name} -10%", age) == approx(printed, 5e-4), (
            name,
            age,
        )
    assert series(found, "total_catch_net_sensitivity", "z0 +10%") == approx([-0.5612], abs=1e-4)


def test_the_14_inch_limit_holds_egg_survival_at_the_baseline():
    base = run.simulate("production", orth(3), scenarios=[Scenario(name="14in", min_length="14in")]).results
    held = {"egg_survival": series(base, "egg_survival")[0]}
    rates = {"fishing_mortality": [0, 0, 0.36853] + [0.45814] * 5}
    limited = totals(run.simulate("production", orth(3, by_age=rates, recruitment=held)).results)
    assert np.divide(limited, totals(base)) - 1 == approx([-0.376, 0.899, 3.401], abs=1e-3)
    # The scenario finds the source's share of legal fish at age 3 by itself, and few below it.
    f = [series(base, "catch", "14in", age)[0] / series(base, "mean_number", "14in", age)[0] for age in (1, 2, 3)]
    assert f == approx([0, 0, 0.36853], abs=0.01) and f[2] == approx(0.36853, 1e-3)
    assert series(base, "total_yield_kg_change", "14in")[0] > 0.7  # solved again it would be −28%


def test_young_of_the_year_production_of_appendix_f():
    """5,201,536 eggs, Z0 9.75769 and 54 g at age 1."""
    given = stock_of(
        [155],
        0,
        1,
        by_age={"weight_g": [54], "eggs_per_female": [5201.536], "female": [1], "mature": [1]},
        recruitment={"egg_survival": np.exp(-9.75769), "egg_weight_g": 0.0012},
    )
    found = run.simulate("production", given, 1).results
    assert [
        series(found, f"yoy_{name}_kg")[0] for name in ("mean_biomass", "gross_production", "net_production")
    ] == approx([10.46, 112.07, 10.01], abs=0.01)


def test_botsford_box_2_6():
    weights = [130, 400, 720, 1000, 1220, 1390, 1510, 1590]
    given = stock_of(
        [161, 225, 267, 295, 314, 326, 334, 339],
        -np.log(1 - 0.42),
        0.4,
        by_age={"weight_g": weights},
        fishery={"min_length_mm": 250},
    )
    found = run.simulate("yield", given).results
    assert [series(found, name)[0] for name in ("vulnerable_biomass_kg", "catch", "yield_kg")] == approx(
        [640, 307.69, 268.6], abs=0.5
    )
    assert (round(series(found, "catch")[0], 2), round(series(found, "yield_kg")[0], 1)) == (307.69, 268.6)
    assert found.filter(scenario="grid", quantity="yield_kg")["stratum"].n_unique() > 100


@pytest.mark.parametrize(
    ("limit", "cf", "cm", "grams", "fish"),
    [
        (254, 0.2, 0.3, 129995.22, 191.82663),
        (355.6, 0.35, 0.3, 162048.15, 171.82104),
        (457, 0.5, 0.15, 532909.83, 349.71111),
    ],
)
def test_beverton_holt_of_rfams(limit, cf, cm, grams, fish):
    """rFAMS counts its 1,000 recruits at age 0, a year earlier than here."""
    given = stock_of(
        [100] * 15, 0, -np.log(1 - cm), (4.531e-6, 3.1633), growth={"linf_mm": 621.4, "k": 0.25, "t0": -0.15}
    )
    found = per_recruit.beverton_holt(nominal(given), limit, -np.log(1 - cf), 15)
    assert np.concatenate(list(found.values())) * (1 - cm) == approx([grams / 1000, fish], 1e-6)


def test_jester_falling_catchability():
    effort = np.array([0, 5, 20, 40.0])
    mean, variance = size_structure.catchability(np.array([2 / 10]), 2**-0.5, effort)
    assert mean[:, 0] == approx(2 / (10 + effort), 1e-4)
    assert variance[:, 0] == approx(2 / (10 + effort) ** 2, 1e-3)


def test_jester_value_of_a_released_fish():
    given = stock_of(curve(500, 0.3), 0.4, 0.4, (500 / 500**3, 3), growth={"linf_mm": 500, "k": 0.3})
    _, weight, value = size_structure.release_value(nominal(given))
    assert np.interp(50, weight[:, 0], value[:, 0]) == approx(62.676, abs=0.002)
    (limit,) = series(run.simulate("size-structure", given, 1).results, "best_min_length_mm")
    assert 500 * (limit / 500) ** 3 == approx(77.89, abs=0.005)
