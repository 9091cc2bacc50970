"""Names that differ only in letter case are stored as most of the study's rows have them."""

from collections import defaultdict

from yearclass.database.connection import Database
from yearclass.errors import listing
from yearclass.pipeline.ingest.records.spellings import NAMES
from yearclass.pipeline.ingest.storing import store
from yearclass.pipeline.ingest.storing.history import IN_USE
from yearclass.schemas.kinds import KINDS, SAMPLE_KEY

_MOST_SHOWN = 4
_RARER = f"""
    with counted as (
        select field, name, spelling, sum(spellings.rows) filter ({IN_USE}) as rows, max(load_id) as last_load
        from aside.spellings join loads using (load_id) group by all
    )
    select
        field, spelling, first(spelling) over (same_name order by rows desc nulls last, spelling) as usual,
        rows is not null and max(last_load) over same_name >= ? as is_news
    from counted
    window same_name as (partition by field, name)
    qualify spelling <> usual
    order by all
"""


def make_one(db: Database, first_new: int, notes: list[str]) -> bool:
    """Returns whether a stored row was changed."""
    said = defaultdict(list)
    has_changed = False
    for name, spelling, usual, is_news in db.rows(_RARER, first_new):
        has_changed |= _respell(db, name, spelling, usual)
        if is_news:
            said[name].append(f'"{spelling}" as "{usual}"')
    notes += [f"Two spellings of one {name}: stored {listing(pairs, _MOST_SHOWN)}." for name, pairs in said.items()]
    return has_changed


def _respell(db: Database, name: str, spelling: str, usual: str) -> bool:
    columns = {kind.table: [field.name for field in kind.fields] for kind in KINDS.values()}
    columns["sample_loads"] = list(SAMPLE_KEY)
    changed = 0
    for table, names in columns.items():
        for column in (column for column in names if column in NAMES and column.removeprefix("target_") == name):
            for twin in (table, f"aside.{table}"):
                rows = db.value(f'update {twin} set "{column}" = $2 where "{column}" = $1', spelling, usual)
                if rows and table in ("catch", "sample_loads"):
                    db.rows(f'update {twin} set sample_id = {store.sample_id(SAMPLE_KEY)} where "{column}" = ?', usual)
                changed += rows
    if changed:
        db.rows("update decisions set record = replace(record, ', ' || $1 || ',', ', ' || $2 || ',')", spelling, usual)
    return changed > 0
