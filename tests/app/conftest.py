from pathlib import Path

import pytest

from tests.app.forms import HERE
from yearclass.app import server
from yearclass.app.state import AppState
from yearclass.messages import PROGRESS, log


@pytest.fixture
def app(yc, caplog):
    caplog.set_level(PROGRESS, log.name)  # as the command does
    state = AppState(Path().resolve(), yc.db.resolve())
    flask_app = server.create(state, 8123, "secret")
    flask_app.config["SERVER_NAME"] = HERE.removeprefix("http://")
    log.addFilter(state.keep_message)
    yield flask_app
    log.removeFilter(state.keep_message)


@pytest.fixture
def client(app):
    client = app.test_client()
    client.get("/?key=secret")
    return client
