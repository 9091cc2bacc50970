"""Trying rules on a stock without storing anything, and writing down the rule in force."""

import json
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import tomlkit

from yearclass import outputs
from yearclass.database import state
from yearclass.database.connection import sql
from yearclass.database.files import opened
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE
from yearclass.pipeline.parameters.build import build
from yearclass.pipeline.parameters.evidence import Recipe
from yearclass.report.lake_records import Scenarios
from yearclass.report.stock_records import slug
from yearclass.report.units import Units
from yearclass.schemas.documents import parse, read_text, validate
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.scenario import scenarios_of
from yearclass.schemas.settings import Regulation, Settings
from yearclass.simulators import run
from yearclass.workflow.estimating import with_todays_estimates

YEARS = 10
_STOCKS = """
    select lake, species, true as is_aged from pooled where quantity = 'total_mortality'
    union
    select lake, species, false from attention
    where species in (select species from pooled) and (lake, species) not in (select (lake, species) from pooled)
    order by all
"""


@dataclass(frozen=True)
class ChosenStock:
    recipe: Recipe  # of its latest built set, or a new one
    title: str
    in_force: Regulation | None


@dataclass(frozen=True)
class ListedStock:
    lake: str
    species: str
    title: str
    is_aged: bool  # it has ages of its own

    @property
    def form_value(self) -> str:
        return json.dumps([self.lake, self.species])


class Trial(NamedTuple):
    scenarios: Scenarios
    remarks: list[str]  # on the rules themselves


def stocks(database: Path) -> list[ListedStock]:
    """Those that a set can be built for."""
    with opened(database) as db:
        names = state.names(db)
        listed = [
            ListedStock(lake, species, f"{names.lake(lake)}: {species}", is_aged)
            for lake, species, is_aged in db.rows(_STOCKS)
        ]
    return sorted(listed, key=lambda stock: stock.title.casefold())


def stock(database: Path, lake: str, species: str) -> ChosenStock:
    with opened(database) as db:
        lake, species, _ = state.find_stock(db, lake, species, None)
        name = db.value(sql("report/parameter_set"), lake, species)
        stored = db.value("select recipe from parameter_sets where parameter_set = ? order by version desc", name)
        recipe = Recipe(name=slug(lake, species) or f"{lake} {species}", lake=lake, species=species)
        settings = state.settings(db)
        title = f"{species} in {state.names(db).lake(lake)}"
        if settings.lake(lake).simulated:
            title += " (simulated)"
        in_force = settings.regulation(lake, species, date.today())
        return ChosenStock(Recipe.model_validate_json(stored) if stored else recipe, title, in_force)


def built(database: Path, recipe: Recipe) -> ParameterSet:
    return _built(database, recipe.model_dump_json(), database.stat().st_mtime_ns)


@lru_cache(maxsize=16)
def _built(database: Path, recipe: str, _changed_at: int) -> ParameterSet:
    with with_todays_estimates(database) as db:
        return build(db, recipe)


def try_rules(parameters: ParameterSet, rules: list[dict[str, Any]], units: Units) -> Trial:
    scenarios = scenarios_of(rules)
    simulation = run.simulate("production", parameters, YEARS, scenarios, in_full=False)
    misfits = simulation.misfits
    remarks = simulation.water_warnings + [note.for_report(units.us) for note in simulation.remarks]
    keys = {scenario.name: scenario.model_dump(exclude_defaults=True) for scenario in scenarios}
    return Trial(Scenarios(parameters, YEARS, keys, simulation.results, is_outdated=False, misfits=misfits), remarks)


def state_rule(folder: Path, entry: dict[str, Any]) -> Path:
    """Adds it to the folder's study.toml, in place of any for that stock and start. Comments stay."""
    new = validate(Regulation, entry, "The rule")
    path = folder / SETTINGS_FILE
    text = read_text(path) if path.exists() else ""
    old = parse(Settings, text, SETTINGS_FILE).regulations
    document = tomlkit.parse(text)
    entries = document.setdefault("regulations", tomlkit.aot())
    for index, regulation in reversed(list(enumerate(old))):
        if (regulation.lake, regulation.species, regulation.start) == (new.lake, new.species, new.start):
            del entries[index]
    entries.append(entry)
    parse(Settings, tomlkit.dumps(document), SETTINGS_FILE)
    outputs.write_text(path, tomlkit.dumps(document))
    return path
