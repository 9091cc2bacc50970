"""Noting what was read of each file, so that the next load can tell whether to read it again."""

from collections import defaultdict
from pathlib import Path

from yearclass.pipeline.ingest.choosing import CODES, JOINED, SKIPPED, Reader
from yearclass.pipeline.ingest.files import Files, release
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.lending import Lenders
from yearclass.pipeline.ingest.options import Command
from yearclass.pipeline.ingest.prepare import Sorted
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing import questions
from yearclass.pipeline.ingest.storing.history import IN_USE, Seen


def note(reader: Reader, tables: Sorted, batches: list[Batch], command: Command) -> None:
    options = dict.fromkeys(command.meant_for, command.text)
    files = reader.files
    history = files.history
    answers = reader.maps.answers
    answers.settle(tables.as_joined.values())
    load_ids = {Place.of(batch.table): batch.load_id for batch in batches if batch.load_id}
    history.forget(reader.tables)
    history.keep_answers({at: kept for at, kept in answers.kept.items() if at.path in reader.tables}, load_ids)

    roles, needs = _links(reader, tables, batches, load_ids)
    wanted = set(map(Place.of, tables.wanted)) - set(map(Place.of, tables.skipped))
    lenders = Lenders(answers)
    seen = []
    for path, in_file in reader.tables.items():
        headers = {table.sheet: table.header_key for table in in_file} or {None: ""}
        filled = {table.sheet: table.filled_key for table in in_file if Place.of(table) in wanted}
        answers_digest = reader.answers_digest(path, headers.items(), lenders)
        earlier_options = files.seen[path][0].options if path in files.seen else None
        for sheet, header in headers.items():
            at = Place(path, sheet)
            seen.append(
                Seen(
                    path=history.name(path),
                    sheet=sheet,
                    load_id=load_ids.get(at),
                    digest=in_file[0].digest if in_file else files.digests[path],
                    stamp=files.stamps[path],
                    header=header,
                    filled=filled.get(sheet),
                    content=answers.kept[at].content if in_file else None,
                    role=roles.get(at),
                    needs=sorted(map(history.name, needs[at] - {path})),
                    answers=answers_digest,
                    release=release(),
                    options=options.get(path, earlier_options),
                )
            )
    history.see(seen)


def _links(
    reader: Reader, tables: Sorted, batches: list[Batch], load_ids: dict[Place, int]
) -> tuple[dict[Place, str], dict[Place, set[Path]]]:
    """Each table's role, and the files that it is read with. A list of codes or ages is given the load that uses it."""
    roles = {Place.of(batch.table): batch.plan.kind.name for batch in batches if not batch.draft.is_blocked}
    needs: dict[Place, set[Path]] = defaultdict(set)
    lists = {Place.of(table) for table in tables.code_lists}
    with_batch = {Place.of(batch.table) for batch in batches}
    for batch in batches:
        at = Place.of(batch.table)
        needs[at] |= {batch.repeats.table.path} if batch.repeats else set()
        for partner in map(Place.of, reader.maps.partners(batch.table)):
            needs[at].add(partner.path)
            if partner not in lists:
                roles |= {at: JOINED, partner: JOINED}
                needs[partner].add(at.path)
            if partner not in with_batch and batch.load_id:
                load_ids.setdefault(partner, batch.load_id)
    return roles | dict.fromkeys(lists, CODES) | dict.fromkeys(map(Place.of, tables.skipped), SKIPPED), needs


def of_unread(files: Files, read: set[Path]) -> None:
    """Marks the files that have gone, and takes the new time of those that were only touched."""
    history = files.history
    unread = files.seen.keys() - read
    touched = [path for path in unread - files.gone if not files.is_changed(path)]
    stamps = {path: files.stamps[path] for path in touched} | dict.fromkeys(files.gone)
    for path, stamp in stamps.items():
        if stamp != files.seen[path][0].stamp:
            history.db.rows("update seen set stamp = ? where path = ?", stamp, history.name(path))
    if files.gone:
        in_use = history.db.column(f"select seen.path from seen semi join (from loads where {IN_USE}) using (load_id)")
        forgotten = files.gone - {history.home / name for name in in_use}
        history.forget(forgotten)
        questions.of_tables(history, forgotten, [])
