"""A load, from paths to stored records. The caller holds the transaction."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database, now
from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest import prepare, repeats, store
from yearclass.pipeline.ingest.batch import Batch
from yearclass.pipeline.ingest.outcome import Loaded, Outcome, flagged
from yearclass.pipeline.ingest.read import SETTINGS_FILE, find
from yearclass.pipeline.ingest.spellings import Spellings
from yearclass.pipeline.ingest.validate import validate
from yearclass.schemas.documents import parse, read_text
from yearclass.schemas.kinds import KINDS, Kind
from yearclass.schemas.settings import Map, Settings


def load(
    db: Database, paths: Sequence[Path], command: Map, skip_invalid: bool, replace: bool, outcome: Outcome
) -> None:
    prepare.check_fields(command)
    files = find(paths)
    new_settings = _load_settings(db, files, outcome)
    settings = state.settings(db)
    records = {path: named for path, named in files.items() if path.name.casefold() != SETTINGS_FILE}
    batches = _changed(db, prepare.batches(records, settings, command, outcome), outcome)
    if not (batches or outcome.unchanged or len(records) < len(files)):
        raise DataError(f"There are no records in {listing(paths)}. `yearclass init` writes templates.")
    spellings = Spellings(db, settings.species_list())
    frames = _validated(batches, spellings)
    outcome.found = [problem for batch in batches for problem in batch.problems]
    if outcome.messages("error") and not skip_invalid:
        mend = "Nothing was loaded. Correct the cells, or pass --skip-invalid to set those rows aside."
        raise DataError("\n".join([*outcome.messages("error"), mend]))
    if batches:
        lakes = _store(db, batches, frames, outcome)
        state.set_scope(db, lakes, settings)
        for kind in dict.fromkeys(batch.plan.kind.name for batch in batches):
            outcome.notes += repeats.settle(db, KINDS[kind], [batch.load_id for batch in batches], replace)
        store.recheck(db, None if new_settings else lakes, settings)
        outcome.found += flagged(db, {one.load_id: {n: s.name for n, s in one.plan.all_sources} for one in batches})
        outcome.notes += spellings.notes + spellings.look_alikes()
    elif new_settings:
        store.recheck(db, None, settings)


def _stored_path(db: Database, path: Path) -> str:
    """Relative where it can be, so that a study's folder can be moved or shared."""
    home = state.folder(db)
    return (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()


def _next_id(db: Database) -> int:
    return int(db.value("select coalesce(max(load_id), 0) + 1 from loads"))


def _load_settings(db: Database, files: dict[Path, bool], outcome: Outcome) -> bool:
    """Stores each study.toml among the files, beside them or beside the database. True if any is new."""
    beside = {folder / SETTINGS_FILE for folder in {state.folder(db), *(path.parent for path in files)}}
    among = {path for path in files if path.name.casefold() == SETTINGS_FILE}
    changed = False
    for path in sorted(among | set(filter(Path.is_file, beside)), key=lambda path: (len(path.parts), path)):
        text, stored = read_text(path), _stored_path(db, path)
        parse(Settings, text, stored)
        fingerprint = hashlib.sha256(text.encode()).hexdigest()
        earlier = dict(db.rows("select load_id, fingerprint from loads where status = 'loaded' and path = ?", stored))
        elsewhere = db.value("select count(*) from loads where status = 'loaded' and fingerprint = ?", fingerprint)
        if fingerprint not in earlier.values() and (earlier or not elsewhere):
            store.remove(db, list(earlier), "replaced")
            load_id, changed = _next_id(db), True
            db.rows(
                "insert into loads values (?, ?, null, 'settings', 0, 0, 'loaded', ?, null, ?)",
                load_id,
                stored,
                now(),
                fingerprint,
            )
            db.rows("insert into settings values (?, ?)", load_id, text)
            outcome.notes.append(f"Stored the settings of {stored}.")
    return changed


def _changed(db: Database, batches: list[Batch], outcome: Outcome) -> list[Batch]:
    """The batches of the files whose content is not stored already, numbered for loading."""
    stored: dict[str, set[str | None]] = {}
    for path, fingerprint in db.rows("select path, fingerprint from loads where status = 'loaded'"):
        stored.setdefault(path, set()).add(fingerprint)
    seen = {frozenset(prints) for prints in stored.values()}
    by_file: dict[Path, list[Batch]] = {}
    for batch in batches:
        by_file.setdefault(batch.table.path, []).append(batch)
    changed = []
    for path, sheets in by_file.items():
        prints, earlier = frozenset(batch.fingerprint for batch in sheets), stored.get(_stored_path(db, path))
        if prints == earlier or (prints in seen and not earlier):
            outcome.unchanged.append(path.name)
        elif not earlier and not any(len(batch.table.rows) for batch in sheets):
            outcome.unchanged.append(f"{path.name} (no rows)")
        else:
            seen.add(prints)
            changed += sheets
    for load_id, batch in enumerate(changed, _next_id(db)):
        batch.load_id = load_id
    return changed


def _validated(batches: list[Batch], spellings: Spellings) -> list[tuple[Kind, pl.DataFrame]]:
    """The records of all files, a frame for each kind."""
    errors = []
    for batch in batches:
        try:
            prepare.convert(batch, spellings.species)
        except DataError as error:
            errors.append(str(error))
    prepare.refuse(errors)
    frames = []
    for kind in KINDS.values():
        if own := {batch.load_id: batch for batch in batches if batch.plan.kind is kind}:
            parts = [batch.records.with_columns(load_id=pl.lit(n, pl.Int32)) for n, batch in own.items()]
            frame = pl.concat(parts, how="diagonal")
            frame = spellings.unify(frame.rechunk() if len(parts) > 20 else frame)
            validate(kind, frame, own)
            frames.append((kind, frame))
    return frames


def _store(db: Database, batches: list[Batch], frames: list[tuple[Kind, pl.DataFrame]], outcome: Outcome) -> set[str]:
    """Writes the good rows in place of any earlier load of the same files. Returns the lakes touched."""
    bad = {batch.load_id: batch.bad_rows() for batch in batches if batch.problems}
    rows: dict[int, int] = {}
    for batch in batches:
        if batch.problems:
            store.store_problems(db, batch, bad[batch.load_id])
        batch.records, batch.table.columns = pl.DataFrame(), {}  # frees the memory
    rejected = db.frame("select load_id, source_row from rejected_rows where load_id >= ?", batches[0].load_id)
    while frames:
        kind, frame = frames.pop()
        if len(rejected):
            at = ["load_id", "source_row"]
            marks = frame.select(at).join(rejected.with_columns(bad=True), on=at, how="left", maintain_order="left")
            frame = frame.filter(marks["bad"].is_null())
        rows |= dict(frame["load_id"].value_counts().rows())
        store.store(db, kind, frame)
    earlier = db.rows("select path, list(load_id order by load_id) from loads where status = 'loaded' group by path")
    paths = {batch.load_id: _stored_path(db, batch.table.path) for batch in batches}
    entries = []
    for batch in batches:
        table, kind = batch.table, batch.plan.kind
        loaded = Loaded(
            table.where,
            kind.name,
            rows.get(batch.load_id, 0),
            len(bad.get(batch.load_id, ())),
            str(batch.plan),
            table.notes,
        )
        outcome.loaded.append(loaded)
        entries.append(
            (
                batch.load_id,
                paths[batch.load_id],
                table.sheet,
                kind.name,
                loaded.rows,
                loaded.rejected,
                loaded.mapping,
                batch.fingerprint,
            )
        )
    names = ["load_id", "path", "sheet", "kind", "rows", "rejected", "mapping", "fingerprint"]
    history = pl.DataFrame(entries, names, orient="row", schema_overrides={"sheet": pl.String})
    db.insert("loads", history.with_columns(status=pl.lit("loaded"), loaded_at=now()))
    loading = set(paths.values())
    corrected = {path: old for path, old in earlier if path in loading}
    lakes = store.lakes_of(db, [*paths, *(load_id for old in corrected.values() for load_id in old)])
    for path, old in corrected.items():
        changes = repeats.changes(db, old, [load_id for load_id, own in paths.items() if own == path])
        outcome.notes.append(f"{path} replaces its earlier load ({listing(old)}): {changes}.")
        store.remove(db, old, "replaced")
    return lakes
