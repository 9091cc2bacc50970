"""Which species must have their growth and Z pooled again. No species borrows these from another."""

from collections.abc import Collection
from typing import NamedTuple

from yearclass.database.connection import Database, sql


class AgedStock(NamedTuple):
    """A row of sql/age_digests.sql."""

    lake: str
    species: str
    digest: int
    is_questioned: bool


def stocks(db: Database) -> set[AgedStock]:
    """Those of the lakes that are being estimated again, as they are stored now."""
    return {AgedStock(*row) for row in db.rows(sql("age_digests"))}


def kept_species(db: Database, before: set[AgedStock], with_same_settings: Collection[str]) -> set[str]:
    """Those whose stocks are all as they were `before` their lakes were estimated again."""
    after = stocks(db)
    same = {stock for stock in before & after if stock.lake in with_same_settings and not stock.is_questioned}
    changed = {stock.species for stock in (before | after) - same}
    return set(db.column("select distinct species from age_samples")) - changed
