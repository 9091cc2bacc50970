"""A study: one database, and everything that can be done with it.

Each method opens the file, does its work in one transaction and closes it again, and imports only what it uses.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from yearclass.database import reading
from yearclass.database.connection import Database
from yearclass.database.files import NotWritable, for_trying, in_memory, opened
from yearclass.errors import DataError, UsageError, listing, plural
from yearclass.messages import log
from yearclass.workflow import staleness

if TYPE_CHECKING:
    from yearclass.pipeline.parameters.versions import Version
    from yearclass.simulators.run import Run

Paths = str | Path | Sequence[str | Path]


class Study:
    """Messages go to the logger `yearclass`. A problem with the data raises DataError, a wrong call UsageError."""

    def __init__(self, db: str | Path = "study.duckdb") -> None:
        self._path = Path(db)

    def load(
        self,
        paths: Paths,
        *,
        skip_invalid: bool = False,
        replace: bool = False,
        strict: bool = False,
        problems: str | Path | None = None,
        **mapping: Any,
    ) -> pl.DataFrame:
        """Stores files, workbooks or folders, all or none. Returns the errors and suspect values, a row each.

        A doubt about a table is left as an open question, or with `strict` refuses the load.
        `mapping` takes the keys of a map in study.toml: kind, columns, set, units, codes, date_order, …
        """
        from yearclass.workflow import loading

        with opened(self._path, write=True, create=True) as db:
            outcome = loading.load_files(
                db,
                paths,
                mapping,
                store=True,
                skip_invalid=skip_invalid,
                replace=replace,
                strict=strict,
                problems=problems,
            )
        loading.tell(outcome, stored=True)
        return outcome.problems()

    def load_frame(self, frame: Any, name: str, **options: Any) -> pl.DataFrame:
        """Loads a pandas or polars frame as `load` does a file, with its options. The same name again replaces it.

        The frame is kept beside the database, as frames/NAME.parquet.
        """
        from yearclass.workflow import frames

        with frames.saved(frame, name, self._path.parent) as path:
            return self.load(path, **options)

    def check(
        self, paths: Paths, *, replace: bool = False, problems: str | Path | None = None, **mapping: Any
    ) -> pl.DataFrame:
        """Does all that `load` does, and stores nothing. Returns the errors and suspect values."""
        from yearclass.workflow import loading

        with for_trying(self._path) as db:
            outcome = loading.load_files(db, paths, mapping, store=False, replace=replace, problems=problems)
        loading.tell(outcome, stored=False)
        return outcome.problems()

    def questions(self, paths: Paths, **mapping: Any) -> pl.DataFrame:
        """What `load` would ask, or leave open, a row each. Pass the `entry` of a chosen answer to it in `answers`."""
        from yearclass.pipeline.ingest.mapping.questions import Unanswered, as_rows
        from yearclass.workflow import loading

        try:
            with for_trying(self._path) as db:
                loading.load_files(db, paths, mapping, store=False, strict=True)
        except Unanswered as refusal:
            return as_rows(refusal.questions)
        return as_rows([])

    def answer(
        self,
        question_id: int | None = None,
        option: int | None = None,
        value: str | None = None,
        *,
        skip_invalid: bool = False,
    ) -> pl.DataFrame:
        """Takes an open question's option, counted from 1, keeps it in study.toml, and reads the file again.

        Returns the questions that are then open. Without arguments it only lists them.
        """
        from yearclass.workflow import answering, loading

        if question_id is not None:
            if option is None:
                raise UsageError(f"Give the number of an answer too, such as: yearclass answer {question_id} 1")
            with opened(self._path, write=True) as db:
                outcome = answering.answer(db, question_id, option, value, skip_invalid)
            loading.tell(outcome, stored=True)
        with opened(self._path) as db:
            return answering.open_questions(db)

    def loads(self) -> pl.DataFrame:
        """Every load, past and present. `file_gone` is true where its records count and its file is no longer there."""
        with opened(self._path) as db:
            staleness.tell_changed_files(db)
            return reading.loads(db)

    def unload(self, load_id: int) -> None:
        from yearclass.pipeline.ingest import unload
        from yearclass.pipeline.ingest.outcome import Outcome
        from yearclass.workflow import loading

        outcome = Outcome()
        with opened(self._path, write=True) as db:
            load = unload.describe(db, load_id)
            with _undoable(db, f"the unloading of {load}"):
                unload.unload(db, load_id, outcome)
        loading.tell_changes(outcome)
        log.info(f"Took out {load}. Run `yearclass estimate` to bring the estimates up to date.")

    def undo(self) -> None:
        """Takes back the last load, unload, answer, accept or count-once. Each further call goes one step further."""
        from yearclass.workflow import undoing

        with opened(self._path, write=True) as db:
            undoing.undo(db)
        log.info("Run `yearclass estimate` to bring the estimates up to date.")

    def accept(
        self,
        file: str | Path | int,
        rows: Sequence[int],
        *,
        reason: str = "",
        field: str | None = None,
        undo: bool = False,
    ) -> pl.DataFrame:
        """Marks the suspect values in these rows of a loaded file as true, or with `undo` as suspect again."""
        from yearclass.pipeline.ingest.storing.flags import accept

        if not rows or not (undo or reason.strip()):
            raise UsageError('Name the rows, and say why their values are true: --reason "weighed twice".')
        with opened(self._path, write=True) as db, _undoable(db, f"the decision on row {listing(rows)} of {file}"):
            values = accept(db, str(file), rows, field, None if undo else reason)
        verdict = "suspect again" if undo else "accepted as true"
        log.info(
            f"{plural(len(values), 'value')} {verdict}. Run `yearclass estimate` to bring the estimates up to date."
        )
        return values

    def count_once(self, *, lake: str | None = None, year: int | None = None, undo: bool = False) -> pl.DataFrame:
        """Counts once the rows that were entered twice, or with `undo` as they stand. Returns their surveys."""
        from yearclass.pipeline.ingest.storing.flags import count_once

        with opened(self._path, write=True) as db, _undoable(db, "the decision on rows entered twice"):
            surveys = count_once(db, lake, year, undo)
        if surveys.is_empty():
            log.info("No such rows were surveys, so nothing has changed.")
        else:
            rows = plural(int(surveys["rows"].sum()), "repeated row")
            log.info(f"{rows} {'count again' if undo else 'left out'}. Run `yearclass estimate`.")
        return surveys

    def estimate(self, *, all: bool = False) -> pl.DataFrame:
        """Remakes the estimates of the lakes that changed, or of `all`. Returns each topic's count by status."""
        from yearclass.workflow.estimating import remake_estimates

        with opened(self._path, write=True) as db:
            remake_estimates(db, every_lake=all)
            return reading.status_by_topic(db)

    def query(self, sql: str) -> pl.DataFrame:
        """Runs SQL that only reads."""
        with opened(self._path) as db:
            if reading.RESULT_TABLES & set(re.findall(r"\w+", sql.lower())):
                staleness.tell_stale_estimates(db)
            else:
                staleness.tell_changed_files(db)
            return reading.query(db, sql)

    def tables(self, name: str | None = None) -> pl.DataFrame:
        """The tables and views, or the columns of one, with their descriptions."""
        with opened(self._path) as db:
            return reading.tables(db, name)

    def explain(self, estimate_id: int) -> pl.DataFrame:
        """An estimate's method, sums, checks, files and rows, as rows of part, item and value."""
        from yearclass.pipeline.explain import explain

        with self._estimated() as db:
            return explain(db, estimate_id)

    def build_params(
        self,
        name: str,
        *,
        lake: str,
        species: str,
        years: tuple[int, int] | None = None,
        overrides: Mapping[str, float] | None = None,
    ) -> pl.DataFrame:
        """Builds and stores a parameter set. Returns its values."""
        from yearclass.database import state
        from yearclass.pipeline.parameters.evidence import Recipe
        from yearclass.workflow.building import build_set

        with opened(self._path, write=True) as db:
            lake = state.find_lake(db, lake)
            recipe = Recipe(
                name=name,
                lake=lake,
                species=state.find_species(db, species, lake),
                years=years,
                overrides=dict(overrides or {}),
            )
            return build_set(db, recipe.model_dump_json()).rows()

    def rebuild_params(self, name: str | None = None) -> None:
        """Applies a set's recipe, or that of every built set, to today's records."""
        from yearclass.workflow.building import rebuild_sets

        with opened(self._path, write=True) as db:
            rebuild_sets(db, name)

    def list_params(self) -> pl.DataFrame:
        with opened(self._path) as db:
            return reading.parameter_sets(db)

    def params(self, name: str | Path) -> pl.DataFrame:
        """The values of NAME, of NAME@VERSION or of a .toml file, each with its origin."""
        return self._find(name).rows()

    def diff_params(self, old: str | Path, new: str | Path | None = None) -> pl.DataFrame:
        """What moved between two sets, or between one and its version before, and which loads moved it."""
        from yearclass.pipeline.parameters import versions

        with opened(self._path) as db:
            after = versions.find(db, new or old)
            if new:
                return versions.diff(db, versions.find(db, old), after)
            if not after.number or after.number == 1:
                raise DataError(f"{after} has no earlier version. Name a second set to compare it with.")
            return versions.diff(db, versions.find(db, f"{after.parameters.name}@{after.number - 1}"), after)

    def export_params(self, name: str) -> str:
        """The text of the set's TOML file."""
        return self._find(name).parameters.toml()

    def import_params(self, path: str | Path, *, name: str | None = None) -> None:
        from yearclass.pipeline.parameters import versions

        given = versions.from_file(Path(path)).parameters
        with opened(self._path, write=True, create=True) as db, db.transaction():
            version, new = versions.save(db, given.renamed(name) if name else given, None)
        log.info(f"Stored {version}." if new else f"{version} is already this set.")

    def simulate(
        self,
        model: str,
        params: str | Path,
        *,
        years: int = 10,
        scenarios: Sequence[Mapping[str, Any]] | str | Path = (),
        recruitment: str | None = None,
        resample_water: bool = False,
        seed: int | None = None,
        units: str | None = None,
    ) -> pl.DataFrame:
        """Runs the baseline and each scenario, such as {"min_length": "14in"}. Stores and returns the results.

        They are stored in metric units, whichever are returned.
        """
        from yearclass.database.us_export import in_us_units
        from yearclass.report.units import Units
        from yearclass.schemas.scenario import scenarios_of
        from yearclass.simulators import run

        plans = scenarios_of(Path(scenarios) if isinstance(scenarios, str) else scenarios)
        style = Units.named(units or self._usual_units())
        version = self._find(params)
        finished = run.simulate(model, version.parameters, years, plans, recruitment, seed, resample_water)
        options = {
            "years": years,
            "resample_water": resample_water,
            "scenarios": [plan.model_dump(exclude_defaults=True) for plan in plans],
        }
        results = self._store(finished, version, options)
        return in_us_units(results) if style.us else results

    def sensitivity(
        self, model: str, params: str | Path, *, years: int | None = None, recruitment: str | None = None
    ) -> pl.DataFrame:
        """Each parameter ±10%. Stores and returns the results."""
        from yearclass.simulators import run

        version = self._find(params)
        return self._store(run.sensitivity(model, version.parameters, years, recruitment), version, {"years": years})

    def compare(
        self, *, lake: str, species: str, before: tuple[int, int], after: tuple[int, int], gear: str | None = None
    ) -> pl.DataFrame:
        """Each index in two spans of years, with other lakes as controls."""
        from yearclass.database import state
        from yearclass.pipeline.management import before_after

        if not before[0] <= before[1] < after[0] <= after[1]:
            raise UsageError("The years before must end before the years after begin.")
        with self._estimated() as db:
            lake, species, gear = state.find_stock(db, lake, species, gear)
            indices = db.frame("from indices where species = $1 and coalesce(gear = $2, true)", species, gear)
            comparisons = before_after.compare(indices, lake, before, after, state.settings(db))
        if comparisons.is_empty():
            raise DataError(f"{species} in {lake} has no estimates in those years. The view `indices` lists its years.")
        return before_after.in_words(comparisons)

    def plan(
        self, *, lake: str, species: str, gear: str | None = None, precision: float = 25, change: float = 50
    ) -> pl.DataFrame:
        """The sampling for a relative standard error, or to find a change. Both are in percent."""
        from yearclass.database import state
        from yearclass.pipeline.management import planning

        with self._estimated() as db:
            return planning.plan(db, *state.find_stock(db, lake, species, gear), precision, change)

    def report(
        self,
        out: str | Path,
        *,
        lake: str | None = None,
        species: str | None = None,
        units: str | None = None,
        charts: str | None = None,
        year: int | None = None,
    ) -> Path:
        """Writes pages into a folder and returns the overview, or one lake's report as a .docx or .xlsx file.

        With `charts` (png, svg or pdf) each chart of the species' pages is saved too.
        """
        from yearclass.workflow.reports import Wanted, write

        with self._estimated() as db:
            return write(db, Path(out), Wanted(lake, species, year, units, charts))

    def export(
        self,
        out: str | Path,
        *,
        format: str | None = None,
        tables: Sequence[str] = (),
        query: str | None = None,
        units: str | None = None,
    ) -> list[Path]:
        """Writes CSV or Parquet files into a folder, or one file of that kind, or a workbook. Returns the files."""
        from yearclass.database.export import export
        from yearclass.report.units import Units

        us = Units.named(units or self._usual_units()).us
        if us and query:
            log.warning("Of a query, a column is converted only by its name, such as length_mm, or by its `unit`.")
        with opened(self._path) as db:
            staleness.tell_stale_estimates(db)
            return export(db, Path(out), format, tables, query, us)

    @contextmanager
    def _estimated(self) -> Iterator[Database]:
        from yearclass.workflow.estimating import with_todays_estimates

        with with_todays_estimates(self._path) as db:
            staleness.tell_stale_estimates(db)
            yield db

    def _usual_units(self) -> str:
        from yearclass.database import state

        if not self._path.exists():
            return "metric"
        with opened(self._path) as db:
            return state.settings(db).units

    def _find(self, reference: str | Path) -> "Version":
        from yearclass.pipeline.parameters import versions

        if versions.is_file(reference):
            return versions.from_file(Path(reference))
        with opened(self._path) as db:
            version = versions.find(db, reference)
            staleness.tell_changed_files(db)
            if versions.is_outdated(db, version):
                log.warning(
                    f"{version} is stale: records or settings have changed since it was built. "
                    "`yearclass params rebuild` makes a new version."
                )
            return version

    def _store(self, run: "Run", version: "Version", options: dict[str, Any]) -> pl.DataFrame:
        from yearclass.pipeline.parameters.runs import store
        from yearclass.workflow import assumptions

        assumptions.tell_of_run(run)
        record = run.model, version, run.seed, run.recruitment, options, run.results
        try:
            with opened(self._path, write=True, create=True) as db, db.transaction():
                return store(db, *record)
        except NotWritable:
            log.warning(f'The run is not stored, since "{self._path}" can only be read just now.')
            with in_memory() as db:
                return store(db, *record).with_columns(run_id=pl.lit(None, pl.Int32))


@contextmanager
def _undoable(db: Database, action: str) -> Iterator[None]:
    """One transaction, which `undo` can take back."""
    from yearclass.pipeline.ingest.storing.undo import Step, recorded

    with db.transaction(), recorded(db, Step(action)):
        yield
