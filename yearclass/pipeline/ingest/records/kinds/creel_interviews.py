"""Interviews with angling parties."""

import re

import numpy as np
import polars as pl

from yearclass.errors import listing, plural
from yearclass.pipeline.ingest.mapping import evidence, lacking, shapes, words
from yearclass.pipeline.ingest.mapping.draft import Claim, Draft, Signs
from yearclass.pipeline.ingest.mapping.questions import Answer, other_column
from yearclass.pipeline.ingest.mapping.reshape import labelled
from yearclass.pipeline.ingest.records import clock
from yearclass.pipeline.ingest.records.batch import Batch, column_or_null
from yearclass.pipeline.ingest.records.rules import Rules
from yearclass.schemas.fields.catch import GEAR, SPECIES
from yearclass.schemas.fields.creel import CAUGHT
from yearclass.schemas.row_rules import Rule

_CATCH = ("caught", "harvested", "released")
_OF_A_PARTY = ("lake", "date", "hours", "anglers", "section", "start_time", "stop_time")
_ROLES = {"harvested": {"harvested", "h", "k"}, "released": {"release", "r"}, "caught": {"caught", "catch", "c"}}
_NOT_A_SPECIES = {"number", "count", "of", "fish"}
_LONGEST_TRIP = 18  # hours; a longer one between two clock times is a slip
_OFTEN = 0.15  # of the rows: more than chance makes neighbours alike
_IN_USE = 0.2  # of the rows: a party's own cells may stand in only the first of its rows
_ROUNDING = 0.05  # of hours that a clerk worked out from the clock


def _catch_by_species(draft: Draft) -> None:
    """Columns such as `LMB kept` and `LMB released`."""
    if "species" in draft.plan.fields or not draft.may_find("to_rows") or "hours" not in draft.plan.fields:
        return
    by_role: dict[str, dict[str, str]] = {}
    for column in draft.unused:
        role, species = _role_and_species(column)
        if not draft.setting.species.knows(species) and words.is_other_thing(species):
            continue
        if role and species and (evidence.fits(draft.cells(column), CAUGHT) or not draft.filled(column).any()):
            by_role.setdefault(role, {})[column] = species
    names = {species for columns in by_role.values() for species in columns.values()}
    if any(map(draft.setting.species.knows, names)) or (len(names) > 1 and len(by_role) > 1):
        steps = [{"value": role, "name": "species", "columns": columns} for role, columns in by_role.items()]
        _check_against_kept(draft, by_role)
        draft.take({"to_rows": steps}, f"The catch stands in columns by species: {listing(sorted(names), 12)}.")
    else:
        _ask_if_kept(draft)


def _ask_if_kept(draft: Draft) -> None:
    """Columns that are headed by a species alone."""
    species_columns = [
        column
        for column in draft.unused
        if draft.setting.species.knows(column) and evidence.fits(draft.cells(column), CAUGHT)
    ]
    if species_columns:
        meanings = {"caught": "they are all fish caught", "harvested": "they are the fish kept"}
        answers = [
            Answer(text, {"to_rows": [{"value": role, "name": "species", "columns": species_columns}]})
            for role, text in meanings.items()
        ]
        draft.ask("its columns of species do not say whether the fish were kept.", species_columns, answers)


def _check_against_kept(draft: Draft, by_role: dict[str, dict[str, str]]) -> None:
    """The fish kept are taken as the caught less the released, so a party's own total of them must agree."""
    kept = draft.column("harvested")
    if kept is None or by_role.keys() != {"caught", "released"}:
        return
    caught = np.nansum([draft.numbers(column) for column in by_role["caught"]], axis=0)
    released = np.nansum([draft.numbers(column) for column in by_role["released"]], axis=0)
    agree = (caught - released == draft.numbers(kept))[caught > 0]
    if agree.sum() < evidence.MAJORITY * len(agree) and kept not in draft.given.ignore:
        answer = Answer("the columns by species are right", {"ignore": [kept]})
        doubt = f'"{kept}" is not the fish caught less those released. If the headers are wrong, correct them.'
        draft.ask(doubt, [kept, *list(by_role["released"])[:2]], [answer])


