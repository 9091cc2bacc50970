"""Tagged fish that anglers report."""

import numpy as np
import polars as pl

from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.detect import ask_kind
from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.units import squash

_A_DAY_OF_TAGGING = 5  # tags; anglers seldom report so many of one day
_MANY_WITHOUT_RETURN = 0.25  # of the rows; few anglers leave out both the day and the fate
_SERIAL_DIGITS = 9  # a float holds so many exactly


def _claim(draft: Draft) -> Claim:
    fates = {squash(text) for column in draft.columns("fate") for text in draft.cells(column).present()}
    names = " ".join([draft.table.where, *draft.columns("date", "tag_id")]).casefold()
    if "return" in names or fates & {"harvested", "harvest"}:
        return Claim.SURE
    if fates & {"kept", "k", "h"}:
        return Claim.LIKELY
    return Claim.UNLIKELY if _is_a_crews_sheet(draft) else Claim.DOUBTFUL


def _is_a_crews_sheet(draft: Draft) -> bool:
    """A crew tags many fish a day, from a string of numbers. Anglers' tags come singly and in no order."""
    names_anglers = any("anglers" in words.words(column) for column in draft.table.header)
    if {"fate", "released"} & draft.plan.fields or names_anglers:
        return False
    if draft.height < _A_DAY_OF_TAGGING:
        return False
    days = draft.groups("date")
    many_a_day = bool(draft.columns("date")) and np.median(np.bincount(days)[days]) >= _A_DAY_OF_TAGGING
    in_order = False
    if columns := draft.columns("tag_id"):
        numbers = evidence.numbers(draft.cells(columns[0]).mapped(_serial))
        in_order = bool(np.mean(np.diff(numbers) == 1) > evidence.MAJORITY)
    measured = any(
        words.is_other_thing(column) and {"length", "fork", "tl", "fl"} & set(words.words(column))
        for column in draft.table.header
    )
    return bool(many_a_day or (in_order and measured))


def _ask_if_a_crews(draft: Draft) -> None:
    if not draft.given.kind and _claim(draft) == Claim.UNLIKELY:
        doubt = "many tags of one day, and no word of anglers: are these fish that a crew tagged?"
        ask_kind(draft, doubt, ["electrofishing", "tag_returns"], draft.columns("date", "tag_id"))


def _ask_if_all_were_returned(draft: Draft) -> None:
    """A tagging list has a day of release for every fish, and a day and a fate only for those that came back."""
    returned = draft.columns("date", "fate")
    if draft.given.kind or not returned:
        return
    without_return = ~np.any([draft.filled(column) for column in returned], axis=0)
    if without_return.mean() < _MANY_WITHOUT_RETURN:
        return
    days = filter(draft.holds_dates, draft.unused)
    if releases := [column for column in days if draft.filled(column)[without_return].mean() > evidence.MOST]:
        doubt = "many tags have a day of release and none of return: is this a list of all the fish that were tagged?"
        ask_kind(draft, doubt, ["electrofishing", "tag_returns"], [*releases, *returned])


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    if "fate" in frame.columns:
        return frame
    if "released" in frame.columns:
        fates = {True: "released", False: "harvested"}
        return frame.with_columns(fate=pl.col("released").replace_strict(fates, default=None).cast(pl.Categorical))
    batch.table.notes.append("No fate column: every returned fish is taken as harvested.")
    return frame.with_columns(fate=pl.lit("harvested", pl.Categorical))


RULES = Rules(
    Signs(claim=_claim, clues=(_ask_if_a_crews,), tests=(_ask_if_all_were_returned,), written_once=("lake",)), _finish
)


def _serial(tag: str) -> str:
    """The last digits of a tag, by which one follows another."""
    return "".join(filter(str.isdigit, tag))[-_SERIAL_DIGITS:]
