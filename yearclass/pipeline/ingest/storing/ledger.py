"""Which load holds each table that was read. A table that reads as before keeps its load, also under a new name."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

from yearclass.database.state import RECORD_TABLES
from yearclass.errors import DataError
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.outcome import Loaded
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing import counting, records
from yearclass.pipeline.ingest.storing.history import History, Load

_FEWEST_ROWS = 3  # with fewer, a correction may well change them all
_STILL_THE_SAME = 0.6  # of the rows; two seasons of one size share fewer by chance
_WORKED_OUT = "recapture, marked, count"  # of a catch, by the checks


class Ledger:
    def __init__(self, history: History, read: Collection[Path], gone: Collection[Path]) -> None:
        self.history = history
        self.db = history.db
        self.before = history.loads()
        self.first_new = history.next_id()
        self.kept: dict[Place, Load] = {}  # by the place that has it now
        self._read = read
        self._free = {load: at for at, load in self.before.items() if at.path in read or at.path in gone}

    def changed(self, batches: list[Batch], fingerprints: dict[Batch, str]) -> list[Batch]:
        """Those that no load holds. The others get the number of theirs."""
        for batch in batches:
            load = self.before.get(Place.of(batch.table))
            if load and load.fingerprint == fingerprints[batch]:
                self._keep(load, batch)
        elsewhere = defaultdict(list)
        for load in self._free:
            elsewhere[load.fingerprint].append(load)
        for batch in (batch for batch in batches if not batch.load_id and elsewhere[fingerprints[batch]]):
            self._keep(elsewhere[fingerprints[batch]].pop(0), batch)
        changed = [batch for batch in batches if not batch.load_id]
        with_rejected_rows = {load.content for load in self.before.values() if load.rejected}
        for batch in changed:
            batch.may_set_aside = batch.table.content in with_rejected_rows
        return changed

    def _keep(self, load: Load, batch: Batch) -> None:
        at = Place.of(batch.table)
        batch.load_id = load.load_id
        self.kept[at] = load
        if self._free.pop(load) != at:
            self.history.move(load, at)

    def refuse_unreadable(self, tables: Iterable[Table]) -> None:
        for table in tables:
            if (load := self.before.get(Place.of(table))) and load in self._free:
                raise DataError(
                    f"{table.where} was loaded as {load.kind}, but no longer reads as records. Nothing was loaded. "
                    f"Mend its header, or take its stored rows out with: yearclass unload {load.load_id}"
                )

    def number(self, batches: list[Batch]) -> None:
        for load_id, batch in enumerate(batches, self.first_new):
            batch.load_id = load_id

    def add(self, batches: list[Batch], loaded: list[Loaded], about: dict[Batch, dict[str, str]]) -> None:
        """Enters the loads that were just stored. One whose rows are all as before gives way to its earlier load."""
        entries: list[dict[str, object]] = [
            about[batch]
            | dict.fromkeys(("load_id", "first_load", "version"), batch.load_id)
            | {"path": self.history.name(batch.table.path), "sheet": batch.table.sheet, "content": batch.table.content}
            | {
                "kind": own.kind,
                "rows": own.rows,
                "rows_read": own.rows,
                "rejected": own.rejected,
                "mapping": own.mapping,
            }
            for batch, own in zip(batches, loaded, strict=True)
        ]
        self.history.add(entries)
        by_content = {load.content: load for load in self._free}
        earlier = {batch: load for batch in batches if (load := self._earlier(batch, by_content))}
        digests = self._digests([one.load_id for pair in earlier.items() for one in pair]) if earlier else {}
        needless = []
        for batch, load in earlier.items():
            if load in self._free and digests.get(load.load_id) == digests.get(batch.load_id):
                needless.append(batch.load_id)
                self._take_reading(load, batch)
                self._keep(load, batch)
        counting.discard(self.db, needless)

    def _earlier(self, batch: Batch, by_content: dict[str | None, Load]) -> Load | None:
        load = self.before.get(Place.of(batch.table))
        return load if load and load.content in (None, batch.table.content) else by_content.get(batch.table.content)

    def _digests(self, load_ids: list[int]) -> dict[int, int]:
        """Of all that is stored of each load."""
        tables = {table: f"* exclude (load_id, is_counted) from {records.with_aside(table)}" for table in RECORD_TABLES}
        count = records.fields(records.CATCH)["count"]
        tables["catch"] = f"* exclude (load_id, is_counted, {_WORKED_OUT}), {count} from {records.with_aside('catch')}"
        tables["rejected"] = f"source_row from {records.with_aside('rejected_rows')}"
        tables["verified"] = "source_row from decisions"
        hashes = " union all ".join(
            f"""select load_id, hash('{name}', *columns(* exclude (load_id))) as row
            from (select load_id, {rows} where load_id in (select unnest($1::integer[])))"""
            for name, rows in tables.items()
        )
        return dict(self.db.rows(f"select load_id, sum(row) from ({hashes}) group by all", load_ids))

    def _take_reading(self, load: Load, batch: Batch) -> None:
        ids = load.load_id, batch.load_id
        self.db.rows(
            """update loads
            set fingerprint = new.fingerprint, content = new.content, mapping = new.mapping, options = new.options
            from loads as new where loads.load_id = ? and new.load_id = ?""",
            *ids,
        )
        self.db.rows("delete from loads where load_id = ?", batch.load_id)
        self.db.rows("delete from aside.spellings where load_id = ?", load.load_id)
        self.db.rows("update aside.spellings set load_id = ? where load_id = ?", *ids)

    def is_overwritten(self, batch: Batch) -> bool:
        """Whether little is left of what stood in its place: neither its samples, nor its rows under other dates."""
        load = self.before.get(Place.of(batch.table))
        if load is None or load not in self._free or load.content in (None, batch.table.content):
            return False
        kind = batch.plan.kind
        has_own_dates = bool(batch.draft.columns("date", "year"))
        samples = records.record(kind) if has_own_dates else records.cells(kind)
        query = f"""select {samples}, (source_row, {records.measurements(kind)})
            from {records.of_kind(kind)} where load_id = ?"""
        old, new = (self.db.rows(query, load_id) for load_id in (load.load_id, batch.load_id))
        fewer = min(len(old), len(new))
        alike = [(Counter(row[at] for row in old) & Counter(row[at] for row in new)).total() for at in (0, 1)]
        return fewer >= _FEWEST_ROWS and max(alike) < _STILL_THE_SAME * fewer

    def retire_the_rest(self, now: Collection[Place]) -> list[str]:
        """A file's records are those that it holds now. `now` are the tables that have a load. Returns what to say."""
        ended = {load: at for load, at in self._free.items() if at.path in self._read}
        self.history.retire([load.load_id for load in ended], "replaced")
        return [
            f"{load.where} replaces its earlier load ({load.load_id})."
            if at in now
            else f"{load.where} is no longer read, and its load ({load.load_id}) was taken out."
            for load, at in ended.items()
        ]
