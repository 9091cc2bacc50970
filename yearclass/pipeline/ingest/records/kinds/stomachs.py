"""Stomach contents."""

from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.records.rules import Rules

_EXAMINED = 0.5  # of the rows; with fewer, the stomachs are incidental to a survey


def _claim(draft: Draft) -> Claim:
    """A survey shares many columns with this kind, but has no prey."""
    column = draft.column("prey")
    is_incidental = column is not None and draft.height and (draft.cells(column).index > 0).mean() < _EXAMINED
    return Claim.POSSIBLE if is_incidental and "fish_id" not in draft.plan.fields else Claim.SURE


RULES = Rules(Signs(claim=_claim, written_once=("lake", "date", "species", "fish_id")))
