"""Fields that no column fills, and the unused columns whose cells say that they might."""

import re
from collections.abc import Callable

import numpy as np

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import borrowed, context, evidence, headers, words
from yearclass.pipeline.ingest.mapping.detect import LEFT_OUT
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.likeness import LOOKS_LIKE
from yearclass.pipeline.ingest.mapping.plan import unit_of
from yearclass.pipeline.ingest.mapping.questions import PLACEHOLDERS, Answer, no_column, other_column
from yearclass.pipeline.ingest.mapping.second_columns import siblings_of
from yearclass.schemas.fields import Field
from yearclass.schemas.fields.catch import COUNT
from yearclass.schemas.kinds import EFFORTS, LENGTHS

_MOST_OFFERED = 8
_NAME = re.compile(r"(?!(?i:yes|no|true|false)$)[^\W\d_]{2}[\w .'-]{0,30}")
_IMPLIED_BY = {
    "recapture": [{"tag_id"}, {"history"}],
    "history": [{"tag_id"}, {"recapture"}],
    "tag_id": [{"history"}],
    "caught": [{"harvested", "released"}, {"fate"}],
    "harvested": [{"caught", "released"}, {"fate"}],
    "released": [{"caught", "harvested"}, {"fate"}],
    "fate": [{"released"}],
    "effort_minutes": [{"start_time", "stop_time"}],
}
_ONE_OF = (set(LENGTHS), set(EFFORTS), {"recapture", "recapture_count", "tag_found"}, {"count", "total_count"})
_SHOWN_BY_GROWTH = ("length_mm", "weight_g", "age")  # a header and cells that agree on one of these leave no doubt
_SHOWN_BY_CELLS = ("count", "history")  # few other things look like these


def required(draft: Draft) -> None:
    """With one column or one value that the table suggests, that is the likeliest reading. Otherwise none is."""
    for name in draft.plan.missing:
        if name not in draft.plan.missing:  # an answer has filled it meanwhile
            continue
        field = draft.kind.readable[name]
        columns = could_hold(draft, field)
        hinted = [column for column in columns if words.points_to(column, field)[0]]
        constant = "year" if name == "date" and "dated_to" in draft.kind.readable else name
        values = context.guesses(draft, constant) or borrowed.values(draft, constant, in_workbook=True)
        answers = [_held_by(column, name) for column in hinted]
        answers += [_all_of(value, constant) for value in values]
        answers += [_held_by(column, name) for column in columns]
        for given in filter(PLACEHOLDERS.get, (name, constant)):
            placeholder = PLACEHOLDERS[given]
            answers.append(Answer(f"all rows are of one {given}", {"set": {given: placeholder}}, placeholder, False))
        answers += [_all_of(value, constant) for value in borrowed.values(draft, constant)[:_MOST_OFFERED]]
        answers += [*_as_species(draft, name), other_column(name), LEFT_OUT]
        doubt = f"it looks like {draft.kind.name}, but has no column for {name}."
        has_names = any(np.isnan(draft.numbers(column)).all() for column in columns) if name == "lake" else columns
        is_likely = len(hinted) == 1 or (len(values) == 1 and not (hinted or has_names))
        (draft.ask if is_likely else draft.require)(doubt, columns, answers)


def _all_of(value: str, name: str) -> Answer:
    return Answer(f"all rows are of {value}", {"set": {name: value}}, lasting=False)


def _held_by(column: str, name: str) -> Answer:
    return Answer(f'"{column}" holds it', {"columns": {name: column}})


def _as_species(draft: Draft, name: str) -> list[Answer]:
    """Columns of counts, some of them 0, may each be a species."""
    if name != "species" or "count" not in draft.kind.readable:
        return []
    counts = [
        column for column in draft.unused if 0 in draft.numbers(column) and evidence.fits(draft.cells(column), COUNT)
    ]
    by_species = {"to_rows": [{"value": "count", "name": "species", "columns": counts}]}
    return [Answer(f"{listing(counts)} are the catch of each species", by_species)] if len(counts) > 1 else []


