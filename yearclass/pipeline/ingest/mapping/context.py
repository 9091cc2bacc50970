"""Clues to a field that no header names: the cells of a column, the titles, and the other sheets."""

import re
from collections.abc import Callable, Sequence

from yearclass.pipeline.ingest.mapping import evidence, headers, own_word, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.words import Strength
from yearclass.pipeline.ingest.reading.cells import spellings
from yearclass.schemas.fields.catch import DATE, LAKE
from yearclass.schemas.kinds import EFFORTS, KINDS
from yearclass.schemas.units import squash

_WATERS = r"Lake|Reservoir|Pond|Creek|River|Brook|Slough|Flowage|Stream"
_WATER = re.compile(rf"^[^\d]+ ({_WATERS}|Lk|Res|Cr)\.?(,|$)|^Lake [^\d]+$", re.IGNORECASE)
_NAMED_WATER = re.compile(rf"(?:[A-Z][a-z']+ ){{1,2}}(?:{_WATERS})\b|\bLake [A-Z][a-z']+")
YEAR = re.compile(r"(?<![\d./])(?:19|20)\d\d(?![\d/])")
_IN_TITLES = ("lake", "date", "year", "species", "station", "gear", *EFFORTS)
_MEASURES = {
    "fork_length_mm": {"fork", "fl", "f"},
    "standard_length_mm": {"standard", "sl", "s"},
    "length_mm": {"total", "tl", "t"},
}
_NOT_CAUGHT = {"target", "sought", "preferred", "prey", "bait"}
_TOLD_BY_WORDS = ("sex", "fate", "day_type")
_SHORTEST_WORD = 4  # letters; a shorter code could stand for anything
_LONGEST_CODE = 4  # letters; in small letters, a word so short is a species' code only by chance


def by_cells(draft: Draft, *names: str) -> None:
    """Dates, species and waters can be told whatever stands above them, where only one column holds such."""
    tests: dict[str, Callable[[str], object]] = {
        "date": evidence.is_day,
        "species": draft.setting.species.knows,
        "lake": _WATER.search,
    }
    for name in names:
        test = tests[name]
        if name in draft.plan.missing or (name == "date" and "date" in draft.kind.readable and not draft.plan.has_day):
            spare = [*draft.unused, *(draft.columns("station", "region") if name == "lake" else ())]
            found = [column for column in spare if _holds(draft, column, name, test)]
            if len(found) == 1 and not (found[0] in draft.columns("station") and draft.is_stated("station")):
                draft.take({"columns": {name: found[0]}})


def _holds(draft: Draft, column: str, name: str, test: Callable[[str], object]) -> bool:
    own = set(words.words(column))
    if own & _NOT_CAUGHT or draft.filled(column).mean() < evidence.MOST:
        return False
    if name == "date" and "date" in own and words.points_to(column, DATE)[0] == Strength.NONE:
        return False  # such as the date entered
    cells = draft.cells(column)
    hints_at_lake = name == "lake" and words.points_to(column, LAKE)[0] == Strength.WEAK
    if hints_at_lake and evidence.share(cells, str.istitle) > evidence.MAJORITY:
        return True
    needed = evidence.MOST if column in draft.plan.used else evidence.MAJORITY
    return evidence.share(cells, test) > needed


def by_choices(draft: Draft) -> None:
    """`male` and `female`, or `kept` and `released`, say what their column is."""
    for field in draft.kind.readable.values():
        if field.name not in _TOLD_BY_WORDS or field.name in draft.plan.sources:
            continue
        meanings = spellings(field)
        for column in draft.unused:
            texts = [squash(text) for text in evidence.texts(draft.cells(column))]
            spelled_out = {meanings.get(text) for text in texts if len(text) >= _SHORTEST_WORD}
            if len(spelled_out) > 1 and all(text in meanings for text in texts):
                draft.take({"columns": {field.name: column}})
                break


