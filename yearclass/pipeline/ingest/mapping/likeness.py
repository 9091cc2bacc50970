"""Whether the cells of a column behave as those of a field do, whatever its header calls it."""

import re
from collections.abc import Callable

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.schemas.fields.catch import COUNT
from yearclass.schemas.kinds import LENGTHS, SAMPLE_KEY

_WITH_WEIGHT = 0.85  # the least correlation of length with weight
_WITH_AGE = 0.5  # and with age
_SAME_MEASURE = 0.98  # above this, a column is only the length again, or its class
_NO_SCATTER = 0.9999  # a weight that follows the length so closely was worked out from it
_SAME_FISH = 0.9  # the correlation of the lengths at one catch and the next
_POWER_OF_LENGTH = (2.4, 3.7)  # that weight grows as
_USUAL_AGE = 30  # years; a column whose median is higher holds no ages
_FEWEST_VALUES = 3
_FEWEST_RECAPTURES = 10
_FEW_ROWS = 20
_LEAST_SPREAD = 1.2  # times; coordinates and years differ by less
_LARGEST_PARTY = 4  # that is usual
_HISTORY = re.compile(r"[0-9A-Z.]{2,60}")
_OF_EFFORT = {"net", "nets", "traps", "units", "time", "hours", "days", "area", "shoreline", "transect", "haul"}


def _lengths(draft: Draft) -> evidence.Numbers:
    return draft.numbers(draft.column(draft.length or ""))


def _length(draft: Draft, column: str) -> bool:
    values = draft.numbers(column)
    ages = draft.numbers(draft.column("age"))
    return _grows_as_cube(values, draft.numbers(draft.column("weight_g"))) or _grows_with_age(values, ages)


def _weight(draft: Draft, column: str) -> bool:
    weights = draft.numbers(column)
    is_computed = draft.height > _FEW_ROWS and evidence.correlation(_lengths(draft), weights) > _NO_SCATTER
    return _grows_as_cube(_lengths(draft), weights) and not is_computed


def _grows_as_cube(lengths: evidence.Numbers, weights: evidence.Numbers) -> bool:
    if evidence.correlation(lengths, weights) < _WITH_WEIGHT:
        return False
    both = (lengths > 0) & (weights > 0)
    power = np.polyfit(np.log(lengths[both]), np.log(weights[both]), 1)[0]
    return bool(_POWER_OF_LENGTH[0] < power < _POWER_OF_LENGTH[1])


def _age(draft: Draft, column: str) -> bool:
    ages = draft.numbers(column)
    are_small = evidence.median(ages) <= _USUAL_AGE and len(evidence.texts(draft.cells(column))) >= _FEWEST_VALUES
    if not (are_small and _grows_with_age(_lengths(draft), ages)):
        return False
    return not _weight(draft, column) and not is_steady(draft, column, draft.groups(*SAMPLE_KEY))


def _grows_with_age(lengths: evidence.Numbers, ages: evidence.Numbers) -> bool:
    """The lengths of neighbouring ages overlap. Those of length classes do not."""
    both = np.isfinite(lengths + ages)
    by_length = ages[both][np.lexsort((ages[both], lengths[both]))]
    are_classes = both.sum() > _FEW_ROWS and (np.diff(by_length) >= 0).all()
    return evidence.correlation(lengths, ages) > _WITH_AGE and not are_classes


def _count(draft: Draft, column: str) -> bool:
    """A count is above 1 somewhere, and is no number of a fish or of its sample."""
    values = draft.numbers(column)
    if not (values > 1).any() or is_running_number(values):
        return False
    if draft.height > _FEW_ROWS and is_steady(draft, column, draft.groups(*SAMPLE_KEY)):
        return False
    tagged_batches = [draft.filled(tag)[values > 1].mean() for tag in draft.columns("tag_id")]
    if any(share > evidence.MAJORITY for share in tagged_batches):  # a tag is on one fish
        return False
    measured = np.isfinite(_lengths(draft))
    tallied = np.bincount(draft.groups(*SAMPLE_KEY, "species", "history", *LENGTHS)).max() == 1
    if words.points_to(column, COUNT)[0]:
        return bool(tallied or not evidence.median(values[measured]) > 1)
    if headers.is_known(column) or words.is_other_thing(column):
        return False
    if measured.any():  # 1 beside each measured fish, and more where none was measured
        return bool((np.nan_to_num(values[measured], nan=1) == 1).all())
    return bool(tallied and draft.height > 2 and draft.plan.fields.isdisjoint({"tag_id", "weight_g", "fish_id"}))


