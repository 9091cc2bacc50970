"""Fish put into a lake."""

from yearclass.errors import quoted
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.records.rules import Rules

_OF_STOCKING = {"stocked", "hatchery", "strain", "planted", "plant", "plants"}
_OF_A_SURVEY = {"gear", "effort", "pass", "electrofishing", "recapture"}
_SMALL_LOT = 20  # fish
_LEAST_STOCKED_MM = 20  # a mean length below this, with no unit, is in inches or centimetres


def _claim(draft: Draft) -> Claim:
    column = draft.column("number")
    titles = map(" ".join, draft.table.titles)
    table_words = set(words.words(" ".join([draft.table.where, *draft.table.header, *titles])))
    if column is None or table_words & _OF_A_SURVEY or not table_words & _OF_STOCKING:
        return Claim.RULED_OUT
    in_lots = evidence.median(draft.numbers(column)) >= _SMALL_LOT
    return Claim.SURE if in_lots or "stocked" in words.words(column) or not draft.height else Claim.RULED_OUT


def _length_without_unit(draft: Draft) -> None:
    """No estimate rests on it, so it is not worth a question."""
    column = draft.column("mean_length_mm")
    if not column or draft.plan.sources["mean_length_mm"].unit:
        return
    if evidence.median(draft.numbers(column)) < _LEAST_STOCKED_MM:
        draft.take(
            {"ignore": [column]},
            f'"{column}" has no unit, and is not in mm. To store it: --map mean_length_in={quoted(column)}',
        )


RULES = Rules(Signs(claim=_claim, clues=(_length_without_unit,)))
