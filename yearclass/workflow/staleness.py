"""What is stale, and what to run next. Every query asks, so this imports little."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yearclass.database import freshness
from yearclass.database.connection import Database
from yearclass.database.files import for_trying, opened
from yearclass.errors import listing, quoted
from yearclass.messages import log


def made_by_earlier_release(db: Database) -> bool:
    """Such estimates may lack what reports and parameter sets now read."""
    return bool(db.value("select by_earlier_release from study"))


@contextmanager
def with_todays_estimates(path: Path) -> Iterator[Database]:
    """The database to read. Estimates of an earlier release are made again, in a copy if it can only be read."""
    with opened(path) as db:
        if not made_by_earlier_release(db):
            yield db
            return
    from yearclass.workflow.estimating import remake_estimates

    with for_trying(path) as db:
        remake_estimates(db)
        yield db


def tell_stale_estimates(db: Database) -> None:
    tell_changed_files(db)
    if db.value("select stale from study"):
        log.warning(
            "The estimates are stale: records or settings have changed since they were made. Run `yearclass estimate`."
        )
    elif db.value("select estimated_at is null from study"):
        log.warning("There are no estimates yet. Run `yearclass estimate`.")
    elif made_by_earlier_release(db):
        log.warning("The estimates were made by an earlier release. Run `yearclass estimate` to bring them up to date.")


def tell_changed_files(db: Database) -> None:
    if changed := freshness.changed_files(db):
        names = listing(path.name for path in changed)
        paths = quoted(changed[0] if len(changed) == 1 else changed[0].parent)
        log.warning(
            f"Changed on disk, edited after it was loaded: {names}. What is stored is used. To apply it: "
            f"yearclass load {paths}"
        )
