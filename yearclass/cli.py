"""The commands. Each calls the library and prints, and imports only what it uses."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from yearclass.errors import DataError, UsageError, listing, plural, quoted
from yearclass.messages import log
from yearclass.terminal import options as o
from yearclass.terminal.commands import example, print_result, study_at
from yearclass.terminal.options import DEFAULT_DB, Format
from yearclass.terminal.params import params as params_app
from yearclass.terminal.session import session, show

app = Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)


def main(arguments: list[str] | None = None) -> None:
    with session():
        app(arguments, prog_name="yearclass", windows_expand_args=False)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"yearclass {version('yearclass')}")
        raise Exit


@app.callback(epilog=example("demo"))
def _root(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """From a season's fisheries records to estimates in SQL and simulated regulations."""


@app.command(epilog=example("demo"))
def demo(folder: o.Folder = Path("yearclass-demo"), db: o.FolderDb = None) -> None:
    """Copy the sample data to DIR and run it all there."""
    from yearclass.terminal.demo import demo

    demo(folder, db or folder / DEFAULT_DB)


@app.command("app", epilog=example("app my-study"))
def serve(
    folder: o.Folder = Path(),
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="By default any that is free.")] = 0,
    browser: Annotated[bool, Option(help="Open the address in your browser.")] = True,
    db: o.FolderDb = None,
) -> None:
    """Do the whole job in your browser."""
    from yearclass.app.server import serve

    serve(folder, db or folder / DEFAULT_DB, port, browser)


@app.command(epilog=example("init my-study"))
def init(folder: o.Folder, db: Annotated[Path | None, Option(hidden=True)] = None) -> None:
    """Write empty templates, a commented study.toml, and a file that opens the app."""
    from yearclass.workflow import new_study

    written = new_study.init(folder)
    log.info(
        f"Wrote {listing((path.name for path in written), 12)}." if written else "Every template is there already."
    )
    log.info(f'A double click on "{new_study.write_launcher(folder).name}" opens the study in your browser.')
    log.info(f"Fill in those that you need, or put your own files in the folder. Then: yearclass run {quoted(folder)}")


@app.command(epilog=example("run my-study"))
def run(
    folder: o.Folder,
    skip_invalid: o.SkipInvalid = False,
    replace: o.Replace = False,
    strict: o.Strict = False,
    units: o.Units = None,
    db: o.FolderDb = None,
) -> None:
    """Load a folder, estimate, build parameter sets and report."""
    from yearclass.terminal.answers import load_with_questions
    from yearclass.workflow import whole_run

    db = db or folder / DEFAULT_DB
    load_with_questions(partial(whole_run.analyse, folder, db, skip_invalid, replace, strict), {})
    study_at(db).report(folder / "report", units=units)


@app.command(epilog=example("check spring.xlsx --problems problems.csv"))
def check(
    paths: o.Paths, kind: o.Kind = None, columns: o.Map = None, values: o.Set = None, units: o.Unit = None,
    ignore: o.Ignore = None, codes: o.Code = None, reshape: o.Reshape = None, sheets: o.Sheet = None,
    skip: o.Skip = None, date_order: o.DateOrder = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
    in_place_of: o.InPlaceOf = None, beside: o.Beside = None,
    replace: o.Replace = False, problems: o.Problems = None, db: o.Db = DEFAULT_DB, format: o.As = Format.table,
) -> None:  # fmt: skip
    """Validate files and store nothing."""
    from yearclass.terminal.answers import mapping

    map_keys = mapping(
        kind, columns, values, units, ignore, codes, reshape, skip, date_order, decimal, encoding, in_place_of, beside
    )
    problem_rows = study_at(db).check(paths, replace=replace, problems=problems, sheets=sheets, **map_keys)
    if format != Format.table:
        print_result(problem_rows, format)
    if "error" in problem_rows["weight"]:
        raise DataError("With these errors, `load` would refuse the files.")


