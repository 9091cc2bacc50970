"""The stages on small records whose answers can be worked out by hand, or by statsmodels and scipy."""

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats
from scipy.optimize import curve_fit
from statsmodels.stats.anova import anova_lm

from tests.support import BASS, census, passes, write, write_rows


def tagged(day, tags, **more):
    return [{"date": day, "station": 1, "tag_id": tag} | more for tag in tags]


def test_a_period_spans_years_pools_days_and_leaves_out_recruits(yc):
    write(
        "study.toml",
        "[[periods]]",
        'name = "winter"',
        "start = 2020-11-01",
        "end = 2021-03-31",
        "recapture_start = 2021-03-01",
        "min_length_mm = 200",
        "tag_loss = 0.1",
    )
    marking = tagged("2020-11-01", range(30), length_mm=250) + tagged("2020-11-05", range(20, 50), length_mm=250)
    yc.analyse(
        marking + tagged("2021-03-02", range(40, 70), length_mm=260) + tagged("2021-03-02", [""] * 99, length_mm=120)
    )
    assert yc.one("abundance", "petersen", year=2020)["estimate"] == approx(50 * 0.9 * 30 / 10)


def test_regions_and_size_groups_have_their_sums(yc):
    write(
        "study.toml", "[[periods]]", 'name = "May"', "start = 2021-05-01", "end = 2021-05-31", "size_groups_mm = [300]"
    )
    north = [row | {"region": "I", "length_mm": 250} for row in census((49, 0, 49), (39, 9, 39))]
    yc.analyse(north + [row | {"region": "II", "length_mm": 300} for row in census((99, 0, 99), (59, 19, 59))])
    for strata in (("region=I", "region=II", "region=sum"), ("size=<300", "size=300+", "size=sum")):
        assert [yc.one("abundance", "chapman", stratum=one)["estimate"] for one in strata] == approx([199, 299, 498])


def test_displaced_fish_are_added_back_and_their_homing_is_counted(yc):
    moved = tagged("2021-05-01", ["a", "b", "c"], fate="displaced", region="I")
    found = tagged("2021-05-02", ["a"], region="I") + tagged("2021-05-02", ["b"], station=7, region="II")
    stayers = (
        tagged("2021-05-01", range(20), region="I")
        + tagged("2021-05-02", range(10, 12), region="II")
        + tagged("2021-05-02", range(12, 30), region="I")
    )
    yc.analyse(moved + found + stayers)
    assert yc.one("abundance", "petersen")["estimate"] == approx(20 * 20 / 10 + 3)
    assert (yc.one("homing")["estimate"], yc.one("movement")["estimate"]) == approx((1 / 2, 2 / 10))
    assert yc.one("movement", stratum="from=I,to=II")["estimate"] == approx(2 / 10)


def test_schnabel_runs_and_allows_for_deaths(yc):
    write(
        "study.toml", "[[periods]]", 'name = "May"', "start = 2021-05-01", "end = 2021-05-31", "total_mortality = 3.65"
    )
    yc.analyse(census((100, 0, 100), (100, 10, 100), (100, 20, 100)))
    assert yc.one("running_abundance", stratum="through=2021-05-02")["estimate"] == approx(1000)
    first = 100 * np.exp(-0.01)
    assert yc.one("abundance", "schnabel_mortality")["estimate"] == approx(
        100 * (first + (first + 90) * np.exp(-0.01)) / 31
    )


def test_an_open_population_is_noticed(yc):
    yc.analyse(census(*[(200, recaptured, 200) for recaptured in (0, 40, 40, 40, 40, 40)]))
    assert "entering or leaving" in yc.one("abundance", "schnabel")["note"]


def test_density_and_standing_crop_follow_the_preferred_estimate(yc):
    write("study.toml", "[lakes.Blue]", "area_ha = 10")
    yc.analyse(census((99, 0, 99), (59, 19, 59)), length_mm=320, weight_g=500)
    assert [yc.one(name, "preferred")["estimate"] for name in ("abundance", "density", "standing_crop")] == approx(
        [299, 29.9, 14.95]
    )


def test_passes_at_two_stations_are_two_estimates_and_no_density(yc):
    write("study.toml", "[lakes.Blue]", "area_ha = 10")
    yc.analyse(passes(77, 50, 37) + [row | {"station": "B"} for row in passes(68, 17, 5)])
    assert [yc.one("abundance", "zippin", stratum=f"station={name}")["estimate"] for name in "AB"] == [238, 91]
    assert not yc.estimates("density")


