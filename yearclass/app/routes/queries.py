"""A box for SQL that only reads."""

from flask import Blueprint, Response, render_template, request

from yearclass.app import queries, results
from yearclass.app.routes.lakes import download
from yearclass.app.state import app_state
from yearclass.errors import DataError, UsageError

pages = Blueprint("queries", __name__)
_MOST_ROWS = 500
_EXAMPLE = "select lake, species, year, gear, cpue, unit from catch_rates where stratum = 'all' order by all"
_COLUMNS = """select table_name, column_name, comment from duckdb_columns()
    where schema_name = 'main' and not internal order by 1, column_index"""


@pages.get("/sql")
def box() -> str:
    state = app_state()
    text = request.args.get("sql", "")
    status = results.status(state.database)
    rows = None
    problem = ""
    tables = []
    columns = {}
    if state.database.exists():
        tables = state.study.tables().sort("type", "name", descending=[True, False]).rows()
        columns = state.study.query(_COLUMNS).rows_by_key("table_name")
        try:
            rows = queries.first_rows(state.database, text, _MOST_ROWS + 1) if text.strip() else None
        except (DataError, UsageError) as error:
            problem = str(error).partition("\n`yearclass tables`")[0]
    return render_template(
        "sql.html",
        sql=text or _EXAMPLE,
        rows=rows,
        most_rows=_MOST_ROWS,
        problem=problem,
        tables=tables,
        columns=columns,
        command=state.command_line("query", text or _EXAMPLE),
        is_stale=status.is_stale,
    )


@pages.get("/sql.csv")
def rows_as_csv() -> Response:
    return download(
        "query.csv", lambda path: queries.save_as_csv(app_state().database, request.args.get("sql", ""), path)
    )
