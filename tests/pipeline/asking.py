"""Open questions, put straight into a study."""

from yearclass.database.files import opened
from yearclass.schemas.kinds import KINDS


def ask(db, number, kind, fields, rows=None, file="%", question="Is it so?", assumed="It is read as it stands."):
    """About the load of this kind whose path is like `file`, and those of its rows that meet the condition `rows`."""
    load_id, path = db.rows("select load_id, path from loads where kind = ? and path like ?", kind, file)[0]
    named = rows and db.column(f"select source_row from {KINDS[kind].table} where load_id = ? and {rows}", load_id)
    db.rows(
        "insert into questions values (?, ?, ?, null, ?, ?, ['Yes'], ['--yes'], ['{}'], [''], ?, ?, null, null)",
        number, load_id, path, question, assumed, fields, named,
    )  # fmt: skip


def with_question(yc, kind, fields, number=1, **details):
    """Adds a question to a study, and estimates."""
    with opened(yc.db, write=True) as db:
        ask(db, number, kind, fields, **details)
    yc("estimate")
