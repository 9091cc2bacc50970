"""From batches to records, with each question left open or, where no reading is likely, refusing the load."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from itertools import permutations
from pathlib import Path

from yearclass.errors import DataError
from yearclass.pipeline.ingest import prepare
from yearclass.pipeline.ingest.files import release
from yearclass.pipeline.ingest.mapping.answers import OF_VERSIONS, Place
from yearclass.pipeline.ingest.mapping.questions import Answer, Unanswered
from yearclass.pipeline.ingest.mapping.tag_tables import neighbours
from yearclass.pipeline.ingest.mapping.understand import as_assumed
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.records.rules import rules_of, signs_of_kinds
from yearclass.schemas.settings import Settings
from yearclass.schemas.species import SpeciesList


def waiting(batches: list[Batch]) -> set[Batch]:
    """Those that are not loaded until a question is answered."""
    blocked = {Place.of(batch.table) for batch in batches if batch.draft.is_blocked}
    return {
        batch
        for batch in batches
        if batch.draft.is_blocked or batch.draft.is_left_out or batch.table.follows in blocked
    }


def fingerprint(batch: Batch, settings: Settings) -> str:
    """Of all that makes its records: its cells, and how they are read. Its name is no part of it."""
    table = batch.draft.table
    cells = table.digest_cells() if table.partners else table.content
    reading = batch.plan.map.model_dump_json(
        exclude_defaults=True, exclude={"files", "sheet", "gaps_only", *OF_VERSIONS}
    )
    parts = release(), cells, batch.plan.kind.name, reading, settings.model_dump_json(include={"species"})
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def convert(batches: list[Batch], species: SpeciesList) -> list[str]:
    """Gives each batch its typed records, if it has none yet. Returns the errors."""
    errors = []
    for batch in (batch for batch in batches if not batch.records.width):
        try:
            prepare.convert(batch, species)
        except DataError as error:
            errors.append(str(error))
    return errors


def compare(batches: list[Batch], species: SpeciesList, is_crowded: Callable[[Path], bool]) -> None:
    """Asks whether a table holds the records of a neighbour again, and reads it by the likeliest answer."""
    left_out = waiting(batches)
    comparable = {id(batch.draft.as_read): batch for batch in batches if batch not in left_out}
    tables = [batch.draft.as_read for batch in comparable.values() if rules_of(batch.plan.kind.name).compare]
    for group in neighbours(tables, is_crowded):
        filled = {comparable[id(table)]: table.filled_key for table in group}
        convert(list(filled), species)
        for part, whole in permutations(filled, 2):
            is_comparable = part.plan.kind is whole.plan.kind and len(part.records) and len(whole.records)
            if is_comparable and filled[part] != filled[whole]:
                _ask_if_repeated(part, whole, species)


def _ask_if_repeated(part: Batch, whole: Batch, species: SpeciesList) -> None:
    if ask := rules_of(part.plan.kind.name).compare:
        ask(part, whole)
    if part.plan is not part.draft.plan:  # the likeliest answer has changed its reading
        part.repeats = whole
        part.read_as(as_assumed(part.draft, signs_of_kinds()))
        prepare.refuse(convert([] if waiting([part]) else [part], species))


def lakes_by_name(batches: list[Batch], codes: dict[str, str]) -> None:
    """Asks of each table that has a lake's name where others have its code. `codes` are those in use, by name."""
    for batch in batches:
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


def refuse_blocked(batches: list[Batch], errors: list[str], hints: list[str], may_wait: bool) -> None:
    """A table without a likely reading stops the load, unless it is a side sheet, or `may_wait` for its answer."""
    largest: dict[Path, int] = defaultdict(int)
    for batch in (batch for batch in batches if not batch.draft.is_blocked):
        largest[batch.table.path] = max(largest[batch.table.path], len(batch.table.rows))

    def is_side_sheet(batch: Batch) -> bool:
        lacks_a_field = bool(batch.plan.missing) and batch.draft.length is None
        return lacks_a_field and len(batch.table.rows) < largest[batch.table.path]

    blocked = [batch for batch in batches if batch.draft.is_blocked and not (may_wait or is_side_sheet(batch))]
    if blocked:
        blocking = [question for batch in blocked for question in batch.draft.questions if question.blocks]
        raise Unanswered(blocking, errors, hints)
    prepare.refuse(errors)
