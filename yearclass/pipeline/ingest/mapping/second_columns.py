"""Unused columns that are like a used one: a second reading of its field, another date, or a sibling."""

from collections.abc import Sequence

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.likeness import is_steady
from yearclass.pipeline.ingest.mapping.plan import DATE_PARTS, unit_of
from yearclass.pipeline.ingest.mapping.questions import Answer, other_column
from yearclass.pipeline.ingest.reading import cells
from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import LENGTHS
from yearclass.schemas.units import UNITS

_SAME_MEASURE = 0.97  # the correlation of one measurement in two units, or of two ways to measure a fish
_FAR_FEWER = 0.1
_SAME_UNIT = 2  # times; the nearest two units of length or weight, cm and inches or kg and pounds, differ by more
_ROUNDING = 0.05  # by which one measurement, written in two units, may differ from itself
_SAME_VISIT = 30  # days; the start and the end of a survey lie no further apart
_SLIPS = 0.1  # of the rows
_PLACES = {"boat", "shoreline", "lake", "stream"}  # by which one amount may be split
_OF_A_RECORDS_DATE = {"date", "time", "recapture", "tag"}


def for_one_field(draft: Draft) -> None:
    """Two columns for one field: the same in two units, each for some rows, or truly two readings."""
    for column, name in list(draft.plan.candidate_columns.items()):
        chosen = draft.column(name)
        if not chosen or draft.is_stated(name) or column not in draft.unused or not draft.filled(column).any():
            continue
        field = draft.kind.readable[name]
        is_namesake = column.startswith(f"{chosen} [")
        least = _FAR_FEWER * draft.filled(column).sum() if is_namesake or chosen in draft.plan.by_words else 0
        if draft.filled(chosen).sum() <= least and evidence.fits(draft.cells(column), field):
            draft.take({"columns": {name: column}})
        elif is_namesake and draft.cells(chosen).cells() != draft.cells(column).cells():
            _ask_which(draft, f'it has two columns called "{chosen}".', name, [chosen, column])
        elif name == "species" and _known(draft, chosen) < _known(draft, column) - _SLIPS:
            draft.take({"columns": {name: column}})
        elif name in (*LENGTHS, "weight_g"):
            _second_measurement(draft, field, chosen, column)
        elif name in draft.kind.asks and chosen in draft.plan.by_words and _differ(draft, field, chosen, column):
            _ask_which(draft, f"two columns could be {name}, and they differ.", name, [chosen, column])


def _known(draft: Draft, column: str) -> float:
    """The share of all rows that name a known species."""
    return float(draft.cells(column).where(draft.setting.species.knows).mean())


def _second_measurement(draft: Draft, field: Field, chosen: str, other: str) -> None:
    first = draft.numbers(chosen)
    second = draft.numbers(other)
    only_second = (second > 0) & ~(first > 0)
    both = (second > 0) & (first > 0)
    agree = evidence.correlation(first, second) > _SAME_MEASURE or both.sum() < evidence.FEWEST_PAIRS
    unit = unit_of(other, field)
    samples = draft.groups("lake", "date", "station", "sample")
    is_the_sites = field.name in LENGTHS and both.any() and is_steady(draft, chosen, samples)
    if is_the_sites and not is_steady(draft, other, samples):
        note = f'"{chosen}" is the same for all fish of a sample, and so not theirs.'
        draft.take({"columns": {field.name: other}}, note)
    elif agree and only_second.any() and (unit or _are_alike(first, second)):
        _where_blank(draft, field, chosen, other)
    elif not agree and chosen in draft.plan.by_words:
        _ask_which(draft, f"two columns could be {field.name}, and they differ.", field.name, [chosen, other])


def _are_alike(first: evidence.Numbers, second: evidence.Numbers) -> bool:
    """Whether they can be in one unit."""
    ratio = evidence.median(first) / evidence.median(second[second > 0])
    return 1 / _SAME_UNIT < ratio < _SAME_UNIT


def _where_blank(draft: Draft, field: Field, chosen: str, other: str) -> None:
    blanks = [cell for cell in draft.table.columns[chosen].texts if not cells.clean(cell) or cell.strip() == "0"]
    when = {"column": chosen, "values": blanks, "columns": {field.name: other}}
    unit = unit_of(other, field)
    draft.take(
        {"when": [when | {"units": {field.name: unit} if unit else {}}]},
        f'Where "{chosen}" is blank, "{other}" is taken.',
    )


def second_name(draft: Draft) -> None:
    """A water without an official name may have another, or a number, in the next column."""
    chosen = draft.column("lake")
    if chosen and (blank := ~draft.filled(chosen)).any():
        field = draft.kind.readable["lake"]
        names = [column for column in draft.unused if words.points_to(column, field)[0]]
        names.sort(key=lambda column: "name" not in words.words(column))
        best = max(names, key=lambda column: draft.filled(column)[blank].sum(), default=None)
        if best and draft.filled(best)[blank].any():
            _where_blank(draft, field, chosen, best)


def _differ(draft: Draft, field: Field, chosen: str, other: str) -> bool:
    if field.type not in ("integer", "number"):
        return False
    sizes = UNITS.get(field.unit or "", {})

    def in_stored_unit(column: str) -> evidence.Numbers:
        return draft.numbers(column) * sizes.get(unit_of(column, field) or "", 1)

    first = in_stored_unit(chosen)
    second = in_stored_unit(other)
    both = np.isfinite(first + second)
    return not np.allclose(first[both], second[both], rtol=_ROUNDING)


