"""Results of FSA 0.10.0, fishmethods 1.13-1 and survey 4.1 for a few published counts, through the command line.

Each case is a lake of one study. PikeNY, SunfishIN, SMBassLS and BrookTroutTH are data sets of FSA and FSAdata, and
Blackwell is Zweiacker's (1972) sample. The creel is simulated.
"""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import census, entry, of, passes, returned, tagged
from yearclass.pipeline.estimators import survival

CLOSED, FITTED = 1e-6, 1e-3

# Marked, caught and recaptured; Petersen's, Bailey's and Chapman's estimate; its se and hypergeometric limits.
TWO_SAMPLES = [
    (196, 90, 9, 1960, 1783.6, 1791.7, 496.84483, 1101, 4151),
    (72, 54, 33, 117.81818, 116.47059, 117.08824, 9.01513, 103, 146),
    (948, 421, 167, 2389.8683, 2381.2857, 2382.7976, 129.05626, 2154, 2683),
    (38, 22, 1, 836, 437, 447.5, 240.99948, 175, 33050),
]
# Caught, recaptured and returned with a mark on each occasion. The limits are Schumacher and Eschmeyer's.
CENSUSES = {
    "PikeNY": {
        "counts": (
            [2, 3, 2, 3, 20, 18, 14, 9, 17, 6, 7, 10, 7, 5, 9, 8, 6, 1, 5, 2, 1],
            [0, 0, 0, 0, 2, 3, 4, 4, 14, 5, 6, 7, 7, 3, 6, 7, 4, 1, 5, 2, 1],
            [2, 3, 2, 3, 20, 18, 13, 9, 17, 6, 7, 9, 7, 5, 9, 7, 6, 1, 5, 2, 1],
        ),
        "estimates": {"schnabel": 88.320988, "schnabel_chapman": 87.243902, "schumacher_eschmeyer": 84.767857},
        "limits": (76.1729, 95.5492),
    },
    "SunfishIN": {
        "counts": (
            [10, 27, 17, 7, 1, 5, 6, 15, 9, 18, 16, 5, 7, 19],
            [0, 0, 0, 0, 0, 0, 2, 1, 5, 5, 4, 2, 2, 3],
            [10, 27, 17, 7, 1, 5, 6, 15, 9, 18, 14, 5, 6, 0],
        ),
        "estimates": {"schnabel": 447.5, "schnabel_chapman": 429.6, "schumacher_eschmeyer": 422.97123},
        "limits": (299.6589, 718.7388),
    },
}
# SMBassLS, with an effort of 7 each day. Abundance and catchability, each with its se.
DAILY_CATCH = [131, 69, 99, 78, 56, 76, 49, 42, 63, 47]
DEPLETIONS = {
    "leslie": (1060.2956, 169.26762, 0.014844025, 0.0035204909),
    "leslie_ricker": (1077.5713, 177.80352, 0.015250781, 0.0039116321),
    "delury": (1098.5033, 191.60489, 0.013193753, 0.0035857769),
    "delury_ricker": (1150.4196, 187.60831, 0.013193753, 0.0035857769),
}
# By the catches of the passes: abundance, its se, and the chance of capture.
REMOVALS = {
    (77, 50, 37): {"zippin": (238, 33.840432, 0.32156863), "carle_strub": (233, 31.35785, 0.33131313)},
    (45, 11, 18, 8): {"zippin": (91, 5.695272, 0.43386243), "carle_strub": (90, 5.3357837, 0.44324324)},
    (17, 10, 7): {"zippin": (43, 8.6977161, 0.4), "carle_strub": (41, 7.069087, 0.43037975)},
    (68, 17, 5): {"zippin": (91, 1.4645071, 0.75), "carle_strub": (91, 1.4645071, 0.75)},
    (38, 26): {"zippin": (109, 40.69557, 0.35555556), "carle_strub": (99, 29.849623, 0.4)},
}
# S and Z, each with its se; the regressions with their limits too.
CATCH_CURVES = {
    "BrookTroutTH": {
        "catch": {2: 112, 3: 45, 4: 58, 5: 12, 6: 8},
        "survival": (0.49460043, 0.023260749),
        "robson_chapman": (0.70400505, 0.047029374),
        "robson_chapman_corrected": (0.70182636, 0.14126553),
        "se_if_independent": 0.046727508,
        "catch_curve": (0.65998705, 0.13674098, 0.22481621, 1.0951579),
        "catch_curve_weighted": (0.6430183, 0.14174326, 0.19192798, 1.0941086),
    },
    "Blackwell 1968": {
        "catch": {1: 267, 2: 68, 3: 64, 4: 54, 5: 35, 6: 10, 7: 2},
        "survival": (0.52880076, 0.015346364),
        "robson_chapman": (0.63714356, 0.02902107),
        "robson_chapman_corrected": (0.63630699, 0.089177225),
        "se_if_independent": 0.028939019,
        "catch_curve": (0.68284588, 0.11361013, 0.39080174, 0.97489002),
        "catch_curve_weighted": (0.61960538, 0.10945968, 0.3382303, 0.90098045),
    },
}
# Hoenig and others (1998), Table 4: the tags of each year, and their returns in 1960, 1961 and 1962.
HOENIG = {1960: (1048, [72, 44, 8]), 1961: (844, [0, 74, 30]), 1962: (989, [0, 0, 54])}
COUNTS = {
    "05-02": 15,
    "05-27": 12,
    "06-07": 34,
    "06-12": 25,
    "06-24": 13,
    "06-27": 19,
    "05-11": 32,
    "05-26": 18,
    "06-16": 48,
    "06-22": 44,
    "06-23": 30,
    "06-29": 39,
}
TRIP_HOURS = [4.5, 4.6, 4.3, 3.7, 6.7, 2.8, 1.9, 3.3, 9.3, 4.2, 6, 3.5, 3.5, 7.9, 5.5, 5, 1.7, 4.6, 5.7, 6]
TRIP_CATCH = [2, 2, 1, 2, 2, 2, 0, 2, 1, 3, 3, 2, 1, 5, 3, 4, 1, 3, 4, 3]


