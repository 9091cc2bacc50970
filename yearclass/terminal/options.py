"""The options that several commands share, and the reading of their text."""

from enum import StrEnum
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from yearclass.errors import UsageError


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


_MM_PER_INCH = 25.4
DEFAULT_DB = Path("study.duckdb")
Db = Annotated[Path, Option("--db", metavar="FILE", help="The study's database.")]
FolderDb = Annotated[Path | None, Option("--db", metavar="FILE", help="The database; by default DIR/study.duckdb.")]
As = Annotated[Format, Option("--format", help="How to print the rows.")]
Folder = Annotated[Path, Argument(metavar="DIR")]

Paths = Annotated[list[Path], Argument(metavar="PATH...", help="Files, workbooks or folders.")]
Kind = Annotated[list[str] | None, Option(metavar="KIND", help="The kind of record, where the header does not tell.")]
Map = Annotated[list[str] | None, Option("--map", metavar="FIELD=COLUMN", help="The column that holds a field.")]
Set = Annotated[list[str] | None, Option("--set", metavar="FIELD=VALUE", help="One value of a field for every row.")]
Unit = Annotated[
    list[str] | None, Option("--unit", metavar="FIELD=UNIT", help="The unit of a column, such as length=in.")
]
Ignore = Annotated[list[str] | None, Option("--ignore", metavar="COLUMN", help="A column that is to fill no field.")]
Code = Annotated[
    list[str] | None,
    Option("--code", metavar="FIELD.CODE=MEANING", help="What a code stands for, such as tag_id.TL=lost."),
]
Reshape = Annotated[
    list[str] | None,
    Option(
        metavar="STEP",
        help='"fill_down=Station", "totals in Species=All fish", "only Type=index" or "count by species=LMB,WAE".',
    ),
]
Skip = Annotated[list[str] | None, Option(metavar="FILE[/SHEET]", help="Leave this table out.")]
Sheet = Annotated[list[str] | None, Option("--sheet", metavar="NAME", help="Read only this sheet. Repeatable.")]
DateOrder = Annotated[list[str] | None, Option(metavar="mdy|dmy|ymd", help="How to read dates such as 3/4/2021.")]
Decimal = Annotated[list[str] | None, Option(metavar="MARK", help='The decimal mark, "." or ",".')]
Encoding = Annotated[list[str] | None, Option(metavar="NAME", help="The encoding of text files, such as cp1251.")]
InPlaceOf = Annotated[
    list[str] | None, Option(metavar="FILE[/SHEET]", help="Where that table has the same sample, this one is right.")
]
Beside = Annotated[
    list[str] | None, Option(metavar="FILE[/SHEET]", help="That table's records are others, though they look alike.")
]
Problems = Annotated[Path | None, Option(metavar="FILE", help="Write every error and suspect value to this CSV file.")]
SkipInvalid = Annotated[bool, Option("--skip-invalid", help="Set rows with errors aside, and load the rest.")]
Strict = Annotated[bool, Option("--strict", help="Load nothing while a question would stay open.")]
Replace = Annotated[bool, Option("--replace", help="Where another file has the same sample, these files are right.")]

SetName = Annotated[str, Argument(metavar="NAME", help="A parameter set; NAME@2 for its second version.")]
Params = Annotated[str, Option(metavar="NAME|FILE", help="A stored parameter set, or a .toml file.")]
Recruitment = Annotated[
    str | None,
    Option(metavar="RULE", help="eggs, water-level, constant, beverton-holt or ricker; by default the set's."),
]
Lake = Annotated[str, Option("--lake", metavar="LAKE", help="The lake's name or code.")]
Species = Annotated[str, Option("--species", metavar="SPECIES", help="The species.")]
Gear = Annotated[str | None, Option("--gear", metavar="GEAR", help="By default the one with the best record.")]
Units = Annotated[str | None, Option(metavar="metric|us", help="us shows inches, pounds and acres.")]


def pairs(texts: list[str] | None, option: str) -> dict[str, str]:
    if wrong := [text for text in texts or [] if "=" not in text]:
        raise UsageError(f'{option} takes NAME=VALUE, not "{wrong[0]}".')
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or [])}


def year_range(text: str, option: str) -> tuple[int, int]:
    ends = text.replace(":", "-").split("-")
    are_years = all(end.isdecimal() and len(end) == len("2015") for end in ends)
    first = ends[0]
    last = ends[-1]
    if len(ends) > 2 or not are_years or first > last:
        raise UsageError(f'{option} takes a year or a range such as 2015-2023, not "{text}".')
    return int(first), int(last)


def overrides(texts: list[str] | None) -> dict[str, float]:
    try:
        return {name: _number(name, value) for name, value in pairs(texts, "--override").items()}
    except ValueError:
        raise UsageError("--override takes NAME=NUMBER, such as min_length_mm=356 or min_length_mm=14in.") from None


def scenarios(
    limits: dict[str, list[str] | None], bags: list[int] | None, changes: dict[str, Any]
) -> list[dict[str, Any]]:
    """Each length limit is a scenario, under each bag limit. The other changes apply to all, or make one alone."""
    common = {name: value for name, value in changes.items() if value is not None}
    lengths = [{name: limit} for name, typed in limits.items() for limit in typed or []]
    bag_limits = [{"bag": bag} for bag in bags or []]
    combinations = [length | bag | common for length, bag in product(lengths or [{}], bag_limits or [{}])]
    return [scenario for scenario in combinations if scenario]


def _number(name: str, typed: str) -> float:
    if name.endswith("_mm") and typed.endswith("in"):
        return round(_MM_PER_INCH * float(typed.removesuffix("in")), 9)
    return float(typed)
