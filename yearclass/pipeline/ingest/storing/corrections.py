"""Which stored load a new one corrects. Where names leave that open, the records themselves are compared."""

import re
from dataclasses import dataclass

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import plural
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing import store
from yearclass.pipeline.ingest.storing.history import Load
from yearclass.pipeline.ingest.storing.ledger import Ledger
from yearclass.schemas.kinds import KINDS, SAMPLE_KEY, Kind

_BOOKKEEPING = {"load_id", "source_row", "recapture", "marked"}
_PLACING = {*SAMPLE_KEY, "sample_id", "year", "month", "dated_to", "species", "extra"}
_SAME_ROWS = 0.6  # of the rows, where they stood: two seasons never agree so well
_SAME_VALUES = 0.95  # of the rows, in any order
_MOST = 0.5
_MOST_FILES = 10
_MOST_COMPARED = 200  # pairs of a new table and a vanished one


@dataclass(frozen=True)
class Likeness:
    """Of an old load to a new one."""

    shared: float  # the share of its samples, or days or years, that the new has too
    same_values: bool  # the measurements are the same, whatever their dates and names
    years_left: set[int]  # that the new lacks


def apply(ledger: Ledger, batches: list[Batch], left_out: list[Load], outcome: Outcome) -> set[str]:
    """Takes out what the stored batches correct, and the sheets that were left out. Returns the lakes that it held."""
    db = ledger.db
    lakes: set[str] = set()
    taken = set()

    def succeed(old: Load, batch: Batch) -> None:
        lakes.update(store.lakes_of(db, [old.load_id]))
        taken.add(old.load_id)
        outcome.notes.append(
            f"{batch.table.where} replaces its earlier load ({old.load_id}): "
            f"{_changes(db, old.load_id, batch.load_id)}."
        )
        _succeed(
            db,
            old,
            batch,
            keeps_rank=old.content in (None, batch.table.content) and batch.table.path not in ledger.restoring,
        )
        store.remove(db, [old.load_id], "replaced")

    for batch in batches:
        if old := ledger.known_as(batch):
            succeed(old, batch)
            ledger.renumber(old, batch)
        elif earlier := ledger.earlier.get(ledger.history.place(batch.table)):
            db.rows("update loads set first_load = ? where load_id = ?", earlier.first_load, batch.load_id)
    for old, batch in _pairs(ledger, batches):
        succeed(old, batch)
    for old in (old for old in left_out if old.load_id not in taken):
        lakes |= store.lakes_of(db, [old.load_id])
        store.remove(db, [old.load_id], "replaced")
        outcome.notes.append(f"{old.where} is no longer read, and its load ({old.load_id}) was taken out.")
    return lakes


def _pairs(ledger: Ledger, batches: list[Batch]) -> list[tuple[Load, Batch]]:
    """Each corrected load with its batch. What the records show goes before what a name suggests."""
    found: dict[Batch, Load] = {}
    new = [batch for batch in batches if ledger.is_new(batch)]
    displaced = ledger.displaced()
    in_place = {batch: load for batch in new if (load := ledger.overwritten_by(batch))}
    # Files that were only edited where they stand need no comparing.
    all_in_place = len(in_place) == len(displaced)
    only_one = len(in_place) == len(new) == 1
    is_plain = all_in_place and (only_one or len(new) > _MOST_FILES)
    if not is_plain:
        candidates = displaced if len(displaced) * len(new) <= _MOST_COMPARED else []
        for batch in new:
            others = [load for load in candidates if load not in found.values()]
            if (load := _corrected_by(ledger, batch, others)) and load not in found.values():
                found[batch] = load
    found |= {batch: load for batch, load in in_place.items() if batch not in found and load not in found.values()}
    return [(load, batch) for batch, load in found.items()]


def _succeed(db: Database, old: Load, batch: Batch, keeps_rank: bool) -> None:
    """A table that is only read anew still yields to the file that replaced its records."""
    db.rows("update loads set first_load = ? where load_id = ?", old.first_load, batch.load_id)
    db.rows("update loads set superseded_by = ? where superseded_by = ?", batch.load_id, old.load_id)
    if keeps_rank:
        db.rows(
            "update loads set version = old.version, superseded_by = old.superseded_by "
            "from loads as old where old.load_id = ? and loads.load_id = ?",
            old.load_id,
            batch.load_id,
        )
        db.rows("update seen set load_id = ? where load_id = ?", batch.load_id, old.load_id)