@app.command(epilog=example('load spring.xlsx --set lake="Blue Lake" --map length_mm=Size --unit length=in'))
def load(
    paths: o.Paths, kind: o.Kind = None, columns: o.Map = None, values: o.Set = None, units: o.Unit = None,
    ignore: o.Ignore = None, codes: o.Code = None, reshape: o.Reshape = None, sheets: o.Sheet = None,
    skip: o.Skip = None, date_order: o.DateOrder = None, decimal: o.Decimal = None, encoding: o.Encoding = None,
    in_place_of: o.InPlaceOf = None, beside: o.Beside = None,
    skip_invalid: o.SkipInvalid = False, replace: o.Replace = False, strict: o.Strict = False,
    problems: o.Problems = None, db: o.Db = DEFAULT_DB,
) -> None:  # fmt: skip
    """Validate and store files, workbooks or folders: all or none.

    To aim an option at one table of several, put its name in front: --unit "spring.xlsx/Fish:length=in".
    """
    from yearclass.terminal.answers import load_with_questions, mapping

    map_keys = mapping(
        kind, columns, values, units, ignore, codes, reshape, skip, date_order, decimal, encoding, in_place_of, beside
    )
    study = study_at(db)
    load_paths = partial(
        study.load, paths, skip_invalid=skip_invalid, replace=replace, strict=strict, problems=problems, sheets=sheets
    )
    load_with_questions(load_paths, map_keys)


