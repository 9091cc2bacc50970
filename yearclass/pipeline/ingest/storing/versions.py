"""Which records count where several tables have them. It is decided afresh from the tables and answers alone.

Equal records count once. Where two tables disagree, the user's answer decides, and without one it is a question.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.storing import doubts
from yearclass.pipeline.ingest.storing.comparing import Comparison, Overlap
from yearclass.pipeline.ingest.storing.doubts import Doubt, Version

# Under --replace, a table takes the place of those with a lower claim. These add up.
CHANGED = 1  # it is new or edited
NAMED = 2
_MUCH_THE_SAME = 0.5  # of the shared rows; a correction leaves so many as they were
_BEYOND_CHANCE = 5  # different measurements, which two tables do not share in order

Pair = tuple[Version, Version]  # the first holds the records that are equal in both


@dataclass
class Verdict:
    left_out: dict[int, int] = field(default_factory=dict)  # each load with the one that counts in its place
    yielding: list[tuple[int, int]] = field(default_factory=list)  # the same, for the samples that they share
    doubts: list[Doubt] = field(default_factory=list)
    preferred: list[Pair] = field(default_factory=list)  # by --replace, each over another
    overruled: list[Pair] = field(default_factory=list)  # the same, by an answer too


class Judge:
    def __init__(self, versions: dict[int, Version], comparison: Comparison, claims: Mapping[Place, int]) -> None:
        self.versions = versions
        self.comparison = comparison
        self.claims = claims
        self.with_copies = {version: [version] for version in versions.values()}
        self.verdict = Verdict()

    def decide(self) -> Verdict:
        overlapping = self._in_order(self.comparison.overlaps)
        alike = self._in_order(self.comparison.alike)
        for first, second in self._still_counted(overlapping):
            self._of_copy(first, second)
        for first, second in self._still_counted(overlapping + alike):
            self._of_backup(first, second)
        for first, second in self._still_counted(overlapping):
            self._of_overlap(first, second)
        for first, second in self._still_counted(alike):
            self._of_likeness(first, second)
        return self.verdict

    def _of_copy(self, first: Version, second: Version) -> None:
        if self._is_within(first, second) and self._is_within(second, first):
            self.verdict.left_out[second.load_id] = first.load_id
            self.with_copies[first].append(second)

    def _of_backup(self, first: Version, second: Version) -> None:
        """A name settles nothing, but says which reading is the likelier while the question is open."""
        backup, current = (first, second) if first.at.looks_like_backup_of(second.at) else (second, first)
        if not backup.at.looks_like_backup_of(current.at) or second.is_gone or self._is_within(backup, current):
            return
        is_named = max(self._claim(first), self._claim(second)) >= NAMED
        if is_named or self._are_distinct(first, second) or self._said_to_be_right(first, second):
            return
        years = self.comparison.years
        if self._overlap(backup, current) and years[backup.load_id] - years[current.load_id]:
            return  # it is an archive too
        self.verdict.left_out[backup.load_id] = current.load_id
        self.verdict.doubts.append(doubts.is_it_a_backup(backup, current, self.comparison))

    def _of_overlap(self, first: Version, second: Version) -> None:
        overlap = self.comparison.overlaps[second.load_id, first.load_id]
        is_much_the_same = (
            overlap.equal_rows >= _MUCH_THE_SAME * overlap.rows or first.load.content == second.load.content
        )
        is_named = max(self._claim(first), self._claim(second)) >= NAMED
        is_to_be_settled = overlap.differing or is_named or self._said_to_be_right(first, second)
        if is_to_be_settled and (right := self._preferred(first, second)):
            wrong = second if right is first else first
            self._yield(wrong, right, is_replaced=True)
            self.verdict.overruled += [(right, wrong)] if overlap.differing else []
        elif not overlap.differing:
            self._yield(second, first, is_replaced=second.is_gone)
        elif self._are_distinct(first, second):
            return
        elif second.is_gone and is_much_the_same:
            self._yield(second, first, is_replaced=True)
        else:
            newer, older = sorted((first, second), key=lambda version: (version.is_gone, -version.load_id))
            self.verdict.doubts.append(doubts.which_is_right(newer, older, self.comparison))

    def _yield(self, version: Version, holder: Version, is_replaced: bool) -> None:
        """Rows that only one version has may have been deleted in the other, or stand there under another name."""
        self.verdict.yielding.append((version.load_id, holder.load_id))
        own = self.comparison.overlaps[version.load_id, holder.load_id]
        holders = self.comparison.overlaps[holder.load_id, version.load_id]
        holders_rest = [] if is_replaced else holders.rest
        is_between = own.is_rest_between or (holders.is_rest_between and not is_replaced)
        are_downloads = version.load.kind == "water_levels"  # which follow each other, and overlap at their ends
        may_have_moved = own.rest and (is_replaced or holders_rest) and not are_downloads
        if (is_between or may_have_moved) and not self._are_distinct(version, holder):
            self.verdict.doubts.append(doubts.does_the_rest_count(version, own.rest, holder, holders_rest))

    def _of_likeness(self, first: Version, second: Version) -> None:
        likeness = self.comparison.alike[first.load_id, second.load_id]
        is_telling = likeness.matched >= _BEYOND_CHANCE
        if (is_telling or second.is_gone) and not self._are_distinct(first, second):
            blocks = is_telling and likeness.same_days
            self.verdict.doubts.append(doubts.are_they_the_same(first, second, self.comparison, blocks))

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

    def _claim(self, version: Version) -> int:
        return max(self.claims.get(copy.at, 0) for copy in self.with_copies[version])

    def _said_to_be_right(self, first: Version, second: Version) -> list[Version]:
        return [one for one, other in ((first, second), (second, first)) if self._says("in_place_of", one, other)]

    def _are_distinct(self, first: Version, second: Version) -> bool:
        return self._says("beside", first, second) or self._says("beside", second, first)

    def _says(self, key: str, version: Version, other: Version) -> bool:
        """What is said of a table is said of its copies."""
        names = [name for copy in self.with_copies[version] for said in copy.said for name in getattr(said, key)]
        return any(
            copy.at.is_called(name, self.comparison.db.home) for copy in self.with_copies[other] for name in names
        )

    def _overlap(self, version: Version, other: Version) -> Overlap | None:
        return self.comparison.overlaps.get((version.load_id, other.load_id))

    def _is_within(self, version: Version, other: Version) -> bool:
        overlap = self._overlap(version, other)
        return overlap is not None and not overlap.differing and overlap.rows == self.comparison.rows[version.load_id]

    def _in_order(self, load_ids: Iterable[tuple[int, int]]) -> list[Pair]:
        """Each two loads are given both ways round, and returned once."""
        pairs = [(self.versions[one], self.versions[other]) for one, other in load_ids]
        pairs = [(first, second) for first, second in pairs if self._rank(first) < self._rank(second)]
        return sorted(pairs, key=lambda pair: [self._rank(version) for version in pair])

    def _rank(self, version: Version) -> tuple[bool, int, int, str]:
        """A file that is there comes first, then the larger, and then the one with the shorter name."""
        return version.is_gone, -self.comparison.rows[version.load_id], len(version.where), version.where

    def _still_counted(self, pairs: list[Pair]) -> Iterator[Pair]:
        return (pair for pair in pairs if all(version.load_id not in self.verdict.left_out for version in pair))
