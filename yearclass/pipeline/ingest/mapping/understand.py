"""From the tables of a load to a draft for each: its kind, its plan, and whatever must be asked."""

from collections.abc import Callable, Mapping

from yearclass.pipeline.ingest.mapping import context, notation, shapes, units, unused_columns
from yearclass.pipeline.ingest.mapping.detect import detect
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting, Signs
from yearclass.pipeline.ingest.reading.table import Table


def understand(
    tables: list[Table], setting: Callable[[Table], Setting], signs: Mapping[str, Signs]
) -> list[Draft | None]:
    """None for a table that holds no records."""
    found = [detect(table, setting(table), signs) if table.header else None for table in tables]
    drafts = [draft for draft in found if draft and not draft.in_doubt and not draft.table.follows]
    for draft in drafts:
        _read(draft, signs[draft.kind.name])
    for draft in drafts:
        if draft.plan.missing and draft.table.sheet:
            context.from_other_sheets(draft, drafts)
        if not draft.in_doubt:  # with the kind in doubt, so is all else
            _account(draft)
    leaders = {(draft.table.path, draft.table.sheet): draft for draft in found if draft}
    for draft in leaders.values():
        if draft.table.follows in leaders:
            _follow(draft, leaders[draft.table.follows])
    return found


def _follow(samples: Draft, fish: Draft) -> None:
    """Samples without fish are read as the samples with fish were, so that nothing is asked twice."""
    table = samples.table
    lent = {name: one for name, one in fish.plan.sources.items() if name not in ("species", "count")}
    named = {name: list(source.columns) for name, source in lent.items() if source.columns}
    columns = {name: headers for name, headers in named.items() if all(map(table.find, headers))}
    cases = [when for when in fish.plan.map.when if when not in samples.given.when and table.find(when.column)]
    entry = fish.plan.map.model_dump(include={"date_order", "decimal", "codes"}) | {
        "columns": columns,
        "set": {name: one.value for name, one in lent.items() if not one.columns},
        "units": {name: one.unit for name, one in lent.items() if one.unit},
        "when": [when for when in cases if all(table.find(str(column)) for column in when.columns.values())],
        "ignore": [
            column for column in table.header if column not in fish.plan.used and column not in ("species", "count")
        ],
    }
    samples.take(entry)
    if not fish.questions:
        unused_columns.missing(samples)


def _read(draft: Draft, signs: Signs) -> None:
    context.by_cells(draft)
    context.from_titles(draft)
    tidy(draft, signs)
    notation.decimal_mark(draft)
    units.pounds_and_ounces(draft)
    units.named_elsewhere(draft)
    unused_columns.candidate_columns(draft)
    unused_columns.second_name(draft)
    context.kind_of_length(draft)
    for clue in signs.clues if draft.height else ():
        clue(draft)


def tidy(draft: Draft, signs: Signs) -> None:
    shapes.totals(draft)
    shapes.unlabelled_totals(draft)
    shapes.written_once(draft, signs.written_once)
    shapes.margins(draft)


def _account(draft: Draft) -> None:
    unused_columns.missing(draft)
    unused_columns.unused(draft)
    unused_columns.codes(draft)
    notation.date_order(draft)
    units.sizes(draft)
    units.unsaid(draft)
