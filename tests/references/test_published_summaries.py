"""Results of FSA 0.10.0 and R 4.2 for published data sets, from the few counts and sums that decide them.

The fish are made up to have those sums. The names of the data sets are those of FSA and FSAdata.
"""

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import of, tagged, write

CLOSED, FITTED = 1e-6, 1e-3

# CutthroatAL: Auke Lake, Alaska (Harding, Hoover and Marshall 2010), as a method-B table.
# Each year's catch, and how many of those fish were next caught one, two and three years later.
CUTTHROAT = {
    1998: (89, [22, 4]),
    1999: (352, [90, 4, 2]),
    2000: (292, [37, 13, 1]),
    2001: (233, [43, 2, 1]),
    2002: (259, [96, 2, 2]),
    2003: (370, [88, 10, 1]),
    2004: (290, [40, 4]),
    2005: (134, [13]),
    2006: (140, []),
}
# WR79: Westrheim and Ricker's hypothetical sample, their Table 2A. By length in cm, the fish measured and those aged.
AGE_BY_LENGTH = {
    35: (6, {4: 2}),
    40: (61, {4: 5}),
    45: (242, {4: 20}),
    50: (383, {4: 32}),
    55: (244, {4: 23}),
    60: (84, {4: 3, 5: 2}),
    65: (97, {5: 8}),
    70: (146, {5: 12}),
    75: (108, {5: 8, 6: 1}),
    80: (94, {5: 2, 6: 6}),
    85: (137, {6: 10, 7: 1}),
    90: (185, {6: 5, 7: 12, 8: 2}),
    95: (239, {6: 1, 7: 12, 8: 3, 10: 1}),
    100: (207, {7: 10, 8: 3, 9: 5}),
    105: (102, {7: 2, 8: 3, 9: 1, 10: 1}),
    110: (30, {7: 1, 8: 1, 9: 1, 10: 1, 11: 1}),
    115: (4, {10: 2}),
}
# SpotVA1: Virginia spot (Center for Quantitative Fisheries Ecology, Old Dominion University, 2002).
# By age: the fish, the sum of their lengths in inches, and the sum of the squares.
SPOT = {
    0: (25, 193.3, 1507.17),
    1: (248, 2268.2, 21048.14),
    2: (58, 638.6, 7091.42),
    3: (56, 683.5, 8382.49),
    4: (15, 186.1, 2317.67),
    5: (1, 12.4, 153.76),
}
# LakeTroutEggs: Lake Superior (Schram 1993). Of log10 length and log10 eggs: the means, and the sums of squares and
# products about them.
LAKE_TROUT = 101
LOG_MEANS = [2.877483696, 3.750286104]
LOG_SQUARES = [[0.1909572763, 0.5790393652], [0.5790393652, 4.1170189607]]


def cutthroat():
    tags = {year: [] for year in CUTTHROAT}
    for year, (caught, next_caught) in CUTTHROAT.items():
        tags[year] += [f"{year}-{n}" for n in range(caught - len(tags[year]))]
        released = list(tags[year])
        for later, fish in enumerate(next_caught, year + 1):
            tags[later] += [released.pop() for _ in range(fish)]
    return [row for year in tags for row in tagged(f"{year}-06-01", tags[year])]


def measured_and_aged():
    rows = []
    for cm, (measured, aged) in AGE_BY_LENGTH.items():
        counts = aged | {"": measured - sum(aged.values())}
        rows += [{"length_mm": 10 * cm, "age": age, "count": fish} for age, fish in counts.items()]
    return rows


def lake_trout():
    """Points round a circle have no mean and no correlation, so they can be stretched to any sums of squares."""
    angle = 2 * np.pi * np.arange(LAKE_TROUT) / LAKE_TROUT
    circle = np.column_stack([np.cos(angle), np.sin(angle)]) * np.sqrt(2 / LAKE_TROUT)
    logs = LOG_MEANS + circle @ np.linalg.cholesky(LOG_SQUARES).T
    return [{"length_mm": mm, "eggs": eggs} for mm, eggs in 10**logs]


