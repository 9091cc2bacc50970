"""Zeros, seasons, gears, length groups and the composition of the catch. Expected values are worked by hand."""

from math import log

import pytest
from pytest import approx

from tests.support import BASS, write

COMMUNITY = {"LMB": 6, "Bluegill": 8, "Gizzard Shad": 7, "White Crappie": 5}


def survey(day, catch, stations=(1, 2), **other):
    """So many fish at each station, in 30 minutes."""
    return [
        {"date": day, "station": station, "effort_minutes": 30, "species": species, "count": count} | other
        for station in stations
        for species, count in catch.items()
    ]


def rates(yc, species, **keys):
    return {row["year"]: row["estimate"] for row in yc.estimates("cpue", species=species, **keys)}


def test_a_species_that_a_like_survey_missed_is_zero(yc):
    later = {name: count for name, count in COMMUNITY.items() if name != "White Crappie"}
    yc.analyse(survey("2020-05-01", COMMUNITY) + survey("2021-05-01", later) + survey("2022-05-01", {"no fish": 0}))
    assert rates(yc, "White Crappie") == {2020: 10, 2021: 0, 2022: 0}
    zero = yc.one("cpue", species="White Crappie", year=2021)
    assert (zero["status"], zero["ci_high"]) == ("ok", approx(-log(0.025) / 1))


@pytest.mark.thorough
def test_the_catch_shows_a_survey_that_was_aimed_at_others(yc):
    first = survey("2020-05-01", COMMUNITY | {"SMB": 2})
    yc.analyse(first + [row for year in (2021, 2022, 2023) for row in survey(f"{year}-05-01", {"LMB": 9})])
    assert rates(yc, "Bluegill") == {2020: 16}
    assert rates(yc, "Smallmouth Bass") == {2020: 4, 2021: 0, 2022: 0, 2023: 0}


@pytest.mark.thorough
def test_another_gears_species_is_no_zero_unless_it_is_a_target(yc):
    yc.analyse(survey("2020-05-01", {"LMB": 5}, gear="boat") + survey("2020-05-02", {"WAE": 5, "SMB": 1}, gear="net"))
    assert not rates(yc, "Walleye", gear="boat")
    yc("load", write("study.toml", "[gears.boat]", 'targets = ["LMB", "Walleye"]', "[gears.net]", 'targets = ["WAE"]'))
    yc("estimate")
    assert rates(yc, "Walleye", gear="boat") == {2020: 0}
    assert "aimed at other species" in yc.one("cpue", species="Smallmouth Bass")["note"]


def test_only_the_stations_that_sought_a_species_count_for_it(yc):
    everything = survey("2020-05-01", {"LMB": 2, "Bluegill": 10}, target="all")
    yc.analyse(everything + survey("2020-05-01", {"LMB": 4}, stations=(3, 4), target="bass"))
    assert (rates(yc, "Bluegill"), rates(yc, BASS)) == ({2020: 20}, {2020: 6})


def test_seasons_are_estimated_apart_and_their_pool_is_a_caution(yc):
    spring = survey("2020-04-20", {"LMB": 10}, length_mm=350, weight_g=630)
    yc.analyse(spring + survey("2020-10-10", {"LMB": 2}, length_mm=250, weight_g=210))
    by_season = "select estimate from estimates where quantity = '{}' and stratum in ('season=spring', 'season=autumn')"
    assert yc.column(by_season.format("cpue") + " and status = 'ok' order by stratum") == [4, 20]
    assert yc.column(by_season.format("psd") + " order by stratum") == [0, 100]
    assert yc.one("cpue", stratum="season=spring,size=quality")["estimate"] == 20
    for quantity in ("cpue", "psd", "relative_weight"):
        assert yc.one(quantity)["status"] == "caution" and "spring and autumn" in yc.one(quantity)["note"]


@pytest.mark.thorough
@pytest.mark.parametrize("days", [("2020-05-28", "2020-06-03"), ("2020-10-20", "2020-12-02")])
def test_one_survey_across_the_turn_of_a_season_is_not_split(yc, days):
    yc.analyse([row for day in days for row in survey(day, {"LMB": 5})])
    assert yc.one("cpue")["status"] == "ok" and not yc.rows("from estimates where stratum like 'season%'")


