"""Aged fish, and the annuli measured on them."""

import re
from itertools import product

import numpy as np
import polars as pl

from yearclass.errors import DataError
from yearclass.pipeline.ingest.mapping import counts, evidence, words
from yearclass.pipeline.ingest.mapping.detect import leave_out
from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.mapping.questions import Answer, no_column, other_column
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.fields import Field
from yearclass.schemas.fields.catch import AGE, EFFORT_MINUTES
from yearclass.schemas.kinds import LENGTHS
from yearclass.schemas.row_rules import Rule

_NAMED_FOR_AGES = re.compile(r"(?i)otolith|(?<![a-z])(age[ds]?|age?ing|scales?|spines?)(?![a-z])")
_NEARLY_ALL = 0.9  # some structures cannot be read
_MOST_ALIKE = 100  # fish that one row with a radius may stand for
_FEW = 0.5  # of a survey's fish; with fewer aged, it is still a survey
_ROUNDING = 1e-6  # by which an annulus on the edge may seem to lie beyond it
_READINGS = {"reader", "otolith", "scale", "spine"}
_AGE_WITH_LENGTH = 0.3  # the least correlation of the two; it is weak among old fish


def _hints_at(column: str, field: Field) -> bool:
    strength, _ = words.points_to(column, field)
    return strength > words.Strength.NONE


def _has_effort(draft: Draft) -> bool:
    return any(_hints_at(column, EFFORT_MINUTES) for column in draft.unused)


def _ages_by_other_names(draft: Draft) -> None:
    """With `Age A` and `Age B`, or `Reader 1` and `Reader 2`, and no agreed age, the table is still one of ages."""
    if "age" in draft.plan.fields or draft.is_stated("age") or not draft.length or _has_effort(draft):
        return
    lengths = draft.numbers(draft.column(draft.length))

    def holds_ages(column: str) -> bool:
        if not (_hints_at(column, AGE) or _READINGS & set(words.words(column))):
            return False
        rises_with_length = evidence.correlation(draft.numbers(column), lengths) > _AGE_WITH_LENGTH
        return evidence.fits(draft.cells(column), AGE) and rises_with_length

    columns = list(filter(holds_ages, draft.unused))
    if columns and max(draft.filled(column).mean() for column in columns) > _NEARLY_ALL:
        columns.sort(key=lambda column: -draft.filled(column).sum())
        answers = [Answer(f'"{column}" is to be used', {"columns": {"age": column}}) for column in columns]
        if len(columns) > 1:
            by_reader = {"to_rows": [{"value": "age", "name": "reader", "columns": columns}]}
            answers.append(Answer("all are readings of the fish", by_reader))
        draft.ask("no column is plainly the agreed age.", columns, [*answers, other_column("age"), no_column("age")])


def _claim(draft: Draft) -> Claim:
    plan = draft.plan
    column = draft.column("age")
    share_aged = draft.filled(column).mean() if column and draft.height else float("age" in plan.fields)
    has_effort = _has_effort(draft)
    has_annuli = bool(plan.numbered) and "length_mm" in plan.fields
    has_radius = bool(set(draft.columns("radius")) - plan.by_words) or {"radius", "age"} <= plan.fields
    if has_annuli or has_radius:  # unless they are of a few fish in a survey
        return Claim.UNLIKELY if has_effort and share_aged < _FEW else Claim.SURE
    if share_aged >= _NEARLY_ALL and _NAMED_FOR_AGES.search(draft.table.where):
        return Claim.SURE
    if share_aged == 1:
        as_survey = Claim.DOUBTFUL if "weight_g" in plan.fields else Claim.LIKELY  # weighed too, they may be the catch
        return as_survey if plan.has_day or has_effort else Claim.SURE
    return Claim.DOUBTFUL if share_aged >= _NEARLY_ALL and plan.fields & {"reader", "structure"} else Claim.UNLIKELY


def _rows_of_annuli(draft: Draft) -> None:
    """A fish number that repeats, with one length, beside a column that counts the annuli and one that grows."""
    if not draft.column("fish_id") or {"annulus", "reader", "structure"} & draft.plan.fields or draft.plan.numbered:
        return
    fish = draft.groups("lake", "year", "date", "species", "fish_id", *LENGTHS)
    numbered = draft.filled(draft.columns("fish_id")[0])
    repeated = numbered & (np.bincount(fish)[fish] > 1)
    if repeated.sum() <= evidence.MAJORITY * draft.height:
        _ask_about_lengths_at_age(draft)
        return
    spare = [*draft.unused, *draft.columns("distance", "increment")]

    def varies_within_fish(column: str) -> bool:
        values = evidence.variety(draft.cells(column), fish)[fish]
        return bool(np.mean(values[repeated] > 1) > evidence.MOST)

    varying = list(filter(varies_within_fish, spare))
    counting = [column for column in varying if _counts_annuli(draft.numbers(column), fish)]
    if not counting:
        _ask_about_repeats(draft, "the same fish stands in several rows, and would count once for each.")
        return
    annulus = counting[0]
    entry = {"annulus": annulus}
    radius = draft.numbers(draft.column("radius"))

    def lies_within_radius(column: str) -> bool:
        return bool(np.nanmean(draft.numbers(column) <= radius) > evidence.MOST)

    measurements = [column for column in varying if column not in counting and lies_within_radius(column)]
    if measurements and not {"distance", "increment"} & draft.plan.fields:
        measurement = measurements[0]
        rises = _rises(draft.numbers(measurement), draft.numbers(annulus), fish)
        entry["distance" if rises else "increment"] = measurement
    draft.take({"columns": entry}, "Each fish has a row for each annulus.")