def _corrected_by(ledger: Ledger, batch: Batch, displaced: list[Load]) -> Load | None:
    """The load that stood in its place, or one that has left its own, if their records are alike."""
    kind = batch.plan.kind
    place = ledger.history.place(batch.table)
    before = ledger.before.get(place)
    here = ledger.current.get(before.first_load) if before else None
    for old in (load for load in dict.fromkeys([here, *displaced]) if load and load.kind == kind.name):
        likeness = _compare(ledger.db, kind, old.load_id, batch.load_id)
        if (old.path, old.sheet) != place:  # a copy that was edited, or a file that was renamed too; no mere extract
            is_redated = likeness.same_values and not likeness.shared
            is_correction = likeness.shared >= (1 if old.load_id in ledger.homes else _MOST) or is_redated
        elif old.load_id in ledger.homes:  # its old cells stand under another name
            is_correction = _is_backed_up(ledger, old, batch, likeness)
        else:
            is_correction = likeness.shared > 0 or likeness.same_values
        if is_correction:
            return old
    return None


def _is_backed_up(ledger: Ledger, old: Load, batch: Batch, likeness: Likeness) -> bool:
    """A copy that is named for a year which the file has dropped is an archive, and that year stays."""
    name = " ".join(filter(None, ledger.homes[old.load_id])).casefold()
    named = {int(year) for year in re.findall(r"(?<!\d)\d{4}(?![\d-])", name)} & likeness.years_left
    is_backup = re.search(r"copy|backup|\bbak\b", name)
    if not is_backup and (named or ("archiv" in name and likeness.years_left)):
        if likeness.shared:
            ledger.db.rows("update loads set superseded_by = ? where load_id = ?", batch.load_id, old.load_id)
        return False
    return likeness.shared > 0 or likeness.same_values


def _compare(db: Database, kind: Kind, old: int, new: int) -> Likeness:
    columns = _columns(db, kind.table)
    key = ", ".join(f'"{name}"' for name in kind.identity)
    values = ", ".join(f'"{name}"' for name in columns if name not in _PLACING)
    year = "year" if "year" in columns else "year(date)"

    def rows(what: str, load_id: int) -> str:
        return f"select {what} from {kind.table} where load_id = {load_id}"

    def common(what: str, how: str) -> int:
        return int(db.value(f"select count(*) from ({rows(what, old)} {how} {rows(what, new)})"))

    keys, different, size = db.rows(rows(f"count(distinct ({key})), count(distinct ({values})), count(*)", old))[0]
    larger = max(size, db.value(rows("count(*)", new)))
    in_place = common(f"source_row, {values}", "intersect all") >= _SAME_ROWS * larger
    same_values = different > 1 and (in_place or common(values, "intersect all") >= _SAME_VALUES * larger)
    years = set(db.column(rows(f"distinct {year}", old)))
    new_years = set(db.column(rows(f"distinct {year}", new)))
    same_keys = common(key, "intersect") / max(keys, 1)
    return Likeness(same_keys, same_values, years - new_years)


def _columns(db: Database, table: str) -> list[str]:
    return [name for name in db.column(f"select column_name from (describe {table})") if name not in _BOOKKEEPING]


def _changes(db: Database, old: int, new: int) -> str:
    """How the records of a corrected table differ from those of its earlier load."""
    kinds = db.column("select kind from loads where load_id in (?, ?)", old, new)
    tables = {KINDS[kind].table for kind in kinds}
    parts = []
    for table in (
        table for table in state.RECORD_TABLES if table in tables or (table == "sample_loads" and "catch" in tables)
    ):
        names = ", ".join(f'"{name}"' for name in _columns(db, table))
        rows = f"select {names} from {table} where load_id = ?"
        came, went = (
            db.value(f"select count(*) from ({rows} except all {rows})", *pair) for pair in ((new, old), (old, new))
        )
        changed = min(came, went)
        found = {"changed": changed, "added": came - changed, "removed": went - changed}
        noun = "sample" if table == "sample_loads" else "row"
        parts += [f"{plural(count, noun)} {verb}" for verb, count in found.items() if count]
    return ", ".join(parts) or "no record changed"


def reminders(db: Database) -> list[str]:
    """Records that stay though their file is gone, or though a newer file replaced its others."""
    held = db.rows(
        "select load_id, concat_ws(', sheet ', path, sheet), rows, "
        "(select list(seen.path) from seen where seen.load_id = loads.load_id), "
        "(select newer.path from loads as newer where newer.load_id = loads.superseded_by) "
        "from loads where status = 'loaded' and kind <> 'settings' and rows > 0 order by load_id"
    )
    said = []
    for load_id, where, rows, paths, newer in held:
        mend = f"To take {'it' if rows == 1 else 'them'} out: yearclass unload {load_id}"
        if newer:
            said.append(f"{plural(rows, 'row')} of {where} that {newer} did not replace: still stored. {mend}")
        elif not any((db.home / path).exists() for path in paths or ()):
            said.append(f"{where} is gone, but its records are still stored: {plural(rows, 'row')}. {mend}")
    return said
