"""Taking one load out. The caller holds the transaction."""

from yearclass.database.connection import Database
from yearclass.errors import DataError
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.load import maps_for
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.storing import recount
from yearclass.pipeline.ingest.storing.history import History, Load
from yearclass.schemas.settings import Map


def describe(db: Database, load_id: int) -> str:
    """Refuses a load that cannot be taken out."""
    loads = db.rows(
        "select concat_ws(', sheet ', path, sheet), status from loads where load_id::varchar = ?", str(load_id)
    )
    if not loads:
        raise DataError(f"There is no load {load_id}. `yearclass loads` lists them.")
    where, status = loads[0]
    if status != "loaded":
        raise DataError(f"Load {load_id} was already {status}. `yearclass loads` lists them.")
    return f"load {load_id}, {where}"


def unload(db: Database, load_id: int, outcome: Outcome) -> None:
    """Its copies go with it. Records that it had replaced count again."""
    history = History(db)
    kind, is_in_part_replaced = db.rows("select kind, superseded_by is not null from loads where load_id = ?", load_id)[
        0
    ]
    copies = db.column(
        """select copy.load_id from loads as copy join loads as own on own.load_id = copy.superseded_by
        where own.load_id = ? and copy.fingerprint = own.fingerprint""",
        load_id,
    )
    for load in (load for load in history.loads().values() if load.load_id in (load_id, *copies)):
        if is_in_part_replaced:  # its file must not bring back what has just been taken out
            history.add_answer(load, Map(skip=True))
            db.rows("update seen set load_id = null, role = 'skipped', filled = null where load_id = ?", load.load_id)
        else:
            _forget(history, load)
    history.retire([load_id, *copies], "unloaded")
    files = Files(history, {}, outcome)
    recount.decide(history, maps_for(files, {}), files.gone, {})
    recount.apply(history, outcome, history.next_id(), all_lakes=kind == "settings")


def _forget(history: History, load: Load) -> None:
    """The next load that names its file reads it as a new one."""
    history.db.rows("delete from answers where path = ? and sheet is not distinct from ?", load.path, load.sheet)
    history.db.rows("update seen set digest = null, options = null where path = ?", load.path)
    history.db.rows("delete from seen where load_id = ?", load.load_id)