def _counts_annuli(values: evidence.Numbers, fish: evidence.Groups) -> bool:
    """1, 2, … n add up to n (n + 1) / 2."""
    rows = np.bincount(fish)
    sums = np.bincount(fish, np.nan_to_num(values))
    from_one = sums == rows * (rows + 1) / 2
    from_zero = sums == rows * (rows - 1) / 2
    return bool(np.mean(from_one | from_zero) > evidence.MOST)


def _rises(distance: evidence.Numbers, annulus: evidence.Numbers, fish: evidence.Groups) -> bool:
    order = np.lexsort((annulus, fish))
    same_fish = np.diff(fish[order]) == 0
    return bool(np.mean(np.diff(distance[order])[same_fish] > 0) > _NEARLY_ALL)


def _ask_about_lengths_at_age(draft: Draft) -> None:
    fish = draft.groups("lake", "year", "date", "species", "fish_id")
    ages = draft.numbers(draft.column("age"))
    rows_of_fish = np.bincount(fish)[fish]
    if np.mean(rows_of_fish > 2) > evidence.MAJORITY and _counts_annuli(ages, fish):
        _ask_about_repeats(
            draft, "each fish has a length at ages 1, 2, 3…, as if back-calculated. Load their radii instead."
        )


def _ask_about_repeats(draft: Draft, doubt: str) -> None:
    if not draft.is_stated("fish_id"):
        column = draft.columns("fish_id")[0]
        answers = [Answer("each row is another fish", {"ignore": [column]}), *leave_out(draft)]
        draft.require(doubt, [column], answers)


def _counts(draft: Draft) -> None:
    counts.test(draft, ("lake", "date", "year", "gear"), ("lake", "date", "year", "species", "age"))


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    if "reader" in frame.columns and "fish_id" not in frame.columns and batch.plan.map.to_rows:
        frame = frame.with_columns(fish_id=pl.format("row {}", "source_row").cast(pl.Categorical))
    if "annulus" in frame.columns:
        frame = _one_row_a_fish(batch, frame)
    for part in ("distance", "increment"):
        prefix = f"{part}_"
        if numbers := [int(name.removeprefix(prefix)) for name in frame.columns if name.startswith(prefix)]:
            return _with_annuli(batch, frame, part, max(numbers))
    return frame.with_columns(column_or_null(frame, "age", pl.Int32))


def _with_annuli(batch: Batch, frame: pl.DataFrame, part: str, annulus_columns: int) -> pl.DataFrame:
    distances = [column_or_null(frame, f"{part}_{n}", pl.Float64) for n in range(1, annulus_columns + 1)]
    if part == "increment":  # a gap leaves every later distance unknown
        distances = [pl.sum_horizontal(distances[: n + 1], ignore_nulls=False).round(9) for n in range(annulus_columns)]
    numbers = [pl.when(distance.is_not_null()).then(n) for n, distance in enumerate(distances, 1)]
    last = pl.max_horizontal(0, *numbers)
    frame = frame.with_columns(annuli=pl.concat_list(distances).list.head(last))
    measured = pl.col("annuli").list.len()
    if "age" not in frame.columns:
        batch.table.notes.append("No age column: a fish's age is its number of annuli, where it has a radius.")
        frame = frame.filter(column_or_null(frame, "radius", pl.Float64) > 0).with_columns(age=measured.cast(pl.Int32))
    edge = pl.when(measured == pl.col("age") + 1).then(pl.col("annuli").list.last())
    return frame.with_columns(radius=pl.coalesce(column_or_null(frame, "radius", pl.Float64), edge))


def _one_row_a_fish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    parts = [name for name in ("distance", "increment") if name in frame.columns][:1]
    if "fish_id" not in frame.columns:
        if not parts:
            return frame
        raise DataError(f"{batch.table.where} has a row for each annulus, but no fish_id. Pass --map fish_id=COLUMN.")
    fish = [name for name in (*batch.plan.kind.identity, *LENGTHS, "age") if name in frame.columns]
    twice = frame.filter(pl.struct(*fish, "annulus").is_duplicated() & pl.col("annulus").is_not_null())
    batch.report("error", "annulus", "is given twice for one fish. Give each fish its own fish_id", twice)
    batch.merged = frame.select("source_row", first_row=pl.col("source_row").min().over(fish))
    numbers = [n for n in frame["annulus"].drop_nulls().unique() if 0 < n <= AGE.high]
    of_the_fish = pl.exclude(*fish, *parts, "annulus").drop_nulls().first()
    of_its_annuli = [
        pl.col(part).filter(pl.col("annulus") == n).first().alias(f"{part}_{n}") for part, n in product(parts, numbers)
    ]
    return frame.group_by(fish, maintain_order=True).agg(of_the_fish, *of_its_annuli)


_annuli = pl.col("annuli").list.drop_nulls()
RULES = Rules(
    Signs(shapes=(_ages_by_other_names,), claim=_claim, clues=(_rows_of_annuli, _counts)),
    _finish,
    checks=(
        Rule(
            "count",
            pl.col("radius").is_not_null() & (pl.col("count") > _MOST_ALIKE),
            "fish cannot share the measurements of one scale. Give each a row",
        ),
        Rule("annuli", _annuli.list.diff().list.min() <= 0, "has annuli out of order. Each lies beyond the one before"),
        Rule(
            "annuli",
            _annuli.list.max() > pl.col("radius") + _ROUNDING,
            "has an annulus beyond the edge. Check the radius",
        ),
        Rule("annuli", _annuli.list.min() < 0, "has an annulus below zero"),
        Rule("annuli", _annuli.list.len() > pl.col("age") + 1, "has more annuli than its age allows. Check the age"),
    ),
)
