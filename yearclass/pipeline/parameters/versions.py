"""The stored versions of parameter sets. A version is written once and never changed."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, now
from yearclass.errors import DataError, choose
from yearclass.pipeline.parameters.build import build
from yearclass.schemas.documents import parse, read_text
from yearclass.schemas.parameter_set import ParameterSet

_ROWS = {
    "name": pl.String,
    "age": pl.Int32,
    "value": pl.Float64,
    "se": pl.Float64,
    "origin": pl.String,
    "estimate_id": pl.Int64,
    "basis": pl.String,
}
_AGED = ("scale_readings", "catch", "catch_at_age")
# The kinds of record that can move each parameter; any kind can move the others.
_GROWTH = {"scale_readings", "electrofishing", "annual_values"}
_WEIGHT = {"electrofishing"}
_MOVED_BY = {
    "length_weight.": _WEIGHT,
    "growth.": _GROWTH,
    "length_": _GROWTH,
    "weight_g": _GROWTH,
    "fecundity.": {"fecundity", *_WEIGHT},
    "fishing_mortality": {"tag_returns", "catch_at_age", *_GROWTH},
    "natural_mortality": {"tag_returns", "catch_at_age", *_GROWTH},
}


class _Row(NamedTuple):
    """One number of a set, as the table `parameters` has it."""

    name: str
    age: int | None
    value: float
    se: float | None
    origin: str
    estimate_id: int | None
    basis: str


class _Stored(NamedTuple):
    """A version as the table `parameter_sets` has it."""

    number: int
    toml: str
    recipe: str | None
    load_ids: list[int]


@dataclass(frozen=True)
class Version:
    parameters: ParameterSet
    number: int | None = None  # None for a file
    recipe: str | None = None
    load_ids: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.parameters.name + (f"@{self.number}" if self.number else "")

    def rows(self) -> pl.DataFrame:
        rows = []
        for name, values in self.parameters.values().items():
            origin = self.parameters.origin(name)
            by_age = enumerate(values, 1) if isinstance(values, list) else [(None, values)]
            for age, value in by_age:
                rows.append(_Row(name, age, value, origin.se, origin.origin, origin.estimate_id, origin.basis))
        return pl.DataFrame(rows, _ROWS, orient="row")


def from_file(path: Path) -> Version:
    if not path.is_file():
        raise DataError(f'There is no file "{path}".')
    return Version(parse(ParameterSet, read_text(path), path.name))


def is_file(reference: str | Path) -> bool:
    return isinstance(reference, Path) or reference.casefold().endswith(".toml")


def find(db: Database, reference: str | Path) -> Version:
    """A .toml file, NAME for the latest version of a stored set, or NAME@2."""
    if is_file(reference):
        return from_file(Path(reference))
    pinned = re.fullmatch(r"(.*)@(\d{1,9})", str(reference))
    typed_name = pinned[1] if pinned else str(reference)
    number = int(pinned[2]) if pinned else None
    names = db.column("select distinct parameter_set from parameter_sets order by 1")
    name = choose(typed_name, names, "parameter set", DataError)
    stored = _stored(db, name, number)
    if not stored:
        raise DataError(f'The set "{name}" has no such version. `yearclass params list` shows them.')
    return Version(parse(ParameterSet, stored.toml, name), stored.number, stored.recipe, tuple(stored.load_ids))


def _stored(db: Database, name: str, number: int | None = None) -> _Stored | None:
    """That version of a set, or without a number its latest."""
    rows = db.rows(
        """select version, toml, recipe, load_ids from parameter_sets
        where parameter_set = ? and version = coalesce(?, version) order by version desc limit 1""",
        name, number,
    )  # fmt: skip
    return _Stored(*rows[0]) if rows else None


def save(db: Database, parameters: ParameterSet, recipe: str | None) -> tuple[Version, bool]:
    """The set's version, and whether it is new: a set equal to its latest version adds none."""
    name = parameters.name
    text = parameters.toml()
    latest = _stored(db, name)
    if latest and latest.toml == text and recipe in (None, latest.recipe):
        return find(db, name), False
    number = latest.number + 1 if latest else 1
    version = Version(parameters, number, recipe, _loads(db, parameters) if recipe else ())
    db.rows(
        "insert into parameter_sets values (?, ?, ?, ?, ?, ?, ?, ?)",
        name, version.number, parameters.lake, parameters.species, now(), recipe, list(version.load_ids), text,
    )  # fmt: skip
    db.insert("parameters", version.rows().with_columns(parameter_set=pl.lit(name), version=version.number))
    return version, True


def is_outdated(db: Database, version: Version) -> bool:
    """Whether the recipe would now give another set."""
    if not version.recipe or version.load_ids == _loads(db, version.parameters):
        return False
    try:
        return db.value("select stale from study") or build(db, version.recipe) != version.parameters
    except DataError:
        return True


def diff(db: Database, old: Version, new: Version) -> pl.DataFrame:
    """The values that moved, each with the loads that came or went between the two and could have moved it."""
    moved = old.rows().join(
        new.rows(),
        on=["name", "age"],
        how="full",
        coalesce=True,
        nulls_equal=True,
        suffix="_new",
        maintain_order="left_right",
    )
    has_new_value = pl.col("value").ne_missing(pl.col("value_new"))
    has_new_origin = pl.col("origin").ne_missing(pl.col("origin_new"))
    moved = moved.filter(has_new_value | has_new_origin)
    changed = sorted(set(old.load_ids) ^ set(new.load_ids)) if old.recipe and new.recipe else []
    loads = db.rows(
        "select load_id, path, kind from loads where list_contains(?::integer[], load_id) order by load_id", changed
    )

    def causes(name: str, origins: set[str | None]) -> str:
        kinds = next((kinds | {"settings"} for start, kinds in _MOVED_BY.items() if name.startswith(start)), None)
        changes = []
        for load_id, path, kind in loads:
            if not kinds or kind in kinds:
                action = "adding" if load_id in new.load_ids else "removing"
                file_name = path.rpartition("/")[2]
                changes.append(f"{action} load {load_id} ({file_name})")
        if old.recipe != new.recipe:
            changes.append("the recipe")
        if not changes and "override" in origins:
            return "an override"
        return "; ".join(changes)

    moved_by = [causes(name, set(origins)) for name, *origins in moved.select("name", "origin", "origin_new").rows()]
    return moved.select(
        "name",
        "age",
        old="value",
        new="value_new",
        change=pl.when(pl.col("value") != 0).then(pl.col("value_new") / pl.col("value") - 1),
        origin="origin_new",
        moved_by=pl.Series(moved_by, dtype=pl.String),
    )


def _loads(db: Database, parameters: ParameterSet) -> tuple[int, ...]:
    """The loads that hold settings, or records of the set's lake, or other lakes' ages of its species."""
    aged = [f"select load_id from {table} where species = $2 and age is not null" for table in _AGED]
    selects = [state.across("load_id", "lake = $1"), "select load_id from settings", *aged]
    return tuple(sorted(db.column(" union ".join(selects), parameters.lake, parameters.species)))
