"""What the database knows of itself: its settings, its names, and whether its estimates are current."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import polars as pl

from yearclass.database.connection import Database, sql
from yearclass.errors import DataError, choose, listing
from yearclass.schemas.documents import parse
from yearclass.schemas.kinds import KINDS, Kind
from yearclass.schemas.names import Names
from yearclass.schemas.settings import Period, Regulation, Settings, StockSettings
from yearclass.schemas.species import Species

RECORD_TABLES = ("sample_loads", *(kind.table for kind in KINDS.values()))
_RUNNING = re.compile(r"(?i)\b(creek|cr|ck|river|brook|stream|fork|run|branch|beck|burn)\b")
_STANDING = re.compile(r"(?i)\b(lake|lk|reservoir|res|pond|impoundment|flowage)\b(?! (creek|river|brook))")
_BATCH_ROWS = 1_000_000  # of catch; whole lakes are checked and estimated together up to this, to bound the memory
_STANDARDS: dict[str, pl.DataType] = {
    **dict.fromkeys(("species", "kin", "sizes_source", "ws_source", "ws_measure"), pl.String()),
    **dict.fromkeys(("ws_intercept", "ws_slope", "ws_quadratic", "ws_min_mm", "ws_max_mm"), pl.Float64()),
    **dict.fromkeys(("max_length_mm", "total_per_fork", "total_per_standard"), pl.Float64()),
    **dict.fromkeys(("edges", "inch_edges"), pl.List(pl.Float64)),
    "in_stream": pl.Boolean(),
}


def settings(db: Database) -> Settings:
    """Of several files, one in a subfolder goes before the study's own, and that before one outside its folder."""
    texts = db.column(
        """select toml from settings join loads using (load_id)
        order by not regexp_matches(path, '^(/|[A-Za-z]:/)'), len(split(path, '/')), path"""
    )
    return Settings.merged(parse(Settings, text, "The stored study.toml") for text in texts)


def idle_settings(db: Database) -> list[str]:
    """The lakes and species that settings are given for and that no record has."""
    study_settings = settings(db)
    stocks: list[Period | StockSettings | Regulation]
    stocks = [*study_settings.periods, *study_settings.stocks, *study_settings.regulations]
    of_lakes: list[Any] = [*stocks, *study_settings.creel, *study_settings.water_levels]
    lakes = {*study_settings.lakes, *(entry.lake for entry in of_lakes if entry.lake is not None)}
    species = {entry.species for entry in stocks if entry.species is not None}
    known_lakes = {lake.casefold() for lake in db.column(across("lake"))} if lakes else set()
    known_species = db.column(across("species")) if species else []
    idle = [f'the lake "{lake}"' for lake in sorted(lakes) if lake.casefold() not in known_lakes]
    for name in sorted(species):
        if not any(study_settings.is_species(name, known) for known in known_species):
            idle.append(f'the species "{name}"')
    return idle


def across(column: str, where: str = "true", skipping: Collection[str] = ()) -> str:
    """SQL for the distinct values of a column in every table of records that has it."""
    tables = [kind.table for kind in KINDS.values() if column in {"load_id", *(field.name for field in kind.fields)}]
    if column in ("lake", "load_id"):
        tables.append("sample_loads")
    selects = [
        f'select distinct "{column}" from {table} where "{column}" is not null and {where}'
        for table in tables
        if table not in skipping
    ]
    return " union ".join(selects)


def year_of(kind: Kind) -> str:
    """SQL for the year of a record of this kind."""
    return "year" if "year" in (field.name for field in kind.fields) else "year(date)"


def names(db: Database) -> Names:
    """Those of study.toml go before those of the lists of codes."""
    study_settings = settings(db)
    listed = {
        field: dict(db.rows("select lower(code), name from names where field = ? and name is not null", field))
        for field in ("lake", "gear")
    }
    return Names(
        listed["lake"] | {code.casefold(): lake.name for code, lake in study_settings.lakes.items() if lake.name},
        listed["gear"] | {code.casefold(): gear.name for code, gear in study_settings.gears.items() if gear.name},
    )