def _role_and_species(column: str) -> tuple[str | None, str]:
    parts = re.findall(r"[A-Z]+(?![a-z])|[^\W_][^\W_A-Z]*", column)
    meanings = [words.words(part)[0] for part in parts]
    role = next((role for role, signs in _ROLES.items() if signs & set(meanings)), None)
    other_words = set().union(*_ROLES.values(), _NOT_A_SPECIES)
    meanings = ["" if part == "CT" else meaning for part, meaning in zip(parts, meanings, strict=True)]  # cutthroat
    species = " ".join(part for part, meaning in zip(parts, meanings, strict=True) if meaning not in other_words)
    is_total = bool({"total", "all"} & set(meanings))
    return role, "" if is_total else species


def _party_totals(draft: Draft) -> None:
    """Beside columns by species, a plain `caught` is the party's total, and would count once for each."""
    by_species = {step.value for step in draft.plan.map.to_rows}
    if not by_species:
        return
    others = [name for name in _CATCH if name not in by_species and not draft.is_stated(name)]
    while totals := draft.columns(*others):
        draft.take({"ignore": totals})


def _all_fish(draft: Draft) -> None:
    """A party that caught nothing has only its row for all fish, so that row stays, as no catch."""
    column = draft.column("species")
    labels = shapes.total_labels(draft, column) if column else []
    if column and labels and draft.may_find("totals") and "interview_id" in draft.plan.fields:
        has_party = draft.filled(draft.columns("interview_id")[0])
        is_total = labelled(draft.cells(column), labels)
        of_parties = has_party[is_total].all()
        if of_parties and shapes.adds_up(draft, column, labels):
            note = f'The rows of "{labels[0]}" add up to the others, and are not counted again.'
            draft.take({"codes": {"species": dict.fromkeys(labels, "no fish")}}, note)


def _claim(draft: Draft) -> Claim:
    def mostly_filled(*names: str) -> bool:
        return any(not draft.height or draft.filled(column).mean() > _IN_USE for column in draft.columns(*names))

    timed = mostly_filled("hours", "angler_hours") or (mostly_filled("start_time") and mostly_filled("stop_time"))
    of_parties = mostly_filled("anglers") or (
        mostly_filled("harvested", "trip_complete") and mostly_filled("interview_id")
    )
    interview_fields = {*_CATCH, "species", "trip_complete", "interview_id"}
    is_angler_count = draft.plan.fields.isdisjoint(interview_fields) and not draft.columns("hours")
    if timed and of_parties and not is_angler_count:
        return Claim.SURE
    named = set(draft.columns("hours", "trip_complete", "target_species", "harvested")) - draft.plan.by_words
    has_gear = any(words.points_to(column, GEAR)[0] for column in draft.unused)
    if has_gear and named == set(draft.columns("target_species")):
        return Claim.UNLIKELY  # a survey has a target too
    return Claim.POSSIBLE if named else Claim.RULED_OUT


def _hours(draft: Draft) -> None:
    """Hours that are the clock's times the party's size are angler-hours."""
    column = draft.column("hours")
    anglers = draft.numbers(draft.column("anglers"))
    if column and not draft.is_stated("hours") and (anglers > 1).any():
        by_clock = clock.elapsed(draft)
        known = (anglers > 1) & (by_clock > 0)
        agrees = np.isclose(draft.numbers(column), by_clock * anglers, rtol=_ROUNDING)[known]
        if known.any() and agrees.mean() > evidence.MOST:
            draft.take(
                {"columns": {"angler_hours": column}}, f'"{column}" is the hours of all anglers of a party together.'
            )
    if draft.column("hours") and draft.filled(draft.columns("hours")[0]).all():  # then nothing else need be readable
        spare = [name for name in ("start_time", "stop_time", "angler_hours") if not draft.is_stated(name)]
        draft.take({"set": dict.fromkeys(spare, "")})


