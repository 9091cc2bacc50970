"""Files: dropping them in, seeing how they are read, answering, loading, accepting and undoing."""

import json
from typing import Any

from flask import Blueprint, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from yearclass.app import previews, results, uploads
from yearclass.app.desk import desk
from yearclass.errors import UsageError
from yearclass.workflow import new_study

pages = Blueprint("files", __name__)
_MOST_FLAGS = 50
_LOADS = """
    select load_id, path, sheet, kind, rows, rejected, loaded_at::date as day from loads
    where status = 'loaded' order by kind = 'settings', load_id desc
"""
_FLAGS = f"""
    select load_id, path, sheet, source_row, field, value, reason, rule, count(*) over () as flags
    from data_flags join loads using (load_id) order by load_id desc, source_row, field limit {_MOST_FLAGS}
"""
_ACCEPTED = (
    "select load_id, path, source_row, field, value, reason from accepted_flags join loads using (load_id) order by all"
)


def go(endpoint: str, **values: Any) -> ResponseReturnValue:
    """The answer to a form that succeeded."""
    return jsonify(go=url_for(endpoint, **values))


@pages.get("/")
def home() -> ResponseReturnValue:
    return redirect(url_for("lakes.overview" if results.condition(desk().database)["has_records"] else ".listing"))


@pages.get("/files")
def listing() -> str:
    own = desk()
    queries = {"loads": _LOADS, "flags": _FLAGS, "accepted": _ACCEPTED}
    stored: dict[str, list[dict[str, object]]] = {name: [] for name in queries}
    if own.database.exists():
        stored = {name: own.study.query(sql).to_dicts() for name, sql in queries.items()}
    waiting = previews.not_loaded(own.folder, own.database)
    return render_template("files.html", waiting=waiting, **stored, **results.condition(own.database))


@pages.post("/files")
def upload() -> ResponseReturnValue:
    dropped = {file.filename: file.stream for file in request.files.getlist("files") if file.filename}
    if not dropped:
        raise UsageError("Choose one or more files first.")
    uploads.save(desk().folder, dict(dropped), overwrite="overwrite" in request.form)
    return go(".review")


@pages.get("/files/review")
def review() -> str:
    own = desk()
    answers = previews.read_answers(request.args.get("answers", ""))
    file = request.args.get("file")
    replace = "replace" in request.args
    own.progress = "Reading and checking the files"
    found = previews.review(
        own.folder, own.database, answers, uploads.inside(own.folder, file) if file else None, replace
    )
    flags = ["--replace"] if replace else []
    command = own.command_line("load", ".", *flags, options=previews.as_options(answers))
    context = {"answers": json.dumps(answers), "is_changed": bool(answers) or not file, "replace": replace}
    return render_template("review.html", review=found, command=command, **context)


@pages.post("/files/answer")
def answer() -> ResponseReturnValue:
    entry = json.loads(request.form["entry"])
    value = request.form.get("value")
    if value is not None and not value.strip():
        raise UsageError("Type the value first.")
    return _with_answer(entry | ({"set": dict.fromkeys(entry["set"], value.strip())} if value else {}))


@pages.post("/files/columns")
def columns() -> ResponseReturnValue:
    shown = [previews.Reading(**one) for one in json.loads(request.form["shown"])]
    form = request.form
    chosen = [(form.get(f"field{at}", old.field), form.get(f"unit{at}", "")) for at, old in enumerate(shown)]
    if not (changes := previews.changed_readings(shown, chosen)):
        raise UsageError("Nothing was changed. Choose another field or unit above a column first.")
    return _with_answer(json.loads(request.form["only_for"]) | changes)


def _with_answer(entry: dict[str, Any]) -> ResponseReturnValue:
    answers = json.dumps([*previews.read_answers(request.form["answers"]), entry])
    previews.read_answers(answers)
    return go(".review", answers=answers)


@pages.post("/files/load")
def load() -> ResponseReturnValue:
    own = desk()
    answers = previews.read_answers(request.form.get("answers", ""))
    chosen = {name: name in request.form for name in ("skip_invalid", "replace")}
    own.study.load(own.folder, skip_invalid=chosen["skip_invalid"], replace=chosen["replace"], answers=answers)
    flags = [f"--{name.replace('_', '-')}" for name, is_chosen in chosen.items() if is_chosen]
    own.said = [line for line in own.said if not line.endswith(":")]  # the page lists what these lines introduce
    return _estimated(own.command_line("load", ".", *flags, options=previews.as_options(answers)))


@pages.post("/files/sample")
def sample() -> ResponseReturnValue:
    own = desk()
    new_study.copy_sample_data(own.folder)
    own.study.load(own.folder)
    own.said.clear()
    own.study.estimate()
    own.command = own.command_line("demo", ".")
    return go("lakes.overview")


@pages.post("/files/accept")
def accept() -> ResponseReturnValue:
    load_id, row = (request.form.get(name, 0, int) for name in ("load_id", "row"))
    field = request.form["field"]
    reason = request.form.get("reason", "")
    undo = "undo" in request.form
    if not undo and not reason.strip():
        raise UsageError("Say why the value is true, such as “weighed twice”.")
    desk().study.accept(load_id, [row], reason=reason, field=field, undo=undo)
    return _estimated(
        desk().command_line("accept", load_id, row, "--field", field, *(["--undo"] if undo else ["--reason", reason]))
    )


@pages.post("/files/count-once")
def count_once() -> ResponseReturnValue:
    desk().study.count_once()
    return _estimated(desk().command_line("count-once"))


@pages.post("/files/unload")
def unload() -> ResponseReturnValue:
    load_id = request.form.get("load_id", 0, int)
    desk().study.unload(load_id)
    desk().said.append("Its file is still in the folder, and the next load reads it again unless you set it aside.")
    return _estimated(desk().command_line("unload", load_id))


@pages.post("/files/set-aside")
def set_aside() -> ResponseReturnValue:
    moved = uploads.set_aside(desk().folder, request.form["file"])
    desk().said.append(f'"{moved.name}" is now in the folder "{uploads.SET_ASIDE}", where no load looks.')
    return go(".listing")


@pages.post("/files/launcher")
def launcher() -> ResponseReturnValue:
    path = new_study.write_launcher(desk().folder)
    desk().said.append(f'From now on, a double click on "{path.name}" in the study\'s folder opens it.')
    return go(".listing")


def _estimated(command: str) -> ResponseReturnValue:
    """Every change of the records is followed by new estimates, so that no page is stale."""
    own = desk()
    own.study.estimate()
    own.said = [line.partition(" Run `yearclass estimate`")[0] for line in own.said]
    own.command = f"{command}\n{own.command_line('estimate')}"
    return go(".listing")
