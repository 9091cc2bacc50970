"""From the tables of a load to a draft for each: its kind, its plan, and whatever must be asked."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from yearclass.pipeline.ingest.mapping import (
    borrowed,
    codes,
    context,
    lacking,
    notation,
    second_columns,
    shapes,
    splits,
    units,
)
from yearclass.pipeline.ingest.mapping.detect import detect
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting, Signs
from yearclass.pipeline.ingest.mapping.questions import Entry
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.settings import Map

_CREEL_TALLIES = ("caught", "harvested", "released")
_OF_THE_CATCH = {"species", "count", "expanded_count", "fate", *_CREEL_TALLIES}


def understand(
    tables: list[Table], setting: Callable[[Table], Setting], signs: Mapping[str, Signs]
) -> list[Draft | None]:
    """None for a table that holds no records."""
    found = [detect(table, setting(table), signs) if table.header and not table.follows else None for table in tables]
    drafts = list(filter(None, found))
    for draft in drafts:
        _read(draft, signs[draft.kind.name])
    for draft in drafts:
        if draft.plan.missing and draft.table.sheet:
            context.from_other_sheets(draft, drafts)
        if not draft.is_left_out:
            _account(draft, signs[draft.kind.name])
    found = [draft and as_assumed(draft, signs) for draft in found]
    leaders = {(draft.table.path, draft.table.sheet): draft for draft in found if draft}
    return [
        _following(table, setting(table), leaders[table.follows]) if table.follows in leaders else draft
        for table, draft in zip(tables, found, strict=True)
    ]


def as_assumed(draft: Draft, signs: Mapping[str, Signs]) -> Draft:
    """Where the likeliest answer to a question is another kind of record, the table is read again as that."""
    if draft.found.kind in (None, draft.kind.name):
        return draft
    setting = replace(draft.setting, given=draft.given | Map(kind=draft.found.kind))
    (other,) = filter(None, understand([draft.as_read], lambda _: setting, signs))
    of_the_kind = [question for question in draft.questions if "kind" in question.answers[0].entry]
    other.questions[:0] = [question for question in of_the_kind if not question.blocks]
    return other


def _following(table: Table, setting: Setting, fish: Draft) -> Draft:
    """Samples or parties without fish are read as those with fish were, so that nothing is asked twice."""
    samples = Draft(fish.kind, table, setting)
    samples.take(_reading_lent(fish, samples))
    if "caught" in fish.kind.readable:
        tallies = [name for name in _CREEL_TALLIES if fish.plan.fields & {name, "fate"}]
        samples.take({"set": dict.fromkeys(tallies, 0)})
    if not fish.is_blocked:
        lacking.required(samples)
    return samples


def _reading_lent(fish: Draft, samples: Draft) -> Entry:
    """The map of the fish, as far as it fits the table of their samples."""
    table = samples.as_read
    lent = {name: source for name, source in fish.plan.sources.items() if name not in _OF_THE_CATCH}
    named = {name: list(source.columns) for name, source in lent.items() if source.columns}
    cases = [when for when in fish.plan.map.when if when not in samples.given.when and table.find(when.column)]
    return fish.plan.map.model_dump(include={"date_order", "decimal", "codes"}) | {
        "columns": {name: headers for name, headers in named.items() if all(map(table.find, headers))},
        "set": {name: source.value for name, source in lent.items() if not source.columns},
        "units": {name: source.unit for name, source in lent.items() if source.unit},
        "when": [when for when in cases if all(table.find(str(column)) for column in when.columns.values())],
        "ignore": [column for column in table.header if column not in fish.plan.used and column != "species"],
        "skip": fish.is_left_out,
    }


def _read(draft: Draft, signs: Signs) -> None:
    borrowed.overruled(draft)
    context.by_cells(draft, "date", "species", "lake")
    borrowed.codes(draft)
    context.by_choices(draft)
    context.from_titles(draft)
    tidy(draft, signs)
    notation.decimal_mark(draft)
    units.pounds_and_ounces(draft)
    units.named_elsewhere(draft)
    second_columns.for_one_field(draft)
    second_columns.second_name(draft)
    second_columns.blank_dates(draft)
    context.kind_of_length(draft)
    for clue in signs.clues if draft.height else ():
        clue(draft)


def tidy(draft: Draft, signs: Signs) -> None:
    shapes.totals(draft)
    shapes.unlabelled_totals(draft)
    shapes.written_once(draft, signs.written_once)
    shapes.margins(draft)


def _account(draft: Draft, signs: Signs) -> None:
    """Tests the reading against what it has left unused, and against its own cells."""
    lacking.required(draft)
    notation.date_order(draft)
    if draft.height and not draft.given.name:  # an agency's layout knows its columns
        lacking.optional(draft)
        second_columns.other_dates(draft)
        second_columns.siblings(draft)
        splits.of_lakes(draft)
    for test in signs.tests if draft.height else ():
        test(draft)
    codes.unreadable(draft)
    codes.of_species(draft)
    units.of_fish(draft)
