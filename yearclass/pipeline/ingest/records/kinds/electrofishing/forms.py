"""Surveys kept as a wide table: a column for each pass or species, or the three totals of a census."""

import re

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.mapping.unused_columns import is_running_number
from yearclass.schemas.fields.catch import COUNT, PASS

_FOR_A_COUNT = {"number", "count", "catch", "caught", "total", "of", "fish"}
_SCIENTIFIC = re.compile(r"[A-Z][a-z]{3,}[ ._][a-z]{3,}")
_CODE = re.compile(r"[A-Z]{3,4}")
_FEWEST_UNKNOWN = 4  # columns headed like species, mostly with zeros, where none is a species that is known
_LEAST_LENGTH = 40  # in columns with no zero, typical values above this may be millimetres
_CENSUS = {
    "marked": {"m", "mark", "marked", "tagged", "clip"},
    "caught": {"c", "catch", "caught", "capture", "examined", "checked", "inspected"},
    "recaptured": {"r", "recapture"},
}
_CENSUS_BESIDE = {
    "number",
    "total",
    "fish",
    "of",
    "count",
    "t",
    "i",
    "1",
    "2",
    "first",
    "second",
    "run",
    "event",
    "at",
    "large",
    "new",
}


def _holds_counts(draft: Draft, column: str) -> bool:
    return evidence.fits(draft.cells(column), COUNT) or not draft.filled(column).any()


def passes_in_columns(draft: Draft) -> None:
    has_pass = "pass" in draft.plan.sources and "1" not in words.words(draft.plan.sources["pass"].name)
    if has_pass or not draft.may_find("to_rows") or draft.is_stated("count"):
        return
    passes = headers.series(draft.table.header, headers.PASS_COLUMN)
    for column in draft.table.header:
        if number := _pass_named_by(column):
            passes.setdefault(number, column)
    named = any("pass" in words.words(column) for column in passes.values())
    if 1 not in passes or not all(_holds_counts(draft, column) for column in passes.values()):
        return
    # Without the word, such columns could be annuli, or the 0 and 1 of capture histories.
    most_in_first = np.nanmax([1, *draft.numbers(passes[1])])
    are_catches = 2 in passes and "age" not in draft.plan.fields and most_in_first > 1
    if named or are_catches:
        columns = {passes[number]: number for number in sorted(passes)}
        draft.take({"to_rows": [{"value": "count", "name": "pass", "columns": columns}]})


def _pass_named_by(column: str) -> int | None:
    """2 for `Second pass` or `P2 catch`."""
    text = "".join(word for word in words.words(column) if word not in _FOR_A_COUNT)
    for number, names in PASS.words.items():
        if text in names.replace(" ", "").split(","):
            return int(number)
    return None


def species_in_columns(draft: Draft) -> None:
    """Known species, and with them the neighbouring columns of counts that are headed in the same way."""
    if "species" in draft.plan.fields or draft.length or not draft.may_find("to_rows"):
        return
    spare = [one for one in draft.table.header if one not in draft.plan.used and _holds_counts(draft, one)]
    names = {one: re.sub(r"(?i)^(no|n|num|#)[ ._]+|[ ._]+(count|catch|n|no|#)$", "", one) for one in spare}
    known = [at for at, one in enumerate(spare) if draft.setting.species.knows(names[one])]
    alike = [at for at, one in enumerate(spare) if _looks_like_species(names[one])]
    if (
        not known
        and len(alike) >= _FEWEST_UNKNOWN
        and sum(0 in draft.numbers(spare[at]) for at in alike) > len(alike) / 2
    ):
        known = alike
    if not known:
        return
    first = known[0]
    last = known[-1]
    chosen = []
    for at, column in enumerate(spare):
        goes_on = at > last and 0 in draft.numbers(column)  # some sample lacks any species, but never its effort
        if first <= at <= last or at in alike or goes_on:
            chosen.append(column)
    columns = {
        one: re.sub(r"[._]", " ", names[one])
        for one in chosen
        if spare.index(one) in known or not (words.is_other_thing(names[one]) or "total" in words.words(one))
    }
    values = np.concatenate([draft.numbers(one) for one in columns])
    counted = {"to_rows": [{"value": "count", "name": "species", "columns": columns}]}
    if (
        0 not in values
        and evidence.median(values) > _LEAST_LENGTH
        and not draft.columns("effort_minutes", "effort_net_nights")
    ):
        answers = [
            Answer(f"they are {meaning}", {"to_rows": [{"value": value, "name": "species", "columns": list(columns)}]})
            for value, meaning in (("count", "numbers of fish"), ("length_mm", "lengths"))
        ]
        draft.ask("its columns of species could hold counts or lengths.", columns, answers)
    if not draft.plan.map.to_rows:
        draft.take(counted, f"The catch stands in columns by species: {listing(columns.values(), 30)}.")


def census_totals(draft: Draft) -> None:
    """Marked, caught and recaptured: one row for a Petersen estimate, or a row for each day of a Schnabel."""
    found = {}
    for column in draft.table.header:
        own = set(words.words(column)) - _CENSUS_BESIDE
        for role, signs in _CENSUS.items():
            if own and own <= signs and role not in found and evidence.fits(draft.cells(column), COUNT):
                found[role] = column
    if len(found) < len(_CENSUS) or draft.is_stated("marked_before") or draft.is_stated("marked_count"):
        return
    marked, caught, recaptured = (np.nan_to_num(draft.numbers(found[role])) for role in _CENSUS)
    if marked.max() <= 1 or np.mean(recaptured <= caught) < evidence.MOST:
        return
    draft.take(
        {"columns": {"count": found["caught"], "recapture_count": found["recaptured"]}, "ignore": [found["marked"]]}
    )
    study = draft.groups("lake", "species", "year", "station")
    first = evidence.changes(study)
    if first.all() or recaptured[first].any():
        draft.take(
            {"columns": {"marked_before": found["marked"]}}, "Each row is taken as a marking run and a recapture run."
        )
        return
    if not draft.columns("date", "day", "occasion", "sample", "pass"):
        numbered = [one for one in draft.unused if is_running_number(draft.numbers(one))]
        draft.take({"columns": {"occasion": numbered[0]}} if numbered else {})
    elif not draft.columns("date", "day", "occasion"):
        draft.take({"columns": {"occasion": draft.columns("sample", "pass")[0]}})
    new = caught - recaptured
    all_marked = {"set": {"marked": "yes"}}
    marks_pile_up = (np.diff(marked) == new[:-1])[~first[1:]].all()  # the column is of the marks at large
    if (marked == caught).all() or marks_pile_up:
        draft.take(all_marked, "Each row is an occasion, on which every fish left with a mark.")
    elif (marked <= new).all():
        draft.take(
            {"columns": {"marked_count": found["marked"]}}, "Each row is an occasion, with the fish newly marked on it."
        )
    elif not draft.is_stated("marked"):
        answers = [
            Answer("it is the fish newly marked on each occasion", {"columns": {"marked_count": found["marked"]}}),
            Answer("every fish caught left with a mark", all_marked),
        ]
        draft.ask(f'"{found["marked"]}" fits neither the new marks nor their running sum.', found.values(), answers)


def _looks_like_species(name: str) -> bool:
    return bool(_SCIENTIFIC.fullmatch(name) or _CODE.fullmatch(name))
