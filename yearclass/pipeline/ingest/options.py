"""Which files a command's options are for."""

from pathlib import Path

from yearclass.errors import UsageError, listing
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.mapping.answers import fits, without
from yearclass.pipeline.ingest.mapping.maps import check
from yearclass.pipeline.ingest.mapping.questions import as_options
from yearclass.schemas.settings import Options


class Command:
    """What is aimed at a file goes to it. The rest is `general`, and goes to the files that it is `meant_for`."""

    def __init__(self, options: Options, files: Files) -> None:
        for entry in (options, *options.answers):
            check(entry, UsageError)
        self.files = files
        self.aimed = options.answers
        self.general = Options.model_validate(options.model_dump(exclude_unset=True, exclude={"answers"}))
        is_for_several = len(files.asked_for) > 1 and bool(self.general.model_fields_set)
        self.text = self.general.model_dump_json(exclude_unset=True) if is_for_several else None
        known = [path for path in files.asked_for if path in files.seen]
        self.told_before = {path for path in known if is_for_several and files.seen[path][0].options == self.text}
        self.meant_for = self._meant_for() if self.general.model_fields_set else []

    def _meant_for(self) -> list[Path]:
        """Of several files, the new ones; if there are none, the edited ones; and otherwise all."""
        files = self.files
        answered = {at.path for at in files.history.answers()}
        new = [path for path in files.asked_for if path not in files.seen]
        new += sorted((files.named & files.seen.keys()) - answered)
        edited = list(filter(files.is_edited, files.asked_for))
        if new or self.told_before:
            return new + [path for path in edited if path in self.told_before]
        return edited or files.asked_for

    def by_file(self) -> dict[Path, Options]:
        """An option that names none of the command's files may name one that was loaded before."""
        given = dict.fromkeys(self.meant_for, self.general)
        home = self.files.history.home
        for entry in self.aimed:
            named = [path for path in self.files.asked_for if fits(path.as_posix(), entry.files, home)]
            for path in named or [path for path in self.files.seen if fits(path.as_posix(), entry.files, home)]:
                given[path] = given.get(path, Options()) | Options(answers=[without(entry, {"files"})])
        return given

    def notes(self) -> list[str]:
        spared = sorted(set(self.files.asked_for) - self.told_before - set(self.meant_for))
        if not (self.text and spared):
            return []
        options = as_options(self.general.model_dump(exclude_unset=True, exclude={"sheets"})) or "--sheet"
        names = listing(path.name for path in spared)
        return [f"{options} is not applied to {names}, loaded before. To give a file an option, load it alone."]