def censuses():
    rows = []
    for marked, caught, recaptured, *_ in TWO_SAMPLES:
        rows += of(f"Marked {marked}", census((marked, 0, marked), (caught, recaptured, recaptured)))
    for name, given in CENSUSES.items():
        rows += of(name, census(*zip(*given["counts"], strict=True)))
    return rows


def hoenigs_tags():
    releases = []
    returns = []
    for year, (released, by_year) in HOENIG.items():
        tags = [f"{year}-{n}" for n in range(released)]
        releases += tagged(f"{year}-01-01", tags)
        for later, fish in enumerate(by_year, 1960):
            returns += returned(f"{later}-07-01", [tags.pop() for _ in range(fish)])
    return {"releases": of("Hoenig", releases), "returns": of("Hoenig", returns)}


@pytest.fixture(scope="module")
def cases(study_of):
    days = [{"date": f"2021-05-{day:02}", "count": fish} for day, fish in enumerate(DAILY_CATCH, 1)]
    trips = [
        {"date": date(2024, 5, 1) + timedelta(n), "hours": hours, "anglers": 1, "caught": fish}
        for n, (hours, fish) in enumerate(zip(TRIP_HOURS, TRIP_CATCH, strict=True))
    ]
    return study_of(
        entry("stocks", reporting_rate=0.18),
        entry("creel", start="2024-05-01", end="2024-06-30", day_hours=14),
        marks=censuses(),
        depletion=of("SMBassLS", days, effort_hours=7, fate="removed"),
        passes=[row for catches in REMOVALS for row in of(f"First {catches[0]}", passes(*catches))],
        ages=[
            row
            for name, given in CATCH_CURVES.items()
            for row in of(name, [{"age": age, "catch": fish} for age, fish in given["catch"].items()], year=1968)
        ],
        counts=[{"lake": "Creel", "date": f"2024-{day}", "anglers": anglers} for day, anglers in COUNTS.items()],
        trips=of("Creel", trips),
        **hoenigs_tags(),
    )


def test_chapman_in_one_call():
    row = yearclass.chapman(196, 90, 9).row(0, named=True)
    assert (row["estimate"], row["se"]) == approx((1791.7, 496.84483), CLOSED)


