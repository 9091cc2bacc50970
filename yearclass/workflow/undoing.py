"""Taking back the last change to a study's records, with what it wrote into study.toml."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from yearclass import outputs
from yearclass.database.connection import Database
from yearclass.messages import log
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.storing.undo import take_back
from yearclass.schemas.documents import read_text
from yearclass.workflow import loading


def undo(db: Database) -> None:
    """study.toml is written just before the commit. After a kill between the two, the same undo finishes the job."""
    outcome = Outcome()
    with ExitStack() as until_committed, db.transaction():
        step = take_back(db, outcome)
        said = [f"Took back {step.action}, of {step.done_at:%Y-%m-%d %H:%M} UTC."]
        if step.settings_path and step.settings_entry:
            settings_file = db.home / step.settings_path
            text = read_text(settings_file) if settings_file.exists() else ""
            above, entry, below = text.rpartition(step.settings_entry)
            if entry:
                until_committed.enter_context(rewritten(settings_file, above + below))
            fate = "is taken out" if entry else "is no longer as it was written. If it is still there, delete it"
            said.append(f"Its entry in {step.settings_path} {fate}.")
    log.info(" ".join(said))
    loading.tell_changes(outcome)


@contextmanager
def rewritten(settings_file: Path, text: str) -> Iterator[None]:
    """If the block fails, the file is put back. With no text there is no file."""
    before = settings_file.read_bytes() if settings_file.exists() else None
    if text:
        outputs.write_text(settings_file, text)
    else:
        settings_file.unlink()
    try:
        yield
    except BaseException:
        if before is None:
            settings_file.unlink()
        else:
            settings_file.write_bytes(before)
        raise
