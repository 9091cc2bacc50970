"""Telling a table's kind of record from its header and, where that leaves a doubt, from its cells."""

from collections.abc import Mapping

from yearclass.errors import DataError, choose
from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Setting, Signs
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.kinds import KINDS

_MISSING_FIELD = 1.5  # weighs against a kind a little more than one used column weighs for it
_WORDS_ONLY = 0.5  # what a column known by its words weighs
_MOST_COLUMNS = 6  # that a question shows
LEFT_OUT = Answer("it is to be left out", {"skip": True})


def detect(table: Table, setting: Setting, signs: Mapping[str, Signs]) -> Draft | None:
    """The draft under which the table makes most sense; None for a table that holds no records."""
    if kind := setting.given.kind or table.kind:
        return _drafted(choose(kind, KINDS, "kind of record", DataError), table, setting, signs)
    lent_kind = setting.lent.answers.kind
    drafts = {name: draft for name in KINDS if _has_sign(draft := _drafted(name, table, setting, signs))}
    claims = {name: signs[name].claim(draft) for name, draft in drafts.items()}
    drafts = {name: drafts[name] for name in drafts if claims[name] > Claim.RULED_OUT}
    if not drafts:
        return _drafted(lent_kind, table, setting, signs) if lent_kind else None
    ranks = {name: _rank(draft, claims[name]) for name, draft in drafts.items()}
    best = [name for name in drafts if ranks[name] == max(ranks.values())]
    chosen = drafts[best[0]]
    if ranks[best[0]][0]:
        best += [name for name, draft in drafts.items() if _would_drop(draft, chosen, signs[name])]
    if len(best) > 1 and lent_kind in best:
        return drafts[lent_kind]
    if len(best) > 1:
        used = [drafts[name].plan.used for name in best]
        telling = [column for column in chosen.table.header if 0 < sum(column in own for own in used) < len(used)]
        ask_kind(chosen, f"it could be {' or '.join(best)}.", best, telling)
    return chosen


def ask_kind(draft: Draft, doubt: str, kinds: list[str], columns: list[str]) -> None:
    """The likeliest kind comes first."""
    shown = (columns or draft.table.header)[:_MOST_COLUMNS]
    draft.ask(doubt, shown, [*map(as_kind, kinds), *leave_out(draft)])


def as_kind(kind: str) -> Answer:
    meaning = KINDS[kind].description.replace(":", ".").partition(".")[0].lower()
    return Answer(f"it holds {meaning}", {"kind": kind}, lasting=False)


def leave_out(draft: Draft) -> list[Answer]:
    """The answer that a table is no records, where the load has others. It lasts only for a sheet of that name."""
    return [] if draft.setting.alone else [LEFT_OUT]


def _drafted(kind: str, table: Table, setting: Setting, signs: Mapping[str, Signs]) -> Draft:
    draft = Draft(KINDS[kind], table, setting)
    for clue in signs[kind].shapes:
        clue(draft)
    return draft


def _has_sign(draft: Draft) -> bool:
    """Values given for every file, such as --set species, do not make a record of a table that is none."""
    plan = draft.plan
    empty = {name for name in plan.sources if _is_empty(draft, name)}
    own = plan.fields - empty
    signs = [set(sign.split()) for sign in plan.kind.signs]
    return any(sign <= plan.fields and sign & (own - {"date", "year"}) for sign in signs)


def _rank(draft: Draft, claim: Claim) -> tuple[bool, bool, float, Claim]:
    plan = draft.plan
    constants = sum(not source.columns for source in plan.sources.values())
    merit = len(plan.used) - (1 - _WORDS_ONLY) * len(plan.used & plan.by_words) + constants
    merit += sum(len(step.columns) - 1 for step in plan.map.to_rows if step.name == "species")
    lacks_its_day = "date" in plan.kind.required and "date" in plan.fields and not plan.has_day
    merit -= _MISSING_FIELD * (len(plan.missing) + lacks_its_day)
    return claim == Claim.SURE, claim > Claim.UNLIKELY, merit, claim


def _would_drop(draft: Draft, chosen: Draft, signs: Signs) -> bool:
    columns = set(draft.columns(*signs.indispensable))
    return bool(columns - chosen.plan.used - set(chosen.plan.candidate_columns))


def _is_empty(draft: Draft, name: str) -> bool:
    """Whether the table itself says nothing of the field. A template's columns count, though it has no rows."""
    columns = draft.columns(name)
    if not draft.height:
        return not columns
    return not any(draft.cells(column).index.any() for column in columns)