@pytest.mark.parametrize("case", TWO_SAMPLES, ids=lambda case: case[0])
def test_petersen_family(cases, case):
    marked, _, _, *estimates, se, low, high = case
    found = [cases.one("abundance", method, lake=f"Marked {marked}") for method in ("petersen", "bailey", "chapman")]
    chapman = found[-1]
    assert [*(row["estimate"] for row in found), chapman["se"]] == approx([*estimates, se], CLOSED)
    # The likelihood interval lies inside the exact one, which covers more than 95%.
    assert low - 1 < chapman["ci_low"] < chapman["estimate"] < chapman["ci_high"] < high


@pytest.mark.parametrize(("name", "given"), CENSUSES.items(), ids=CENSUSES)
def test_schnabel_family(cases, name, given):
    direct = dict(yearclass.schnabel(*given["counts"]).select("method", "estimate").rows())
    for method, size in given["estimates"].items():
        assert [cases.one("abundance", method, lake=name)["estimate"], direct[method]] == approx([size] * 2, CLOSED)
    caught, recaptured, _ = given["counts"]
    low, high = given["limits"]
    limits = cases.numbers("ci_low ci_high", "abundance", "schumacher_eschmeyer", lake=name)
    assert limits == approx([max(low, sum(caught) - sum(recaptured)), high], 1e-5)


@pytest.mark.parametrize("method", DEPLETIONS)
def test_leslie_and_delury(cases, method):
    size, q = (cases.numbers("estimate se", name, method, lake="SMBassLS") for name in ("abundance", "catchability"))
    assert size + q == approx(DEPLETIONS[method], CLOSED)


@pytest.mark.parametrize("catches", REMOVALS, ids=str)
def test_removal(cases, catches):
    lake = f"First {catches[0]}"
    for method, wanted in REMOVALS[catches].items():
        size = cases.numbers("estimate se", "abundance", method, lake=lake)
        assert size + cases.numbers("estimate", "capture_probability", method, lake=lake) == approx(wanted, CLOSED)


def test_removal_without_depletion_is_refused_where_fsa_gives_70():
    found = yearclass.removal([4, 3, 5])
    assert set(found["status"]) == {"not_estimable"}
    assert "at least 12" in found["note"][0]


@pytest.mark.parametrize(("name", "given"), CATCH_CURVES.items(), ids=CATCH_CURVES)
def test_catch_curves(cases, name, given):
    assert cases.numbers("estimate se", "survival", "robson_chapman", lake=name) == approx(given["survival"], CLOSED)
    for method in ("robson_chapman", "robson_chapman_corrected", "catch_curve", "catch_curve_weighted"):
        found = cases.numbers("estimate se ci_low ci_high", "total_mortality", method, lake=name)
        assert found[: len(given[method])] == approx(given[method], CLOSED)
    corrected = survival.robson_chapman_corrected(np.array([list(given["catch"].values())], float))
    assert corrected.workings["se_if_independent"] == approx(given["se_if_independent"], CLOSED)


def test_empirical_natural_mortality():
    one = np.ones(1)
    assert survival.mortality_from_age(11 * one, one).value == approx(0.5447431, CLOSED)
    assert survival.mortality_from_growth(621.4 * one, 0.25 * one, one).value == approx(0.38315106, CLOSED)


def test_tag_returns_of_hoenig_1998_table_4(cases):
    fishing = cases.estimates("fishing_mortality", "instantaneous_rates")
    assert [row["year"] for row in fishing] == list(HOENIG)
    assert [row["estimate"] for row in fishing] == approx([0.55448919, 0.69651074, 0.43144132], FITTED)
    assert [row["se"] for row in fishing] == approx([0.075051095, 0.090832179, 0.07488142], FITTED)
    natural = cases.numbers("estimate se status", "natural_mortality", "instantaneous_rates")
    assert natural == [approx(0.15749908, FITTED), approx(0.081993468, FITTED), "ok"]


def test_creel_effort_and_catch_rate(cases):
    assert cases.numbers("estimate se", "angler_effort") == approx([20701.333, 2363.7337], CLOSED)
    assert cases.numbers("estimate se", "catch_rate") == approx([0.48574446, 0.053359724], CLOSED)
