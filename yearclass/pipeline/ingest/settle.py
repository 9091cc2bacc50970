"""From batches to records, with each question left open or, where no reading is likely, refusing the load."""

from collections import defaultdict
from itertools import permutations
from pathlib import Path

from yearclass.errors import DataError
from yearclass.pipeline.ingest import prepare
from yearclass.pipeline.ingest.mapping.questions import Answer, Unanswered
from yearclass.pipeline.ingest.mapping.understand import as_assumed
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.records.rules import rules_of, signs_of_kinds
from yearclass.schemas.species import SpeciesList

_MOST_TABLES = 30  # in a folder; beyond that only the sheets of one workbook are compared


def convert(changed: list[Batch], species: SpeciesList) -> list[str]:
    """Gives each batch that can be read its typed records. Returns the errors."""
    waiting = {(batch.table.path, batch.table.sheet) for batch in changed if batch.draft.is_blocked}
    errors = []
    for batch in changed:
        if not (batch.draft.is_blocked or batch.draft.is_left_out or batch.table.follows in waiting):
            try:
                prepare.convert(batch, species)
            except DataError as error:
                errors.append(str(error))
    return errors


def compare(changed: list[Batch], understood: list[Batch], species: SpeciesList) -> None:
    """Asks whether a new table holds the records of a neighbour again, and reads it by the likeliest answer."""
    for neighbours in _neighbours([batch for batch in understood if rules_of(batch.plan.kind.name).compare]):
        if len(neighbours) < 2 or set(neighbours).isdisjoint(changed):
            continue
        convert([batch for batch in neighbours if batch not in changed], species)
        for part, whole in permutations(neighbours, 2):
            is_comparable = part.plan.kind is whole.plan.kind and len(part.records) and len(whole.records)
            if part in changed and is_comparable:
                _ask_if_repeated(part, whole, species)


def _ask_if_repeated(part: Batch, whole: Batch, species: SpeciesList) -> None:
    if ask := rules_of(part.plan.kind.name).compare:
        ask(part, whole)
    if part.plan is not part.draft.plan:  # the likeliest answer has changed its reading
        part.repeats = whole
        part.read_as(as_assumed(part.draft, signs_of_kinds()))
        prepare.refuse(convert([part], species))


def _neighbours(batches: list[Batch]) -> list[list[Batch]]:
    """The groups of tables that are compared: those of a folder, or in a large folder those of a workbook."""
    folders: dict[Path, list[Batch]] = defaultdict(list)
    for batch in batches:
        folders[batch.table.path.parent].append(batch)
    groups: dict[Path, list[Batch]] = defaultdict(list)
    for folder, in_folder in folders.items():
        for batch in in_folder:
            place = folder if len(in_folder) <= _MOST_TABLES else batch.table.path
            groups[place].append(batch)
    return list(groups.values())


def lakes_by_name(changed: list[Batch], codes: dict[str, str]) -> None:
    """Asks of each table that has a lake's name where others have its code. `codes` are those in use, by name."""
    for batch in changed:
        draft = batch.draft
        answered = {code.casefold() for code in draft.plan.map.codes.get("lake", {})}
        for lake in sorted(lakes_of(batch)):
            if (code := codes.get(lake.casefold())) and lake.casefold() not in answered:
                answers = [
                    Answer(f"it is the lake {code}", {"codes": {"lake": {lake: code}}}),
                    Answer("it is another lake", {"codes": {"lake": {lake: lake}}}),
                ]
                draft.ask(f'"{lake}" is the name of the lake that other records call {code}.', [], answers)
        batch.read_as(draft)


def lakes_of(batch: Batch) -> set[str]:
    source = batch.plan.sources.get("lake")
    if source is None or len(source.columns) > 1:
        return set()
    texts = batch.table.columns[source.name].present() if source.columns else [source.value or ""]
    return {text.strip() for text in texts}


def refuse_blocked(changed: list[Batch], understood: list[Batch], errors: list[str], may_wait: bool) -> None:
    """A table without a likely reading stops the load, unless it is a side sheet, or `may_wait` for its answer."""
    largest: dict[Path, int] = defaultdict(int)
    for batch in (batch for batch in understood if not batch.draft.is_blocked):
        largest[batch.table.path] = max(largest[batch.table.path], len(batch.table.rows))

    def is_side_sheet(batch: Batch) -> bool:
        lacks_a_field = bool(batch.plan.missing) and batch.draft.length is None
        return lacks_a_field and len(batch.table.rows) < largest[batch.table.path]

    blocked = [batch for batch in changed if batch.draft.is_blocked and not (may_wait or is_side_sheet(batch))]
    if blocked:
        blocking = [question for batch in blocked for question in batch.draft.questions if question.blocks]
        raise Unanswered(blocking, errors)
    prepare.refuse(errors)
