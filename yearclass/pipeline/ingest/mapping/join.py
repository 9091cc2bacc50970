"""Joining a table of fish to the tables that say more of them: their samples, and their ages.

Agencies often keep the date, gear and effort in a table of samples, and the fish in another that names its sample.
A *key* is the column, or columns, by which a row of one table finds its row in the other.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.mapping.detect import detect
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting, Signs
from yearclass.pipeline.ingest.mapping.understand import tidy
from yearclass.pipeline.ingest.reading import cells
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Fault, Origin, Table
from yearclass.schemas.kinds import EFFORTS, KINDS, LENGTHS

_SURVEY = KINDS["electrofishing"]
# Fields that many samples share, so that they cannot be a key by themselves.
_NOT_KEYS = {"lake", "year", "month", "day", "gear", "region", "length_mm", "count"}
# Fields that describe fish. In a table of samples, the same headers are of the site or of its whole catch.
_OF_FISH = {*LENGTHS, "count", "unmeasured", "weight_g", "recapture", "recapture_count", "marked", "marked_count"}


@dataclass(frozen=True)
class _Link:
    fish: Draft
    samples: Draft
    key: list[str]  # columns that both have


class Joiner:
    def __init__(self, setting: Callable[[Table], Setting], signs: Mapping[str, Signs]) -> None:
        self.setting = setting
        self.signs = signs

    def join(self, tables: list[Table]) -> list[Table]:
        """Gives each fish the columns of its sample. What is left of a table of samples is its empty samples."""
        if len(tables) < 2:
            return tables
        drafts = [self._as_survey(table) for table in tables]
        lists = [draft for draft in drafts if self._holds_samples(draft)]
        ages = [draft for draft in drafts if _holds_only_ages(draft)]
        links = [link for draft in drafts if lists and (link := self._link(draft, lists))]
        result = dict(zip(drafts, tables, strict=True))
        for samples in {link.samples for link in links}:
            result |= self._share_out(samples, [link for link in links if link.samples is samples])
        for draft in ages:
            if not (found := _aged_fish(draft, drafts)):
                continue
            fish, key = found
            if result[fish].find(draft.columns("age")[0]):
                raise DataError(
                    f"{draft.table.where} is the second table of ages for {fish.table.where}. "
                    "Leave one out with --skip."
                )
            result[fish] = _joined(result[fish], result.pop(draft), [key])
        return list(result.values())

    def _as_survey(self, table: Table) -> Draft:
        """As its own columns have it: with no value set for all files, and in its own shape."""
        setting = self.setting(table)
        given = setting.given.model_copy(update={"set": {}, "to_rows": []})
        return Draft(_SURVEY, table, Setting(given, setting.species, setting.kept.model_copy(update={"to_rows": []})))

    def _kind(self, table: Table) -> str | None:
        """What the table would be taken for by itself."""
        draft = detect(table, self.setting(table), self.signs)
        return draft.kind.name if draft and not draft.in_doubt else None

    def _holds_samples(self, draft: Draft) -> bool:
        """It has dates or efforts, and nothing of single fish. A length or a count may be the site's."""
        fields = draft.plan.fields
        if fields.isdisjoint({"date", *EFFORTS}) or fields & {"species", "tag_id", "age"}:
            return False
        names_fish = any(set(draft.columns(name)) - draft.plan.by_words for name in _OF_FISH)
        has_width = any("width" in words.words(column) for column in draft.table.header)
        if names_fish and not (_has_effort(draft) or has_width):
            return False
        return self._kind(draft.table) in (None, _SURVEY.name)

    def _link(self, fish: Draft, lists: list[Draft]) -> _Link | None:
        """The table of samples in the same workbook, or else the same folder, that these fish refer to."""
        fields = fish.plan.fields
        if fish in lists or not fields & {"species", "length_mm"}:
            return None
        if fish.plan.has_day and _has_effort(fish):  # it lacks nothing but the samples without fish
            lists = list(filter(_has_effort, lists))
        in_workbook = [one for one in lists if one.table.path == fish.table.path]
        in_folder = [one for one in lists if one.table.path.parent == fish.table.path.parent]
        near = in_workbook or in_folder
        if not near:
            return None
        for draft in (fish, *near):
            tidy(draft, self.signs[_SURVEY.name])
        links = [_Link(fish, samples, key) for samples in near if (key := _key(samples, fish))]
        # A key that is a known field goes before a column that merely has the same name in both.
        links = [link for link in links if link.key[0] in _meanings(link.samples)] or links
        if len(links) > 1:
            sources = listing(f'{link.samples.table.where} (by "{"+".join(link.key)}")' for link in links)
            raise DataError(
                f"{fish.table.where} could take its samples from {sources}. If one of those columns names no sample, "
                "say what it holds with --map FIELD=COLUMN; or choose the sheets with --sheet."
            )
        return links[0] if links else None

    def _share_out(self, draft: Draft, links: list[_Link]) -> dict[Draft, Table]:
        """The tables that take the place of one table of samples and of all that refer to it."""
        samples = _of_sites(draft, links[0].key)
        empty = samples
        joined = {}
        for link in links:
            fish = _tidied(link.fish)
            kind = self._kind_beside(link, links)
            joined[link.fish] = replace(_joined(fish, samples, link.key, "add the sample"), kind=kind)
            if not kind:  # ages or stomachs do not say that a sample caught anything
                caught = _different_keys(fish, link.key)
                empty = empty[~_keys(empty, link.key).where(caught.__contains__)]
            empty = replace(empty, partners=(*empty.partners, fish))
        catch = next((table for table in joined.values() if not table.kind), None)
        follows = (catch.path, catch.sheet) if catch else None
        return joined | {draft: replace(_as_empty_samples(empty), follows=follows)}

    def _kind_beside(self, link: _Link, links: list[_Link]) -> str | None:
        """A sheet of ages beside a sheet of fish describes some of the same fish, not more of them."""
        table = link.fish.table
        own = {name: column for name, column in table.columns.items() if not link.samples.table.find(name)}
        alone = self._kind(replace(table, columns=own))
        if alone in ("fecundity", "stomachs"):
            return alone
        age = link.fish.column("age")
        is_all_aged = age and link.fish.filled(age).all()
        if len(links) == 1 or not (alone == "scale_readings" or is_all_aged):
            return None
        keys = _different_keys(table, link.key)
        larger = [one for one in links if len(one.fish.table.rows) > len(table.rows)]
        is_subsample = any(keys & _different_keys(one.fish.table, one.key) for one in larger)
        is_beside_unaged = alone == "scale_readings" and any(not one.fish.column("age") for one in links)
        return "scale_readings" if is_subsample or is_beside_unaged else None


