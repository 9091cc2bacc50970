"""Tables that share a key are one data set. They are joined before their kind of record is decided.

Agencies often keep the date, gear and effort in a table of samples, and the fish in another that names its sample.
A creel's interviews and their catch are kept in the same way, and so are fish and their ages.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest.mapping import context, evidence, keys, own_word, words
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.detect import detect
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting, Signs
from yearclass.pipeline.ingest.mapping.understand import tidy
from yearclass.pipeline.ingest.reading.coded import Coded
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.kinds import EFFORTS, KINDS, LENGTHS, SAMPLE_KEY
from yearclass.schemas.settings import Map

_SURVEY = KINDS["electrofishing"]
_INTERVIEWS = KINDS["creel_interviews"]
_LEVELS = KINDS["water_levels"]
_OF_FISHING = {"gear", "reach_length_m", "stop_time", *EFFORTS}
# Fields that describe fish. In a table of samples or parties, the same headers are of the site or of its whole catch.
_OF_FISH = (*LENGTHS, "count", "unmeasured", "weight_g", "recapture", "recapture_count", "marked", "marked_count")
_OF_A_CATCH = ("caught", "harvested", "released", "length_mm")


@dataclass(frozen=True)
class _Link:
    fish: Draft
    samples: Draft
    key: list[str]  # columns that both have
    backups: tuple[Draft, ...] = ()  # of the samples
    replaced: tuple[Draft, ...] = ()


class Joiner:
    def __init__(
        self, setting: Callable[[Table], Setting], signs: Mapping[str, Signs], replacing: Collection[Path]
    ) -> None:
        """A list of samples in one of the files that are `replacing` takes the place of another for the same fish."""
        self.replacing = replacing
        self.replaced: list[Table] = []
        self.setting = setting
        self.signs = signs

    def join(self, tables: list[Table]) -> list[Table]:
        """Gives each fish the columns of its sample. What is left of a table of samples is its empty samples."""
        if len({table.filled_key for table in tables}) < 2:
            return tables
        drafts = [self._as_samples(as_survey(table, self.setting(table))) for table in tables]
        lists = [draft for draft in drafts if draft.kind is _INTERVIEWS or self._holds_samples(draft)]
        links = [link for draft in drafts if lists and draft not in lists and (link := self._link(draft, lists))]
        result = dict(zip(drafts, tables, strict=True))
        for samples in {link.samples for link in links}:
            result |= self._share_out(samples, [link for link in links if link.samples is samples])
        self.replaced = [draft.as_read for draft in dict.fromkeys(old for link in links for old in link.replaced)]
        for unused in _unused_versions(lists, links):
            del result[unused]
        for draft in filter(_holds_only_ages, drafts):
            if not (found := _aged_fish(draft, drafts)):
                continue
            fish, key = found
            if draft.table.content in (partner.content for partner in result[fish].partners):
                del result[draft]
                continue
            if result[fish].find(draft.columns("age")[0]):
                raise DataError(
                    f"{draft.table.where} is the second table of ages for {fish.table.where}. "
                    "Leave one out with --skip."
                )
            result[fish] = keys.joined(result[fish], result.pop(draft), [key])
        return list(result.values())

    def _detected(self, table: Table) -> Draft | None:
        """What the table would be taken for by itself."""
        return detect(table, _before_joining(table, self.setting(table)), self.signs)

    def _as_samples(self, draft: Draft) -> Draft:
        """Interviews that name no species are read as the parties that a catch may refer to."""
        if "species" in draft.plan.fields or not draft.plan.fields & {"date", *EFFORTS}:
            return draft
        alone = self._detected(draft.as_read)
        return alone if alone and _has_parties(alone) and "species" not in alone.plan.fields else draft

    def _holds_samples(self, draft: Draft) -> bool:
        """It has dates or efforts, and nothing of single fish. A length or a count may be the site's."""
        fields = draft.plan.fields
        if fields.isdisjoint({"date", *EFFORTS}) or fields & {"species", "tag_id", "age"}:
            return False
        names_fish = any(set(draft.columns(name)) - draft.plan.by_words for name in _OF_FISH)
        has_width = any("width" in words.words(column) for column in draft.table.header)
        if names_fish and not (_has_effort(draft) or has_width):
            return False
        alone = self._detected(draft.table)
        if alone and alone.kind is _INTERVIEWS:  # by its hours or its target, which samples have too
            return not _has_parties(alone) and "species" not in alone.plan.fields
        if alone and alone.kind is _LEVELS and fields & _OF_FISHING:  # the elevation is that of the site
            return True
        return alone is None or alone.kind is _SURVEY or bool(alone.questions)

    def _link(self, fish: Draft, lists: list[Draft]) -> _Link | None:
        """The table of samples in the same workbook, or else the same folder, that these fish refer to."""
        if not fish.plan.fields & {"species", "length_mm"}:
            return None
        if fish.plan.has_day and _has_effort(fish):  # it lacks nothing but the samples without fish
            lists = [samples for samples in lists if _has_effort(samples)]
        in_workbook = [samples for samples in lists if samples.table.path == fish.table.path]
        in_folder = [samples for samples in lists if samples.table.path.parent == fish.table.path.parent]
        near = _without_copies(in_workbook or in_folder)
        if not near:
            return None
        for draft in (fish, *near):
            tidy(draft, self.signs[draft.kind.name])
        links = [
            _Link(fish, samples, key) for samples in near if (key := keys.find(samples, fish, _needs(fish, samples)))
        ]
        # A key that is a known field goes before a column that merely has the same name in both.
        links = [link for link in links if link.key[0] in keys.meanings(link.samples)] or links
        links = _named_alike(links)
        named = [link for link in links if link.samples.table.path in self.replacing]
        if len(named) == 1:
            return replace(named[0], replaced=tuple(link.samples for link in links if link not in named))
        current = [link for link in links if not any(_is_backup(link.samples, other.samples) for other in links)]
        if len(current) > 1:
            sources = listing(f'{link.samples.table.where} (by "{"+".join(link.key)}")' for link in links)
            raise DataError(
                f"{fish.table.where} could take its samples from {sources}. If one is an older version, leave it out "
                "with --skip. If they are of two seasons, give each a folder, or put its year in its files' names. "
                "If one of those columns names no sample, say what it holds with --map FIELD=COLUMN; "
                "or choose the sheets with --sheet."
            )
        backups = tuple(link.samples for link in links if link not in current)
        return replace(current[0], backups=backups) if current else None

    def _share_out(self, draft: Draft, links: list[_Link]) -> dict[Draft, Table]:
        """The tables that take the place of one table of samples and of all that refer to it."""
        samples = _of_sites(draft, links[0].key)
        empty = samples
        joined = {}
        catches = []
        for link in links:
            fish = _tidied(link.fish)
            kind = _INTERVIEWS.name if draft.kind is _INTERVIEWS else self._kind_beside(link, links)
            fish = replace(fish, partners=(*fish.partners, *(backup.as_read for backup in link.backups)))
            older_lists = tuple((draft.as_read, backup.as_read) for backup in link.backups)
            with_samples = keys.joined(fish, samples, link.key, "add the sample")
            joined[link.fish] = replace(with_samples, kind=kind, older_lists=older_lists)
            if kind in (None, _INTERVIEWS.name):  # ages or stomachs do not say that a sample caught anything
                catches.append((fish.path, fish.sheet))
                caught = keys.different(fish, link.key)
                empty = empty[~keys.of(empty, link.key).where(caught.__contains__)]
            empty = replace(empty, partners=(*empty.partners, fish))
        return joined | {draft: replace(_without_fish(empty, draft), follows=next(iter(catches), None))}

    def _kind_beside(self, link: _Link, links: list[_Link]) -> str | None:
        """A sheet of ages beside a sheet of fish describes some of the same fish, not more of them."""
        table = link.fish.table
        is_own = {name: not link.samples.table.find(name) for name in table.header}
        is_own |= dict.fromkeys(link.fish.columns(*filter(link.fish.is_stated, link.fish.plan.sources)), True)
        alone = self._detected(replace(table, columns={name: table.columns[name] for name in is_own if is_own[name]}))
        kind = alone.kind.name if alone else None
        if kind in ("fecundity", "stomachs"):
            return kind
        age = link.fish.column("age")
        is_all_aged = age and link.fish.filled(age).all()
        if len(links) == 1 or not (kind == "scale_readings" or is_all_aged):
            return None
        own_keys = keys.different(table, link.key)
        larger = [other for other in links if len(other.fish.table.rows) > len(table.rows)]
        is_subsample = any(own_keys & keys.different(other.fish.table, other.key) for other in larger)
        is_beside_unaged = kind == "scale_readings" and any(not other.fish.column("age") for other in links)
        return "scale_readings" if is_subsample or is_beside_unaged else None


