"""The study's files on disk: which are new, edited or gone."""

from collections import Counter
from functools import cache
from importlib.metadata import version
from pathlib import Path

from yearclass import outputs
from yearclass.database import freshness
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.maps import SPECIES_CODES
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.storing.history import History
from yearclass.schemas.settings import TABLE_SUFFIXES

_MOST_COMPARED = 30  # files in a folder; beyond that only the sheets of one workbook are compared


@cache
def release() -> str:
    return version("yearclass")


class Files:
    def __init__(self, history: History, found: dict[Path, bool], outcome: Outcome) -> None:
        """`found` are the command's files, and says of each whether it was named outright."""
        self.history = history
        self.seen = history.seen()
        self.named = {path for path, is_named in found.items() if is_named}
        self.asked_for = self._of_records(found, outcome)
        self.stamps = {path: freshness.stamp(path) for path in self.asked_for}  # of the files that are there
        self.digests = {path: outputs.digest(path) for path in self.asked_for}
        recased = {str(path).casefold(): path for path in self.asked_for if path not in self.seen}
        for path in self.seen.keys() - self.digests.keys():
            twin = recased.get(str(path).casefold())
            if path.is_file() and not (twin and twin.samefile(path)):
                known = self.seen[path][0]
                self.stamps[path] = freshness.stamp(path)
                is_as_seen = known.digest and self.stamps[path] == known.stamp
                self.digests[path] = str(known.digest) if is_as_seen else outputs.digest(path)
        self.gone = self.seen.keys() - self.digests.keys()
        self._in_folder = Counter(path.parent for path in self.digests)

    def _of_records(self, found: dict[Path, bool], outcome: Outcome) -> list[Path]:
        """Another study's export is read where the command names nothing but exports. The study's own never is."""
        tables = [path for path in found if path in self.named or path.suffix.lower() in TABLE_SUFFIXES]
        outcome.passed_over += [path.name for path in sorted(found.keys() - set(tables))]
        database = self.history.db.path
        ours = {path for path in tables if path not in self.seen and outputs.is_ours(path, database)}
        if self.named == ours == set(tables):
            ours = {path for path in ours if outputs.is_of_study(path, database)}
        outcome.unchanged += [f"{path.name} (written by yearclass)" for path in sorted(ours)]
        return [path for path in tables if path.name != SPECIES_CODES and path not in ours]

    def is_edited(self, path: Path) -> bool:
        return path in self.seen and self.digests[path] != self.seen[path][0].digest

    def is_changed(self, path: Path) -> bool:
        """New, edited, back after it was gone, or last read by another release."""
        if path not in self.seen or self.is_edited(path):
            return True
        return self.seen[path][0].stamp is None or self.seen[path][0].release != release()

    def have_just_gone(self) -> bool:
        return any(self.seen[path][0].stamp for path in self.gone)

    def is_crowded(self, folder: Path) -> bool:
        return self._in_folder[folder] > _MOST_COMPARED

    def standing(self) -> dict[Place, str | None]:
        """The cells of each known table whose file is there."""
        return {
            Place(path, table.sheet): table.content
            for path, tables in self.seen.items()
            for table in tables
            if path not in self.gone
        }