def _has_effort(draft: Draft) -> bool:
    return not draft.plan.fields.isdisjoint(EFFORTS)


def _tidied(draft: Draft) -> Table:
    return replace(draft.table, notes=[*draft.table.notes, *draft.notes])


def _meanings(draft: Draft) -> dict[str, str]:
    """The field of each column that has one."""
    return {column: name for name, source in draft.plan.sources.items() for column in source.columns}


def _of_sites(draft: Draft, key: list[str]) -> Table:
    """The table of samples, headed so that a site's length or total catch cannot pass for a fish's."""
    fields = [_SURVEY.readable[name] for name in _OF_FISH]
    suggestive = [column for column in draft.unused if any(words.points_to(column, one)[0] for one in fields)]
    misleading = {*draft.columns(*_OF_FISH), *suggestive} - set(key)
    columns = {f"site {name}" if name in misleading else name: one for name, one in draft.table.columns.items()}
    if "sample" not in draft.plan.fields and not _meanings(draft).keys() & set(key):
        columns["sample"] = columns[key[0]]
    return replace(_tidied(draft), columns=columns)


def _key(samples: Draft, fish: Draft) -> list[str]:
    """The shared columns that name each sample once, or none."""
    meaning = _meanings(samples)
    shared = [name for name in samples.table.header if fish.table.find(name)]
    for key in _possible_keys(shared, meaning, fish.plan.has_day):
        is_telling = any(meaning.get(name) not in _NOT_KEYS for name in key)
        if is_telling and _names_each_once(samples.table, fish.table, key):
            return key
    if named := [name for name in shared if meaning.get(name) == "sample"]:
        _refuse_doubles(samples, fish, named[0])
    return []


