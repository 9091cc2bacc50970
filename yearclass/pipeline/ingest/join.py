"""Joining a table of fish to the table of samples that it refers to by a key."""

from dataclasses import replace

import polars as pl

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest import cells, headers
from yearclass.pipeline.ingest.maps import Maps
from yearclass.pipeline.ingest.plan import plan_as
from yearclass.pipeline.ingest.table import ROW, Table
from yearclass.schemas.kinds import KINDS

_SURVEY = KINDS["electrofishing"]
_KEY = "\0key"
_NOT_KEYS = ("lake", "year", "month", "day", "gear", "region", "length_mm", "count")


def join_samples(tables: list[Table], maps: Maps) -> list[Table]:
    """Gives each fish the columns of its sample. What is left of a table of samples is its empty samples."""
    if len(tables) < 2:
        return tables
    fields = [
        plan_as(_SURVEY, table, maps.of(table).model_copy(update={"set": {}})).fields
        if _may_join(table, maps)
        else set()
        for table in tables
    ]
    sheets = [n for n, found in enumerate(fields) if "date" in found and not found & {"species", "length_mm", "count"}]
    result = list(tables)
    referred: dict[int, list[pl.Series]] = {n: [] for n in sheets}
    for n, fish in enumerate(tables):
        if "date" in fields[n] or not fields[n] & {"species", "length_mm"}:
            continue
        near = [s for s in sheets if tables[s].path == fish.path] or [
            s for s in sheets if tables[s].path.parent == fish.path.parent
        ]
        keyed = [(s, key) for s in near if (key := _key(tables[s], fish))]
        if len(keyed) > 1:
            rivals = listing(tables[s].where for s, _ in keyed)
            raise DataError(f"{fish.where} could take its samples from {rivals}. Load it with one of them alone.")
        for s, key in keyed:
            result[n] = _joined(fish, tables[s], key)
            if "sample" not in fields[s] and not any(headers.match(_SURVEY, name) for name in key):
                result[n], result[s] = _named(result[n], key), _named(tables[s], key)
            referred[s].append(_keys(tables[s], key).is_in(_keys(fish, key).implode()).alias(result[n].digest))
    for s, uses in referred.items():
        if uses:
            unused = ~pl.DataFrame({str(n): use for n, use in enumerate(uses)}).max_horizontal().fill_null(False)
            result[s] = _empty_samples(result[s], unused, "".join(use.name for use in uses))
    return result


def _may_join(table: Table, maps: Maps) -> bool:
    return maps.of(table).kind in (None, _SURVEY.name)


def _key(samples: Table, fish: Table) -> list[str]:
    """The shared columns, where they name each sample once."""
    shared = [name for name in samples.header if fish.find(name)]
    meaning = {name: (headers.match(_SURVEY, name) or [None])[0] for name in shared}
    named = [name for name in shared if meaning[name] == "sample"]
    known = [name for name in shared if meaning[name]]
    single = [[name] for name in shared if meaning[name] not in _NOT_KEYS]
    for key in [named[:1]] if named else [known, *single]:
        if any(meaning[name] not in _NOT_KEYS for name in key):
            keys = _keys(samples, key).drop_nulls()
            if keys.is_unique().all() and _keys(fish, key).is_in(keys.implode()).any():
                return key
            if named and keys.is_duplicated().any():
                twice = samples.cells[ROW].filter(_keys(samples, key) == keys.filter(keys.is_duplicated())[0])
                raise DataError(
                    f'{samples.where}, rows {listing(twice)}: one "{key[0]}" names two samples. Renumber one.'
                )
    return []


def _keys(table: Table, key: list[str]) -> pl.Series:
    parts = []
    for name in key:
        column = table.column(table.find(name) or name).cast(pl.String)
        same = {text: cells.label(clean).casefold() for text in column.unique() if (clean := cells.clean(text))}
        parts.append(column.replace_strict(same, default=None, return_dtype=pl.String))
    return pl.select(pl.concat_str(parts, separator="|").alias(_KEY)).to_series()


def _named(table: Table, key: list[str]) -> Table:
    """The key tells the samples apart, whatever its header."""
    return replace(table, cells=table.cells.with_columns(table.column(table.find(key[0]) or key[0]).alias("sample")))


def _joined(fish: Table, samples: Table, key: list[str]) -> Table:
    own = [name for name in samples.header if not fish.find(name)]
    right = pl.DataFrame([_keys(samples, key), *map(samples.column, own)])
    joined = fish.cells.with_columns(_keys(fish, key)).join(right, on=_KEY, how="left", maintain_order="left")
    note = f'Joined to {samples.where} by "{"+".join(key)}". A fish whose key is not there has no date.'
    return replace(fish, cells=joined.drop(_KEY), digest=fish.digest + samples.digest, notes=[*fish.notes, note])


def _empty_samples(samples: Table, unused: pl.Series, digests: str) -> Table:
    blank = pl.lit(None, pl.Categorical).alias("species")
    rows = samples.cells.filter(unused).with_columns(blank, pl.lit("0", pl.Categorical).alias("count"))
    note = f"{len(rows):,} of its {len(samples.cells):,} samples have no fish, and count as zero catch."
    return replace(samples, cells=rows, digest=samples.digest + digests, notes=[*samples.notes, note])