def could_hold(draft: Draft, field: Field) -> list[str]:
    """The columns whose cells fit. Where the headers of some point to the field, only those."""
    other_stations = [column for column, name in draft.plan.candidate_columns.items() if name == "station"]
    places = [*draft.columns("region", "station", "section"), *other_stations] if field.name == "lake" else []
    places = [column for column in places if ":" not in "".join(draft.examples(column))]
    columns = [
        column
        for column in dict.fromkeys([*places, *draft.unused])
        if draft.filled(column).mean() > evidence.MAJORITY and evidence.fits(draft.cells(column), field)
    ]
    if pointed := [column for column in columns if column in places or words.points_to(column, field)[0]]:
        return pointed[:_MOST_OFFERED]
    if field.type in ("label", "species"):
        columns = [column for column in columns if _holds_names(draft, column)]
    elif field.type == "date":
        columns = [column for column in columns if np.isnan(draft.numbers(column)).all()]
    if field.type in ("integer", "number"):
        columns = [column for column in columns if not words.is_other_thing(column)]
    return sorted(columns, key=words.is_other_thing)[:_MOST_OFFERED]


def _holds_names(draft: Draft, column: str) -> bool:
    """Any text would fit a lake or a species. A name is a word or a few, and stands in many rows."""
    repeats = len(evidence.texts(draft.cells(column))) <= max(draft.height / 2, 1)
    are_names = evidence.share(draft.cells(column), _NAME.fullmatch) > evidence.MOST
    return repeats and are_names and not headers.is_known(column)


def optional(draft: Draft) -> None:
    """Asks of each field that would change a number, and that an unused column may hold."""
    for name in draft.kind.asks:
        if not (draft.is_stated(name) or _is_filled(draft, name)):
            _look_for(draft, draft.kind.readable[name])


def _is_filled(draft: Draft, name: str) -> bool:
    alike = next((names for names in _ONE_OF if name in names), {name})
    fields = draft.plan.fields
    return bool(alike & fields) or any(others <= fields for others in _IMPLIED_BY.get(name, ()))


def _look_for(draft: Draft, field: Field) -> None:
    name = field.name
    looks_like = LOOKS_LIKE.get(name, _by_header(field))
    spare = [column for column in draft.unused if draft.plan.candidate_columns.get(column) not in draft.plan.fields]
    spare += draft.columns("fish_id") if name == "tag_id" and not draft.is_stated("fish_id") else []
    fitting = [column for column in spare if evidence.fits(draft.cells(column), field)]
    shown = [column for column in fitting if looks_like(draft, column)]
    hinted = [column for column in fitting if words.points_to(column, field)[0] and _is_plausible(draft, column, field)]
    both = [column for column in hinted if column in shown]
    if name == "weight_g" and not both:  # little else grows as the cube of length, and its header would say so
        both = [column for column in shown if not words.is_other_thing(column)]
    is_a_tally = name == "count" and draft.length is None
    if len(both) == 1 and (name in _SHOWN_BY_GROWTH or is_a_tally):
        draft.take({"columns": {name: both[0]}}, f'"{both[0]}" is taken as {name}, since its cells behave so.')
        return
    siblings = siblings_of(draft, hinted, field) if field.adds_up else []
    columns = list(dict.fromkeys([*both, *hinted, *siblings, *shown]))[:_MOST_OFFERED]
    if not columns:
        return
    answers = [answer for column in columns for answer in _as_field(draft, column, field)]
    if field.adds_up and len(columns) > 1:
        answers.append(Answer(f"they add up to {name}", {"columns": {name: columns}}))
    cells_agree = bool(shown if name in _SHOWN_BY_CELLS else both) and name in LOOKS_LIKE
    is_likely = cells_agree and len(columns) == 1
    answers.insert(len(answers) if is_likely else 0, no_column(name))
    named = listing(f'"{column}"' for column in columns)
    draft.ask(f"no column is read as {name}, and {named} may hold it.", columns, [*answers, other_column(name)])


def _by_header(field: Field) -> Callable[[Draft, str], bool]:
    """For the fields whose cells show nothing."""
    return lambda _, column: bool(words.points_to(column, field)[0])


def _is_plausible(draft: Draft, column: str, field: Field) -> bool:
    """Words such as `number` and `tag` stand in many headers, so for these fields the cells must agree."""
    if field.type == "tag":
        return len(evidence.texts(draft.cells(column))) > draft.filled(column).sum() / 2
    return field.name != "count" or LOOKS_LIKE["count"](draft, column)


def _as_field(draft: Draft, column: str, field: Field) -> list[Answer]:
    names = [field.name]
    if field.name in LENGTHS:
        names = list(LENGTHS)
    elif field.name in EFFORTS:  # without a unit in its header, that is asked next
        names = [name for name in EFFORTS if unit_of(column, draft.kind.readable[name])][:1] or ["effort"]
    return [Answer(f'"{column}" is {name}', {"columns": {name: column}}) for name in names]
