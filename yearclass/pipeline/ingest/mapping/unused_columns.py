"""Accounting for what a plan leaves: fields that are missing, columns that might matter, and codes not known."""

import re
from functools import partial

import numpy as np

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping import context, evidence, headers, words
from yearclass.pipeline.ingest.mapping.detect import leave_out
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.plan import unit_of
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.mapping.words import Strength
from yearclass.pipeline.ingest.reading import cells
from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import EFFORTS, LENGTHS
from yearclass.schemas.units import UNITS

_MOST_OFFERED = 8
_NAME = re.compile(r"(?!(?i:yes|no|true|false)$)[^\W\d_]{2}[\w .'-]{0,30}")
_PLACEHOLDERS = {"lake": "NAME", "species": "NAME", "year": "YEAR", "date": "YYYY-MM-DD"}
_SAME_MEASURE = 0.97  # the correlation of one measurement in two units, or of two ways to measure a fish
_GROWS_WITH = {"weight_g": 0.9, "age": 0.7}  # the least correlation of length with each
_CODE_ROWS = 3  # an unreadable text in this many rows is a code, not a slip
_MOST_CODES = 6
_FEW_ROWS = 20
_TOO_FEW_TO_MATTER = 0.05
_FAR_FEWER = 0.1
_NUMERIC = ("integer", "number")
_IMPLIED_BY = {
    "recapture": [{"tag_id"}],
    "caught": [{"harvested", "released"}],
    "harvested": [{"caught", "released"}, {"fate"}],
    "released": [{"caught", "harvested"}, {"fate"}],
}
_ONE_OF = (set(LENGTHS), set(EFFORTS), {"recapture", "recapture_count", "tag_found"}, {"count", "total_count"})
_AGE_WITH_LENGTH = 0.5  # the correlation that makes ages of a column headed `Otolith` or `Reader`
_SAME_UNIT = 2  # times; the nearest two units of length or weight, cm and inches or kg and pounds, differ by more
_ROUNDING = 0.05  # by which one measurement, written in two units, may differ from itself


def missing(draft: Draft) -> None:
    for name in draft.plan.missing:
        columns = could_hold(draft, draft.kind.readable[name])
        answers = [Answer(f'"{column}" holds it', {"columns": {name: column}}) for column in columns]
        by_year = name == "year" or (name == "date" and "dated_to" in draft.kind.readable)
        for value in context.guesses(draft, "year" if by_year else name):
            answers.append(
                Answer(f"all rows are of {value}", {"set": {"year" if by_year else name: value}}, lasting=False)
            )
        for constant in dict.fromkeys([name, "year" if by_year else name]):
            if placeholder := _PLACEHOLDERS.get(constant):
                answers.append(
                    Answer(f"all rows are of one {constant}", {"set": {constant: placeholder}}, placeholder, False)
                )
        doubt = f"it looks like {draft.kind.name}, but has no column for {name}."
        doubt += "" if answers else " Add one, or name another kind of record with --kind."
        if draft.table.sheet and not draft.setting.alone:
            doubt += " To read only some sheets, name them with --sheet."
        draft.ask(doubt, columns, answers + leave_out(draft))


def could_hold(draft: Draft, field: Field) -> list[str]:
    """The columns whose cells fit. Where the headers of some point to the field, only those."""
    places = [
        *draft.columns("region", "station", "section"),
        *(one for one, name in draft.plan.candidate_columns.items() if name == "station"),
    ]
    places = [one for one in places if field.name == "lake" and ":" not in "".join(draft.examples(one))]
    columns = list(dict.fromkeys([*places, *draft.unused]))
    columns = [one for one in columns if draft.filled(one).mean() > evidence.MAJORITY]
    columns = [one for one in columns if evidence.fits(draft.cells(one), field)]
    if pointed := [one for one in columns if one in places or words.points_to(one, field)[0]]:
        return pointed[:_MOST_OFFERED]
    if field.type in ("label", "species"):
        columns = [one for one in columns if _holds_names(draft, one)]
    elif field.type == "date":
        columns = [one for one in columns if np.isnan(draft.numbers(one)).all()]
    return [one for one in columns if field.type == "date" or not words.is_other_thing(one)][:_MOST_OFFERED]


def _holds_names(draft: Draft, column: str) -> bool:
    """Any text would fit a lake or a species. A name is a word or a few, and stands in many rows."""
    repeats = len(evidence.texts(draft.cells(column))) <= max(draft.height / 2, 1)
    return (
        repeats
        and not headers.is_known(column)
        and evidence.share(draft.cells(column), _NAME.fullmatch) > evidence.MOST
    )


