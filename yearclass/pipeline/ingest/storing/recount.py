"""Bringing the study in line with its loads and answers, after any change to them."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from yearclass.database import state
from yearclass.errors import plural, quoted
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.mapping.questions import Unanswered
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing import counting, flags, questions, spellings
from yearclass.pipeline.ingest.storing.comparing import Comparison
from yearclass.pipeline.ingest.storing.doubts import Doubt, Version
from yearclass.pipeline.ingest.storing.history import IN_USE, History
from yearclass.pipeline.ingest.storing.versions import Judge, Verdict
from yearclass.schemas.settings import Map


def decide(history: History, maps: Maps, gone: Collection[Path], claims: Mapping[Place, int]) -> Verdict:
    """Settles which records count. Where a question has no likely answer, those of both tables do."""
    db = history.db
    versions = {
        load.load_id: Version(load, at, at.path in gone, maps.only_for(at), maps.of_versions(at))
        for at, load in history.loads().items()
    }
    skipped = [load_id for load_id, version in versions.items() if version.is_gone and version.is_skipped]
    history.retire(skipped, "unloaded")
    uncounted = db.column(f"select load_id from loads where {IN_USE} and status <> 'loaded'")
    history.retire([load_id for load_id in uncounted if versions[load_id].is_gone], "replaced")
    comparison = Comparison(db, [load_id for load_id, version in versions.items() if version.is_gone])
    verdict = Judge(versions, comparison, claims).decide()
    counting.withhold(history, verdict, comparison.rows)
    for version, other in verdict.preferred:
        history.add_answer(version.load, Map(in_place_of=[other.name]))
        history.rename_in_answers(version.at, None, other.load.load_id)
    if verdict.preferred:
        maps.answers.kept = history.answers()
    questions.of_versions(history, verdict.doubts)
    return verdict


def refuse(doubts: Sequence[Doubt]) -> None:
    if doubts:
        advice = dict.fromkeys(doubt.advice for doubt in doubts if doubt.advice)
        raise Unanswered([doubt.question for doubt in doubts], advice=list(advice))


def apply(
    history: History, outcome: Outcome, first_new: int, batches: Sequence[Batch] = (), all_lakes: bool = False
) -> None:
    """Moves the records, checks their lakes again, and says what changed."""
    db = history.db
    changes = counting.place(db, first_new)
    outcome.changes = changes.lines()
    respelled = spellings.make_one(db, first_new, outcome.notes)
    if all_lakes or respelled:
        flags.recheck(db, None, state.settings(db), batches)
    elif changes.lakes or changes.of_rejected_rows:
        flags.recheck(db, changes.lakes, state.settings(db), batches)
    outcome.lakes = changes.lakes


def of_overruled_edits(verdict: Verdict, first_new: int) -> list[str]:
    return [
        f"{wrong.where} differs from {right.where}, which is right where both have a sample. "
        f"If it is the other way round: yearclass load {quoted(wrong.at.path)} --replace"
        for right, wrong in verdict.overruled
        if wrong.load_id >= first_new > right.load_id
    ]


def reminders(history: History, maps: Maps, gone: Collection[Path]) -> list[str]:
    """Records that stay though their file is gone, or though another file replaced its others."""
    places = {load.load_id: (at, load) for at, load in history.loads().items()}
    said = []
    for load_id, rows, newer_id in history.db.rows(
        f"select load_id, rows, superseded_by from loads where {IN_USE} and rows > 0 order by load_id"
    ):
        at, load = places[load_id]
        mend = f"To take {'it' if rows == 1 else 'them'} out: yearclass unload {load_id}"
        if at.path in gone:
            said.append(f"{load.where} is gone, but its records are still stored: {plural(rows, 'row')}. {mend}")
        elif newer_id in places and _has_replaced(maps.of_versions(places[newer_id][0]), at, history.home):
            newer = places[newer_id][1].where
            said.append(f"{plural(rows, 'row')} of {load.where} that {newer} did not replace: still stored. {mend}")
    return said


def _has_replaced(answers: list[Map], other: Place, home: Path) -> bool:
    """Without a word on the rest of the other table."""
    is_replaced = any(other.is_called(name, home) for entry in answers for name in entry.in_place_of)
    return is_replaced and not any(other.is_called(name, home) for entry in answers for name in entry.beside)