def as_survey(table: Table, setting: Setting) -> Draft:
    """As its own columns have it: with no value set for all files, and in its own shape."""
    setting = _before_joining(table, setting)
    given = setting.given.model_copy(update={"set": {}, "to_rows": []})
    lent = replace(setting.lent, answers=setting.lent.answers.model_copy(update={"to_rows": []}))
    draft = Draft(_SURVEY, table, Setting(given, setting.species, lent))
    if draft.height:
        context.by_cells(draft, "date")
    return draft


def _before_joining(table: Table, setting: Setting) -> Setting:
    """A table's map may name columns that it will only get from another."""
    lent = replace(setting.lent, answers=_of_own_columns(table, setting.lent.answers))
    return replace(setting, given=_of_own_columns(table, setting.given), lent=lent)


def _of_own_columns(table: Table, given: Map) -> Map:
    only = {column: values for column, values in given.only.items() if table.find(column)}
    return own_word.of_present_columns(given, table).model_copy(update={"only": only})


def _named_alike(links: list[_Link]) -> list[_Link]:
    """Samples are often numbered from 1 each year. The fish of 2021 then belong to the samples of 2021."""

    def year(draft: Draft) -> str | None:
        years = set(context.YEAR.findall(f"{draft.table.path.stem} {draft.table.sheet}"))
        return years.pop() if len(years) == 1 else None

    of_its_year = [link for link in links if year(link.fish) and year(link.fish) == year(link.samples)]
    return of_its_year or [link for link in links if not (year(link.fish) and year(link.samples))]


