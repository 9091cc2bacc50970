"""Questions before and after a load, and what the app says that it understood."""

import html
import re
import shlex
from pathlib import Path

import pytest

from tests.app.forms import field, question_forms, two_lakes, upload, words
from tests.support import BASS
from yearclass.app.state import Message, with_details

OWN_LAKES = 'Each "Lake_ID" is a lake of its own'
OTHER_FIELD = '"Lake_ID" holds another field'
UNKNOWN_SPECIES = "lake,date,species,length_mm\nBlue,2021-05-01,ZQ,200\nBlue,2021-05-01,ZQ,210\n"
NO_LAKE = "date,species,length_mm,x\n2021-05-01,LMB,300,7\n2021-05-01,LMB,310,7\n"
AGES_WITHOUT_A_UNIT = "lake,year,species,length,age\nBlue,2020,ZQ,30,3\nBlue,2020,ZQ,35,4\nBlue,2020,ZQ,41,5\n"
NO_DATE = "lake,species,length_mm\nBlue,LMB,300\nBlue,LMB,310\n"


def review(client, text):
    return client.get(upload(client, "fish.csv", text).json["go"])


def load(client, page, **form):
    return client.get(client.post("/files/load", data={"answers": field(page, "answers"), **form}).json["go"])


def can_load(page):
    return '<button class="main">Load</button>' in page.text


def open_question(client, text):
    (form,) = question_forms(load(client, review(client, text)))
    return form


def test_a_doubt_says_how_the_file_is_read_and_does_not_stop_the_load(client):
    page = review(client, two_lakes())
    assert "Until you answer, each name is one lake. Estimates that depend on it carry a caution." in words(page)
    assert can_load(page)
    (form,) = question_forms(page)
    answered = client.get(form.send(client, OWN_LAKES).json["go"])
    assert can_load(answered) and not question_forms(answered)
    back = re.search('href="([^"]*)">Take back', answered.text)[1]
    assert question_forms(client.get(html.unescape(back)))


def test_a_table_without_a_likely_reading_stops_the_load_and_other_doubts_are_shown(client):
    upload(client, "other.csv", two_lakes())
    page = review(client, NO_LAKE)
    assert "To answer before loading" in page.text and not can_load(page)
    blocking, doubt = question_forms(page)
    assert OWN_LAKES in doubt.meanings
    assert "Choose an answer" in client.post(blocking.action, data=blocking.hidden).json["error"]
    assert "needs a value" in blocking.send(client, "All rows are of one lake", " ").json["error"]
    assert client.get(blocking.choices[0]).json["choices"] == ["date", "species", "length_mm", "x"]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("text", "meaning", "value", "query", "expected"),
    [
        (NO_LAKE, "All rows are of one lake", "Blue", "lake", {"Blue"}),
        (NO_LAKE, "Another column holds lake", "x", "lake", {"7"}),
        (NO_DATE, "All rows are of one date", "2020-06-02", "date::varchar", {"2020-06-02"}),
        (NO_DATE, "All rows are of one year", "2020", "year(date)", {2020}),
        (two_lakes(), OTHER_FIELD, "station", "station", {"11-301", "12-301"}),
        (UNKNOWN_SPECIES, "You name them", "ZQ=Brook Trout", "species", {"Brook Trout"}),
    ],
    ids=["name", "column", "date", "year", "field", "codes"],
)
def test_each_kind_of_value_can_be_given_before_a_load(yc, client, text, meaning, value, query, expected):
    (form,) = question_forms(review(client, text))
    page = client.get(form.send(client, meaning, value).json["go"])
    assert '"files": "fish.csv"' in field(page, "answers")
    assert not question_forms(load(client, page))
    assert set(yc.column(f"select {query} from catch")) == expected


@pytest.mark.thorough
def test_a_load_says_what_was_understood_and_what_cannot_be_estimated(client):
    upload(client, "ages.csv", "lake,year,species,length_mm,age\nMud,2020,LMB,300,3\nMud,2020,LMB,350,4\n")
    page = load(client, review(client, two_lakes()))
    assert "Survey catches: Mud; 2021-05-01 to 2021-05-02." in page.text
    assert "<li>No catch rate: no effort found; unused columns: Lake_ID.</li>" in page.text
    assert page.text.count(f"<li>Species: {BASS}.</li>") == 2
    assert "The study has 1 open question" in page.text and "yearclass answer" not in page.text


def test_a_message_is_told_once_and_a_detail_under_each_of_its_messages():
    lines = ["Catch", "  Bass", "Ages", "  Bass", "Done", "Done"]
    assert with_details(lines) == [Message("Catch", ("Bass",)), Message("Ages", ("Bass",)), Message("Done")]