def kind_of_length(draft: Draft) -> None:
    """A plain `Length` is total length, unless a column of words or a title says fork or standard."""
    column = draft.column("length_mm")
    if column is None or draft.is_stated("length_mm") or "fork_length_mm" not in draft.kind.readable:
        return
    if {"total", "tl"} & set(words.words(column)):
        return
    unit = {"units": {"length_mm": unit}} if (unit := draft.plan.sources["length_mm"].unit) else {}
    title = words.words(" ".join(cell for row in draft.table.titles for cell in row))
    if "fork" in title and "length" in title and "total" not in title:
        draft.take({"columns": {"fork_length_mm": column}} | unit, "The title says that these are fork lengths.")
        return
    for other in draft.unused:
        if evidence.share(draft.cells(other), _measure) > evidence.MOST and {"length", "measurement"} & set(
            words.words(other)
        ):
            measures = {text: _measure(text) for text in evidence.texts(draft.cells(other))}
            cases = [
                {"column": other, "values": [text], "columns": {name: column}, "set": {"length_mm": ""}}
                for text, name in measures.items()
                if name and name != "length_mm"
            ]
            draft.take({"columns": {"length_mm": column}, "when": cases}, f'"{other}" says how each fish was measured.')
            return


def _measure(text: str) -> str | None:
    own = set(words.words(text))
    return next((name for name, signs in _MEASURES.items() if signs & own), None)


def from_titles(draft: Draft) -> None:
    """`Lake: Blue` above the header says so outright. So does the one year or species of a title or a sheet's name."""
    for label, value in own_word.labelled(draft.table.titles):
        name = (headers.match(draft.kind, label) or [""])[0]
        if name in _IN_TITLES and name not in draft.plan.fields and evidence.could_be(value, draft.kind.readable[name]):
            draft.take({"set": {label: value}}, f'The {name} is taken from "{label}" above the header.')
    title = " | ".join([draft.table.sheet or "", *(cell for row in draft.table.titles for cell in row)])
    years = set(YEAR.findall(title))
    if len(years) == 1 and {"year", "date"} & set(draft.plan.missing):
        draft.take({"set": {"year": years.pop()}}, "The year is taken from the title or the sheet's name.")
    if "species" in draft.plan.missing and len(named := species_in(draft, title)) == 1:
        draft.take({"set": {"species": named[0]}}, "The species is taken from the title or the sheet's name.")


def species_in(draft: Draft, text: str) -> list[str]:
    """The species that a text names, the longest names first."""
    species = draft.setting.species
    left = re.findall(r"[^\W\d_]+", text)
    found = []
    for size in (3, 2, 1):
        for start in range(len(left) - size + 1):
            phrase = " ".join(left[start : start + size])
            is_short = len(phrase) <= _LONGEST_CODE
            is_code_like = is_short and not phrase.isupper() and phrase.casefold() != "carp"
            if all(left[start : start + size]) and species.knows(phrase) and not is_code_like:
                found.append(species.name(phrase))
                left[start : start + size] = [""] * size
    return list(dict.fromkeys(found))


def guesses(draft: Draft, name: str) -> list[str]:
    """Values that the titles and the file's name suggest, to be offered and never taken."""
    table = draft.table
    texts = [*(cell for row in table.titles for cell in row), table.sheet or "", table.path.stem.replace("_", " ")]
    if name == "species":
        return species_in(draft, " | ".join(texts))
    pattern = {"lake": _NAMED_WATER, "year": YEAR}.get(name)
    return list(dict.fromkeys(found for text in texts for found in pattern.findall(text))) if pattern else []


def from_other_sheets(draft: Draft, others: Sequence[Draft]) -> None:
    """Fish sent to the laboratory are of the one lake, year and species that their workbook's survey has."""
    if "fish_id" not in draft.kind.identity:
        return
    surveys = [one for one in others if one.kind is KINDS["electrofishing"] and one.table.path == draft.table.path]
    for name in draft.plan.missing:
        values = {value for survey in surveys for value in _values(survey, name)}
        if name in ("lake", "year", "species") and len(values) == 1:
            draft.take({"set": {name: values.pop()}}, f"The {name} is that of the workbook's survey.")


def _values(draft: Draft, name: str) -> set[str]:
    source = draft.plan.sources.get(name) or draft.plan.sources.get("date" if name == "year" else "")
    if source is None:
        return set()
    texts = evidence.texts(draft.table.columns[source.columns[0]]) if source.columns else [source.value or ""]
    if name == "year":
        return {"".join(YEAR.findall(text.replace("/", " "))) for text in texts} - {""}
    return set(texts) - {"no fish"}