def find_lake(db: Database, typed: str) -> str:
    """By its code or its name, with or without the word Lake."""
    codes = sorted(db.column(across("lake")))
    if typed.casefold() in map(str.casefold, codes):
        return choose(typed, codes, "lake", DataError)
    display_names = names(db)
    same = [code for code in codes if _bare(display_names.lake(code)) == _bare(typed)]
    same = [code for code in same if display_names.lake(code).casefold() == typed.casefold()] or same
    if len(same) > 1:
        raise DataError(f'"{typed}" may be any of {listing(same)}. Give one of those.')
    if same:
        return str(same[0])
    return choose(typed, sorted({*codes, *map(display_names.lake, codes)}), "lake", DataError)


def _bare(name: str) -> str:
    return re.sub(r"^lake | (lake|reservoir)$", "", name.casefold().strip())


def find_stock(db: Database, lake: str, species: str, gear: str | None) -> tuple[str, str, str | None]:
    """The stored names. A gear too may be given by its name."""
    lake = find_lake(db, lake)
    if gear:
        display_names = names(db)
        codes = db.column("select distinct gear from surveys where lake = ? and gear is not null order by 1", lake)
        known = {display_names.gear(code): code for code in codes} | {code: code for code in codes}
        gear = known[choose(gear, known, f"gear in {lake} called", DataError)]
    return lake, find_species(db, species, lake), gear


def find_species(db: Database, typed: str, lake: str | None = None) -> str:
    known = sorted(db.column(across("species", "lake = coalesce($1, lake)"), lake))
    species = settings(db).species_list()
    same = [name for name in known if species.same(name, typed)]
    if same and typed not in same:
        return str(same[0])
    return choose(typed, known, f"species in {lake} called" if lake else "species", DataError)


def streams(db: Database, lakes: Iterable[str], settings: Settings) -> set[str]:
    """Those that study.toml calls streams, or else their names, or else reaches with a length and a width."""
    reaches = set(db.column("select distinct lake from sample_loads where reach_length_m * reach_width_m > 0"))

    def is_stream(lake: str) -> bool:
        if (stated := settings.lake(lake).stream) is not None:
            return stated
        return not _STANDING.search(lake) and (lake in reaches or bool(_RUNNING.search(lake)))

    return set(filter(is_stream, lakes))


def standard(db: Database, lake: str, species: str) -> Species:
    study_settings = settings(db)
    in_stream = bool(streams(db, [lake], study_settings))
    return study_settings.species_list(in_stream)[species]


def batches(db: Database, lakes: Iterable[str]) -> Iterator[list[str]]:
    """The lakes, in order, as many at a time as the memory holds."""
    sizes = dict(db.rows("select lake, count(*) from catch group by lake"))
    batch = []
    rows = 0
    for lake in sorted(lakes):
        batch.append(lake)
        rows += sizes.get(lake, 0)
        if rows >= _BATCH_ROWS:
            yield batch
            batch = []
            rows = 0
    if batch:
        yield batch


def set_scope(db: Database, lakes: Iterable[str], settings: Settings) -> None:
    """Makes the temporary tables that the checks and the stages read: `scope`, and `standards` for each stock."""
    lakes = list(lakes)
    running = streams(db, lakes, settings)
    scope = {"lake": lakes, "in_stream": [lake in running for lake in lakes]}
    db.keep("scope", pl.DataFrame(scope, {"lake": pl.String, "in_stream": pl.Boolean}))
    names = db.column(across("species", "lake in (select lake from scope)"))
    rows = []
    for in_stream in (False, True):
        listed = settings.species_list(in_stream)
        rows += [{"species": name, "in_stream": in_stream} | _as_row(listed[name]) for name in names]
    db.keep("species_standards", pl.DataFrame(rows, _STANDARDS))
    db.rows(sql("scope"))


def _as_row(species: Species) -> dict[str, object]:
    inch_edges = [round(25.4 * size, 6) for size in species.sizes_in]
    edges = {"edges": species.sizes_mm, "inch_edges": inch_edges or species.sizes_mm}
    return species.model_dump(include=set(_STANDARDS)) | edges
