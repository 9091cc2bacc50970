"""Which maps apply to a table: an agency's layout, the maps of study.toml, and the command's own."""

from fnmatch import fnmatchcase
from functools import cache
from importlib.resources import files
from pathlib import Path

from yearclass.errors import DataError
from yearclass.pipeline.ingest import headers
from yearclass.pipeline.ingest.cells import clean, label
from yearclass.pipeline.ingest.read import read
from yearclass.pipeline.ingest.table import Table
from yearclass.schemas.documents import parse
from yearclass.schemas.settings import Map, Settings
from yearclass.schemas.units import squash

SPECIES_CODES = "species_codes.csv"


@cache
def layouts() -> list[Map]:
    folder = files("yearclass.pipeline.ingest").joinpath("layouts")
    found = sorted(folder.iterdir(), key=lambda file: file.name)
    return [one for file in found for one in parse(Settings, file.read_text(encoding="utf-8"), file.name).maps]


class Maps:
    def __init__(self, settings: Settings, command: Map) -> None:
        self._saved = [*layouts(), Map(codes=settings.codes), *settings.maps]
        self._command = command
        self._code_lists: dict[Path, dict[str, str]] = {}
        named = [column for one in (*self._saved, command) for column in one.columns.values()]
        self._mapped = {squash(name) for column in named for name in ([column] if isinstance(column, str) else column)}

    def recognise(self, header: str) -> bool:
        return headers.is_known(header) or squash(header) in self._mapped

    def encoding(self, path: Path) -> str | None:
        given = [one.encoding for one in (*self._saved, self._command) if one.encoding and _fits(path, one.files)]
        return given[-1] if given else None

    def of(self, table: Table) -> Map:
        """Every map that applies, each laid over the one before."""
        whole = Map()
        for one in self._saved:
            sheet_fits = one.sheet is None or one.sheet.casefold() == (table.sheet or "").casefold()
            if sheet_fits and _fits(table.path, one.files) and all(map(table.find, one.header)):
                whole |= one
        # The command's map is meant for those of its files that have the column.
        columns = {
            field: column
            for field, column in self._command.columns.items()
            if all(map(table.find, [column] if isinstance(column, str) else column))
        }
        command = self._command.model_copy(update={"columns": columns})
        return whole | Map(species_names=self._species_names(table.path.parent)) | command

    def _species_names(self, folder: Path) -> dict[str, str]:
        if folder not in self._code_lists:
            path = folder / SPECIES_CODES
            self._code_lists[folder] = _code_list(path) if path.is_file() else {}
        return self._code_lists[folder]


def _fits(path: Path, pattern: str) -> bool:
    return fnmatchcase(path.as_posix().casefold(), "*/" + pattern.replace("\\", "/").casefold())


def _code_list(path: Path) -> dict[str, str]:
    table = read(path, None, headers.is_known)[0]
    if len(table.header) < 2:
        raise DataError(f"{path.name} needs two columns under a header: the code, then the name.")
    codes, names = sorted(table.header[:2], key=lambda name: "name" in name.casefold())
    pairs = zip(map(clean, table.columns[codes].cells()), map(clean, table.columns[names].cells()), strict=True)
    return {label(code): name for code, name in pairs if code and name}
