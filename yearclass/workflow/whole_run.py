"""A folder from its files to its parameter sets, in one go."""

import re
from pathlib import Path
from typing import Any

from yearclass.database import reading
from yearclass.database.connection import Database
from yearclass.database.files import opened
from yearclass.errors import DataError, quoted
from yearclass.messages import DETAIL, log
from yearclass.pipeline.parameters.evidence import Recipe
from yearclass.report.stock_records import slug
from yearclass.workflow import building, loading
from yearclass.workflow.estimating import remake_estimates
from yearclass.workflow.reports import MOST_PAGES, leading_stocks


def analyse(
    folder: Path,
    database: Path,
    skip_invalid: bool = False,
    replace: bool = False,
    strict: bool = False,
    **mapping: Any,
) -> None:
    """Loads, estimates, and builds sets for the leading stocks that have none."""
    if not folder.is_dir():
        raise DataError(f'There is no folder "{folder}". `yearclass init` makes one.')
    try:
        with opened(database, write=True, create=True) as db:
            outcome = loading.load_files(
                db, folder, mapping, store=True, skip_invalid=skip_invalid, replace=replace, strict=strict
            )
    except DataError as error:
        if set(re.findall(r"--[a-z-]+", str(error))) - {"--skip-invalid", "--replace", "--strict"}:
            error.args = (
                f"{error}\nGive such options once to: yearclass load {quoted(folder)} --db {quoted(database)} "
                "(or yearclass load FILE). They are remembered for `run`. Or keep them as a map in study.toml.",
            )
        raise
    loading.tell(outcome, stored=True)
    with opened(database, write=True) as db:
        remake_estimates(db)
    with opened(database, write=True) as db:
        try:
            building.rebuild_sets(db)
        except DataError as error:
            log.warning(str(error))
        _build_missing_sets(db)


def _build_missing_sets(db: Database) -> None:
    stocks = leading_stocks(db).head(MOST_PAGES).filter("can_simulate")
    lacking = stocks.join(reading.parameter_sets(db), on=["lake", "species"], how="anti", maintain_order="left")
    for lake, species in lacking.select("lake", "species").rows():
        recipe = Recipe(name=slug(lake, species) or f"{lake} {species}", lake=lake, species=species)
        try:
            building.build_set(db, recipe.model_dump_json())
        except DataError as error:
            log.log(DETAIL, f"No parameter set: {error}")
