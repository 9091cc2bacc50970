"""The app's guards and forms, request by request."""

import html
import json
import os
import re
import shlex
import socket
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.app.forms import FISH, HERE, field, upload
from tests.support import BASS, Cli, aged, write
from yearclass.app import queries, server


def test_the_key_becomes_a_cookie_and_nothing_is_served_without_it(app):
    stranger = app.test_client()
    for path in ("/files", "/files?key=wrong", "/static/app.js", "/progress", "/nowhere", "/?key=s%C3%A9cret"):
        assert stranger.get(path).status_code == 403
    assert upload(stranger, "fish.csv").status_code == 403 and not Path("fish.csv").exists()
    cookie = stranger.get("/?key=secret").headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    assert "default-src 'none'" in stranger.get("/files").headers["Content-Security-Policy"]


def test_another_host_name_is_refused_even_with_the_key(app):
    client = app.test_client(use_cookies=False)
    for host, status in (("127.0.0.1:8123", 200), ("lake.example:8123", 403), ("127.0.0.1:9", 403)):
        assert client.get("/files", headers={"Host": host, "Cookie": "yearclass-8123=secret"}).status_code == status


@pytest.mark.parametrize(
    "headers", [{"Origin": "http://127.0.0.1:9"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}]
)
def test_a_post_from_another_origin_is_refused(client, headers):
    assert client.post("/files/launcher", headers=headers).status_code == 403
    assert not list(Path().glob("Open*"))
    assert client.post("/files/launcher", headers={"Origin": HERE}).json["go"] and list(Path().glob("Open*"))


