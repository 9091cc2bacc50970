"""The documentation is current, and what it shows runs."""

import re
import runpy
import shlex
import shutil
import tomllib

import pytest

from tests.support import ROOT, SIMULATED, Cli, write
from yearclass.pipeline.parameters.evidence import OVERRIDES
from yearclass.schemas import settings
from yearclass.schemas.methods import METHODS

DOCS = ROOT / "docs"


def text(page):
    return (DOCS / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text(page), re.S)


def test_generated_pages_are_current():
    for name, page in runpy.run_path(str(DOCS / "generate.py"))["PAGES"].items():
        assert text(name) == page(), "run python docs/generate.py"


def test_every_command_has_an_example():
    assert text("commands.md").count("Example:") == text("commands.md").count("\n## ") > 15


@pytest.mark.thorough
def test_the_guide_runs_and_its_conclusion_holds(yc):
    shutil.copytree(SIMULATED, "season")
    for line in "".join(blocks("guide.md", "sh")).splitlines():
        Cli(None)(*shlex.split(line)[1:])
    changes = dict(
        map(
            dict.values,
            yc.rows(
                "select quantity, value from simulation_results where run_id = 1 and scenario = 'min 14in' and "
                "year is null"
            ),
        )
    )
    assert 0.25 < changes["final_large_fish_change"] < 0.45
    assert -0.2 < changes["total_yield_kg_change"] < -0.05
    assert changes["total_catch_change"] == pytest.approx(-0.45, abs=0.05)


@pytest.mark.thorough
def test_the_commands_of_the_page_on_reports_run(sample_copy):
    for line in "".join(blocks("reports.md", "sh")).splitlines():
        done = sample_copy(*shlex.split(line)[1:])
        assert done.out or "Wrote" in done.err


@pytest.mark.thorough
def test_the_queries_and_the_scenario_file_run(sample_copy):
    sample_copy("params", "build", "bass", "--lake", "Simulated Lake", "--species", "LMB")
    sample_copy(
        "simulate",
        "production",
        "--params",
        "bass",
        "--scenarios",
        write("plans.toml", *blocks("simulation.md", "toml")),
    )
    for query in blocks("queries.md", "sql"):
        assert sample_copy.rows(query), query


@pytest.mark.thorough
@pytest.mark.parametrize("example", blocks("python.md", "python"), ids=["estimators", "study"])
def test_the_python_examples_run(yc, example, capsys):
    shutil.copytree(SIMULATED, "season")
    runpy.run_path(str(write("example.py", example)))
    assert "shape:" in capsys.readouterr().out


def test_every_setting_override_and_page_is_documented():
    sections = (
        settings.Map,
        settings.Lake,
        settings.Gear,
        settings.Period,
        settings.Creel,
        settings.StockSettings,
        settings.WaterDates,
        settings.Regulation,
        settings.Species,
    )
    assert not [key for section in sections for key in section.model_fields if f"`{key}" not in text("settings.md")]
    assert not [name for name in OVERRIDES if f"`{name}`" not in text("simulation.md")]
    assert settings.Settings.model_validate(tomllib.loads(blocks("settings.md", "toml")[0])).maps
    assert not [page.name for page in DOCS.glob("*.md") if f"docs/{page.name}" not in text("../README.md")]


def test_the_named_methods_of_abundance_survival_and_growth_are_documented(sample):
    named = sample.column(
        "select distinct method from estimates where quantity in ('abundance', 'survival', 'linf', 'length_at_age')"
    )
    assert not [method for method in named if f"`{method}`" not in text("methods.md") or method not in METHODS]
