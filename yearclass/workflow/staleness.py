"""What is stale, and what to run next. Every query asks, so this imports little."""

from yearclass.database import freshness
from yearclass.database.connection import Database
from yearclass.errors import listing, quoted
from yearclass.messages import log

_PREDATES_POOLING = """
    select exists (from estimates where quantity in ('age_composition', 'cpue', 'psd'))
        and not exists (from age_samples) and not exists (from surveys)
"""


def made_by_earlier_release(db: Database) -> bool:
    """Such estimates lack what reports and parameter sets now read."""
    return bool(db.value(_PREDATES_POOLING))


def tell_stale_estimates(db: Database) -> None:
    tell_changed_files(db)
    if db.value("select stale from study"):
        log.warning(
            "The estimates are stale: records or settings have changed since they were made. Run `yearclass estimate`."
        )
    elif db.value("select estimated_at is null from study"):
        log.warning("There are no estimates yet. Run `yearclass estimate`.")


def tell_changed_files(db: Database) -> None:
    if changed := freshness.changed_files(db):
        names = listing(path.name for path in changed)
        paths = quoted(changed[0] if len(changed) == 1 else changed[0].parent)
        log.warning(
            f"Changed on disk, edited after it was loaded: {names}. What is stored is used. To apply it: "
            f"yearclass load {paths}"
        )
