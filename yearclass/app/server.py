"""Puts the app together, and serves it on this machine alone."""

import logging
import mimetypes
import secrets
import socket
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask, Response, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from jinja2 import ChoiceLoader, PackageLoader
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from yearclass.app import questions, uploads
from yearclass.app.guards import guard
from yearclass.app.routes import files, lakes, queries, regulations
from yearclass.app.state import AppState, app_state, with_details
from yearclass.errors import DataError, UsageError
from yearclass.messages import log
from yearclass.report import templating

WAIT_SECONDS = 20  # for another tab's work, before the user is told
_WITHOUT_THE_LOCK = ("static", "shared", "progress")
_SHARED = {"style.css": "text/css", "attention.js": "text/javascript"}


def serve(folder: Path, database: Path, port: int, open_browser: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError:
        raise DataError(f"Port {port} is in use, or may not be used. Leave out --port, or name another.") from None
    port = listener.getsockname()[1]
    key = secrets.token_urlsafe(24)
    state = AppState(folder.resolve(), database.resolve())
    server = create_server(
        create(state, port, key), sockets=[listener], threads=8, max_request_body_size=uploads.MOST_BYTES
    )
    address = f"http://127.0.0.1:{port}/?key={key}"
    print(address, flush=True)
    log.info(f'"{state.folder}" is open at that address. Close this window, or press Ctrl+C, when you have finished.')
    log.addFilter(state.keep_message)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    if open_browser:
        webbrowser.open(address)
    with suppress(KeyboardInterrupt):
        server.run()


def create(state: AppState, port: int, key: str) -> Flask:
    for name, kind in _SHARED.items():  # Windows' registry may call a script plain text, which no browser would run
        mimetypes.add_type(kind, Path(name).suffix)
    app = Flask(__name__)
    app.config |= {"APP_STATE": state, "MAX_CONTENT_LENGTH": uploads.MOST_BYTES}
    app.jinja_env.loader = ChoiceLoader([PackageLoader("yearclass.app"), PackageLoader("yearclass.report")])
    app.jinja_env.filters |= {name: templating.TEMPLATES.filters[name] for name in ("thousands", "as_image")}
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    guard(app, port, key)
    app.before_request(_acquire_lock)
    app.teardown_request(_release_lock)
    app.context_processor(_for_every_page)
    app.register_error_handler(Exception, _show_error)
    app.add_url_rule("/progress", "progress", lambda: jsonify(step=state.progress))
    for name, kind in _SHARED.items():
        text = templating.render(name)
        app.add_url_rule(
            f"/shared/{name}", f"shared.{name}", lambda text=text, kind=kind: Response(text, mimetype=kind)
        )
    for part in (files, lakes, regulations, queries):
        app.register_blueprint(part.pages)
    return app


def _acquire_lock() -> None:
    if request.endpoint is None or request.endpoint.startswith(_WITHOUT_THE_LOCK):
        return
    state = app_state()
    if not state.lock.acquire(timeout=WAIT_SECONDS):
        raise DataError(
            f"Another tab is still at work ({state.progress or 'a long query'}). Try again when it has finished."
        )
    g.has_lock = True
    # What a page says of the last action is not mixed with the remarks made in drawing it.
    g.messages = state.messages
    g.command = state.command
    state.forget_last_action()


def _release_lock(_: BaseException | None) -> None:
    if g.pop("has_lock", False):
        state = app_state()
        if request.method == "GET" or g.get("has_failed"):
            state.forget_last_action()
        state.progress = ""
        state.lock.release()


def _for_every_page() -> dict[str, Any]:
    return {
        "folder": app_state().folder,
        "messages": with_details(g.get("messages", [])),
        "last_command": g.get("command"),
        "cautioning_questions": _cautioning_questions(),
    }


def _cautioning_questions() -> int:
    """For the notice of them. Files lists them itself, and after a failure the database may be out of reach."""
    state = app_state()
    if request.endpoint == "files.listing" or g.get("has_failed") or not state.database.exists():
        return 0
    return sum(question.cautions for question in questions.still_open(state.study))


def _show_error(error: Exception) -> ResponseReturnValue:
    """As a sentence: on the page that asked, if that was a form, or else on a page of its own."""
    g.has_failed = True
    status = 400
    if isinstance(error, DataError | UsageError):
        text = str(error)
    elif isinstance(error, RequestEntityTooLarge):
        text = f"That is more than the {uploads.MOST_BYTES:,} bytes that can be read at once."
        status = 413
    elif isinstance(error, HTTPException):
        text = "There is no such page here."
        status = error.code or 404
    elif isinstance(error, OSError):
        text = f"{error.filename or 'A file'}: {error.strerror or error}. If it is open in another program, close it."
    else:
        logging.getLogger("waitress").exception("Unexpected")
        text = f"Something went wrong that should not have ({error!r}). The window of the app has the details."
        status = 500
    if request.method == "POST" and status == 400:
        return jsonify(
            error=text, exists=isinstance(error, uploads.Exists), may_set_aside=isinstance(error, questions.RowsInError)
        )
    if request.method == "POST":
        return jsonify(error=text), status
    return render_template("problem.html", problem=text), status