def _possible_keys(shared: list[str], meaning: dict[str, str], fish_are_dated: bool) -> list[list[str]]:
    """The likeliest first. Fish with their own dates are joined only by a sample, a station or an id."""
    named = [name for name in shared if meaning.get(name) == "sample"]
    known = [name for name in shared if name in meaning]
    if named:
        return [named[:1], known]
    single = [name for name in shared if meaning.get(name) not in _NOT_KEYS]
    if not fish_are_dated:
        return [known, *([name] for name in single)]
    ids = [[name] for name in single if name.casefold().endswith(("id", "key"))]
    has_station = any(meaning[name] == "station" for name in known)
    return [known, *ids] if has_station else ids


def _refuse_doubles(samples: Draft, fish: Draft, column: str) -> None:
    """Where the fish plainly refer to these samples, one number on two of them is a slip."""
    own = _keys(samples.table, [column])
    twice = [text for text, times in Counter(own.cells()).items() if text and times > 1]
    is_referred_to = set(own.present()) & _different_keys(fish.table, [column])
    if twice and is_referred_to and column not in samples.plan.by_words:
        rows = samples.table.rows[own.where(twice[0].__eq__)]
        raise DataError(f'{samples.table.where}, rows {listing(rows)}: one "{column}" names two samples. Renumber one.')


def _names_each_once(table: Table, other: Table, key: list[str]) -> bool:
    """Whether no two rows of the table have the same key, and the other table has some of them."""
    counts = Counter(filter(None, _keys(table, key).cells()))
    return max(counts.values(), default=0) == 1 and bool(counts.keys() & _different_keys(other, key))


def _holds_only_ages(draft: Draft) -> bool:
    return {"fish_id", "age"} <= draft.plan.fields and "length_mm" not in draft.plan.fields


def _aged_fish(ages: Draft, drafts: list[Draft]) -> tuple[Draft, str] | None:
    """The one table nearby that has these fish by the same number, and no ages of its own."""
    key = ages.columns("fish_id")[:1]
    near = [one for one in drafts if one.table.path.parent == ages.table.path.parent and one.length and key]
    near = [one for one in near if "age" not in one.plan.fields and one.table.find(key[0])]
    found = [one for one in near if _names_each_once(one.table, ages.table, key)]
    if len(found) != 1 or not _names_each_once(ages.table, found[0].table, key):
        return None
    (fish,) = found
    known = _different_keys(fish.table, key)
    matched = evidence.share(_keys(ages.table, key), known.__contains__)
    return (fish, key[0]) if matched > evidence.MOST else None


def _keys(table: Table, key: list[str]) -> Coded:
    """Each row's key as one text, however its cells are cased and spaced."""
    parts = [table.columns[table.find(name) or name].mapped(_plain) for name in key]
    return Coded.combined(parts, lambda texts: "|".join(texts) if any(texts) else "")


def _different_keys(table: Table, key: list[str]) -> set[str]:
    return set(_keys(table, key).present())


def _plain(cell: str) -> str:
    text = cells.clean(cell)
    return cells.label(text).casefold() if text else ""


def _joined(fish: Table, other: Table, key: list[str], mend: str = "") -> Table:
    """The fish, with the other table's columns. With a `mend`, a fish that has no row there is an error."""
    row_of = {text: row for row, text in enumerate(_keys(other, key).cells()) if text}
    keys = _keys(fish, key)
    rows = np.array([row_of.get(text, -1) for text in keys.texts])[keys.index]
    is_matched = rows >= 0
    added = {name: column[rows].only(is_matched) for name, column in other.columns.items() if not fish.find(name)}
    faults = list(fish.faults)
    if mend:
        message = f"matches no row of {other.where}. Correct the key, or {mend}"
        faults.append(Fault(fish.find(key[-1]) or "", fish.rows[~is_matched], message))
    return replace(
        fish,
        columns=fish.columns | added,
        partners=(*fish.partners, other),
        notes=[*fish.notes, f'Joined to {other.where} by "{"+".join(key)}".'],
        titles=[*fish.titles, *other.titles],
        origins=fish.origins | dict.fromkeys(added, Origin(other.where, fish.rows, other.rows[rows])),
        faults=faults,
    )


def _as_empty_samples(samples: Table) -> Table:
    none = {"species": Coded.constant("", len(samples.rows)), "count": Coded.constant("0", len(samples.rows))}
    note = f"A list of samples. Its own rows are those without fish, which count as zero catch: {len(samples.rows):,}."
    return replace(samples, columns=samples.columns | none, notes=[*samples.notes, note], kind=_SURVEY.name)
