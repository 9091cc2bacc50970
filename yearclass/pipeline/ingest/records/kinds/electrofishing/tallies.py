"""Rows that stand for several fish: counted beside the measured, or part marked and part not."""

import polars as pl

from yearclass.errors import plural
from yearclass.pipeline.ingest.mapping import counts as clues
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.detect import LEFT_OUT, as_kind, ask_kind
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.schemas.kinds import EFFORTS, LENGTHS, SAMPLE_KEY

_SIZES = (*LENGTHS, "weight_g")
_OF_ONE_FISH = (
    *_SIZES,
    "sex",
    "maturity",
    "age",
    "fish_id",
    "tag_id",
    "second_tag_id",
    "reward",
    "recapture",
    "marked",
    "fate",
)
_OF_A_SURVEY = {*EFFORTS, "gear", "station", "sample", "pass", "recapture", "recapture_count", "marked"}
_FEWEST_ALIKE = 3  # rows written in one way, before it is taken for a habit
_STATISTICS = {"mean", "average", "cpue", "psd", "wr", "se", "sd", "percent"}
_STOCKED_LOT = 1000  # fish; a survey seldom has so many in its usual row


def counts(draft: Draft) -> None:
    clues.test(draft, SAMPLE_KEY, (*SAMPLE_KEY, "species"))


def other_tables(draft: Draft) -> None:
    """Stockings and tables of results have species and numbers too."""
    results = [column for column in draft.unused if _STATISTICS & set(words.words(column))]
    if results and not (draft.given.kind or draft.length or draft.plan.has_day or draft.setting.alone):
        doubt = "it looks like a table of results, whose fish may stand in another table."
        draft.ask(doubt, results, [LEFT_OUT, as_kind("electrofishing")])
        return
    is_survey = draft.given.kind or draft.plan.fields & _OF_A_SURVEY
    if not is_survey and evidence.median(draft.numbers(draft.column("count"))) >= _STOCKED_LOT:
        ask_kind(
            draft,
            "its numbers are large for a catch, and it names no gear.",
            ["stockings", "electrofishing"],
            draft.columns("count"),
        )


def with_whole_counts(frame: pl.DataFrame) -> pl.DataFrame:
    """Where only the expanded count is given, `count` is that number rounded, and at least 1."""
    if "expanded_count" not in frame.columns:
        return frame
    expanded = pl.col("expanded_count")
    rounded = pl.when(expanded > 0).then(expanded.round().clip(1)).otherwise(expanded).cast(pl.Int32, strict=False)
    frame = frame.with_columns(count=pl.coalesce(column_or_null(frame, "count", pl.Int32), rounded))
    return frame.with_columns(expanded_count=pl.when(expanded != pl.col("count")).then(expanded))


def finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    has_size = [pl.col(name).is_not_null() for name in _SIZES if name in frame.columns]
    measured = pl.any_horizontal(False, *has_size)
    if {"unmeasured", "total_count"} & set(frame.columns):
        frame = _with_counts_beside_tallies(frame, measured)
    if "species" in frame.columns and set(EFFORTS) & set(frame.columns) and set(LENGTHS) & set(frame.columns):
        frame = _with_empty_samples(batch, frame, measured)
    _note_blanks(batch, frame)
    frame = frame.with_columns(column_or_null(frame, "count", pl.Int32).fill_null(1))
    if {"recapture_count", "marked_count"} & set(frame.columns):
        frame = _by_marks(batch, frame)
    if "unmeasured" in frame.columns:
        frame = _with_rest(frame, _unmeasured(batch, frame))
    if "total_count" in frame.columns:
        totals = frame.filter(pl.col("total_count") > 0)
        if has_size:  # it is repeated beside each measured fish
            totals = totals.unique([*_catch_key(frame), "total_count"], keep="first", maintain_order=True)
        frame = _with_rest(frame.drop("total_count"), totals.with_columns(count=pl.lit(0, pl.Int32)))
    return frame


def _with_counts_beside_tallies(frame: pl.DataFrame, measured: pl.Expr) -> pl.DataFrame:
    """A row with a tally is a fish itself only where one was measured."""
    tally = pl.coalesce(column_or_null(frame, name, pl.Int32) for name in ("unmeasured", "total_count"))
    only_a_tally = ~measured & tally.is_not_null()
    if "unmeasured" in frame.columns:  # an unmeasured row with 0 further fish shows that each row is one itself
        lone_unmeasured_fish = ~measured & (pl.col("unmeasured") == 0)
        only_a_tally &= lone_unmeasured_fish.sum() < _FEWEST_ALIKE
    default_count = pl.when(only_a_tally).then(0).otherwise(1)
    return frame.with_columns(count=column_or_null(frame, "count", pl.Int32).fill_null(default_count))


