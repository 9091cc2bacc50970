"""The questions about two tables that may be versions of each other. The first answer of each is the likeliest."""

from dataclasses import dataclass, replace

from yearclass.errors import plural
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, Question, as_older
from yearclass.pipeline.ingest.storing.comparing import Comparison
from yearclass.pipeline.ingest.storing.history import Load
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Map

_PLACING = {"date", "year", "species", "gear"}  # a question about these would caution every year, species or gear
_MANY_ROWS = 5  # if so many are all unlike the other table's, they are more likely further fish than a correction


@dataclass(frozen=True, eq=False)
class Version:
    load: Load
    at: Place
    is_gone: bool
    only_for: Entry
    said: list[Map]  # of it and other versions, the latest last

    @property
    def load_id(self) -> int:
        return self.load.load_id

    @property
    def where(self) -> str:
        return self.load.where

    @property
    def name(self) -> str:
        """As an option names it."""
        return "/".join(self.only_for.values())

    @property
    def is_skipped(self) -> bool:
        return next((said.skip for said in reversed(self.said) if "skip" in said.model_fields_set), False)


@dataclass(frozen=True)
class Doubt:
    question: Question
    version: Version
    other: Version
    other_rows: tuple[int, ...] | None = None  # that another answer would change, if not all
    advice: str = ""


def which_is_right(version: Version, other: Version, comparison: Comparison) -> Doubt:
    overlap = comparison.overlaps[other.load_id, version.load_id]
    row = comparison.first_row(version.load_id, other.load_id)
    other_row = comparison.first_row(other.load_id, version.load_id)
    differing = plural(overlap.differing, "sample" if version.load.kind == "electrofishing" else "record")
    doubt = (
        f"row {row} repeats records of {other.where}, row {other_row}, with other values. They differ in {differing}."
    )
    corrections = [_corrects(version, other), *([] if other.is_gone else [_corrects(other, version)])]
    answers = [_older(other), _older(version), *corrections, _different(other)]
    question = _question(version, _with_differences(doubt, version, other, comparison), answers)
    may_be_further = not overlap.equal_rows and overlap.rows >= _MANY_ROWS
    advice = "" if may_be_further else "Or load the file that is right by its name, with --replace."
    return Doubt(replace(question, blocks=True), version, other, advice=advice)


def is_it_a_backup(backup: Version, current: Version, comparison: Comparison) -> Doubt:
    doubt = _with_differences(f"{backup.where} may be an older version of it.", current, backup, comparison)
    return Doubt(_question(current, doubt, [_older(backup), _older(current), _different(backup)]), current, backup)


def does_the_rest_count(version: Version, rest: list[int], holder: Version, holders_rest: list[int]) -> Doubt:
    doubt = (
        f"it shares samples with {version.where}, which count once. But of the same lake and year, "
        f"only one of the two has {plural(len(rest) + len(holders_rest), 'further row')}."
    )
    meaning = f"those rows count too, and {holder.where} is right where both have a sample"
    answers = [Answer(meaning, {"in_place_of": [version.name], "beside": [version.name]}), _older(version)]
    answers += [] if version.is_gone else [_older(holder)]
    evidence = {f"rows of {one.where}": list(map(str, rows)) for one, rows in ((holder, holders_rest), (version, rest))}
    question = replace(_question(holder, doubt, answers), evidence=evidence, rows=tuple(holders_rest))
    return Doubt(question, holder, version, tuple(rest))


def are_they_the_same(version: Version, other: Version, comparison: Comparison, blocks: bool) -> Doubt:
    doubt = f"its rows have the measurements of {other.where}, under other dates or names. They may be stored twice."
    answers = [_different(other), _older(other), _older(version)]
    question = _question(version, _with_differences(doubt, version, other, comparison), answers)
    return Doubt(replace(question, blocks=blocks), version, other)


def _with_differences(doubt: str, version: Version, other: Version, comparison: Comparison) -> str:
    return "\n  ".join([doubt, *comparison.differences(version.load_id, other.load_id)])


def _question(version: Version, doubt: str, answers: list[Answer]) -> Question:
    fields = tuple(field.name for field in KINDS[version.load.kind].fields if field.name not in _PLACING)
    return Question(version.where, doubt, {}, answers, version.only_for, alone=False, fields=fields)


def _older(version: Version) -> Answer:
    return as_older(version.where, version.only_for)


def _corrects(version: Version, other: Version) -> Answer:
    meaning = f"{version.where} is right where both have a sample, and the rest of both counts"
    return Answer(meaning, {"in_place_of": [other.name]}, only_for=version.only_for)


def _different(other: Version) -> Answer:
    return Answer("they are different records, and both count", {"beside": [other.name]})
