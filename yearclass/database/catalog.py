"""The views of the database, and the description of every table and column."""

import re

from yearclass.database.connection import Database, sql
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.methods import ACROSS_LAKES
from yearclass.schemas.topics import TOPICS, Topic

_OBJECT = re.compile(r"create (?:table|or replace view) (\w+)")
_ADDED = re.compile(r"alter table (\w+) add column (\w+).*? -- (.+)")
_COLUMN = re.compile(r"\s+(?:.* as )?(\w+).*? -- (.+)")


def create_views(db: Database) -> str:
    """Creates every view, and returns their SQL."""
    text = "\n".join([sql("views"), *map(_wide_view, TOPICS)])
    db.rows(text)
    return text


def describe(db: Database, definitions: str) -> None:
    """Turns the trailing comments of the SQL, and the descriptions of the fields, into DuckDB comments."""
    said = _comments(definitions)
    for kind in KINDS.values():
        said.setdefault((kind.table, ""), kind.description)
        said |= {(kind.table, field.name): field.description for field in kind.fields}
    # A column that is not described where it stands means what it does elsewhere.
    elsewhere = {column: text for (_, column), text in reversed(said.items())}
    elsewhere |= {column: text for (table, column), text in said.items() if table == "estimates"}
    views = set(db.column("select view_name from duckdb_views() where not internal"))
    statements = set()
    for table, column in db.rows("select table_name, column_name from duckdb_columns() where not internal"):
        if (table, "") not in said:  # a table that the user has added
            continue
        text = said.get((table, column)) or elsewhere.get(column, "")
        statements.add(f'comment on column {table}."{column}" is {_quoted(text)}')
        what = "view" if table in views else "table"
        statements.add(f"comment on {what} {table} is {_quoted(said[table, ''])}")
    db.rows(";".join(sorted(statements)))


def _comments(definitions: str) -> dict[tuple[str, str], str]:
    said = {}
    table = ""
    for line in definitions.splitlines():
        if found := _OBJECT.match(line):
            table = found[1]
            if " -- " in line:
                said[table, ""] = line.partition(" -- ")[2]
        elif found := _ADDED.match(line):
            said[found[1], found[2]] = found[3]
        elif found := _COLUMN.match(line):
            said[table, found[1]] = found[2]
    return said


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _wide_view(topic: Topic) -> str:
    lines = [f"    {key}," for key in topic.keys]
    for quantity in topic.quantities:
        only = f"filter (quantity = '{quantity.name}')"
        lines.append(f"    min(estimate) {only} as {quantity.name}, -- {quantity.description}")
        if quantity.interval:
            lines.append(f"    min(ci_low) {only} as {quantity.name}_low, -- Lower 95% limit of {quantity.name}.")
            lines.append(f"    min(ci_high) {only} as {quantity.name}_high, -- Upper 95% limit of {quantity.name}.")
    errors = [
        f"    , min(100 * se / nullif(estimate, 0)) filter (quantity = '{one.name}') as {one.name}_rse"
        f" -- Relative standard error of {one.name}, in percent."
        for one in topic.quantities
        if one.rse
    ]
    names = ", ".join(f"'{quantity.name}'" for quantity in topic.quantities)
    return "\n".join(
        [
            f"create or replace view {topic.name} as -- {topic.description}",
            "select",
            *lines,
            "    max(n) as n,",
            "    case when bool_and(status = 'ok') then 'ok'",
            "        when bool_and(status = 'not_estimable') then 'not_estimable' else 'caution' end as status,",
            "    string_agg(distinct note, ' ' order by note) as note,",
            "    (select stale from study) as stale",
            *errors,
            f"from estimates where quantity in ({names}) and method not in {ACROSS_LAKES}",
            f"group by {', '.join(topic.keys)} order by {', '.join(topic.keys)};",
        ]
    )
