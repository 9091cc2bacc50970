"""Codes that are not known: texts that their field cannot read, and names of species."""

import re
from difflib import get_close_matches
from functools import partial

import numpy as np

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping import evidence, headers
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import PAIRS, Answer, other_uses
from yearclass.pipeline.ingest.reading import cells
from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import LENGTHS
from yearclass.schemas.species import SpeciesList, says_no_fish

_CODE_ROWS = 3  # an unreadable text in this many rows is a code, not a slip
_MOST_CODES = 6
_TOO_FEW_TO_MATTER = 0.05
_NUMERIC = ("integer", "number")
_SPECIES_CODE = re.compile(r"\w{1,4}|[A-Z\d]{5,6}")
_MISTYPED = 0.9  # how like a known name a slip of the finger leaves it
_MOST_NAMED = 12


def unreadable(draft: Draft) -> None:
    """A text that cannot be read, and stands in several rows, marks a class of fish. They must not be set aside."""
    for name, source in list(draft.plan.sources.items()):
        field = draft.kind.readable[name]
        may_be_blank = name not in draft.kind.required or name in (*draft.kind.readings, "length_mm")
        has_codes = field.type in (*_NUMERIC, "yes_no", "choice") and not field.reported_by_angler
        if len(source.columns) == 1 and may_be_blank and has_codes and name != "verified":
            _codes_in(draft, field, source.name)


def _codes_in(draft: Draft, field: Field, column: str) -> None:
    coded = draft.table.columns[column]
    rows = np.bincount(coded.index, minlength=len(coded.texts))
    least = _CODE_ROWS if field.type in _NUMERIC else 2
    repeated = filter(None, (cells.clean(coded.texts[at]) for at in np.flatnonzero(rows >= least)))
    known = code_list(draft, field.name)
    strange = [text for text in repeated if cells.label(text).casefold() not in known and _is_code(text, field)]
    readable = evidence.share(coded, partial(evidence.could_be, field=field))
    if field.secondary and not 0 < readable < 1 - _TOO_FEW_TO_MATTER:
        return
    if 0 < len(strange) <= _MOST_CODES and (known or readable or field.type not in _NUMERIC):
        for text in dict.fromkeys(strange):
            _ask_code(draft, field, column, text)
        return
    is_unreadable = bool(evidence.texts(coded)) and readable < evidence.MOST
    if is_unreadable and (strange or field.name == "age") and not draft.is_stated(field.name):
        ask = draft.require if field.name in draft.kind.required else draft.ask
        ask(f'"{column}" does not read as {field.name}.', [column], other_uses(column)[::-1])


def code_list(draft: Draft, name: str) -> dict[str, str]:
    return headers.codes_of(draft.kind, draft.plan.map, name)


def _is_code(text: str, field: Field) -> bool:
    if text == cells.UNWORKED_FORMULA or (field.type in _NUMERIC and re.match(r"[-.]?\d[\d.,]*$", text)):
        return False
    return not evidence.could_be(text, field)


def _ask_code(draft: Draft, field: Field, column: str, text: str) -> None:
    if field.name in (*LENGTHS, "weight_g") and not any(map(str.isdigit, text)):
        draft.take({"codes": {field.name: {text: "NA"}}}, f'"{text}" in "{column}" is taken as not measured.')
        return
    meanings = {"yes_no": ["yes", "no"], "choice": list(filter(None, field.words))}.get(field.type, [])
    answers = [Answer("it is as a blank", {"codes": {field.name: {text: "NA"}}})]
    answers += [Answer(f"it means {meaning}", {"codes": {field.name: {text: meaning}}}) for meaning in meanings]
    if field.type in _NUMERIC:
        answers.append(Answer("it stands for a number", {"codes": {field.name: {"CODE": "NAME"}}}, PAIRS, False))
    rows = draft.table.columns[column].where(lambda cell: cells.clean(cell) == text)
    where = f"{plural(rows.sum(), 'row')}, from row {draft.table.rows[rows][0]}"
    doubt = f'"{column}" has "{text}" in {where}. What does it say of {field.name}?'
    draft.ask(doubt, {column: [text]}, answers, rows[: draft.height])


def of_species(draft: Draft) -> None:
    """One question for all the codes of a column that name no known species, and for names that look mistyped."""
    column = draft.column("species")
    if column is None:
        return
    species = draft.setting.species
    named = code_list(draft, "species").keys() | set(map(str.casefold, draft.plan.map.species_names))
    texts = dict.fromkeys(map(cells.label, evidence.texts(draft.table.columns[column])))
    unknown = [text for text in texts if not (species.knows(text) or says_no_fish(text) or text.casefold() in named)]
    meant = {text: name for text in unknown if (name := _likely_meant(text, species))}
    unknown = [text for text in unknown if text in meant or _SPECIES_CODE.fullmatch(text)]
    if not unknown:
        return
    suggestions = " ".join(f"{text}: did you mean {name}?" for text, name in list(meant.items())[:_MOST_NAMED])
    doubt = (
        f"these species are not known: {listing(unknown, _MOST_NAMED)}. "
        f"Unnamed, they get no size classes, PSD or relative weight, and no borrowed growth. {suggestions}"
    )
    answers = [Answer("they stay as they are written", {"codes": {"species": {text: text for text in unknown}}})]
    if meant:
        answers.append(Answer("the suggestions are right", {"codes": {"species": meant}}))
    answers.append(Answer("you name them", {"codes": {"species": {"CODE": "NAME"}}}, PAIRS, lasting=False))
    # Naming a species changes no number, unless its fish then join those of another spelling.
    present = {species.name(text) for text in texts}
    joining = {text: species.name(name) for text, name in meant.items() if species.name(name) in present}
    joined = {*joining, *joining.values()}
    rows = draft.cells(column).where(lambda cell: species.name(cells.clean(cell) or "") in joined)
    draft.ask(doubt.strip(), {}, answers, rows)


def _likely_meant(text: str, species: SpeciesList) -> str | None:
    """A code with its letters mixed up, one made of a scientific name as in `MISA`, or a name with a slip in it."""
    spellings = species.spellings()
    if not _SPECIES_CODE.fullmatch(text):
        return next(iter(get_close_matches(text.title(), spellings, 1, _MISTYPED)), None)
    code = text.upper()
    codes = [known for known in spellings if known.isupper() and known[0] == code[0]]
    mixed_up = [known for known in codes if sorted(known) == sorted(code)]
    shortened = [species.name(known) for known in spellings if _two_letters_a_word(known) == code]
    suggestions = mixed_up or (shortened if len(code) > 2 else [])
    return suggestions[0] if len(set(map(species.name, suggestions))) == 1 else None


def _two_letters_a_word(name: str) -> str:
    return "".join(word[:2] for word in name.upper().split())
