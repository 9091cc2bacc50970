"""Sorting a command's tables into those that brought records, and those that did not and why."""

from yearclass.pipeline.ingest.choosing import SKIPPED, Reader
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.table import place
from yearclass.pipeline.ingest.storing import recount
from yearclass.pipeline.ingest.storing.ledger import Ledger
from yearclass.schemas.kinds import KINDS

_TABLES = """
    select seen.path, seen.sheet, seen.load_id, role, holder.path
    from seen
    left join (from loads where status <> 'loaded') as own using (load_id)
    left join loads as holder on holder.load_id = own.superseded_by
    order by seen.path, seen.sheet
"""


def tell(reader: Reader, ledger: Ledger, outcome: Outcome) -> None:
    counted = dict(ledger.db.rows("select load_id, rows from loads where status = 'loaded'"))
    outcome.loaded = [table for table in outcome.loaded if table.load_id in counted]
    for table in outcome.loaded:
        table.rows = counted[table.load_id]
    _of_the_others(reader, ledger, outcome)
    outcome.warnings += recount.reminders(ledger.history, reader.maps, reader.files.gone)


def _of_the_others(reader: Reader, ledger: Ledger, outcome: Outcome) -> None:
    asked_for = {ledger.history.name(path): path for path in reader.files.asked_for}
    loaded = {table.load_id for table in outcome.loaded}
    passed_over = set(outcome.passed_over)
    for name, sheet, load_id, role, holder in ledger.db.rows(_TABLES):
        path = asked_for.get(name)
        if path is None or load_id in loaded:
            continue
        where = place(path.name, sheet)
        kept = ledger.kept.get(Place(path, sheet))
        if holder:
            outcome.unchanged.append(f"{where} ({holder} counts in its place)")
        elif kept and (kept.path, kept.sheet) != (name, sheet):
            outcome.unchanged.append(f"{where} (moved from {kept.where})")
        elif load_id:
            outcome.unchanged.append(where)
        elif role in KINDS and where not in passed_over:
            outcome.unchanged.append(f"{where} (no rows)")
        elif role == SKIPPED:
            outcome.skipped.append(where)
        elif not role and not reader.tables.get(path):
            outcome.passed_over.append(where)
