"""Making the estimates again."""

from yearclass import messages
from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import plural
from yearclass.messages import log
from yearclass.pipeline.estimate import estimate
from yearclass.workflow import staleness


def remake_estimates(db: Database) -> None:
    staleness.tell_changed_files(db)
    for entry in state.idle_settings(db):
        log.warning(f"study.toml names {entry}, which no record has, so that entry does nothing. Check its spelling.")
    with db.transaction():
        estimate(db, messages.progress)
    log.info(f"Made {plural(db.value('select count(*) from estimates'), 'estimate')}.")