@pytest.mark.thorough
def test_settings_join_gear_codes(yc):
    write("study.toml", '[gears."44"]', 'joins = ["44.01"]')
    yc.analyse(survey("2020-05-01", {"LMB": 2}, gear="44") + survey("2020-05-01", {"LMB": 4}, gear="44.01"))
    joined = yc.one("cpue")
    assert (joined["gear"], joined["estimate"], joined["n"]) == ("44", 6, 4)
    assert "4 rows" in yc("explain", joined["estimate_id"]).out
    assert yc.value("select count(distinct gear) from catch") == 2


def test_relative_standard_error_and_length_groups(yc):
    """Rates of 2 and 6 have a mean of 4 and a standard error of 2. Ws at 310 mm is 422.9 g."""
    fish = [(1, 310, 423), (2, 300, None), (2, 324, None), (2, 325, None)]
    keys = ("station", "length_mm", "weight_g")
    yc.analyse([dict(zip(keys, one, strict=True)) for one in fish], date="2020-05-01", effort_minutes=30)
    assert yc.value("select cpue_rse from catch_rates where stratum = 'all'") == approx(50)
    assert yc.cells("select stratum, cpue_at_length, relative_weight_at_length from length_groups") == [
        *("length_mm=300", 3, approx(100, abs=0.1)),
        *("length_mm=325", 1, None),
    ]


@pytest.mark.thorough
def test_composition_richness_and_diversity(yc):
    yc.analyse(survey("2020-05-01", {"LMB": 1, "Bluegill": 2, "WAE": 1}))
    assert yc.one("catch_share", species="Bluegill")["estimate"] == 0.5
    assert yc.cells(
        "select species_richness, shannon_diversity, simpson_diversity from community where species is null"
    ) == [3, approx(1.5 * log(2)), approx(0.625)]


@pytest.mark.thorough
def test_lugerts_white_bass_end_at_zero(oklahoma):
    assert rates(oklahoma, "White Bass (Sand Bass)", lake="LUGERT")[2023] == 0
    assert not oklahoma.rows(
        "from catch_rates where gear = '44' and species like 'Gizzard%' and cpue = 0 and stratum = 'all'"
    )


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


@pytest.mark.thorough
def test_one_mistyped_effort_is_no_sound_catch_rate(yc):
    efforts = enumerate([15, 15, 15, 1.5])
    yc.analyse([{"station": n, "count": 30, "effort_minutes": minutes} for n, minutes in efforts], date="2021-05-01")
    assert yc.one("cpue")["status"] == "caution"


def test_empty_samples_batches_and_unmeasured_fish(yc):
    rows = [(1, BASS, 40, 250), (1, BASS, 2, ""), (2, "Bluegill", 3, 100), (3, "", 0, ""), (4, "no fish", "", "")]
    yc.analyse(
        [dict(zip(("station", "species", "count", "length_mm"), row, strict=True)) for row in rows],
        date="2021-05-01",
        effort_minutes=30,
    )
    rates = {
        row["stratum"]: row["cpue"]
        for row in yc.rows(f"select * from catch_rates where species = '{BASS}' and cpue > 0")
    }
    assert rates == {"all": 21, "size=stock": 20, "size=unmeasured": 1}
    assert yc.one("cpue", species=BASS, stratum="size=trophy")["estimate"] == 0
    assert yc.value("select fish from length_frequency where bin_mm = 250") == 40
    psd = yc.one("psd", species=BASS)
    assert (psd["estimate"], psd["n"]) == (0, 40) and "2 without" in psd["note"]


@pytest.mark.thorough
def test_no_stock_size_fish_give_no_psd(yc):
    yc.analyse([{"length_mm": 150}], date="2021-05-01")
    assert yc.one("psd")["status"] == "not_estimable"


@pytest.mark.thorough
def test_a_length_on_a_bin_edge_is_in_the_upper_bin(yc):
    write("study.toml", f'[species."{BASS}"]', "sizes_mm = [203.2, 304.8]")
    yc.analyse([{"TL (in)": inches} for inches in (8, 12, "11.99", "38cm")], date="2021-05-01")
    assert (yc.one("psd")["estimate"], yc.one("psd")["n"]) == (50, 4)
    assert yc.value("select max(bin_mm) from length_frequency") == 380
