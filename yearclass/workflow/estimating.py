"""Making the estimates again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yearclass import messages
from yearclass.database import state
from yearclass.database.connection import Database, now
from yearclass.database.files import for_trying, opened
from yearclass.errors import listing, plural
from yearclass.messages import log
from yearclass.pipeline import changed_lakes
from yearclass.workflow import staleness


def remake_estimates(db: Database, every_lake: bool = False) -> None:
    """Of the lakes whose records or settings have changed, or of every lake."""
    staleness.tell_changed_files(db)
    for entry in state.idle_settings(db):
        log.warning(f"study.toml names {entry}, which no record has, so that entry does nothing. Check its spelling.")
    with db.transaction():
        lakes = changed_lakes.find(db, every_lake or staleness.made_by_earlier_release(db))
        if not lakes.are_all_kept:
            from yearclass.pipeline.estimate import estimate  # slow to import, and often not needed

            estimate(db, messages.progress, lakes.kept, lakes.with_same_settings)
            changed_lakes.remember(db, lakes)
        db.rows("update study set estimated_at = ?, stale = false, by_earlier_release = false", now())
    log.info(_what_was_done(lakes, db.value("select count(*) from estimates")))


def _what_was_done(lakes: changed_lakes.Lakes, estimate_count: int) -> str:
    estimates = plural(estimate_count, "estimate")
    if lakes.are_all_kept:
        return f"No lake has changed, so none was estimated again. The study has {estimates}."
    sentences = []
    if lakes.gone:
        sentences.append(f"Removed the estimates of {listing(lakes.gone)}, of which no records are left.")
    if not lakes.kept:
        return " ".join([*sentences, f"Made {estimates}."])
    if lakes.changed:
        of_all = plural(len(lakes.digests), "lake")
        sentences.append(f"Estimated {len(lakes.changed):,} of {of_all} again: {listing(lakes.changed)}.")
    return " ".join([*sentences, f"What the lakes borrow from each other was made again. The study has {estimates}."])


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