def test_exploitation_is_corrected_for_loss_deaths_and_reporting(yc):
    write("study.toml", "[[stocks]]", "tagging_mortality = 0.1")
    ordinary = [
        row | {"second_tag_id": f"b{row['tag_id']}"} for row in tagged("2021-04-01", range(200), reward=5, age=3)
    ]
    back = [{"tag_id": n, "second_tag_id": f"b{n}" if n < 16 else "", "date": "2021-06-10"} for n in range(20)]
    yc(
        "load",
        write_rows(
            "returns.csv",
            back + [{"tag_id": n, "date": "2021-09-10"} for n in range(200, 220)],
            lake="Blue",
            fate="harvested",
        ),
    )
    yc.analyse(ordinary + tagged("2021-04-01", range(200, 300), reward=100, age=4))
    lost = 4 / (4 + 2 * 16)
    assert (yc.one("tag_loss", "double_tags")["estimate"], yc.one("reporting_rate")["estimate"]) == approx((lost, 0.5))
    effective = 0.9 * np.array([200 * 0.5 * (1 - lost**2), 100 * (1 - lost)])
    assert [row["estimate"] for row in yc.estimates("exploitation")] == approx(
        [*(20 / effective), 40 / effective.sum()]
    )
    assert yc.one("exploitation", stratum="month=6")["estimate"] == approx(20 / effective.sum())


def test_f_m_and_abundance_follow_from_exploitation(sample):
    own = {"lake": "Simulated Lake", "year": 2020, "age": None}
    u, z = (
        sample.one("exploitation", **own)["estimate"],
        sample.one("total_mortality", "robson_chapman_corrected", **own)["estimate"],
    )
    f = u * z / (1 - np.exp(-z))
    assert [
        sample.one(name, "tag_returns", **own)["estimate"] for name in ("fishing_mortality", "natural_mortality")
    ] == approx([f, z - f])
    assert sample.one("abundance", "harvest_over_exploitation", **own)["estimate"] == approx(
        sample.one("harvest", **own)["estimate"] / u
    )
    assert not sample.estimates("natural_mortality", "then_growth", lake="Simulated Lake")


def test_survival_along_a_cohort_uses_the_catch_rates(yc):
    years = {2020: ((2, 80), (3, 40)), 2021: ((2, 100), (3, 80))}
    yc.analyse(
        [
            {"date": f"{year}-05-01", "effort_hours": year - 2019, "age": age, "count": n}
            for year, ages in years.items()
            for age, n in ages
        ],
        station=1,
    )
    assert yc.one("survival", "cohort", year=2020, age=2)["estimate"] == approx((80 / 2) / 80)


def test_index_counts_unfinished_trips_holidays_and_targets(yc):
    write(
        "study.toml", "[[creel]]", "start = 2021-05-28", "end = 2021-06-01", "day_hours = 10", "holidays = [2021-05-31]"
    )
    days = {"05-28": 2, "06-01": 2, "05-29": 8, "05-31": 8}
    yc(
        "load",
        write_rows("counts.csv", [{"date": f"2021-{day}", "trailers": n} for day, n in days.items()], lake="Blue"),
    )
    trips = [(1, 2, BASS), (4, 0, "Walleye"), (0.2, 3, BASS)]
    yc.analyse(
        [{"hours": hours, "caught": n, "target_species": target} for hours, n, target in trips],
        date="2021-05-28",
        anglers=2,
        trailers=1,
        trip_complete="no",
    )
    assert yc.one("angler_effort")["estimate"] == approx(2 * 10 * (2 * 2 + 3 * 8))
    assert yc.one("catch_rate", "mean_of_ratios")["estimate"] == approx(0.5)
    assert yc.one("share_seeking", species=BASS)["estimate"] == approx(2 / 3)
    assert not yc.estimates("harvest")