def _effort(draft: Draft, column: str) -> bool:
    """An amount that each sample has once."""
    values = draft.numbers(column)
    known = values[values > 0]
    if len(known) < evidence.MAJORITY * draft.height or words.is_other_thing(column, but=_OF_EFFORT):
        return False
    if headers.is_known(column) or is_running_number(np.unique(known)) or 1 < known.max() / known.min() < _LEAST_SPREAD:
        return False
    is_a_code = len(np.unique(known)) == 1 or set(known) == set(range(1, len(np.unique(known)) + 1))
    if is_a_code or "pass" in draft.plan.fields:  # removal passes need no effort
        return False
    if "number" in words.words(column) and _OF_EFFORT.isdisjoint(words.words(column)):
        return False
    rows_of_each = draft.height / evidence.changes(draft.cells(column).index).sum()
    is_of_samples = is_steady(draft, column, draft.groups(*SAMPLE_KEY)) or rows_of_each >= _FEWEST_VALUES
    return is_of_samples and known.max() > 1 and evidence.correlation(values, _lengths(draft)) < _SAME_MEASURE


def _tag(draft: Draft, column: str) -> bool:
    """A fish's own mark comes again on other days, on a fish of like length."""
    if len(evidence.texts(draft.cells(column))) < draft.filled(column).sum() / _FEWEST_VALUES:
        return False
    lengths = _lengths(draft)
    fish = draft.groups("lake", also=[column])
    order = np.argsort(fish, kind="stable")
    days = draft.groups("date")
    comes_again = (np.diff(fish[order]) == 0) & (np.diff(days[order]) != 0) & draft.filled(column)[order][1:]
    # A number that merely runs through each day's fish comes on every day, and a measurement goes with the length.
    on_few_days = np.median(np.bincount(fish)) < len(np.unique(days)) / 2
    is_a_measurement = abs(evidence.correlation(draft.numbers(column), lengths)) > _WITH_AGE
    if comes_again.sum() < _FEWEST_RECAPTURES or not on_few_days or is_a_measurement:
        return False
    return evidence.correlation(lengths[order][:-1][comes_again], lengths[order][1:][comes_again]) > _SAME_FISH


def _history(draft: Draft, column: str) -> bool:
    """A sign for each occasion: 0 where the fish was not caught, and else the same sign throughout."""
    texts = evidence.texts(draft.cells(column))
    if len(texts) < _FEWEST_VALUES or len(set(map(len, texts))) > 1 or not all(map(_HISTORY.fullmatch, texts)):
        return False
    signs = [set(text) - {"0", "."} for text in texts]
    late = any(text.startswith("0") for text in texts)
    return late and all(len(own) == 1 for own in signs) and any(not text.endswith("0") for text in texts)


def _party_size(draft: Draft, column: str) -> bool:
    values = draft.numbers(column)
    is_usual = 1 <= evidence.median(values) <= _LARGEST_PARTY and np.nanmax(values) > 2
    is_own = not (headers.is_known(column) or words.is_other_thing(column, but={"party", "anglers", "group"}))
    return bool(is_usual and is_own and not is_running_number(values) and draft.filled(column).mean() > evidence.MOST)


def is_running_number(values: evidence.Numbers) -> bool:
    return len(values) > _FEWEST_VALUES and bool(np.mean(np.diff(values) == 1) > evidence.MOST)


def is_steady(draft: Draft, column: str, samples: evidence.Groups) -> bool:
    """Whether it is the same for all rows of a sample, in nearly all samples that have several."""
    several = np.bincount(samples) > 2
    values = evidence.variety(draft.cells(column), samples)[several]
    return bool(several.any() and np.mean(values <= 1) > evidence.MOST)


LOOKS_LIKE: dict[str, Callable[[Draft, str], bool]] = {
    "length_mm": _length,
    "weight_g": _weight,
    "age": _age,
    "count": _count,
    "effort_minutes": _effort,
    "tag_id": _tag,
    "history": _history,
    "anglers": _party_size,
}