def _catch_of_no_species(draft: Draft) -> None:
    catch = [column for column in draft.columns(*_CATCH) if draft.filled(column).any()]
    if not catch or draft.plan.fields & {"species", "target_species"}:
        return

    def could_count_fish(column: str) -> bool:
        holds_counts = evidence.fits(draft.cells(column), CAUGHT) and 0 in draft.numbers(column)
        return holds_counts and not words.is_other_thing(column)

    counts = list(filter(could_count_fish, draft.unused))
    answers = [
        Answer(
            f"{listing(counts, 3)} are the fish {text}, by species",
            {"to_rows": [{"value": role, "name": "species", "columns": counts}]},
        )
        for role, text in (("caught", "caught"), ("harvested", "kept"))
        if len(counts) > 1
    ]
    answers += [
        Answer(f'"{column}" names the species', {"columns": {"species": column}})
        for column in lacking.could_hold(draft, SPECIES)
    ]
    answers.append(Answer("all are of one species", {"set": {"species": "NAME"}}, "NAME", lasting=False))
    answers += [other_column("species"), Answer("the catch is to be left out", {"ignore": catch})]
    draft.require("it gives a catch but no species.", catch, answers)


def _rows_of_one_party(draft: Draft) -> None:
    """Without a number, a party's second species would bring its hours again."""
    if draft.plan.fields & {"interview_id", "party_rows"} or not draft.column("species") or draft.plan.map.to_rows:
        return
    of_catch = set(draft.columns("species", "fate", *_CATCH))
    party_columns = [
        column
        for column in draft.table.header
        if column not in of_catch and not {"length", "weight"} & set(words.words(column))
    ]
    same_party = ~evidence.changes(draft.groups(also=party_columns))
    species = draft.cells(draft.columns("species")[0]).index
    continues_party = same_party & evidence.changes(species) & (species > 0) & (np.roll(species, 1) > 0)
    several = {"set": {"party_rows": "several"}}
    may_hold_times = [column for column in party_columns if column not in draft.columns("date", "hours")]
    timed = any(":" in cell for column in may_hold_times for cell in draft.examples(column))
    if continues_party.any() and (timed or set(draft.columns("hours", "anglers")) & set(draft.plan.map.fill_down)):
        draft.take(several, "Neighbouring rows that agree but for the catch are taken as one party.")
    elif continues_party.any():
        answers = [
            Answer("each row is a party", {"set": {"party_rows": "one"}}),
            Answer("such rows are one party", several),
        ]
        is_habit = continues_party.sum() > max(1, _OFTEN * draft.height)
        rows = listing(draft.table.rows[: draft.height][continues_party], 3)
        doubt = f"row {rows} may continue the party above, whose hours would then count twice."
        draft.ask(doubt, draft.columns("hours", "species"), answers[::-1] if is_habit else answers, continues_party)