@pytest.mark.thorough
def test_other_pages_point_to_an_open_question_until_it_is_answered(yc, client):
    form = open_question(client, two_lakes())
    for path in ("/lakes", "/lake?lake=Mud", "/regulations", "/sql"):
        assert '<a href="/files#questions">answer 1 open question</a>' in client.get(path).text
    assert client.post(form.action, data=form.hidden | {"option": 1}, headers={"Origin": "null"}).status_code == 403

    page = client.get(form.send(client, OWN_LAKES, "typed beside no option").json["go"])
    assert 'now in study.toml: each "Lake_ID" is a lake of its own.' in words(page)
    assert "No question is open." in page.text and "behind the files" not in page.text
    assert "[[maps]]" in Path("study.toml").read_text(encoding="utf-8")
    assert yc.value("select count(distinct lake) from estimates") == 2
    command = shlex.split(html.unescape(re.search("<pre>(.*?)\n", page.text)[1]))
    assert command == ["yearclass", "answer", form.hidden["question_id"], "2"]
    assert "open-questions" not in client.get("/lakes").text
    assert "no longer open" in form.send(client, OWN_LAKES).json["error"]


@pytest.mark.thorough
def test_a_question_on_which_no_estimate_depends_gets_no_notice(client):
    page = load(client, review(client, UNKNOWN_SPECIES))
    assert "No estimate depends on it." in page.text
    assert "open-questions" not in client.get("/lakes").text


@pytest.mark.thorough
def test_species_are_named_after_a_load(yc, client):
    form = open_question(client, UNKNOWN_SPECIES)
    assert "Give each code with its name" in form.send(client, "You name them", "Brook Trout").json["error"]
    assert form.send(client, "You name them", "ZQ=Brook Trout").json.get("go")
    assert yc.column("select distinct species from catch") == ["Brook Trout"]


@pytest.mark.thorough
def test_an_answer_that_cannot_be_taken_says_why_and_changes_nothing(client):
    form = open_question(client, two_lakes())
    assert "station" in client.get(form.choices[0]).json["choices"]
    error = form.send(client, OTHER_FIELD, "nonsense").json["error"]
    assert "not taken" in error and "nonsense" in error
    assert "not taken" in client.post(form.action, data=form.hidden | {"option": 99}).json["error"]
    Path("fish.csv").rename("fish.bak")
    assert "fish.csv is gone" in form.send(client, OWN_LAKES).json["error"]
    assert client.get(form.choices[0]).json["choices"] == []
    assert not Path("study.toml").exists()
    assert question_forms(client.get("/files")) == [form]


@pytest.mark.thorough
def test_an_answer_can_set_rows_with_errors_aside(yc, client):
    form = open_question(client, two_lakes().replace("-301", "") + "\nMud,2.5,2021-05-03,LMB,310")
    refusal = form.send(client, OTHER_FIELD, "count").json
    assert refusal["may_set_aside"] and "2.5" in refusal["error"] and "--skip-invalid" not in refusal["error"]
    assert form.send(client, OTHER_FIELD, "count", skip_invalid="").json["go"]
    assert yc.value("select count(*) from rejected_rows") == 1


@pytest.mark.thorough
def test_an_answer_that_leaves_no_likely_reading_leads_to_the_next_question(client):
    form, _ = question_forms(load(client, review(client, AGES_WITHOUT_A_UNIT)))
    page = client.get(form.send(client, '"length" holds another field', "radius").json["go"])
    assert "has no column for length_mm" in page.text and "Until you answer, it is left out." in page.text
    assert "radius" in Path("study.toml").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_a_header_stays_text_in_a_question_in_the_summary_and_in_the_answer(client):
    before = review(client, two_lakes("<b>x</b> Lake ID"))
    after = load(client, before)
    (form,) = question_forms(after)
    answered = client.get(form.send(client, 'Each "<b>x</b> Lake ID" is a lake of its own').json["go"])
    for page in (before, after, answered):
        assert "<b>" not in page.text and "&lt;b&gt;x&lt;/b&gt;" in page.text


def test_two_versions_of_a_file_are_asked_about_with_their_differences(client):
    lines = "lake,date,species,length_mm\nBlue,2021-05-01,LMB,300\nBlue,2021-05-01,LMB,{}\n"
    load(client, review(client, lines.format(520)))
    page = client.get(upload(client, "fixed.csv", lines.format(320)).json["go"])
    assert "length_mm 320 here, 520 there" in words(page) and not can_load(page)
    (form,) = question_forms(page)
    answered = client.get(form.send(client, "Fish.csv is an older version, and is left out").json["go"])
    assert "1 row corrected" in words(load(client, answered))
