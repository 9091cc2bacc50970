"""Building, versioning and exchanging parameter sets."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import BASS, PUBLISHED, SIMULATED, Cli, census, write, write_rows
from yearclass.generator.population import Lake
from yearclass.pipeline.parameters.versions import from_file
from yearclass.simulators.stock import drawn

BUILD = ("params", "build", "bass", "--lake", "Simulated Lake", "--species", "LMB")
FROM_SURVEY = ("params", "build", "bass", "--lake", "blue", "--species", BASS)


def survey(name, year):
    """An ordinary survey: lengths, weights and ages, with Z = 0.5."""
    rng = np.random.default_rng(year)
    age = rng.geometric(1 - np.exp(-0.5), 400)
    length = (550 * (1 - np.exp(-0.3 * age)) * rng.lognormal(0, 0.07, 400)).round()
    rows = [
        {"age": a, "length_mm": mm, "weight_g": round(4e-6 * mm**3.2 * rng.lognormal(0, 0.05))}
        for a, mm in zip(age, length, strict=True)
    ]
    return write_rows(name, rows, lake="Blue", species=BASS, date=f"{year}-05-01")


def values(yc, name="bass"):
    return {(row["name"], row["age"]): row for row in yc.json("params", "show", name)}


@pytest.mark.thorough
def test_a_set_of_the_simulated_lake_has_its_true_values_and_their_estimates(sample_copy):
    said, truth = sample_copy(*BUILD).err, Lake()
    found = values(sample_copy)
    assert found["natural_mortality", 4]["value"] == approx(truth.natural_mortality, abs=0.06)
    assert found["fishing_mortality", 4]["value"] == approx(truth.angler_encounters * truth.kept, abs=0.06)
    assert found["recruitment.recruits", None]["value"] == approx(truth.recruits, 0.2)
    assert ("recruitment.water_level.per_m_rise", None) in found
    assert "Assumed" in said and "fishery.release_mortality" in said
    assert not sample_copy.rows("from parameters anti join estimates using (estimate_id) where origin = 'estimated'")
    assert sample_copy.value(
        "select value / estimate from parameters join estimates using (estimate_id) where name = 'growth.k'"
    ) == approx(1)
    assert "Assumed, not measured" in sample_copy("simulate", "leslie", "--params", "bass").err


@pytest.mark.thorough
def test_the_draws_keep_their_correlations(sample_copy):
    sample_copy(*BUILD)
    sample_copy("params", "export", "bass", "--out", "bass.toml")
    given = from_file(Path("bass.toml")).parameters
    stock = drawn(given, given.uncertainty)
    stated = given.uncertainty.correlation
    fishing, natural = stock.fishing_mortality[3], stock.natural_mortality[3]
    pairs = {
        stated["linf_mm"]["k"]: np.log([stock.linf_mm, stock.k]),
        stated["lw_a"]["lw_b"]: (np.log(stock.lw_a), stock.lw_b),
        stated["total_mortality"]["fishing_share"]: np.log([fishing + natural, fishing / natural]),
    }
    assert [np.corrcoef(pair)[0, 1] for pair in pairs.values()] == approx(list(pairs), abs=0.05)
    assert max(pairs) < 0
    assert np.std(stock.weight_g[0] / stock.length_mm[0] ** 3.2) < 0.02 * np.mean(
        stock.weight_g[0] / stock.length_mm[0] ** 3.2
    )


def test_a_range_of_years_leaves_later_years_out(sample_copy):
    sample_copy(*BUILD, "--years", "2014-2017")
    assert sample_copy.value("select max(year) from parameters join estimates using (estimate_id)") == 2017
    assert "in 1990 to 1991" in sample_copy(*BUILD, "--years", "1990-1991", code=1).err


@pytest.mark.thorough
def test_an_ordinary_survey_gives_a_set_per_1000_recruits(yc):
    yc("load", survey("a.csv", 2020))
    assert "per 1,000 recruits" in yc(*FROM_SURVEY).err
    found = values(yc)
    assert (found["number", 1]["value"], found["natural_mortality", 1]["origin"]) == (1000, "assumed")
    assert found["number", 5]["value"] / found["number", 4]["value"] == approx(np.exp(-0.5), 0.15)
    numbers = [
        row["value"]
        for row in yc.json("simulate", "production", "--params", "bass", "--years", 100)
        if row["quantity"] == "number" and not row["age"]
    ]
    assert numbers[-1] == approx(numbers[0], 0.2)  # no growth without bound
    assert "no relation" in yc("simulate", "water-level", "--params", "bass", code=1).err


@pytest.mark.thorough
def test_what_is_lacking_is_named_and_overrides_supply_it(yc):
    yc("load", write("a.csv", "lake,date,species,length_mm", "Blue,2021-05-01,LMB,300"))
    assert "--override linf_mm" in yc(*FROM_SURVEY, code=1).err
    growth = ("--override", "linf_mm=550", "--override", "k=0.3")
    assert "total_mortality" in yc(*FROM_SURVEY, *growth, code=1).err
    yc("load", write("study.toml", "[[stocks]]", "overrides = { fishing_mortality = 0.2, natural_mortality = 0.3 }"))
    yc(*FROM_SURVEY, *growth)
    assert [values(yc)["natural_mortality", 2][key] for key in ("value", "origin")] == [0.3, "override"]
    assert 'Did you mean "linf_mm"' in yc(*FROM_SURVEY, "--override", "linf=5", code=2).err
    assert "give 304.8" in yc(*FROM_SURVEY, *growth, "--override", "min_length_mm=12", code=2).err
    yc(*FROM_SURVEY, *growth, "--override", "min_length_mm=12in")
    assert values(yc)["fishery.min_length_mm", None]["value"] == 304.8


def test_rebuild_makes_a_version_and_diff_names_the_load(yc):
    yc("load", survey("a.csv", 2020))
    yc(*FROM_SURVEY)
    first = yc("params", "export", "bass").out
    assert "unchanged" in yc("params", "rebuild", "bass").err
    yc("load", survey("b.csv", 2021))
    assert "stale" in yc("params", "show", "bass").err
    yc("params", "rebuild")
    assert [row["version"] for row in yc.json("params", "list")] == [1, 2]
    assert yc("params", "export", "bass@1").out == first
    moved = yc.json("params", "diff", "bass")
    assert {row["moved_by"] for row in moved} == {"adding load 2 (b.csv)"}
    assert "growth.k" in yc("params", "diff", "bass@1", "bass@2").out


@pytest.mark.thorough
def test_the_order_of_loading_does_not_matter(sample_copy):
    other = Cli(Path("other.duckdb"))
    for path in sorted(SIMULATED.glob("*.csv"), reverse=True):
        other("load", path)
    for study in (sample_copy, other):
        study(*BUILD)
    assert other("params", "export", "bass").out == sample_copy("params", "export", "bass").out


def test_export_and_import_round_trip_and_an_edit_becomes_an_override(yc):
    yc("load", survey("a.csv", 2020))
    yc(*FROM_SURVEY)
    yc("params", "export", "bass", "--out", "bass.toml")
    other, text = Cli(Path("other.duckdb")), Path("bass.toml").read_text(encoding="utf-8")
    other("params", "import", "bass.toml")
    assert other("params", "export", "bass").out == text
    write("edited.toml", text.replace("release_mortality = 0.1", "release_mortality = 0.3"))
    other("params", "import", "edited.toml", "--name", "harsh")
    assert [values(other, name)["fishery.release_mortality", None]["origin"] for name in ("bass", "harsh")] == [
        "assumed",
        "override",
    ]


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_published_files_round_trip(yc, number):
    path = PUBLISHED / f"orth-model-{number}.toml"
    yc("params", "import", path)
    assert tomllib.loads(yc("params", "export", path.stem).out) == tomllib.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.676", "1.676", "by_age.survival.#1"),
        ("787, ", "", "differ in length"),
        ("egg_survival", "egg_survial", 'Did you mean "egg_survival"'),
        ("0.00015", "0,00015", "line"),
        ("0.676", "nan", "finite"),
    ],
)
def test_a_hand_written_file_is_validated(yc, old, new, words):
    text = (PUBLISHED / "orth-model-1.toml").read_text(encoding="utf-8")
    assert words in yc("params", "import", write("bad.toml", text.replace(old, new)), code=1).err


@pytest.mark.thorough
def test_an_abundance_of_large_fish_is_not_taken_for_the_whole_stock(yc):
    write(
        "study.toml", "[[periods]]", 'name = "adults"', "start = 2020-06-10", "end = 2020-06-11", "min_length_mm = 350"
    )
    days = [
        row | {"date": row["date"].replace("2021-05-01", "2020-06-10").replace("2021-05-02", "2020-06-11")}
        for row in census((99, 0, 99), (99, 9, 99))
    ]
    yc("load", survey("a.csv", 2020), write_rows("b.csv", days, lake="Blue", species=BASS, length_mm=400, gear="net"))
    yc(*FROM_SURVEY, "--override", "total_mortality=0.5")
    found = values(yc)
    adults = sum(
        row["value"]
        for (name, age), row in found.items()
        if name == "number" and found["length_mm", age]["value"] >= 350
    )
    assert adults == approx(999, 0.1)


@pytest.mark.thorough
def test_overrides_are_met_or_refused_and_the_ages_hold_the_unfished_stock(yc):
    yc("load", survey("a.csv", 2020))
    yc(*FROM_SURVEY, "--override", "exploitation=0.3", "--override", "natural_mortality=0.2")
    found = values(yc)
    f = found["fishing_mortality", 5]["value"]
    assert f / (f + 0.2) * (1 - np.exp(-f - 0.2)) == approx(0.3)
    assert ("number", 20) in found  # 2% of recruits reach it at M = 0.2
    assert (
        "contradict"
        in yc(*FROM_SURVEY, "--override", "exploitation=0.3", "--override", "fishing_mortality=0.1", code=1).err
    )