def _ask_which(draft: Draft, doubt: str, name: str, columns: list[str]) -> None:
    answers = [Answer(f'"{column}" is the one', {"columns": {name: column}}) for column in columns]
    if draft.kind.readable[name].adds_up:
        answers.append(Answer("they add up", {"columns": {name: columns}}))
    draft.ask(doubt, columns, [*answers, other_column(name)])


def blank_dates(draft: Draft) -> None:
    """Where the date is blank, a year, month and day may be given, or another day of the same visit."""
    chosen = draft.column("date")
    if chosen is None or draft.is_stated("date") or "date" not in draft.kind.required or draft.filled(chosen).all():
        return
    blank = ~draft.filled(chosen)
    matches = {column: headers.match(draft.kind, column) for column in draft.unused}
    parts = {match[0]: column for column, match in matches.items() if match and match[0] in DATE_PARTS}
    if len(parts) == len(DATE_PARTS) and draft.filled(parts["day"])[blank].any():
        draft.take({"ignore": [chosen]}, f'"{chosen}" has blanks, so the year, month and day are taken.')
        return
    for column in (*draft.unused, *draft.columns("stop_time")):
        if not (_holds_dates(draft, column, chosen) and draft.filled(column)[blank].any()):
            continue
        if evidence.median(abs(draft.days(column) - draft.days(chosen))) < _SAME_VISIT:
            _where_blank(draft, draft.kind.readable["date"], chosen, column)
            return


def other_dates(draft: Draft) -> None:
    """A date far from the one that is read may be the record's own. A return has the first date after its release."""
    chosen = draft.column("date")
    if chosen is None or draft.is_stated("date"):
        return
    days = {column: draft.days(column) for column in (chosen, *draft.unused) if _holds_dates(draft, column, chosen)}
    if draft.kind.name == "tag_returns" and len(days) > 1:
        days = _without_release(draft, days)
        chosen = chosen if chosen in days else min(days, key=lambda column: np.isnan(days[column]).mean())
        draft.take({"columns": {"date": chosen}})
    has_tags = any(draft.filled(column).mean() > evidence.MAJORITY for column in draft.columns("tag_id"))
    is_plain = chosen not in draft.plan.by_words and not has_tags
    # After a column that is plainly the date, a later one is that of the laboratory or the office.
    apart = {column: days[chosen] - own if is_plain else np.abs(own - days[chosen]) for column, own in days.items()}
    if others := [column for column in apart if np.mean(apart[column] > _SAME_VISIT) > _SLIPS]:
        doubt = f'it is dated by "{chosen}", but "{others[0]}" often has another date, over a month away.'
        _ask_which(draft, doubt, "date", [chosen, *others])


def _holds_dates(draft: Draft, column: str, chosen: str) -> bool:
    if column == chosen:
        return True
    is_clerical = "date" in words.words(column) and words.is_other_thing(column, but=_OF_A_RECORDS_DATE)
    return not is_clerical and draft.holds_dates(column)


def _without_release(draft: Draft, days: dict[str, evidence.Numbers]) -> dict[str, evidence.Numbers]:
    """The column that lies long before all the others is the day of the release."""
    for column, own in days.items():
        later = {other: theirs for other, theirs in days.items() if evidence.median(theirs - own) > _SAME_VISIT}
        if len(later) == len(days) - 1:
            draft.notes.append(f'"{column}" is taken as the day of the release, since the other dates follow it.')
            return later
    return days


def siblings(draft: Draft) -> None:
    """`Kept bank` is read and `Kept boat` is not: headers that differ in one word, above amounts."""
    for name, source in list(draft.plan.sources.items()):
        field = draft.kind.readable[name]
        if not field.adds_up or not source.columns or draft.is_stated(name):
            continue
        if others := siblings_of(draft, source.columns, field):
            named = listing(f'"{column}"' for column in others)
            answers = [
                Answer(f"{named} is no part of it", {"columns": {name: list(source.columns)}}),
                Answer("they add up", {"columns": {name: [*source.columns, *others]}}),
                *(Answer(f'"{column}" alone holds it', {"columns": {name: column}}) for column in others),
            ]
            doubt = f'"{source.name}" is read as {name}, and {named}, of the same form, is not used.'
            draft.ask(doubt, [*source.columns, *others], [*answers, other_column(name)])


def siblings_of(draft: Draft, used: Sequence[str], field: Field) -> list[str]:
    """The unused columns of amounts whose header is one of these, but for a word that is not the field's."""
    alike = [column for column in draft.unused if any(_is_sibling(column, header, field) for header in used)]
    spare = [column for column in alike if column not in used and not headers.match(draft.kind, column)]
    return [column for column in spare if evidence.fits(draft.cells(column), field) and any(draft.numbers(column) > 0)]


def _is_sibling(column: str, header: str, field: Field) -> bool:
    own = words.words(column)
    theirs = words.words(header)
    if len(own) != len(theirs) or "total" in (*own, *theirs) or words.is_other_thing(column, but={*theirs, *_PLACES}):
        return False
    shared = [word for word, other in zip(own, theirs, strict=True) if word == other]
    return len(shared) == len(own) - 1 and bool(words.points_to(" ".join(shared), field)[0])