def test_lines_and_their_comparison_match_statsmodels(yc):
    rng = np.random.default_rng(2)
    fish = pd.DataFrame(
        {"sex": ["female", "male"] * 40, "station": rng.integers(1, 9, 80), "length_mm": rng.uniform(200, 500, 80)}
    )
    fish["weight_g"] = 10 ** (
        -5.4 + 3.2 * np.log10(fish.length_mm) + 0.02 * (fish.sex == "female") + rng.normal(0, 0.03, 80)
    )
    yc.analyse(fish.to_dict("records"), date="2021-05-01")
    one, parallel, separate = (
        smf.ols(f"np.log10(weight_g) ~ np.log10(length_mm){more}", fish).fit() for more in ("", " + sex", " * sex")
    )
    assert [yc.one("lw_b")[key] for key in ("estimate", "se")] == approx([one.params.iloc[1], one.bse.iloc[1]])
    found = [yc.one(f"lw_{name}", stratum="between=sex")["estimate"] for name in ("pooled_b", "slopes_f", "means_f")]
    assert found == approx([parallel.params.iloc[-1], anova_lm(parallel, separate).F[1], anova_lm(one, parallel).F[1]])
    k = 1e5 * fish.weight_g / fish.length_mm**3
    assert yc.one("condition_factor")["estimate"] == approx(k.mean())
    assert yc.one("condition_factor")["se"] >= stats.sem(k) * (1 - 1e-9)
    assert yc.one("female")["estimate"] == 0.5


def test_growth_curves_of_many_groups_match_scipy(yc):
    rng, rows, wanted = np.random.default_rng(3), [], []
    for year, truth in enumerate([(500, 0.2, -0.5), (300, 0.6, 0.1), (800, 0.12, -1)], 2020):
        age = rng.integers(1, 11, 90)
        length = truth[0] * (1 - np.exp(-truth[1] * (age - truth[2]))) * rng.lognormal(0, 0.05, 90)
        wanted.append(curve_fit(lambda t, linf, k, t0: linf * (1 - np.exp(-k * (t - t0))), age, length, truth))
        rows += [{"year": year, "age": a, "length_mm": mm} for a, mm in zip(age, length, strict=True)]
    yc.analyse(rows)
    for at, name in enumerate(("linf", "k", "t0")):
        found = yc.estimates(name, "von_bertalanffy")
        assert [row["estimate"] for row in found] == approx([fit[at] for fit, _ in wanted], 1e-3)
        assert [row["se"] for row in found] == approx([covariance[at, at] ** 0.5 for _, covariance in wanted], 1e-3)


def test_body_scale_curvature_and_growth_rates(yc):
    radius = np.linspace(2, 8, 30)
    length = 20 + 40 * radius + 2 * radius**2 + np.random.default_rng(4).normal(0, 3, 30)
    write("study.toml", "[[stocks]]", "scale_intercept_mm = 0")
    yc.analyse(
        [
            {"length_mm": mm, "radius": r, "annulus_1": r / 4, "annulus_2": r / 2}
            for mm, r in zip(length, radius, strict=True)
        ],
        year=2021,
        age=2,
    )
    line, curve = (
        smf.ols(formula, pd.DataFrame({"y": length, "r": radius})).fit() for formula in ("y ~ r", "y ~ r + I(r ** 2)")
    )
    assert yc.one("body_scale_curvature_f")["estimate"] == approx(anova_lm(line, curve).F[1])
    assert yc.one("length_at_age", "regression", age=1)["estimate"] == approx(
        line.predict(pd.DataFrame({"r": radius / 4})).mean()
    )
    for quantity in ("individual_growth_rate", "population_growth_rate"):
        assert yc.one(quantity, age=1)["estimate"] == approx(np.log(2))
    assert yc.one("length_increment", stratum="year_class=2019", age=2)["estimate"] == approx(length.mean() / 4)


def test_increments_are_correlated_with_the_year_in_which_they_grew(yc):
    warmth = dict(zip(range(2010, 2016), (18, 22, 19, 24, 20, 21), strict=True))
    write("study.toml", "[[stocks]]", "scale_intercept_mm = 0")
    yc(
        "load",
        write_rows("years.csv", [{"year": year, "warmth": value} for year, value in warmth.items()], lake="Blue"),
        "--kind",
        "annual_values",
    )
    yc.analyse(
        [{"year": year + 1, "annulus_1": value / 10} for year, value in warmth.items() for _ in range(3)],
        age=1,
        length_mm=200,
        radius=3,
    )
    assert yc.one("increment_correlation", stratum="covariate=warmth", age=1)["estimate"] == approx(1)