def _with_empty_samples(batch: Batch, frame: pl.DataFrame, measured: pl.Expr) -> pl.DataFrame:
    """A sample's only row, with neither a species nor a count nor a size, says that nothing was caught."""
    count = column_or_null(frame, "count", pl.Int32)
    nothing = pl.col("species").is_null() & count.is_null() & ~measured
    if not frame.select(nothing.any()).item():
        return frame
    nothing &= pl.len().over(name for name in SAMPLE_KEY if name in frame.columns) == 1
    if empty := frame.select(nothing.sum()).item():
        batch.table.notes.append(f"Taken as samples without fish: {plural(empty, 'row')} with no species or size.")
    return frame.with_columns(count=pl.when(nothing).then(0).otherwise(count))


def _note_blanks(batch: Batch, frame: pl.DataFrame) -> None:
    source = batch.plan.sources.get("count")
    if source and "count" in frame.columns:
        if blank := frame["count"].null_count():
            batch.table.notes.append(f'"{source.name}" is blank in {plural(blank, "row")}; taken as one fish each.')
    elif not {*LENGTHS, "tag_id", "weight_g", "count"} & set(frame.columns):
        batch.table.notes.append("No count column: each row is one fish. If not, pass --map count=COLUMN.")


def _catch_key(frame: pl.DataFrame) -> list[str]:
    return [name for name in (*SAMPLE_KEY, "species") if name in frame.columns]


def _unmeasured(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """A row for each tally. One that is repeated beside every fish of its catch counts once."""
    key = _catch_key(frame)
    rest = frame.filter(pl.col("unmeasured") > 0)
    sizes = frame.group_by(key).agg(
        rows=pl.len(), same=(pl.col("unmeasured").n_unique() == 1), most=pl.col("unmeasured").max()
    )
    several = sizes.filter(pl.col("rows") > 1, pl.col("most") > 0)
    if len(several) and several["same"].all():
        batch.table.notes.append(
            f'"{batch.plan.sources["unmeasured"].name}" is repeated beside each fish, and counts once.'
        )
        rest = rest.unique(key, keep="first", maintain_order=True)
    return rest.with_columns(count="unmeasured")


def _with_rest(frame: pl.DataFrame, rest: pl.DataFrame) -> pl.DataFrame:
    has_rest = pl.col("source_row").is_in(rest["source_row"].implode())
    kept = frame.filter((pl.col("count") > 0) | ~has_rest)
    both = pl.concat([kept, rest.drop(_OF_ONE_FISH, strict=False)], how="diagonal")
    return both.sort("source_row", maintain_order=True)


def _by_marks(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    """Up to three rows for each: the recaptured, the newly marked and the rest. A marking run before is a fourth."""
    recaptured = column_or_null(frame, "recapture_count", pl.Int32).fill_null(0)
    newly_marked = column_or_null(frame, "marked_count", pl.Int32).fill_null(0)
    batch.report(
        "error",
        "recapture_count",
        "is more than were caught. The count includes the recaptures",
        frame.filter(recaptured > pl.col("count")),
    )
    batch.report(
        "error",
        "marked_count",
        "is more than the unmarked fish that were caught",
        frame.filter(newly_marked > pl.col("count"), recaptured <= pl.col("count")),
    )
    newly_marked = pl.min_horizontal(newly_marked, pl.col("count") - recaptured)
    rest = pl.col("count") - recaptured - newly_marked
    rest_is_marked = pl.lit(False) if "marked_count" in frame.columns else column_or_null(frame, "marked", pl.Boolean)
    parts = [
        frame.with_columns(count=recaptured, recapture=True, marked=pl.lit(None, pl.Boolean)).filter(
            pl.col("count") > 0
        ),
        frame.with_columns(count=newly_marked, recapture=False, marked=True).filter(pl.col("count") > 0),
        frame.filter((rest > 0) | (pl.col("count") == 0)).with_columns(
            count=rest, recapture=column_or_null(frame, "recapture", pl.Boolean), marked=rest_is_marked
        ),
    ]
    if "marked_before" in frame.columns:
        parts = [part.with_columns(occasion=pl.lit("recapture", pl.Categorical)) for part in parts]
        marking = frame.drop(EFFORTS, strict=False).with_columns(
            count=pl.col("marked_before").fill_null(0), recapture=False, marked=True
        )
        parts.insert(0, marking.with_columns(occasion=pl.lit("marking", pl.Categorical)))
    return pl.concat(parts, how="diagonal").sort("source_row", maintain_order=True)