def _is_backup(draft: Draft, other: Draft) -> bool:
    is_alike = draft.table.header_key == other.table.header_key
    return is_alike and Place.of(draft.table).looks_like_backup_of(Place.of(other.table))


def _unused_versions(lists: list[Draft], links: list[_Link]) -> list[Draft]:
    """The copies and backups of the lists that fish were joined to."""
    linked = {link.samples for link in links}
    versions = [*linked, *(backup for link in links for backup in (*link.backups, *link.replaced))]
    cells = {(draft.table.path.parent, draft.table.content) for draft in versions}
    return [draft for draft in lists if draft not in linked and (draft.table.path.parent, draft.table.content) in cells]


def _without_copies(drafts: list[Draft]) -> list[Draft]:
    """Of those with the same cells, the one with the shortest name."""
    longest_first = sorted(drafts, key=lambda draft: -len(draft.table.where))
    originals = {draft.table.content: draft for draft in longest_first}
    return [draft for draft in drafts if originals[draft.table.content] is draft]


def _has_parties(draft: Draft) -> bool:
    columns = draft.columns("anglers", "interview_id") if draft.kind is _INTERVIEWS else []
    return any(draft.filled(column).mean() > evidence.MAJORITY for column in columns)


def _has_effort(draft: Draft) -> bool:
    return not draft.plan.fields.isdisjoint(EFFORTS)


def _needs(fish: Draft, samples: Draft) -> bool:
    """Whether the fish lack a date or an effort that the samples have."""
    return not fish.plan.has_day or (_has_effort(samples) and not _has_effort(fish))


def _tidied(draft: Draft) -> Table:
    return replace(draft.table, notes=[*draft.table.notes, *draft.notes])


def _of_sites(draft: Draft, key: list[str]) -> Table:
    """The table of samples or parties, headed so that a site's length or total catch cannot pass for a fish's."""
    are_parties = draft.kind is _INTERVIEWS
    names = _OF_A_CATCH if are_parties else _OF_FISH
    fields = [draft.kind.readable[name] for name in names]
    suggestive = [column for column in draft.unused if any(words.points_to(column, field)[0] for field in fields)]
    misleading = {*draft.columns(*names), *suggestive} - set(key)
    prefix, number = ("party", "interview_id") if are_parties else ("site", "sample")
    columns = {f"{prefix} {name}" if name in misleading else name: own for name, own in draft.table.columns.items()}
    unplaced = [name for name in key if name not in keys.meanings(draft)]
    if are_parties:
        needs_number = number not in draft.plan.fields
    else:  # each of its rows is a sample, though some agree in all that places them
        are_told_apart = draft.groups(*SAMPLE_KEY).max(initial=0) + 1 == draft.height
        needs_number = bool(unplaced) and not (are_told_apart and (number in draft.plan.fields or unplaced != key))
    if needs_number:
        parts = [draft.table.columns[name] for name in (key if are_parties else unplaced)]
        columns[number] = Coded.combined(parts, "-".join)
    return replace(_tidied(draft), columns=columns)


def _without_fish(samples: Table, draft: Draft) -> Table:
    noun = "parties" if draft.kind is _INTERVIEWS else "samples"
    note = f"A list of {noun}. Its own rows are those without fish, which count as zero catch: {len(samples.rows):,}."
    none = {"species": Coded.constant("no fish", len(samples.rows))}
    return replace(samples, columns=samples.columns | none, notes=[*samples.notes, note], kind=draft.kind.name)


def _holds_only_ages(draft: Draft) -> bool:
    return {"fish_id", "age"} <= draft.plan.fields and "length_mm" not in draft.plan.fields


def _aged_fish(ages: Draft, drafts: list[Draft]) -> tuple[Draft, str] | None:
    """The one table nearby that has these fish by the same number, and no ages of its own."""
    key = ages.columns("fish_id")[:1]
    near = [fish for fish in drafts if fish.table.path.parent == ages.table.path.parent and fish.length and key]
    near = [fish for fish in near if "age" not in fish.plan.fields and fish.table.find(key[0])]
    found = [fish for fish in near if keys.names_each_once(fish.table, ages.table, key)]
    if len(found) != 1 or not keys.names_each_once(ages.table, found[0].table, key):
        return None
    return (found[0], key[0]) if keys.share_found(ages.table, found[0].table, key) > evidence.MOST else None
