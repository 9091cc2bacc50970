"""The commands under `yearclass params`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from yearclass.errors import UsageError
from yearclass.outputs import write_text
from yearclass.terminal import options as o
from yearclass.terminal.commands import example, print_result, study_at
from yearclass.terminal.options import DEFAULT_DB, Format
from yearclass.terminal.session import show

params = Typer(no_args_is_help=True, rich_markup_mode=None, help="Build, compare and exchange parameter sets.")


@params.command(epilog=example('params build bass --lake "Blue Lake" --species LMB --years 2018-2024'))
def build(
    name: Annotated[str, Argument(metavar="NAME")],
    lake: Annotated[str, Option(metavar="LAKE")],
    species: Annotated[str, Option(metavar="SPECIES")],
    years: Annotated[str | None, Option(metavar="FIRST-LAST", help="The years to draw on; by default all.")] = None,
    override: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A value of your own, such as natural_mortality=0.3.")
    ] = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Build a set from the estimates of a lake and species."""
    values = study_at(db).build_params(
        name,
        lake=lake,
        species=species,
        years=o.year_range(years, "--years") if years else None,
        overrides=o.overrides(override),
    )
    print_result(values, format, "by_age")


@params.command(epilog=example("params rebuild bass"))
def rebuild(name: Annotated[str | None, Argument(metavar="[NAME]")] = None, db: o.Db = DEFAULT_DB) -> None:
    """Apply a set's recipe, or every set's, to today's records."""
    study_at(db).rebuild_params(name)


@params.command("list", epilog=example("params list"))
def list_sets(db: o.Db = DEFAULT_DB, format: o.As = Format.table) -> None:
    """List the sets and their versions."""
    print_result(study_at(db).list_params(), format)


@params.command("show", epilog=example("params show bass"))
def show_set(name: o.SetName, db: o.Db = DEFAULT_DB, format: o.As = Format.table) -> None:
    """Show a set's values and where each came from."""
    print_result(study_at(db).params(name), format, "parameters")


@params.command(epilog=example("params diff bass@1 bass@3"))
def diff(
    name: o.SetName,
    other: Annotated[str | None, Argument(metavar="[OTHER]")] = None,
    db: o.Db = DEFAULT_DB,
    format: o.As = Format.table,
) -> None:
    """Show what moved since the version before, or from NAME to OTHER."""
    print_result(study_at(db).diff_params(name, other), format, "differences")


@params.command("export", epilog=example("params export bass --out bass.toml"))
def export_set(
    name: o.SetName,
    out: Annotated[Path | None, Option(metavar="FILE", help="By default it is printed.")] = None,
    db: o.Db = DEFAULT_DB,
) -> None:
    """Write a set as TOML."""
    text = study_at(db).export_params(name)
    if out and (out.suffix != ".toml" or out.name == "study.toml"):
        raise UsageError("--out needs a name that ends in .toml, other than study.toml.")
    if out:
        write_text(out, text)
    else:
        show(text, end="")


@params.command("import", epilog=example("params import bass.toml"))
def import_set(
    file: Annotated[Path, Argument(metavar="FILE")],
    name: Annotated[str | None, Option(metavar="NAME", help="By default the file's own.")] = None,
    db: o.Db = DEFAULT_DB,
) -> None:
    """Validate a TOML file and store it as a set."""
    study_at(db).import_params(file, name=name)