def test_growth_and_condition_of_recaptured_fish(yc):
    first = np.linspace(200, 450, 20)
    later = 550 - (550 - first) * np.exp(-0.3 * 365 / 365.25)
    rows = [
        {"date": day, "tag_id": n, "length_mm": mm, "weight_g": k * mm**3 / 1e5}
        for day, lengths, k in (("2021-05-01", first, 1.4), ("2022-05-01", later, 1.2))
        for n, mm in enumerate(lengths)
    ]
    yc.analyse(
        rows + [{"date": "2022-05-01", "length_mm": mm, "weight_g": 1.4 * mm**3 / 1e5} for mm in later], station=1
    )
    assert [yc.one(name, "fabens")["estimate"] for name in ("linf", "k")] == approx([550, 0.3], 5e-3)
    assert yc.one("length_gain")["estimate"] == approx((later - first).mean() / 365)
    assert yc.one("condition_difference")["estimate"] == approx(-0.2)


def test_maturity_is_that_of_females_by_age(yc):
    fish = [(2, "F", "immature", 6), (2, "F", "mature", 2), (2, "M", "mature", 8), (3, "F", "mature", 5)]
    yc.analyse([dict(zip(("age", "sex", "maturity", "count"), row, strict=True)) for row in fish], date="2021-05-01")
    assert [row["estimate"] for row in yc.estimates("mature")] == approx([2 / 8, 1, 7 / 13])


def test_diet_by_season_and_size(yc):
    rows = [
        (1, "04", 250, "shad", 3),
        (1, "04", 250, "crayfish", 1),
        (2, "04", 320, "empty", ""),
        (3, "07", 320, "crayfish", 4),
    ]
    yc.analyse(
        [
            {"fish_id": n, "date": f"2021-{month}-10", "length_mm": mm, "prey": prey, "prey_count": count}
            for n, month, mm, prey, count in rows
        ]
    )
    assert (
        yc.one("empty_stomachs")["estimate"],
        yc.one("empty_stomachs", stratum="size=quality")["estimate"],
    ) == approx((1 / 3, 1 / 2))
    assert [yc.one("prey_occurrence", stratum=one)["estimate"] for one in ("prey=shad", "prey=shad,season=spring")] == [
        0.5,
        1,
    ]
    assert yc.one("prey_share", stratum="prey=shad")["estimate"] == approx(3 / 8)


def test_own_species_and_spawning_dates(yc):
    write(
        "study.toml",
        "[species.Zander]",
        'aliases = ["ZAN"]',
        "ws_intercept = -5",
        "ws_slope = 3",
        "[[water_levels]]",
        "spawning_month = 4",
        'rise_from = "04-01"',
        'rise_to = "04-30"',
    )
    yc(
        "load",
        write(
            "gauge.csv", "lake,date,elevation_m", *(f"Blue,2021-04-{day:02},{100 + day / 10}" for day in range(1, 31))
        ),
    )
    yc.analyse([{"length_mm": 400, "weight_g": 576}], species="zan", date="2021-05-01")
    assert yc.one("relative_weight", species="Zander")["estimate"] == approx(90)
    assert [yc.one(name)["estimate"] for name in ("spawning_level", "water_level_rise")] == approx([101.55, 2.9])


