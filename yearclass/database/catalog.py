"""What a database takes from this release's definitions: its views, and the descriptions of its tables and columns."""

import hashlib
import re

from yearclass.database import views
from yearclass.database.connection import Database, quoted_text
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.reasons import Reason

_OBJECT = re.compile(r"create (?:table|or replace view) (?:aside\.)?(\w+)")
_ADDED = re.compile(r"alter table (\w+) add column (\w+).*? -- (.+)")
_COLUMN = re.compile(r"\s+(?:.* as )?(\w+).*? -- (.+)")


def is_current(db: Database) -> bool:
    return bool(db.value("select definitions = ? from study", _digest()))


def rebuild(db: Database, migrations: list[str]) -> None:
    """Estimates made under other definitions stay, and are marked: they may lack quantities, codes or figures."""
    definitions = views.definitions()
    db.rows(definitions)
    _describe(db, "\n".join([*migrations, definitions]))
    db.rows("update study set definitions = ?, by_earlier_release = estimated_at is not null", _digest())


def _digest() -> str:
    wordings = [repr(reason.value) for reason in Reason]
    fields = [field.description for kind in KINDS.values() for field in kind.fields]
    return hashlib.sha256("\n".join([views.definitions(), *wordings, *fields]).encode()).hexdigest()[:16]


def _describe(db: Database, definitions: str) -> None:
    """Turns the trailing comments of the SQL, and the descriptions of the fields, into DuckDB comments."""
    described = _comments(definitions)
    for kind in KINDS.values():
        described.setdefault((kind.table, ""), kind.description)
        described |= {(kind.table, field.name): field.description for field in kind.fields}
    # A column that is not described where it stands means what it does elsewhere.
    elsewhere = {column: text for (_, column), text in reversed(described.items())}
    elsewhere |= {column: text for (table, column), text in described.items() if table == "estimates"}
    view_names = set(db.column("select view_name from duckdb_views() where not internal"))
    statements = set()
    columns = db.rows("select schema_name, table_name, column_name from duckdb_columns() where not internal")
    for schema, table, column in columns:
        if (table, "") not in described:  # a table that the user has added
            continue
        text = described.get((table, column)) or elsewhere.get(column, "")
        statements.add(f'comment on column {schema}.{table}."{column}" is {quoted_text(text)}')
        what = "view" if table in view_names else "table"
        statements.add(f"comment on {what} {schema}.{table} is {quoted_text(described[table, ''])}")
    db.rows(";".join(sorted(statements)))


def _comments(definitions: str) -> dict[tuple[str, str], str]:
    described = {}
    table = ""
    for line in definitions.splitlines():
        if match := _OBJECT.match(line):
            table = match[1]
            if " -- " in line:
                described[table, ""] = line.partition(" -- ")[2]
        elif match := _ADDED.match(line):
            described[match[1], match[2]] = match[3]
        elif match := _COLUMN.match(line):
            described[table, match[1]] = match[2]
    return described