def test_it_listens_on_loopback_only_and_says_when_its_port_is_taken(yc, monkeypatch):
    bound = []

    def note(app, sockets, **_):
        bound.append(sockets[0].getsockname()[0])
        sockets[0].close()
        raise SystemExit(0)

    monkeypatch.setattr(server, "create_server", note)
    yc("app", "--no-browser")
    assert bound == ["127.0.0.1"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in yc("app", "--port", taken.getsockname()[1], code=1).err


@pytest.mark.parametrize("name", ["../fish.csv", "C:fish.csv", ".fish.csv", "study.duckdb", "run.bat", "NUL.csv"])
def test_an_upload_stays_a_table_in_the_folder(client, name):
    assert upload(client, name).json["error"]
    assert not list(Path().iterdir()) and not Path("../fish.csv").exists()


def test_an_upload_keeps_to_the_limit_and_overwrites_only_when_asked(app, client):
    upload(client, "fish.csv")
    assert upload(client, "FISH.csv", "other").json["exists"] and Path("fish.csv").read_text(encoding="utf-8") == FISH
    upload(client, "fish.csv", "other", overwrite="")
    assert Path("fish.csv").read_text(encoding="utf-8") == "other"
    app.config["MAX_CONTENT_LENGTH"] = 100
    assert upload(client, "large.csv", "x" * 200).status_code == 413 and not Path("large.csv").exists()


def test_no_file_outside_the_folder_is_shown_or_moved(client):
    outside = write("../outside.csv", FISH)
    assert "has no file" in client.get("/files/review?file=../outside.csv").text
    assert "has no file" in client.post("/files/set-aside", data={"file": "../outside.csv"}).json["error"]
    assert outside.exists()


@pytest.mark.thorough
def test_two_tabs_take_turns_and_a_command_gets_a_plain_message(yc, app, client, monkeypatch):
    yc.analyse([{"length_mm": 300}], date="2021-05-01")
    monkeypatch.setattr(server, "WAIT_SECONDS", 0.01)
    with app.config["APP_STATE"].lock:
        assert "Another tab is still at work" in client.get("/lakes").text
        assert client.get("/progress").status_code == 200
    hold = "import duckdb; held = duckdb.connect('study.duckdb'); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        assert "in use by another program" in client.get("/lakes").text
        other.communicate(b"\n")
    assert "Blue" in client.get("/lakes").text


@pytest.mark.thorough
def test_a_column_is_given_another_field_and_unit_and_the_command_does_the_same(yc, client):
    page = client.get(upload(client, "fish.csv").json["go"])
    form = {name: field(page, name) for name in ("answers", "only_for", "shown")}
    page = client.get(
        client.post("/files/columns", data=form | {"field3": "", "field4": "length_mm", "unit4": "in"}).json["go"]
    )
    client.post("/files/load", data={"answers": field(page, "answers")})
    assert yc.column("select length_mm from catch order by 1") == pytest.approx([304.8, 406.4])
    command = html.unescape(re.search("<pre>(.*?)\n", client.get("/files").text)[1])
    other = Cli(Path("other.duckdb"))
    other(*shlex.split(command)[1:])
    assert other.column("select length_mm from catch order by 1") == pytest.approx([304.8, 406.4])
    assert "<option selected>in</option>" in client.get("/files/review?file=fish.csv").text

    client.post("/files/unload", data={"load_id": 1})
    client.post("/files/set-aside", data={"file": "fish.csv"})
    assert not yc.rows("from catch") and Path("__set aside/fish.csv").exists()


@pytest.mark.thorough
def test_an_error_stands_in_its_row_and_names_stay_text(client):
    rows = [f"<b>Blue,2021-05-01,LMB,{300 + n}" for n in range(40)]
    upload(client, "fish.csv", "\n".join(["lake,date,species,length_mm", *rows, "<b>Blue,2021-05-01,LMB,31O"]))
    page = client.get("/files/review").text
    assert '<td class="error ">31O</td>' in page and "set those rows aside" in page and "<b>" not in page
    assert "Nothing was loaded" in client.post("/files/load").json["error"]
    assert client.post("/files/load", data={"skip_invalid": ""}).json["go"]
    assert all("<b>" not in client.get(path).text for path in ("/lakes", "/lake?lake=<b>Blue", "/sql?sql=from catch"))


@pytest.mark.thorough
def test_sql_only_reads_and_does_not_run_for_ever(yc, client, monkeypatch):
    yc.analyse([{"length_mm": 300}], date="2021-05-01")
    for text in ("delete from catch", "from read_csv('rows.csv')", "copy catch to 'out.csv'"):
        page = client.get("/sql", query_string={"sql": text}).text
        assert 'class="problem"' in page and text in html.unescape(page)
    assert yc.rows("from catch") and not Path("out.csv").exists()
    assert client.get("/sql.csv?sql=select '=1' as a").text == "\ufeffa\n'=1\n"
    monkeypatch.setattr(queries, "SECONDS", 0.2)
    assert "was stopped" in client.get("/sql?sql=select sum(hash(range)) from range(100000000000)").text


@pytest.mark.thorough
def test_the_rule_in_force_goes_into_study_toml_and_a_slip_loses_nothing(yc, client):
    write("study.toml", "# Mine", 'regulations = [{ lake = "Blue", bag = 9 }]')
    yc.analyse(aged("Blue", 2020))
    form = {"stock": json.dumps(["Blue", BASS]), "units": "us"}
    for limit in ("12", "14"):
        assert client.post("/regulations/in-force", data=form | {"min_length": limit, "start": "2015"}).json["go"]
    assert "Apr-May" in client.post("/regulations/in-force", data=form | {"closed": "soon"}).json["error"]
    text = Path("study.toml").read_text(encoding="utf-8")
    assert text.startswith("# Mine")
    assert [regulation.get("min_length") for regulation in tomllib.loads(text)["regulations"]] == [None, "14in"]
    page = client.get("/regulations", query_string=form | {"a_slot": "15-12", "crowding": "20"}).text
    assert "must be the shorter" in page and 'value="15-12"' in page and 'value="20"' in page
    client.get("/regulations", query_string=form | {"a_slot": "12-15"})
    assert not yc.rows("from simulation_runs")


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform == "win32", reason="a batch file is not run from a test")
def test_the_launcher_opens_its_own_folder(yc):
    Cli(None)("init", "Blue's $lake")
    (launcher,) = Path("Blue's $lake").resolve().glob("Open yearclass.*")
    no_browser = os.environ | {"BROWSER": "true"}
    with subprocess.Popen(
        [launcher], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=no_browser
    ) as started:
        assert started.stdout.readline().startswith("http://127.0.0.1:") and "Blue's $lake" in started.stderr.readline()
        started.terminate()


def test_the_units_chosen_on_one_page_hold_on_the_next(client, yc):
    yc.analyse(aged("Blue", 2021))
    assert "Length (mm)" in client.get("/lake?lake=Blue").text
    client.get("/regulations?units=us")
    assert client.get("/lakes?units=cubits").status_code == 400
    assert "Length (in)" in client.get("/lake?lake=Blue").text
