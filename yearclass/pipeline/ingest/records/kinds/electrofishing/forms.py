"""Surveys kept as a wide table: a column for each pass or species, or the three totals of a census."""

import re
from itertools import groupby

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.likeness import is_running_number
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.schemas.fields.catch import COUNT, PASS

_FOR_A_COUNT = {"number", "count", "catch", "caught", "total", "of", "fish"}
_SCIENTIFIC = re.compile(r"[A-Z][a-z]{3,}[ ._][a-z]{3,}")
_WORD_FOR_COUNT = re.compile(r"(?i)^(no|n|num|#)[ ._]+|[ ._]+(count|catch|n|no|#)$")  # before or after a species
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
    spare = [column for column in draft.table.header if column not in draft.plan.used and _holds_counts(draft, column)]
    columns = _species_of_columns(draft, spare)
    if not columns:
        return
    values = np.concatenate([draft.numbers(column) for column in columns])
    counted = {"to_rows": [{"value": "count", "name": "species", "columns": columns}]}
    could_be_lengths = 0 not in values and evidence.median(values) > _LEAST_LENGTH
    if could_be_lengths and not draft.columns("effort_minutes", "effort_net_nights"):
        answers = [
            Answer(f"they are {meaning}", {"to_rows": [{"value": value, "name": "species", "columns": list(columns)}]})
            for value, meaning in (("length_mm", "lengths"), ("count", "numbers of fish"))
        ]
        draft.ask("its columns of species could hold counts or lengths.", columns, answers)
    if not draft.plan.map.to_rows:
        draft.take(counted, f"The catch stands in columns by species: {listing(columns.values(), 30)}.")


def _species_of_columns(draft: Draft, spare: list[str]) -> dict[str, str]:
    """Those of these columns of counts that stand for a species, each with its name."""
    names = {column: _WORD_FOR_COUNT.sub("", column) for column in spare}
    known = [column for column in spare if draft.setting.species.knows(names[column])]
    alike = [column for column in spare if _looks_like_species(names[column])]
    if not known and len(alike) >= _FEWEST_UNKNOWN:
        with_zeros = sum(0 in draft.numbers(column) for column in alike)
        if with_zeros > len(alike) / 2:
            known = alike
    if not known:
        return {}
    known = _with_siblings(draft, known, spare)
    first = spare.index(known[0])
    last = spare.index(known[-1])
    species = {}
    for position, column in enumerate(spare):
        goes_on = position > last and 0 in draft.numbers(column)  # some sample lacks any species, but never its effort
        if not (first <= position <= last or column in alike or goes_on):
            continue
        is_something_else = words.is_other_thing(names[column]) or "total" in words.words(column)
        if column in known or not is_something_else:
            species[column] = re.sub(r"[._]", " ", names[column])
    return species


def _with_siblings(draft: Draft, known: list[str], spare: list[str]) -> list[str]:
    """The known species, and the unbroken run of columns of counts around them that are headed by like codes."""
    header = draft.table.header
    forms = {_form(column) for column in known if column.isupper()}  # any word has the form of a name
    siblings = {column for column in spare if _form(column) in forms and not headers.is_known(column)} | set(known)
    runs = [list(run) for is_sibling, run in groupby(header, siblings.__contains__) if is_sibling]
    return [column for run in runs if set(run) & set(known) for column in run]


def _form(header: str) -> str:
    """The same for LMB and ST, but not for LMB_CPUE."""
    return re.sub("[A-Z]+", "A", header)


def _census_columns(draft: Draft) -> dict[str, str]:
    """The first column that could be each total of a census, by the total's role."""
    columns = {}
    for column in draft.table.header:
        header_words = set(words.words(column)) - _CENSUS_BESIDE
        for role, signs in _CENSUS.items():
            names_role = header_words and header_words <= signs
            if names_role and role not in columns and evidence.fits(draft.cells(column), COUNT):
                columns[role] = column
    return columns


def census_totals(draft: Draft) -> None:
    """Marked, caught and recaptured: one row for a Petersen estimate, or a row for each day of a Schnabel."""
    columns = _census_columns(draft)
    if len(columns) < len(_CENSUS) or draft.is_stated("marked_before") or draft.is_stated("marked_count"):
        return
    marked, caught, recaptured = (np.nan_to_num(draft.numbers(columns[role])) for role in _CENSUS)
    if marked.max() <= 1 or np.mean(recaptured <= caught) < evidence.MOST:
        return
    draft.take(
        {
            "columns": {"count": columns["caught"], "recapture_count": columns["recaptured"]},
            "ignore": [columns["marked"]],
        }
    )
    study = draft.groups("lake", "species", "year", "station")
    starts_study = evidence.changes(study)
    if starts_study.all() or recaptured[starts_study].any():
        draft.take(
            {"columns": {"marked_before": columns["marked"]}}, "Each row is taken as a marking run and a recapture run."
        )
        return
    if not draft.columns("date", "day", "occasion", "sample", "pass"):
        numbered = [column for column in draft.unused if is_running_number(draft.numbers(column))]
        draft.take({"columns": {"occasion": numbered[0]}} if numbered else {})
    elif not draft.columns("date", "day", "occasion"):
        draft.take({"columns": {"occasion": draft.columns("sample", "pass")[0]}})
    unmarked = caught - recaptured
    all_marked = {"set": {"marked": "yes"}}
    marks_pile_up = (np.diff(marked) == unmarked[:-1])[~starts_study[1:]].all()  # the column is of the marks at large
    if (marked == caught).all() or marks_pile_up:
        draft.take(all_marked, "Each row is an occasion, on which every fish left with a mark.")
    elif (marked <= unmarked).all():
        draft.take(
            {"columns": {"marked_count": columns["marked"]}},
            "Each row is an occasion, with the fish newly marked on it.",
        )
    elif not draft.is_stated("marked"):
        answers = [
            Answer("it is the fish newly marked on each occasion", {"columns": {"marked_count": columns["marked"]}}),
            Answer("every fish caught left with a mark", all_marked),
        ]
        draft.ask(f'"{columns["marked"]}" fits neither the new marks nor their running sum.', columns.values(), answers)


def _looks_like_species(name: str) -> bool:
    return bool(_SCIENTIFIC.fullmatch(name) or _CODE.fullmatch(name))