def test_thin_and_odd_records_stop_nothing(yc):
    """A seeded jumble of every kind, each field often blank."""
    rng = np.random.default_rng(5)
    choices = {
        "date": [f"{year}-0{month}-0{day}" for year in (2019, 2020, 2021) for month in (5, 8) for day in (1, 2, 5)],
        "species": [BASS, "Odd Fish"],
        "station": ["", 1, 2],
        "region": ["", "I", "II"],
        "pass": ["", "", 1, 2, 3],
        "effort_minutes": ["", 10],
        "length_mm": ["", 150, 300, 301, 420],
        "weight_g": ["", 400],
        "age": ["", 0, 1, 2, 5],
        "tag_id": ["", "", *range(6)],
        "second_tag_id": ["", "", "", "x", "y"],
        "reward": ["", 100],
        "sex": ["", "f"],
        "recapture": ["", "", "y", "n"],
        "marked": ["", "y", "n"],
        "fate": ["", "", "removed", "displaced"],
        "maturity": ["", "mature"],
        "radius": ["", 4, 5],
        "annulus_1": ["", 2],
        "anglers": ["", 1, 3],
        "cars": ["", 0, 2],
        "hours": [0.1, 3],
        "caught": ["", 0, 2],
        "harvested": ["", 0],
        "trip_complete": ["", "y", "n"],
        "eggs": [900, 5000],
        "elevation_m": [100, 101],
        "prey": ["", "shad"],
        "catch": [0, 3, 40],
        "year": [2019, 2021],
        "reader": ["", "A", "B"],
        "fish_id": ["", 1, 2],
        "time": ["9:00", "13:00"],
        "section": ["", "N"],
    }
    kinds = {
        "electrofishing": (
            "date species station region pass effort_minutes length_mm weight_g age tag_id "
            "second_tag_id reward sex maturity recapture marked fate"
        ),
        "tag_returns": "date tag_id second_tag_id",
        "creel_counts": "date time section anglers cars",
        "water_levels": "date elevation_m",
        "scale_readings": "date species length_mm age radius annulus_1 reader fish_id",
        "fecundity": "species length_mm eggs",
        "creel_interviews": "date hours anglers cars species caught harvested trip_complete",
        "stomachs": "date species prey length_mm",
        "catch_at_age": "species year age catch",
    }
    write("study.toml", "[[stocks]]", "vpa_natural_mortality = 0.3", "mature = [0, 1]", "eggs_per_female = [0, 900]")
    for kind, names in kinds.items():
        rows = [
            {"lake": f"L{lake}"} | {name: rng.choice(choices[name]) for name in names.split()}
            for lake in range(25)
            for _ in range(rng.choice([0, 1, 2, 6, 40]))
        ]
        yc("load", write_rows(f"{kind}.csv", rows), "--kind", kind, "--skip-invalid")
    yc("estimate")
    assert yc.value("select count(distinct quantity) from estimates") > 50
    assert not yc.rows(
        "select * from estimates where not isfinite(estimate) or (status <> 'ok' and note is null) or "
        "regexp_matches(note, '\\b(nan|inf|None)\\b') "
        "or (unit = 'proportion' and quantity <> 'length_cv' and (ci_low < 0 or ci_high > 1 + 1e-9 or estimate not "
        "between 0 and 1 + 1e-9))"
    )
    assert yc.value("select count(*) - count(distinct estimate_id) from estimates") == 0
    for lake in ("L3", "L7", "L11"):
        yc("report", "--lake", lake)


def test_each_section_has_its_own_catch_rate(yc):
    write("study.toml", "[[creel]]", "start = 2021-05-03", "end = 2021-05-04", "day_hours = 10")
    days, sections = ("2021-05-03", "2021-05-04"), {"dam": (40, 1), "upper": (5, 10)}
    yc(
        "load",
        write_rows(
            "counts.csv",
            [{"date": day, "section": name, "anglers": n} for day in days for name, (n, _) in sections.items()],
            lake="Blue",
        ),
    )
    yc.analyse(
        [{"date": day, "section": name, "harvested": fish} for day in days for name, (_, fish) in sections.items()],
        hours=10,
        anglers=1,
    )
    assert (yc.one("harvest")["estimate"], yc.one("harvest_rate")["estimate"]) == approx((2 * (40 + 50), 90 / 450))


def test_removal_counts_fish_tagged_on_an_earlier_visit_but_not_in_an_earlier_pass(yc):
    visits = {
        "2021-05-01": (range(68), range(60, 85), range(85, 90)),
        "2021-09-01": (range(68), range(68, 85), range(85, 90)),
    }
    yc.analyse(
        [
            row
            for day, own in visits.items()
            for n, tags in enumerate(own, 1)
            for row in tagged(day, tags, **{"pass": n})
        ]
    )
    assert [yc.one("abundance", "zippin", stratum=f"station=1,date={day}")["estimate"] for day in visits] == [91, 91]


def test_years_without_records_of_returns_are_not_years_without_harvest(yc):
    write("study.toml", "[[stocks]]", "reporting_rate = 1")
    yc(
        "load",
        write_rows(
            "returns.csv", [{"tag_id": n, "date": "2022-07-15"} for n in range(100, 110)], lake="Blue", fate="harvested"
        ),
    )
    yc.analyse(tagged("2019-03-01", range(100)) + tagged("2022-03-01", range(100, 200)))
    assert [(row["estimate"], row["status"]) for row in yc.estimates("exploitation")] == [
        (None, "not_estimable"),
        (approx(0.1), "caution"),
    ]


