"""What is stale, and what to run next. Every query asks, so this imports little."""

from yearclass.database import freshness
from yearclass.database.connection import Database
from yearclass.errors import listing, quoted
from yearclass.messages import log


def made_by_earlier_release(db: Database) -> bool:
    """Such estimates may lack what reports and parameter sets now read."""
    return bool(db.value("select by_earlier_release from study"))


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
