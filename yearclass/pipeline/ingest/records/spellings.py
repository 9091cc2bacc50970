"""One spelling for each lake, station and species, and a word on those that look like one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import listing, quoted
from yearclass.schemas.species import SpeciesList
from yearclass.schemas.units import squash

_MOST_GAUGES = 5
NAMES = (
    "lake",
    "species",
    "target_species",
    "station",
    "region",
    "gear",
    "section",
    "occasion",
    "prey",
    "structure",
    "reader",
)
_FEWEST_LETTERS = 5  # shorter names often differ by one letter, as Bass and Base do


class Spellings:
    def __init__(self, db: Database, species: SpeciesList) -> None:
        self.db = db
        self.species = species
        self.known: dict[str, dict[str, str]] = {}
        self.fresh: dict[str, set[str]] = defaultdict(set)

    def unify(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Notes how each load spells its names, and gives them the spelling that is stored already, if any."""
        for column in (name for name in NAMES if name in frame.columns):
            name = column.removeprefix("target_")
            known = self._known(name)
            typed = frame.group_by("load_id", spelling=column).len("rows").drop_nulls().cast({"spelling": pl.String})
            commonest_first = typed.sort("rows", "spelling", descending=[True, False])["spelling"].unique(
                maintain_order=True
            )
            keys = {text: self._key(name)(text) for text in commonest_first}
            self.db.insert(
                "aside.spellings", typed.with_columns(field=pl.lit(name), name=pl.col("spelling").replace(keys))
            )
            for text, key in keys.items():
                if key not in known:
                    known[key] = text
                    self.fresh[name].add(text)
            if changes := {text: known[key] for text, key in keys.items() if known[key] != text}:
                frame = frame.with_columns(pl.col(column).cast(pl.String).replace(changes).cast(pl.Categorical))
        return frame

    def look_alikes(self) -> list[str]:
        """Notes on new names that may be misspellings. They are kept apart: only the user can tell."""
        notes = []
        for name in ("lake", "species", "gear"):
            pairs = _near(self._known(name).values(), self.fresh[name], _near_names)
            if pairs:
                notes.append(_alike(name, pairs))
        stations = self.db.rows(
            "select lake, list(distinct station) from sample_loads semi join scope using (lake) "
            "where station is not null group by lake order by lake"
        )
        pairs = [
            f"{pair} in {lake}"
            for lake, names in stations
            for pair in _near(names, self.fresh["station"], _near_stations)
        ]
        if pairs:
            notes.append(_alike("station", pairs))
        return notes

    def gauges_without_fish(self) -> list[str]:
        """A gauge goes by its own name, and then explains no lake's fish."""
        with_fish = self.db.column(state.across("lake", skipping=["water_levels"]))
        gauged = self.db.column("select distinct lake from water_levels semi join scope using (lake) order by 1")
        if not with_fish or not (gauged or self.fresh["lake"]):
            return []
        notes = []
        for gauge in self.db.column("select distinct lake from water_levels order by 1"):
            if gauge not in with_fish:
                likely = [lake for lake in with_fish if squash(lake) in squash(gauge) or len(with_fish) == 1]
                notes.append(
                    f'The gauge "{gauge}" matches no lake with fish, so its levels explain nothing. '
                    f"To tie it to one, load its file with --set lake={quoted(likely[0]) if likely else 'NAME'}."
                )
        return notes[:_MOST_GAUGES]

    def _known(self, name: str) -> dict[str, str]:
        if name not in self.known:
            stored = sorted(self.db.column(state.across(name)))
            self.known[name] = {self._key(name)(text): text for text in stored}
        return self.known[name]

    def _key(self, name: str) -> Callable[[str], str]:
        return (lambda text: self.species.name(text).casefold()) if name == "species" else str.casefold


def _alike(name: str, pairs: list[str]) -> str:
    return (
        f"These look like two spellings of one {name}, and are kept apart: {listing(pairs, 4)}. "
        f"If they are one, correct the file or list the spelling under [codes.{name}] in study.toml."
    )


def _near(names: Iterable[str], fresh: set[str], keys: Callable[[str], set[str]]) -> list[str]:
    sharing = defaultdict(set)
    for name in names:
        for key in keys(name):
            sharing[key].add(name)
    groups = (sorted(group) for group in sharing.values() if len(group) > 1 and group & fresh)
    return sorted({" and ".join(f'"{name}"' for name in group[:3]) for group in groups})


def _near_names(name: str) -> set[str]:
    """Two names share a key when one letter, or a word such as "Lake", is all that parts them."""
    core = squash(re.sub(r"(?i)\b(lake|lk|reservoir|res|pond)\b", "", name)) or name
    single_letter = re.search(r"\b\w\b", name)  # Pond A and Pond B are meant to differ
    if single_letter or len(core) < _FEWEST_LETTERS:
        return {core}
    letters = [at for at, letter in enumerate(core) if letter.isalpha()]
    return {core, *(core[:at] + core[at + 1 :] for at in letters)}


def _near_stations(name: str) -> set[str]:
    words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
    return {" ".join(word.lstrip("0") for word in words if word not in ("site", "station", "stn"))}
