"""Files: dropping them in, seeing how they are read, answering, loading, accepting and undoing."""

import json
from typing import Any

from flask import Blueprint, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from yearclass.app import previews, questions, results, uploads
from yearclass.app.state import app_state
from yearclass.errors import DataError, UsageError, plural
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
    status = results.status(app_state().database)
    return redirect(url_for("lakes.overview" if status.has_records else ".listing"))


@pages.get("/files")
def listing() -> str:
    state = app_state()
    queries = {"loads": _LOADS, "flags": _FLAGS, "accepted": _ACCEPTED}
    stored: dict[str, list[dict[str, object]]] = {name: [] for name in queries}
    still_open = []
    if state.database.exists():
        still_open = questions.still_open(state.study)
        stored = {name: state.study.query(sql).to_dicts() for name, sql in queries.items()}
    waiting = previews.not_loaded(state.folder, state.database)
    status = results.status(state.database)
    return render_template("files.html", waiting=waiting, questions=still_open, is_stale=status.is_stale, **stored)


@pages.post("/files")
def upload() -> ResponseReturnValue:
    dropped = {file.filename: file.stream for file in request.files.getlist("files") if file.filename}
    if not dropped:
        raise UsageError("Choose one or more files first.")
    uploads.save(app_state().folder, dict(dropped), overwrite="overwrite" in request.form)
    return go(".review")


@pages.get("/files/review")
def review() -> str:
    state = app_state()
    answers = previews.read_answers(request.args.get("answers", ""))
    file = request.args.get("file")
    state.progress = "Reading and checking the files"
    path = uploads.inside(state.folder, file) if file else None
    folder_review = previews.review(state.folder, state.database, answers, path)
    command = state.command_line("load", ".", options=previews.as_options(answers))
    context = {"answers": json.dumps(answers), "is_changed": bool(answers) or not file}
    earlier = json.dumps(answers[:-1]) if answers else ""
    return render_template("review.html", review=folder_review, command=command, earlier_answers=earlier, **context)


@pages.get("/files/choices")
def choices() -> ResponseReturnValue:
    """The columns or the fields that an answer may name."""
    state = app_state()
    answers = previews.read_answers(request.args.get("answers", ""))
    files = request.args["files"]
    names = previews.names_in_table(state.folder, state.database, answers, files, request.args.get("sheet"))
    return jsonify(choices=names.fields if request.args["placeholder"] == "FIELD" else names.columns)


@pages.post("/files/answer")
def answer() -> ResponseReturnValue:
    """Before a load. Nothing is stored."""
    choice = questions.chosen(request.form)
    return _with_answer(questions.as_map(request.form[f"entry{choice.number}"], choice))


@pages.post("/files/questions")
def answer_open() -> ResponseReturnValue:
    """Of a question that the study keeps."""
    state = app_state()
    question_id = request.form.get("question_id", 0, int)
    question = questions.find(state.study, question_id)
    choice = questions.chosen(request.form)
    skip_invalid = "skip_invalid" in request.form
    try:
        state.study.answer(question_id, choice.number, choice.value, skip_invalid=skip_invalid)
    except (DataError, UsageError) as error:
        raise questions.not_taken(error) from error
    meaning = question.options[choice.number - 1].meaning
    given = f"{meaning} ({choice.value})" if choice.value else meaning
    state.messages.insert(0, f"Your answer about {question.where} is now in study.toml: {given}.")
    state.messages.append(_how_many_are_open() or "No question is open.")
    values = [choice.value] if choice.value else []
    flags = ["--skip-invalid"] if skip_invalid else []
    return _estimated(state.command_line("answer", question_id, choice.number, *values, *flags))


def _how_many_are_open() -> str:
    count = len(app_state().study.answer())
    return f"The study has {plural(count, 'open question')}, listed below." if count else ""


@pages.post("/files/columns")
def columns() -> ResponseReturnValue:
    shown = [previews.Reading(**reading) for reading in json.loads(request.form["shown"])]
    form = request.form
    chosen = [
        previews.Choice(form.get(f"field{index}", old.field), form.get(f"unit{index}", ""))
        for index, old in enumerate(shown)
    ]
    if not (changes := previews.changed_readings(shown, chosen)):
        raise UsageError("Nothing was changed. Choose another field or unit above a column first.")
    return _with_answer(json.loads(request.form["only_for"]) | changes)


def _with_answer(entry: dict[str, Any]) -> ResponseReturnValue:
    answers = json.dumps([*previews.read_answers(request.form["answers"]), entry])
    previews.read_answers(answers)
    return go(".review", answers=answers)


@pages.post("/files/load")
def load() -> ResponseReturnValue:
    state = app_state()
    answers = previews.read_answers(request.form.get("answers", ""))
    skip_invalid = "skip_invalid" in request.form
    state.study.load(state.folder, skip_invalid=skip_invalid, answers=answers)
    flags = ["--skip-invalid"] if skip_invalid else []
    if still_open := _how_many_are_open():
        state.messages.append(still_open)
    return _estimated(state.command_line("load", ".", *flags, options=previews.as_options(answers)))


@pages.post("/files/sample")
def sample() -> ResponseReturnValue:
    state = app_state()
    new_study.copy_sample_data(state.folder)
    state.study.load(state.folder)
    state.messages.clear()
    state.study.estimate()
    state.command = state.command_line("demo", ".")
    return go("lakes.overview")


@pages.post("/files/accept")
def accept() -> ResponseReturnValue:
    load_id = request.form.get("load_id", 0, int)
    row = request.form.get("row", 0, int)
    field = request.form["field"]
    reason = request.form.get("reason", "")
    undo = "undo" in request.form
    if not undo and not reason.strip():
        raise UsageError("Say why the value is true, such as “weighed twice”.")
    app_state().study.accept(load_id, [row], reason=reason, field=field, undo=undo)
    options = ["--undo"] if undo else ["--reason", reason]
    return _estimated(app_state().command_line("accept", load_id, row, "--field", field, *options))


@pages.post("/files/count-once")
def count_once() -> ResponseReturnValue:
    app_state().study.count_once()
    return _estimated(app_state().command_line("count-once"))


@pages.post("/files/unload")
def unload() -> ResponseReturnValue:
    load_id = request.form.get("load_id", 0, int)
    app_state().study.unload(load_id)
    app_state().messages.append(
        "Its file is still in the folder, and the next load reads it again unless you set it aside."
    )
    return _estimated(app_state().command_line("unload", load_id))


@pages.post("/files/set-aside")
def set_aside() -> ResponseReturnValue:
    moved = uploads.set_aside(app_state().folder, request.form["file"])
    app_state().messages.append(f'"{moved.name}" is now in the folder "{uploads.SET_ASIDE}", where no load looks.')
    return go(".listing")


@pages.post("/files/launcher")
def launcher() -> ResponseReturnValue:
    path = new_study.write_launcher(app_state().folder)
    app_state().messages.append(f'From now on, a double click on "{path.name}" in the study\'s folder opens it.')
    return go(".listing")


def _estimated(command: str) -> ResponseReturnValue:
    """Every change of the records is followed by new estimates, so that no page is stale."""
    state = app_state()
    state.study.estimate()
    state.messages = [line.partition(" Run `yearclass estimate`")[0] for line in state.messages]
    state.command = f"{command}\n{state.command_line('estimate')}"
    return go(".listing")
