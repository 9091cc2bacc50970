"""An answer that names a lake, species or date holds for its own tables. For others it is a question."""

from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping import evidence, own_word
from yearclass.pipeline.ingest.mapping.draft import NAMING_CODES, Draft
from yearclass.pipeline.ingest.mapping.questions import PLACEHOLDERS, Answer, Question
from yearclass.schemas.settings import Map


def values(draft: Draft, name: str, in_workbook: bool = False) -> list[str]:
    """What was set for this field in other tables with this header: anywhere, or only in its own workbook."""
    table = draft.table
    given = [
        str(value)
        for lender, names in draft.setting.lent.names.items()
        if lender != (table.path, table.sheet) and (lender[0] == table.path or not in_workbook)
        for typed, value in names.items()
        if own_word.field_of(typed) == name
    ]
    return list(dict.fromkeys(given))


def still_named(draft: Draft, entries: list[Map]) -> Question | None:
    """For a table whose records were overwritten, where its options fill in a lake, species or date."""
    gaps = (own_word.fitted(entry, draft.as_read) for entry in entries if entry.gaps_only)
    names = {typed: value for entry in gaps for typed, value in entry.set.items() if own_word.is_name(typed) and value}
    if not names:
        return None
    said = listing(f"{typed} {value}" for typed, value in names.items())
    answers = [Answer(f"its rows are still of {said}", {"set": names})]
    for typed in names:
        placeholder = PLACEHOLDERS.get(own_word.field_of(typed), "NAME")
        answers.append(Answer(f"they are of another {typed}", {"set": names | {typed: placeholder}}, placeholder))
    doubt = f"it has other records than those for which it was given {said}."
    return Question(draft.table.where, doubt, {}, answers, draft.setting.only_for, alone=False, blocks=True)


def codes(draft: Draft) -> None:
    """Another crew or region may mean another fish by the same code."""
    lent = draft.setting.lent
    for name in NAMING_CODES:
        column = draft.column(name)
        texts = {text.casefold() for text in evidence.texts(draft.cells(column))} if column else set()
        meanings = {code: meant for code, meant in lent.answers.codes.get(name, {}).items() if code.casefold() in texts}
        if column and meanings:
            pairs = listing(f"{code} is {meant}" for code, meant in meanings.items())
            answers = [
                Answer(f"{pairs} here too", {"codes": {name: meanings}}, lasting=False),
                Answer("they mean what they say", {"codes": {name: {code: code for code in meanings}}}, lasting=False),
            ]
            draft.ask(f'"{column}" has codes that were explained for {lent.lenders}.', [column], answers)


def overruled(draft: Draft) -> None:
    """A map sets one lake or species for all rows, and a column has that one and others."""
    for name, (column, value) in draft.setting.overruled.items():
        if name in draft.kind.readable and name not in draft.given.columns:
            answers = [
                Answer(f'"{column}" holds the {name}', {"columns": {name: column}}, lasting=False),
                Answer(f"all rows are of {value}", {"set": {name: value}, "gaps_only": False}, lasting=False),
            ]
            draft.ask(f'its {name} was set to {value}, but "{column}" names others too.', [column], answers)
