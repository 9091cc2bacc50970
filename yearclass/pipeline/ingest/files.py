"""The study's files on disk: which are new, edited or gone, and which a command's options are for."""

from collections import Counter
from functools import cache
from importlib.metadata import version
from pathlib import Path

from yearclass import outputs
from yearclass.database import freshness
from yearclass.errors import listing
from yearclass.pipeline.ingest.mapping.answers import Place, fits, without
from yearclass.pipeline.ingest.mapping.maps import SPECIES_CODES
from yearclass.pipeline.ingest.mapping.questions import as_options
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.storing.history import History
from yearclass.schemas.settings import TABLE_SUFFIXES, Options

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
        self.told_among_others: dict[Path, str] = {}  # the command's options, as JSON
        self.is_command_repeated = False  # its options were given to some of its files before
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

    def options_for(self, command: Options, outcome: Outcome) -> dict[Path, Options]:
        """What is aimed at a file goes to it. The rest goes to the files that it is `meant_for`."""
        general = Options.model_validate(command.model_dump(exclude_unset=True, exclude={"answers"}))
        given = dict.fromkeys(self.meant_for(general, outcome), general) if general.model_fields_set else {}
        for entry in command.answers:
            named = [path for path in self.asked_for if fits(path.as_posix(), entry.files, self.history.home)]
            for path in named or [path for path in self.seen if fits(path.as_posix(), entry.files, self.history.home)]:
                given[path] = given.get(path, Options()) | Options(answers=[without(entry, {"files"})])
        return given

    def meant_for(self, general: Options, outcome: Outcome) -> list[Path]:
        """Of several files, the new ones; if there are none, the edited ones; and otherwise all."""
        if len(self.asked_for) < 2:
            self.told_among_others = dict.fromkeys(self.asked_for, "")
            return self.asked_for
        text = general.model_dump_json(exclude_unset=True)
        told = {path for path in self.asked_for if path in self.seen and self.seen[path][0].options == text}
        answered = {self.history.home / name for name in self.history.db.column("select distinct path from answers")}
        new = [
            path for path in self.asked_for if path not in self.seen or (path in self.named and path not in answered)
        ]
        edited = [path for path in self.asked_for if self.is_edited(path)]
        meant = [*new, *(path for path in edited if path in told)] if new or told else edited or self.asked_for
        if spared := sorted(set(self.asked_for) - told - set(meant)):
            options = as_options(general.model_dump(exclude_unset=True, exclude={"sheets"})) or "--sheet"
            outcome.notes.append(
                f"{options} is not applied to {listing(path.name for path in spared)}, loaded before. "
                "To give a file an option, load it alone."
            )
        self.told_among_others = dict.fromkeys(meant, text)
        self.is_command_repeated = bool(told)
        return meant