def lengths_with(fish, total, squares):
    if fish == 1:
        return [total]
    steps = np.linspace(-1, 1, fish)
    return total / fish + steps / np.linalg.norm(steps) * np.sqrt(squares - total**2 / fish)


@pytest.fixture(scope="module")
def cases(study_of):
    return study_of(
        tags=of("Auke", cutthroat(), species="Cutthroat Trout"),
        catch=of("WR79", measured_and_aged(), species="Lake Trout", date="1979-05-01"),
        eggs=of("Superior", lake_trout(), species="Lake Trout"),
    )


def test_jolly_seber_of_cutthroat(cases):
    sizes = cases.estimates("abundance", "jolly_seber")
    assert [row["year"] for row in sizes] == list(range(1999, 2006))
    assert [round(row["estimate"], 1) for row in sizes] == [561.1, 394.2, 672.2, 301, 436.1, 553.7, 255.3]
    assert [round(row["se"], 1) for row in sizes] == [117.9, 44.2, 138.8, 21.8, 30.3, 84.3, 65.4]
    survival = cases.estimates("survival", "jolly_seber")
    assert [row["year"] for row in survival] == list(range(1998, 2005))
    assert [round(row["estimate"], 3) for row in survival] == [0.411, 0.349, 0.37, 0.218, 0.437, 0.451, 0.268]
    assert [round(row["se"], 3) for row in survival] == [0.088, 0.045, 0.071, 0.031, 0.041, 0.069, 0.072]


def test_age_length_key(cases):
    shares = [0.41637822, 0.16720135, 0.11388286, 0.1891707, 0.061572157, 0.032955436, 0.016306565, 0.0025327142]
    errors = [0.013206893, 0.013907259, 0.014938965, 0.021247383, 0.016537338, 0.011718417, 0.008988814, 0.0025740542]
    found = cases.estimates("age_composition", "age_length_key")
    assert [row["estimate"] for row in found] == approx(shares, CLOSED)
    assert [row["se"] for row in found] == approx(errors, CLOSED)


def test_fecundity_of_lake_trout(cases):
    assert cases.one("fecundity_log10_a")["estimate"] == approx(-4.9751019, CLOSED)
    assert cases.numbers("estimate se", "fecundity_b") == approx([3.032298, 0.35341144], CLOSED)


def test_von_bertalanffy_of_spot():
    ages = [age for age, (fish, _, _) in SPOT.items() for _ in range(fish)]
    found = yearclass.von_bertalanffy(ages, np.concatenate([lengths_with(*sums) for sums in SPOT.values()]))
    assert found["estimate"].to_list() == approx([16.798345, 0.22492721, -2.5574236], FITTED)
    assert found["se"].to_list() == approx([1.9346513, 0.069216569, 0.47497609], FITTED)


def test_a_census_in_which_not_every_fish_was_clipped(yc):
    """Whittlesey Creek in 2011, from the fishR project (CC BY), under its own headers."""
    counts = {
        "25-May-11,mark,Species1,FALSE,FALSE": 55,
        "25-May-11,mark,Species2,TRUE,FALSE": 105,
        "25-May-11,mark,Species2,FALSE,FALSE": 46,
        "25-May-11,mark,Species3,TRUE,FALSE": 15,
        "25-May-11,mark,Species3,FALSE,FALSE": 1,
        "26-May-11,recap,Species1,FALSE,FALSE": 50,
        "26-May-11,recap,Species2,FALSE,FALSE": 236,
        "26-May-11,recap,Species2,FALSE,TRUE": 4,
        "26-May-11,recap,Species3,FALSE,FALSE": 17,
    }
    lines = [f"{line},{fish}" for line, fish in counts.items()]
    yc("load", write("a.csv", "sDate,run,species,clipped,recap,count", *lines), "--set", "lake=Whittlesey")
    yc("estimate")
    assert yc.one("abundance", "chapman", species="Species2")["estimate"] == approx(106 * 241 / 5 - 1)
    assert "No recaptures" in yc.one("abundance", "chapman", species="Species3")["note"]
    assert not yc.estimates("abundance", species="Species1")
