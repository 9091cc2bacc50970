"""From files to batches: each table read, mapped and typed, with nothing stored yet."""

import hashlib
from difflib import get_close_matches
from pathlib import Path

from yearclass.errors import DataError, UsageError, choose, listing
from yearclass.pipeline.ingest import headers
from yearclass.pipeline.ingest.batch import Batch
from yearclass.pipeline.ingest.convert import Converter
from yearclass.pipeline.ingest.doubts import check_units
from yearclass.pipeline.ingest.join import join_samples
from yearclass.pipeline.ingest.maps import SPECIES_CODES, Maps
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.plan import Plan, plan
from yearclass.pipeline.ingest.read import TABLE_SUFFIXES, read
from yearclass.pipeline.ingest.shape import lengthen, shape
from yearclass.pipeline.ingest.table import Table
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Map, Settings
from yearclass.schemas.species import SpeciesList


def check_fields(given: Map, error: type[Exception] = UsageError) -> None:
    """Refuses a map that names a kind or a field that does not exist."""
    if given.kind:
        choose(given.kind, KINDS, "kind of record", error)
    for part in (given, *given.when):
        for name in (*part.columns, *part.set, *part.units, *given.codes):
            if not any(headers.match(kind, name) for kind in KINDS.values()):
                choose(name, {name for kind in KINDS.values() for name in kind.readable}, "field", error)


def batches(files: dict[Path, bool], settings: Settings, command: Map, outcome: Outcome) -> list[Batch]:
    """A batch for each table that holds records. The problems of all files are raised together."""
    for saved in (*settings.maps, Map(codes=settings.codes)):
        check_fields(saved, DataError)
    maps, tables, found, errors = Maps(settings, command), [], [], []
    for path, named in files.items():
        if path.name == SPECIES_CODES:
            continue
        if not named and path.suffix.lower() not in TABLE_SUFFIXES:
            outcome.passed_over.append(path.name)
            continue
        try:
            tables += read(path, maps.encoding(path), maps.recognise)
        except DataError as error:
            errors.append(str(error))
    _check_columns(command, tables, errors)
    own = [settings.species[name].aliases for name in sorted(settings.species)]
    for table in join_samples(tables, maps) if not errors else []:
        try:
            given = maps.of(table)
            if chosen := plan(table, given) if table.header else None:
                _check_complete(table, chosen)
                recipe = f"{table.digest} {table.sheet} {given.model_dump_json()} {list(filter(None, own))}"
                found.append(Batch(table, chosen, hashlib.sha256(recipe.encode()).hexdigest()))
            elif table.header or not table.sheet:
                outcome.passed_over.append(table.where)
        except DataError as error:
            errors.append(str(error))
    idle = {path for path, named in files.items() if named and path.name != SPECIES_CODES} - {
        one.table.path for one in found
    }
    refuse(errors or [_no_records(table) for table in {t.path: t for t in tables if t.path in idle}.values()])
    return found


def refuse(errors: list[str]) -> None:
    if errors:
        more = [f"And {len(errors) - 10} more files."] if len(errors) > 10 else []
        raise DataError("\n".join([*errors[:10], *more, "Nothing was loaded."]))


def convert(batch: Batch, species: SpeciesList) -> None:
    """Fills in the batch's records and its notes."""
    _check_rows(batch)
    lengthen(batch)
    batch.records = shape(batch, Converter(batch, species).records())
    check_units(batch, species)
    table, chosen = batch.table, batch.plan
    for column, name in chosen.rivals.items():
        if source := chosen.sources.get(name):
            table.notes.append(f'"{column}" is not used: {name} is taken from "{source.name or source.value}".')
    if unknown := [name for name in table.header if name not in chosen.used and name not in chosen.rivals]:
        table.notes.append(f"Kept in `extra`, not used: {listing(unknown, 20)}.")
    if "species" in batch.records.columns:
        names = sorted(batch.records["species"].drop_nulls().unique().to_list())
        if strange := [name for name in names if not species[name].model_fields_set]:
            table.notes.append(f"Kept as named, with no size classes or standard weight: {listing(strange)}.")


def _check_columns(command: Map, tables: list[Table], errors: list[str]) -> None:
    for columns in command.columns.values():
        for column in [columns] if isinstance(columns, str) else columns:
            if not errors and not any(table.find(column) for table in tables):
                choose(
                    column,
                    dict.fromkeys(name for table in tables for name in table.header),
                    "column",
                    DataError,
                )


def _check_complete(table: Table, chosen: Plan) -> None:
    for column, name in chosen.rivals.items():
        if (source := chosen.sources.get(name)) and column.startswith(f"{source.name} ["):
            raise DataError(
                f'{table.where} has two columns called "{source.name}". Rename one, or pass --map {name}="{column}".'
            )
    if missing := chosen.missing:
        unused = [name for name in table.header if name not in chosen.used]
        near = get_close_matches(missing[0], unused, n=1, cutoff=0.5)
        raise DataError(
            f"{table.where} looks like {chosen.kind.name}, but has no column for {' or for '.join(missing)}. Pass "
            f'--map {missing[0]}="{near[0] if near else "COLUMN"}" to name its column, '
            f"or --set {missing[0]}=VALUE for one "
            f"value throughout. Columns not understood: {listing(unused, 12) or 'none'}."
        )


def _no_records(table: Table) -> str:
    if not table.header:
        return f"{table.path.name} is empty."
    return (
        f"{table.where} is no kind of record that is known: "
        f"its columns are {listing(name[:30] for name in table.header)}. "
        f"Pass --kind ({', '.join(KINDS)}), and --map FIELD=COLUMN for its columns."
    )


def _check_rows(batch: Batch) -> None:
    """In a text file, a cell past the last header means that a stray separator has shifted the row."""
    table = batch.table
    if table.separator and (last := table.header[-1]).startswith("[") and last not in batch.plan.used:
        mend = f'Put quotes around any cell that holds "{table.separator}", or name the column'
        table.faults.append((last, table.columns[last].index > 0, f"lies past the last header. {mend}"))
    for column, wrong, message in table.faults:
        batch.report_cells("error", "", column, message, table.columns[column], wrong)
