"""Making the estimates again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yearclass import messages
from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.database.files import for_trying, opened
from yearclass.errors import plural
from yearclass.messages import log
from yearclass.workflow import staleness


def remake_estimates(db: Database, every_lake: bool = False) -> None:
    from yearclass.pipeline.estimate import estimate  # slow to import, and a report seldom needs it

    staleness.tell_changed_files(db)
    for entry in state.idle_settings(db):
        log.warning(f"study.toml names {entry}, which no record has, so that entry does nothing. Check its spelling.")
    with db.transaction():
        estimate(db, messages.progress)
    log.info(f"Made {plural(db.value('select count(*) from estimates'), 'estimate')}.")


@contextmanager
def with_todays_estimates(path: Path) -> Iterator[Database]:
    """The database to read. Estimates of an earlier release are made again, in a copy if it can only be read."""
    with opened(path) as db:
        if not staleness.made_by_earlier_release(db):
            yield db
            return
    with for_trying(path) as db:
        remake_estimates(db)
        yield db
