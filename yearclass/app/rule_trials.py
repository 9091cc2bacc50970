"""Trying rules on a stock without storing anything, and writing down the rule in force."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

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
from yearclass.schemas.documents import parse, read_text, validate
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.scenario import scenarios_of
from yearclass.schemas.settings import Regulation, Settings
from yearclass.simulators import misfit, run

YEARS = 10
_STOCKS = """
    select lake, species, true as is_aged from pooled where quantity = 'total_mortality'
    union
    select lake, species, false from attention
    where species in (select species from pooled) and (lake, species) not in (select (lake, species) from pooled)
    order by all
"""


@dataclass(frozen=True)
class Chosen:
    recipe: Recipe  # of its latest built set, or a new one
    title: str
    in_force: Regulation | None


def stocks(database: Path) -> list[tuple[str, str, str, bool]]:
    """Those that a set can be built for: lake, species, title, and whether it has ages of its own."""
    with opened(database) as db:
        names = state.names(db)
        found = [
            (lake, species, f"{names.lake(lake)}: {species}", is_aged) for lake, species, is_aged in db.rows(_STOCKS)
        ]
    return sorted(found, key=lambda stock: stock[2].casefold())


def stock(database: Path, lake: str, species: str) -> Chosen:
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
        return Chosen(Recipe.model_validate_json(stored) if stored else recipe, title, in_force)


def built(database: Path, recipe: Recipe) -> ParameterSet:
    return _built(database, recipe.model_dump_json(), database.stat().st_mtime_ns)


@lru_cache(maxsize=16)
def _built(database: Path, recipe: str, _changed_at: int) -> ParameterSet:
    with opened(database) as db:
        return build(db, recipe)


def tried(given: ParameterSet, rules: list[dict[str, Any]]) -> tuple[Scenarios, list[str]]:
    """With the run's remarks on the rules themselves."""
    plans = scenarios_of(rules)
    done = run.simulate("production", given, YEARS, plans, in_full=False)
    misfits = misfit.warnings(given)
    remarks = done.water_warnings + done.remarks
    keys = {one.name: one.model_dump(exclude_defaults=True) for one in plans}
    return Scenarios(given, YEARS, keys, done.results, False, misfit.notes(given)), remarks


def state_rule(folder: Path, entry: dict[str, Any]) -> Path:
    """Adds it to the folder's study.toml, in place of any for that stock and start. Comments stay."""
    new = validate(Regulation, entry, "The rule")
    path = folder / SETTINGS_FILE
    text = read_text(path) if path.exists() else ""
    old = parse(Settings, text, SETTINGS_FILE).regulations
    document = tomlkit.parse(text)
    entries = document.setdefault("regulations", tomlkit.aot())
    for at, one in reversed(list(enumerate(old))):
        if (one.lake, one.species, one.start) == (new.lake, new.species, new.start):
            del entries[at]
    entries.append(entry)
    parse(Settings, tomlkit.dumps(document), SETTINGS_FILE)
    outputs.write_text(path, tomlkit.dumps(document))
    return path
