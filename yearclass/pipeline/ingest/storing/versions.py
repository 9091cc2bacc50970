"""Which records count where several tables have them. It is decided afresh from the tables and answers alone.

Equal records count once. Where two tables disagree, the user's answer decides, and without one it is a question.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from yearclass.errors import plural
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, Question, as_older
from yearclass.pipeline.ingest.storing.comparing import Comparison, Likeness, Overlap
from yearclass.pipeline.ingest.storing.history import Load
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Map

# Under --replace, a table takes the place of those with a lower claim. These add up.
CHANGED = 1  # it is new or edited
NAMED = 2
_MOST = 0.5
_BEYOND_CHANCE = 5  # different measurements, which two tables do not share in order
_PLACING = {"date", "year", "species", "gear"}  # a question about these would caution every year, species or gear


@dataclass(frozen=True, eq=False)
class Version:
    load: Load
    at: Place
    is_gone: bool
    only_for: Entry
    said: list[Map]  # of it and other versions, the latest last

    @property
    def is_skipped(self) -> bool:
        return next((said.skip for said in reversed(self.said) if "skip" in said.model_fields_set), False)

    @property
    def name(self) -> str:
        """As an option names it."""
        return "/".join(self.only_for.values())


@dataclass(frozen=True)
class Doubt:
    question: Question
    version: Version
    other: Version
    other_rows: tuple[int, ...] | None = None
    advice: str = ""


@dataclass
class Verdict:
    left_out: dict[int, int] = field(default_factory=dict)  # each load with the one that counts in its place
    yielding: list[tuple[int, int]] = field(default_factory=list)  # the same, for the samples that they share
    doubts: list[Doubt] = field(default_factory=list)
    preferred: list[tuple[Version, Version]] = field(default_factory=list)  # by --replace, each over another


class Judge:
    def __init__(self, versions: dict[int, Version], comparison: Comparison, claims: Mapping[Place, int]) -> None:
        self.versions = versions
        self.comparison = comparison
        self.claims = claims
        self.copies: dict[Version, list[Version]] = {version: [] for version in versions.values()}
        self.verdict = Verdict()

    def decide(self) -> Verdict:
        overlapping = self._in_order([pair for pair in self.comparison.overlaps if pair[0] < pair[1]])
        alike = {frozenset((one.load_id, one.other_id)): one for one in self.comparison.alike}
        resembling = self._in_order([(one.load_id, one.other_id) for one in self.comparison.alike])
        for step, pairs in ((self._of_copy, overlapping), (self._of_backup, overlapping + resembling)):
            for first, second in filter(self._both_count, pairs):
                step(first, second)
        for first, second in filter(self._both_count, overlapping):
            self._of_overlap(first, second)
        for first, second in filter(self._both_count, resembling):
            self._of_likeness(first, second, alike[frozenset((first.load.load_id, second.load.load_id))])
        return self.verdict

    def _in_order(self, pairs: list[tuple[int, int]]) -> list[tuple[Version, Version]]:
        """The first of a pair holds the records that are equal in both."""
        ordered = [sorted((self.versions[one], self.versions[other]), key=self._rank) for one, other in pairs]
        return [(first, second) for first, second in sorted(ordered, key=lambda pair: list(map(self._rank, pair)))]

    def _rank(self, version: Version) -> tuple[bool, int, int, str]:
        name = version.load.where
        return version.is_gone, -self.comparison.rows[version.load.load_id], len(name), name

    def _both_count(self, pair: tuple[Version, Version]) -> bool:
        return all(version.load.load_id not in self.verdict.left_out for version in pair)

    def _overlap(self, version: Version, other: Version) -> Overlap | None:
        return self.comparison.overlaps.get((version.load.load_id, other.load.load_id))

    def _is_within(self, version: Version, other: Version) -> bool:
        overlap = self._overlap(version, other)
        return overlap is not None and not overlap.differing and overlap.rows == self.comparison.rows[overlap.load_id]

    def _says(self, key: str, version: Version, other: Version) -> bool:
        """What is said of a table is said of its copies."""
        patterns = [
            name for one in (version, *self.copies[version]) for said in one.said for name in getattr(said, key)
        ]
        return any(one.at.is_called(pattern) for one in (other, *self.copies[other]) for pattern in patterns)

    def _are_distinct(self, version: Version, other: Version) -> bool:
        return self._says("beside", version, other) or self._says("beside", other, version)

    def _said_to_be_right(self, first: Version, second: Version) -> list[Version]:
        return [one for one, other in ((first, second), (second, first)) if self._says("in_place_of", one, other)]

    def _claim(self, version: Version) -> int:
        return max(self.claims.get(one.at, 0) for one in (version, *self.copies[version]))

    def _preferred(self, first: Version, second: Version) -> Version | None:
        """A file that is named with --replace goes before any answer, and an answer before --replace for a folder."""
        answered = self._said_to_be_right(first, second)
        lower, higher = sorted((first, second), key=self._claim)
        is_unanswered = len(answered) != 1 and not self._are_distinct(first, second)
        is_named = self._claim(higher) >= NAMED > self._claim(lower)
        if is_named or (is_unanswered and self._claim(higher) > self._claim(lower)):
            if answered != [higher]:
                self.verdict.preferred.append((higher, lower))
            return higher
        return answered[0] if len(answered) == 1 else None

    def _of_copy(self, first: Version, second: Version) -> None:
        if self._is_within(first, second) and self._is_within(second, first):
            self.verdict.left_out[second.load.load_id] = first.load.load_id
            self.copies[first].append(second)

    def _of_backup(self, first: Version, second: Version) -> None:
        """A name settles nothing, but says which reading is the likelier while the question is open."""
        current, backup = (second, first) if first.at.looks_like_backup_of(second.at) else (first, second)
        is_answered = self._are_distinct(first, second) or self._said_to_be_right(first, second)
        if is_answered or current.is_gone or backup.is_gone or not backup.at.looks_like_backup_of(current.at):
            return
        years = self.comparison.years
        has_other_years = self._overlap(backup, current) and years[backup.load.load_id] - years[current.load.load_id]
        if has_other_years or self._is_within(backup, current) or max(map(self._claim, (first, second))) >= NAMED:
            return
        self.verdict.left_out[backup.load.load_id] = current.load.load_id
        doubt = f"{backup.load.where} may be an older version of it."
        answers = [_older(backup), _older(current), _different(backup)]
        self._ask(current, backup, doubt, answers)

    def _of_overlap(self, first: Version, second: Version) -> None:
        overlap = self.comparison.overlaps[second.load.load_id, first.load.load_id]
        if not overlap.differing:
            self._yield(second, first, is_replaced=second.is_gone)
        elif winner := self._preferred(first, second):
            self._yield(second if winner is first else first, winner, is_replaced=True)
        elif self._are_distinct(first, second):
            return
        elif second.is_gone and (
            overlap.equal_rows >= _MOST * overlap.rows or first.load.content == second.load.content
        ):
            self._yield(second, first, is_replaced=True)
        else:
            self._ask_which(*sorted((first, second), key=lambda one: (one.is_gone, -one.load.load_id)))

    def _yield(self, version: Version, holder: Version, is_replaced: bool) -> None:
        """Rows that only one version has may have been deleted in the other, or stand there under another name."""
        self.verdict.yielding.append((version.load.load_id, holder.load.load_id))
        own = self.comparison.overlaps[version.load.load_id, holder.load.load_id]
        other = self.comparison.overlaps[holder.load.load_id, version.load.load_id]
        are_downloads = version.load.kind == "water_levels"  # which follow each other, and overlap at their ends
        is_own_in_doubt = own.is_rest_between or bool(own.rest and (is_replaced or other.rest) and not are_downloads)
        if self._are_distinct(version, holder) or not (is_own_in_doubt or (other.is_rest_between and not is_replaced)):
            return
        rest = [] if is_replaced else other.rest
        doubt = (
            f"it shares samples with {version.load.where}, which count once. But of the same lake and year, "
            f"only one of the two has {plural(len(own.rest) + len(rest), 'further row')}."
        )
        evidence = {
            f"rows of {one.load.where}": list(map(str, rows)) for one, rows in ((holder, rest), (version, own.rest))
        }
        answers = [Answer("those rows count too", {"beside": [version.name]}), _older(version)]
        self._ask(holder, version, doubt, answers + ([] if is_replaced else [_older(holder)]), evidence, rest, own.rest)

    def _ask_which(self, version: Version, other: Version) -> None:
        ids = version.load.load_id, other.load.load_id
        overlap = self.comparison.overlaps[ids[::-1]]
        doubt = (
            f"row {self.comparison.first_row(*ids)} repeats records of {other.load.where}, "
            f"row {self.comparison.first_row(*ids[::-1])}, with other values. They differ in "
            f"{plural(overlap.differing, 'sample' if version.load.kind == 'electrofishing' else 'record')}."
        )
        corrections = [_corrects(version, other), *([] if other.is_gone else [_corrects(other, version)])]
        answers = [_older(other), _older(version), *corrections, _different(other)]
        may_be_further = not overlap.equal_rows and overlap.rows >= _BEYOND_CHANCE
        advice = "" if may_be_further else "Or load the file that is right by its name, with --replace."
        self._ask(version, other, doubt, answers, blocks=True, advice=advice)

    def _of_likeness(self, first: Version, second: Version, likeness: Likeness) -> None:
        is_telling = likeness.matched >= _BEYOND_CHANCE
        if self._are_distinct(first, second) or not (is_telling or second.is_gone):
            return
        doubt = (
            f"its rows have the measurements of {second.load.where} in the same order, under other dates or names. "
            "They may be stored twice."
        )
        blocks = is_telling and likeness.same_days
        self._ask(first, second, doubt, [_different(second), _older(second), _older(first)], blocks=blocks)

    def _ask(
        self,
        version: Version,
        other: Version,
        doubt: str,
        answers: list[Answer],
        evidence: dict[str, list[str]] | None = None,
        rows: list[int] | None = None,
        other_rows: list[int] | None = None,
        blocks: bool = False,
        advice: str = "",
    ) -> None:
        ids = version.load.load_id, other.load.load_id
        show = self.comparison.differences if ids in self.comparison.overlaps else self.comparison.first_difference
        lines = [doubt, *(f"  {line}" for line in (show(*ids) if evidence is None else ()))]
        question = Question(
            where=version.load.where,
            doubt="\n".join(lines),
            evidence=evidence or {},
            answers=answers,
            only_for=version.only_for,
            alone=False,
            blocks=blocks,
            fields=tuple(field.name for field in KINDS[version.load.kind].fields if field.name not in _PLACING),
            rows=None if rows is None else tuple(rows),
        )
        self.verdict.doubts.append(
            Doubt(question, version, other, None if other_rows is None else tuple(other_rows), advice)
        )


def _older(version: Version) -> Answer:
    return as_older(version.load.where, version.only_for)


def _corrects(version: Version, other: Version) -> Answer:
    meaning = f"{version.load.where} is right where both have a sample, and the rest of both counts"
    return Answer(meaning, {"in_place_of": [other.name]}, only_for=version.only_for)


def _different(other: Version) -> Answer:
    return Answer("they are different records, and both count", {"beside": [other.name]})
