"""What differs on Windows, acted out on any system."""

import errno
import mimetypes
import sys
from pathlib import Path

import pytest

from tests.support import fish
from yearclass.app import server
from yearclass.app.state import AppState
from yearclass.errors import quoted
from yearclass.workflow import new_study


def test_a_file_that_excel_holds_is_named_and_no_other_is_replaced(yc, monkeypatch):
    yc("load", fish("a.csv", 300))
    export = ("export", "catch", "samples", "--out", "out")
    yc(*export)
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    yc("load", fish("a.csv", 300, 310))
    replace = Path.replace

    def held(source, target):
        if Path(target).name == "samples.csv":
            raise PermissionError(errno.EACCES, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", held)
    said = yc(*export, code=1).err
    assert "samples.csv: Access is denied. If it is open in Excel" in said and ".new-" not in said
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        (r"\\agency\fish\study.duckdb", r'"\\agency\fish\study.duckdb"'),
        ("C:\\My lakes\\", r'"C:\My lakes\\"'),
        ('Length (")', '"Length ("")"'),
        ("O'Neil $", "'O''Neil $'"),
    ],
)
def test_a_suggested_command_is_quoted_for_windows(monkeypatch, text, typed):
    monkeypatch.setattr(sys, "platform", "win32")
    assert quoted(text) == typed


def test_the_apps_script_is_one_whatever_the_registry_says(tmp_path):
    mimetypes.add_type("text/plain", ".js")
    client = server.create(AppState(tmp_path, tmp_path / "study.duckdb"), 8000, "key").test_client()
    client.get("http://127.0.0.1:8000/?key=key")
    with client.get("http://127.0.0.1:8000/static/app.js") as response:
        assert (response.status_code, response.mimetype) == (200, "text/javascript")


def test_the_launcher_is_a_batch_file_that_keeps_a_percent_sign(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", r"C:\100% bass\python.exe")
    launcher = new_study.write_launcher(tmp_path)
    assert launcher.suffix == ".bat"
    assert r'"C:\100%% bass\python.exe" -P -m yearclass app "%~dp0."' in launcher.read_text(encoding="utf-8")
