"""Egg counts."""

from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.records.rules import Rules


def _claim(draft: Draft) -> Claim:
    """A survey shares many columns with this kind, but never has eggs."""
    column = draft.column("eggs")
    is_incidental = column in draft.plan.by_words and draft.filled(column).mean() < 1 if column else False
    return Claim.UNLIKELY if is_incidental else Claim.SURE


RULES = Rules(Signs(claim=_claim))