def test_a_short_creel_is_divided_by_the_exploitation_of_its_own_season(yc):
    write(
        "study.toml",
        "[[stocks]]",
        "reporting_rate = 1",
        "[[creel]]",
        "start = 2021-05-03",
        "end = 2021-05-04",
        "day_hours = 10",
    )
    yc(
        "load",
        write_rows(
            "returns.csv",
            [{"tag_id": n, "date": "2021-05-03" if n < 5 else "2021-08-01"} for n in range(30)],
            lake="Blue",
            fate="harvested",
        ),
    )
    days = [{"date": f"2021-05-0{day}", "anglers": 1} for day in (3, 4)]
    yc(
        "load",
        write_rows("counts.csv", days, lake="Blue"),
        write_rows("trips.csv", days, lake="Blue", hours=2, species=BASS, harvested=4),
    )
    yc.analyse(tagged("2021-04-01", range(100)))
    assert yc.one("abundance", "harvest_over_exploitation")["estimate"] == approx(40 / 0.05)


def test_a_key_keeps_to_its_season_and_a_quota_of_ages_is_noticed(yc):
    aged = [{"length_mm": 155 + 20 * n, "age": 1 + n // 3} for n in range(9) for _ in range(8)]
    yc("load", write_rows("ages.csv", aged, lake="Blue", species=BASS, date="2021-04-20"))
    yc.analyse([{"length_mm": 150, "count": 900}], date="2021-10-01")
    assert [row["estimate"] for row in yc.estimates("age_composition")] == approx([1 / 3] * 3)
    assert "set number" in yc.one("survival", "robson_chapman")["note"]


def test_a_change_of_gear_refuses_leslie_and_mixed_seasons_caution_growth(yc):
    days = [("05-01", "boat", 90), ("05-02", "boat", 70), ("10-03", "backpack", 20)]
    yc.analyse(
        [{"date": f"2021-{day}", "gear": gear, "count": n} for day, gear, n in days],
        fate="removed",
        age=1,
        length_mm=150,
    )
    assert "gear changed" in yc.one("abundance", "leslie")["note"]
    assert "early and late" in yc.one("length_at_age", "observed")["note"]


def test_a_net_night_typed_as_one_hour_is_no_sound_catch_rate(yc):
    nets = [
        {"date": f"{year}-10-01", "station": station, "count": 20 + station, "effort_net_nights": hours / 24}
        for year, hours in ((2021, 24), (2022, 1))
        for station in range(3)
    ]
    yc.analyse(nets)
    sound, doubtful = yc.estimates("cpue")
    assert (sound["estimate"], sound["status"]) == (approx(21), "ok")
    assert doubtful["status"] == "caution"
    assert "another unit" in doubtful["note"]


def test_one_mistyped_effort_is_no_sound_catch_rate(yc):
    efforts = enumerate([15, 15, 15, 1.5])
    yc.analyse([{"station": n, "count": 30, "effort_minutes": minutes} for n, minutes in efforts], date="2021-05-01")
    assert yc.one("cpue")["status"] == "caution"


def test_one_mistyped_age_is_no_sound_growth_curve(yc):
    rng = np.random.default_rng(1)
    fish = [
        {"age": age, "length_mm": round(530 * (1 - np.exp(-0.25 * age)) * rng.normal(1, 0.06))}
        for age in range(1, 9)
        for _ in range(15)
    ]
    yc.analyse(fish, year=2021)
    assert yc.one("linf", "von_bertalanffy")["status"] == "ok"
    yc.analyse([*fish, {"age": 22, "length_mm": 239}], year=2021)
    assert "age 22 lie far off" in yc.one("linf", "von_bertalanffy")["note"]


def test_a_tally_by_inch_group_meets_the_key_and_the_size_classes_by_group(yc):
    aged = [(3.2, 1), (3.8, 2), (4.5, 2), (5.5, 3), (6.5, 3)]
    write("ages.csv", "lake,year,species,length_in,age", *(f"Blue,2021,Bluegill,{size},{age}" for size, age in aged))
    yc("load", "ages.csv")
    tally = [{"length_in": size, "count": count} for size, count in ((3, 40), (4, 30), (5, 20), (6, 10))]
    yc.analyse(tally, date="2021-05-01", species="Bluegill")
    assert [row["estimate"] for row in yc.estimates("age_composition")] == approx([0.2, 0.5, 0.3])
    assert yc.one("psd")["estimate"] == approx(10)  # stock from 3 in, quality from 6 in (Gabelhouse 1984)


def test_a_tagging_survey_that_moves_on_each_day_is_no_depletion(yc):
    days = enumerate([60, 45, 30, 20], 1)
    yc.analyse(
        [row for day, n in days for row in tagged(f"2021-05-0{day}", range(100 * day, 100 * day + n), station=day)]
    )
    assert {row["status"] for row in yc.estimates("abundance")} == {"not_estimable"}