def unused(draft: Draft) -> None:
    """A column that fills no field, and may hold one that would change a number."""
    asked = {column for question in draft.questions for column in question.evidence}
    for name in draft.kind.asks:
        if draft.is_stated(name) or _is_filled(draft, name) or not draft.height:
            continue
        field = draft.kind.readable[name]
        columns = [one for one in draft.unused if one not in asked and _may_hold(draft, one, field)][:_MOST_OFFERED]
        if (
            name == "length_mm"
            and len(columns) == 1
            and words.points_to(columns[0], field)[0]
            and _grows(draft, columns[0])
        ):
            draft.take(
                {"columns": {name: columns[0]}}, f'"{columns[0]}" goes with the weights or ages as a length does.'
            )
        elif columns:
            names = LENGTHS if name == "length_mm" else [name]
            answers = [Answer(f'"{one}" is {each}', {"columns": {each: one}}) for one in columns for each in names]
            if field.adds_up and len(columns) > 1:
                answers.append(Answer(f"they add up to {name}", {"columns": {name: columns}}))
            answers.append(Answer("it is something else", {"ignore": columns}))
            named = listing(f'"{column}"' for column in columns)
            draft.ask(f"no column is read as {name}, and {named} may hold it.", columns, answers)
            asked |= set(columns)


def _is_filled(draft: Draft, name: str) -> bool:
    alike = next((names for names in _ONE_OF if name in names), {name})
    fields = draft.plan.fields
    return bool(alike & fields) or any(others <= fields for others in _IMPLIED_BY.get(name, ()))


def _may_hold(draft: Draft, column: str, field: Field) -> bool:
    if draft.plan.candidate_columns.get(column) in draft.plan.fields or not evidence.fits(draft.cells(column), field):
        return False
    values = draft.numbers(column)
    pointed = words.points_to(column, field)[0] > Strength.NONE
    if field.type == "tag":
        return pointed and len(evidence.texts(draft.cells(column))) > draft.filled(column).sum() / 2
    if field.adds_up:
        return _may_count(draft, column, pointed and field.name != "unmeasured") if field.default else pointed
    if field.name == "length_mm" and not pointed:
        return _grows(draft, column)
    if field.name == "age" and not pointed and set(words.words(column)) & {"reader", "otolith", "scale", "spine"}:
        lengths = draft.numbers(draft.column(draft.length or ""))
        return evidence.correlation(values, lengths) > _AGE_WITH_LENGTH
    return pointed


def _grows(draft: Draft, column: str) -> bool:
    values = draft.numbers(column)
    return any(
        evidence.correlation(values, draft.numbers(draft.column(name))) > least for name, least in _GROWS_WITH.items()
    )


def _may_count(draft: Draft, column: str, pointed: bool) -> bool:
    """Where a row would be one fish: a count is above 1 somewhere, and is no number of a fish or of its sample."""
    values = draft.numbers(column)
    samples = draft.groups("lake", "date", "station", "sample", "gear", "pass")
    if not (values > 1).any() or is_running_number(values):
        return False
    if draft.height > _FEW_ROWS and is_steady(draft, column, samples):
        return False
    tagged_batches = [draft.filled(tag)[values > 1].mean() for tag in draft.columns("tag_id")]
    if any(share > evidence.MAJORITY for share in tagged_batches):  # a tag is on one fish
        return False
    measured = np.isfinite(draft.numbers(draft.column(draft.length or "")))
    catches = draft.groups("lake", "date", "station", "sample", "gear", "pass", "species", *LENGTHS)
    tallied = np.bincount(catches).max() == 1  # each species and length stands once in its sample
    if pointed:
        return bool(tallied or not evidence.median(values[measured]) > 1)
    if headers.is_known(column) or words.is_other_thing(column):
        return False
    if measured.any():  # 1 beside each measured fish, and more where none was measured
        return bool((np.nan_to_num(values[measured], nan=1) == 1).all())
    return bool(tallied and draft.height > 2 and draft.plan.fields.isdisjoint({"tag_id", "weight_g", "fish_id"}))


def is_running_number(values: evidence.Numbers) -> bool:
    return len(values) > 3 and bool(np.mean(np.diff(values) == 1) > evidence.MOST)


def candidate_columns(draft: Draft) -> None:
    """Two columns for one field: the same in two units, each for some rows, or truly two readings."""
    for column, name in list(draft.plan.candidate_columns.items()):
        chosen = draft.column(name)
        if not chosen or draft.is_stated(name) or column not in draft.unused or not draft.filled(column).any():
            continue
        field = draft.kind.readable[name]
        least = _FAR_FEWER * draft.filled(column).sum() if chosen in draft.plan.by_words else 0
        if draft.filled(chosen).sum() <= least and evidence.fits(draft.cells(column), field):
            draft.take({"columns": {name: column}})
        elif column.startswith(f"{chosen} ["):
            _ask_which(draft, f'it has two columns called "{chosen}".', name, [chosen, column])
        elif name in (*LENGTHS, "weight_g"):
            _second_measurement(draft, field, chosen, column)
        elif name in draft.kind.asks and chosen in draft.plan.by_words and _differ(draft, field, chosen, column):
            _ask_which(draft, f"two columns could be {name}, and they differ.", name, [chosen, column])