@app.command(epilog=example("answer 48213 2"))
def answer(
    question_id: Annotated[int | None, Argument(metavar="[ID]", help="An open question.")] = None,
    option: Annotated[int | None, Argument(metavar="[N]", help="The number of its answer.")] = None,
    value: Annotated[str | None, Argument(metavar="[VALUE]", help="For an answer that needs one.")] = None,
    skip_invalid: o.SkipInvalid = False,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """List the open questions, or answer one. The answer is kept in study.toml, and the file is read again."""
    from yearclass.terminal import answers

    take_answer = partial(study_at(db).answer, skip_invalid=skip_invalid)
    still_open = take_answer(question_id, option, value)
    if format != Format.table:
        print_result(still_open, format)
    elif question_id is None:
        answers.go_through(still_open, take_answer)


@app.command(epilog=example("loads"))
def loads(db: o.Db = DEFAULT_DB, format: o.As = Format.table) -> None:
    """List every load, past and present."""
    print_result(study_at(db).loads(), format, "loads")


@app.command(epilog=example("unload 3"))
def unload(load_id: Annotated[int, Argument(metavar="ID")], db: o.Db = DEFAULT_DB) -> None:
    """Take one load out."""
    study_at(db).unload(load_id)


@app.command(epilog=example("undo"))
def undo(db: o.Db = DEFAULT_DB) -> None:
    """Take back the last load, unload, answer, accept or count-once. Again goes one step further back."""
    study_at(db).undo()


@app.command(epilog=example('accept spring.xlsx 214 --reason "state record, weighed twice"'))
def accept(
    file: Annotated[str, Argument(metavar="FILE", help="A loaded file, FILE/SHEET, or the number of its load.")],
    rows: Annotated[list[int], Argument(metavar="ROW...", help="Rows as a spreadsheet numbers them.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why the values are true.")] = "",
    field: Annotated[
        str | None, Option(metavar="FIELD", help="Only this field; by default all that are suspect.")
    ] = None,
    undo: Annotated[bool, Option("--undo", help="Make them suspect again.")] = False,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Mark suspect values as true, so that they count in the estimates."""
    print_result(study_at(db).accept(file, rows, reason=reason, field=field, undo=undo), format)


@app.command(epilog=example('count-once --lake "Blue Lake"'))
def count_once(
    lake: Annotated[str | None, Option(metavar="NAME", help="Only in this lake.")] = None,
    year: Annotated[int | None, Option(metavar="YEAR", min=0, max=9999, help="Only in this year.")] = None,
    undo: Annotated[bool, Option("--undo", help="Count them as they stand again.")] = False,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Count once the rows that were entered twice. Your files and the stored rows stay as they are."""
    print_result(study_at(db).count_once(lake=lake, year=year, undo=undo), format)


@app.command(epilog=example("estimate"))
def estimate(
    every_lake: Annotated[bool, Option("--all", help="Estimate every lake again, changed or not.")] = False,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Make every estimate that the records support, in the lakes whose records or settings have changed."""
    print_result(study_at(db).estimate(all=every_lake), format)


@app.command(epilog=example("query \"select lake, year, cpue from catch_rates where stratum = 'all'\""))
def query(sql: Annotated[str, Argument(metavar="SQL")], db: o.Db = DEFAULT_DB, format: o.As = Format.table) -> None:
    """Run a SELECT. It cannot change the database."""
    print_result(study_at(db).query(sql), format)


@app.command(epilog=example("tables catch_rates"))
def tables(
    name: Annotated[str | None, Argument(metavar="[NAME]")] = None, db: o.Db = DEFAULT_DB, format: o.As = Format.table
) -> None:
    """Describe the tables and views, or the columns of one."""
    print_result(study_at(db).tables(name), format)


@app.command(epilog=example("explain 482913077415362"))
def explain(
    estimate_id: Annotated[int, Argument(metavar="ESTIMATE_ID")], db: o.Db = DEFAULT_DB, format: o.As = Format.table
) -> None:
    """Show an estimate's method, sums, checks, files and rows."""
    print_result(study_at(db).explain(estimate_id), format, "explanation")


app.add_typer(params_app, name="params", epilog=example("params list"))


@app.command(epilog=example("simulate production --params bass --min-length 14in --slot 12-15in"))
def simulate(
    model: Annotated[str, Argument(metavar="MODEL", help="leslie, water-level, production, yield or size-structure.")],
    params: o.Params,
    years: Annotated[int, Option(metavar="N", help="Years to run.")] = 10,
    min_length: Annotated[
        list[str] | None, Option(metavar="LENGTH", help="A scenario with this limit: 14in, 356mm. Repeatable.")
    ] = None,
    slot: Annotated[
        list[str] | None, Option(metavar="FROM-TO", help="A scenario with this protected slot: 12-15in. Repeatable.")
    ] = None,
    max_length: Annotated[
        list[str] | None, Option(metavar="LENGTH", help="A scenario in which longer fish go back. Repeatable.")
    ] = None,
    harvest_slot: Annotated[
        list[str] | None, Option(metavar="FROM-TO", help="A scenario in which only these may be kept. Repeatable.")
    ] = None,
    bag: Annotated[
        list[int] | None, Option(metavar="FISH", help="Fish that an angler may keep in a trip. Repeatable.")
    ] = None,
    closed: Annotated[
        str | None, Option(metavar="SEASON", help='A closed season: Apr-May, "04-15 to 05-31" or none.')
    ] = None,
    release_mortality: Annotated[float | None, Option(metavar="SHARE", help="Share of released fish that die.")] = None,
    effort: Annotated[float | None, Option(metavar="TIMES", help="Fishing effort, as a multiple of today's.")] = None,
    stocking: Annotated[float | None, Option(metavar="FISH", help="Fish of age 1 stocked each year.")] = None,
    rise: Annotated[
        str | None, Option(metavar="HEIGHT", help="Planned rise from autumn to spawning: 1.5m, 5ft.")
    ] = None,
    level: Annotated[str | None, Option(metavar="HEIGHT", help="Planned level at spawning.")] = None,
    scenarios: Annotated[
        Path | None, Option(metavar="FILE", help="A TOML file of scenarios, in place of the options above.")
    ] = None,
    recruitment: o.Recruitment = None,
    resample_water: Annotated[
        bool, Option("--resample-water", help="Draw each year's water from the recorded years.")
    ] = False,
    seed: Annotated[int | None, Option(metavar="N", help="Seed of the draws; by default the set's.")] = None,
    units: o.Units = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Run a simulator: the baseline, and any scenarios beside it."""
    limits = {"min_length": min_length, "slot": slot, "max_length": max_length, "harvest_slot": harvest_slot}
    changes = {"closed": closed, "release_mortality": release_mortality, "effort": effort, "stocking": stocking}
    scenario_keys = o.scenarios(limits, bag, changes | {"rise": rise, "level": level})
    if scenario_keys and scenarios:
        raise UsageError("Give scenarios by options or with --scenarios, not both.")
    results = study_at(db).simulate(
        model,
        params,
        years=years,
        scenarios=scenarios or scenario_keys,
        recruitment=recruitment,
        resample_water=resample_water,
        seed=seed,
        units=units,
    )
    print_result(results, format, "simulation")


@app.command(epilog=example("sensitivity production --params bass"))
def sensitivity(
    model: Annotated[str, Argument(metavar="MODEL", help="leslie, water-level or production.")],
    params: o.Params,
    years: Annotated[int | None, Option(metavar="N", help="By default 10 for production, otherwise 20.")] = None,
    recruitment: o.Recruitment = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Raise and lower each parameter by 10%."""
    print_result(study_at(db).sensitivity(model, params, years=years, recruitment=recruitment), format, "sensitivity")


@app.command(epilog=example('compare --lake "Blue Lake" --species LMB --before 2013-2017 --after 2019-2023'))
def compare(
    lake: o.Lake,
    species: o.Species,
    before: Annotated[str, Option(metavar="FIRST-LAST", help="The years before.")],
    after: Annotated[str, Option(metavar="FIRST-LAST", help="The years after.")],
    gear: o.Gear = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Did it change? Each index before and after, with other lakes as controls."""
    years_before = o.year_range(before, "--before")
    years_after = o.year_range(after, "--after")
    changes = study_at(db).compare(lake=lake, species=species, gear=gear, before=years_before, after=years_after)
    print_result(changes, format, "changes")


@app.command(epilog=example('plan --lake "Blue Lake" --species LMB --precision 20'))
def plan(
    lake: o.Lake,
    species: o.Species,
    precision: Annotated[float, Option(metavar="PERCENT", help="The relative standard error that is wanted.")] = 25,
    change: Annotated[float, Option(metavar="PERCENT", help="The change to find; negative for a fall.")] = 50,
    gear: o.Gear = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """How much to sample: the stations, and the fish to measure, age, mark or tag."""
    needs = study_at(db).plan(lake=lake, species=species, gear=gear, precision=precision, change=change)
    print_result(needs, format, "needs")


@app.command(epilog=example('report --lake "Blue Lake" --year 2024 --units us --out blue.docx'))
def report(
    lake: Annotated[str | None, Option(metavar="LAKE", help="This lake's report; by default every lake's.")] = None,
    year: Annotated[int | None, Option("--year", metavar="YEAR", help="By default the lake's latest.")] = None,
    species: Annotated[str | None, Option(metavar="SPECIES", help="Only this species, with all its charts.")] = None,
    out: Annotated[Path, Option(metavar="PATH", help="A folder for pages, or a .docx or .xlsx file.")] = Path("report"),
    units: o.Units = None,
    charts: Annotated[str | None, Option(metavar="png|svg|pdf", help="Also save each chart as a file.")] = None,
    db: o.Db = DEFAULT_DB,
) -> None:
    """Write lake reports: pages that open offline, a Word document or a workbook."""
    study_at(db).report(out, lake=lake, species=species, units=units, charts=charts, year=year)


@app.command(epilog=example("export --out results.xlsx"))
def export(
    tables: Annotated[
        list[str] | None, Argument(metavar="[TABLE]...", help="By default all; in a workbook, the results.")
    ] = None,
    out: Annotated[Path, Option(metavar="PATH", help="A folder, or one .csv, .parquet or .xlsx file.")] = Path(
        "export"
    ),
    format: Annotated[
        str | None, Option(metavar="csv|parquet|xlsx", help="By default told from --out, or csv.")
    ] = None,
    query: Annotated[str | None, Option(metavar="SQL", help="Export the rows of this SELECT.")] = None,
    units: o.Units = None,
    db: o.Db = DEFAULT_DB,
) -> None:
    """Write CSV, Parquet, or a workbook with a sheet for each topic."""
    written = study_at(db).export(out, format=format, tables=tables or (), query=query, units=units)
    description = f'"{written[0]}"' if len(written) == 1 else f'{plural(len(written), "file")} to "{out}"'
    log.info(f"Wrote {description}.")