def _finish(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    notes = batch.table.notes
    if "anglers" not in batch.plan.fields:
        notes.append("No anglers column: every party is taken as one angler.")
    if "trip_complete" not in frame.columns:
        notes.append("No trip_complete column: every trip is taken as finished.")
        frame = frame.with_columns(trip_complete=pl.lit(True))
    no_anglers = column_or_null(frame, "anglers", pl.Int32) == 0
    no_hours = column_or_null(frame, "hours", pl.Float64).fill_null(0) == 0
    nobody = no_anglers & no_hours
    if days := len(frame.filter(nobody)):
        notes.append(f"Passed over, as no one was interviewed: {plural(days, 'row')} with no anglers and no hours.")
        frame = frame.filter(~nobody.fill_null(False))
    frame = _with_catch(batch, _with_hours(batch, frame))
    no_catch = pl.sum_horizontal(column_or_null(frame, name, pl.Int32) for name in _CATCH) == 0
    just_begun = (pl.col("hours") == 0) & no_catch
    if parties := len(frame.filter(just_begun)):
        notes.append(f"Passed over, as they had not begun: {plural(parties, 'row')} with 0 hours and no catch.")
        frame = frame.filter(~just_begun.fill_null(False))
    return _with_interview_ids(frame)


def _with_interview_ids(frame: pl.DataFrame) -> pl.DataFrame:
    """Where a party has several rows and no number, it is named for its first row."""
    if "party_rows" not in frame.columns or "interview_id" in frame.columns:
        return frame
    if not (frame["party_rows"] == "several").all():
        return frame
    party = [name for name in _OF_A_PARTY if name in frame.columns]
    first_row = pl.col("source_row").min().over(pl.struct(party).rle_id())
    return frame.with_columns(interview_id=pl.format("row {}", first_row).cast(pl.Categorical))


def _with_hours(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    anglers = column_or_null(frame, "anglers", pl.Int32).fill_null(1).clip(1)
    per_angler = column_or_null(frame, "angler_hours", pl.Float64) / anglers
    hours = pl.coalesce(column_or_null(frame, "hours", pl.Float64), per_angler)
    by_clock = clock.hours(frame)
    start_has_no_date = column_or_null(frame, "start_time", pl.Float64) < clock.DAY
    backwards = frame.filter(hours.is_null(), by_clock > _LONGEST_TRIP, start_has_no_date)
    batch.report("error", "stop_time", "is before the start. Check both times", backwards)
    return frame.with_columns(hours=pl.coalesce(hours, by_clock))


def _with_catch(batch: Batch, frame: pl.DataFrame) -> pl.DataFrame:
    if "fate" in frame.columns and "harvested" not in frame.columns:  # a row for each fish or batch, kept or let go
        names_a_species = column_or_null(frame, "species", pl.String).is_not_null()
        fish = column_or_null(frame, "caught", pl.Int32).fill_null(names_a_species.cast(pl.Int32))
        was_kept = (pl.col("fate") == "harvested").fill_null(False)
        frame = frame.with_columns(caught=fish, harvested=fish * was_kept)
    present = set(frame.columns)
    if "species" not in present and "target_species" in present and present & set(_CATCH):
        batch.table.notes.append("No species column: the catch is taken as the target species.")
        frame = frame.with_columns(species=pl.col("target_species"))
    elif "species" not in present and present & set(_CATCH):  # so that the rule on a catch of no species holds
        frame = frame.with_columns(column_or_null(frame, "species", pl.Categorical))
    kept = column_or_null(frame, "harvested", pl.Int32).fill_null(0)
    released = column_or_null(frame, "released", pl.Int32).fill_null(0)
    if present & {"caught", "released"}:
        frame = frame.with_columns(caught=pl.coalesce(column_or_null(frame, "caught", pl.Int32), kept + released))
    if "harvested" in present:
        return frame.with_columns(harvested=kept)
    return frame.with_columns(harvested=pl.col("caught") - released) if {"caught", "released"} <= present else frame


RULES = Rules(
    Signs(
        shapes=(clock.pair_columns, _catch_by_species, _party_totals, _all_fish),
        claim=_claim,
        clues=(_hours, _catch_of_no_species, _rows_of_one_party),
        written_once=(
            "lake",
            "date",
            "year",
            "month",
            "day",
            "section",
            "interview_id",
            "anglers",
            "hours",
            "start_time",
            "stop_time",
            "trip_complete",
        ),
    ),
    _finish,
    checks=(
        Rule("harvested", pl.col("harvested") > pl.col("caught"), "is more than were caught. Caught includes the kept"),
        Rule(
            "species",
            pl.col("species").is_null() & (pl.col("caught") > 0),
            "is blank, though fish were caught. Name the species",
        ),
    ),
)