def _second_measurement(draft: Draft, field: Field, chosen: str, other: str) -> None:
    first = draft.numbers(chosen)
    second = draft.numbers(other)
    only_second = (second > 0) & ~(first > 0)
    both = (second > 0) & (first > 0)
    agree = evidence.correlation(first, second) > _SAME_MEASURE or both.sum() < evidence.FEWEST_PAIRS
    unit = unit_of(other, field)
    samples = draft.groups("lake", "date", "station", "sample")
    if (
        field.name in LENGTHS
        and is_steady(draft, chosen, samples)
        and both.any()
        and not is_steady(draft, other, samples)
    ):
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
    """A water without an official name may have another in the next column."""
    chosen = draft.column("lake")
    if chosen and (blank := ~draft.filled(chosen)).any():
        field = draft.kind.readable["lake"]
        names = [one for one in draft.unused if words.points_to(one, field)[0] and "name" in words.words(one)]
        best = max(names, key=lambda one: draft.filled(one)[blank].sum(), default=None)
        if best and draft.filled(best)[blank].any():
            _where_blank(draft, field, chosen, best)


def is_steady(draft: Draft, column: str, samples: evidence.Groups) -> bool:
    """Whether it is the same for all rows of a sample, in nearly all samples that have several."""
    several = np.bincount(samples) > 2
    values = evidence.variety(draft.cells(column), samples)[several]
    return bool(several.any() and np.mean(values <= 1) > evidence.MOST)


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
    draft.ask(doubt, columns, [Answer(f'"{one}" is the one', {"columns": {name: one}}) for one in columns])


def codes(draft: Draft) -> None:
    """A text that cannot be read, and stands in several rows, marks a class of fish. They must not be set aside."""
    for name, source in draft.plan.sources.items():
        field = draft.kind.readable[name]
        if len(source.columns) == 1 and not field.reported_by_angler and field.type in (*_NUMERIC, "yes_no", "choice"):
            _codes_in(draft, field, source.name)


def _codes_in(draft: Draft, field: Field, column: str) -> None:
    coded = draft.table.columns[column]
    rows = np.bincount(coded.index, minlength=len(coded.texts))
    least = _CODE_ROWS if field.type in _NUMERIC else 2
    repeated = filter(None, (cells.clean(coded.texts[at]) for at in np.flatnonzero(rows >= least)))
    known = code_list(draft, field.name)
    strange = [text for text in repeated if cells.label(text).casefold() not in known and _is_code(text, field)]
    readable = evidence.share(coded, partial(evidence.could_be, field=field))
    if field.name == "verified" or (field.secondary and not 0 < readable < 1 - _TOO_FEW_TO_MATTER):
        return
    if len(strange) > _MOST_CODES or (strange and field.type in _NUMERIC and not known and not readable):
        ignore = Answer("it holds something else", {"ignore": [column]})
        draft.ask(f'"{column}" does not read as {field.name}.', [column], [ignore], about_rows=True)
    else:
        for text in dict.fromkeys(strange):
            _ask_code(draft, field, column, text)


def code_list(draft: Draft, name: str) -> dict[str, str]:
    return headers.codes_of(draft.kind, draft.plan.map, name)


def _is_code(text: str, field: Field) -> bool:
    if text == cells.UNWORKED_FORMULA or (field.type in ("integer", "number") and re.match(r"[-.]?\d[\d.,]*$", text)):
        return False
    return not evidence.could_be(text, field)


def _ask_code(draft: Draft, field: Field, column: str, text: str) -> None:
    meanings = {"yes_no": ["yes", "no"], "choice": list(filter(None, field.words))}.get(field.type, [])
    answers = [Answer(f"it means {meaning}", {"codes": {field.name: {text: meaning}}}) for meaning in meanings]
    if field.name not in draft.kind.required or field.name in (*draft.kind.readings, "length_mm"):
        answers.append(Answer("it is as a blank", {"codes": {field.name: {text: "NA"}}}))
    rows = draft.table.rows[draft.table.columns[column].where(lambda cell: cells.clean(cell) == text)]
    where = f"{plural(len(rows), 'row')}, from row {rows[0]}"
    doubt = f'"{column}" has "{text}" in {where}. What does it say of {field.name}?'
    if answers:
        draft.ask_about({column: [text]}, doubt, answers, about_rows=True)
