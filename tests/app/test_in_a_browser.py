"""The whole job, by clicking: from an empty folder to a compared length limit and a Word report."""

import subprocess
import sys
from pathlib import Path

import docx
import numpy as np
import pytest

from tests.app.forms import two_lakes
from tests.support import BASS, workbook, write

pytestmark = pytest.mark.thorough


@pytest.fixture
def address(yc):
    command = [sys.executable, "-m", "yearclass", "app", "my study", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield server.stdout.readline().strip()
        server.terminate()


def district_workbook():
    """The lake is named only in the title, and the fish of row 4 is far too heavy for its length."""
    rng = np.random.default_rng(1)
    ages = rng.geometric(0.4, 200)
    inches = (21 * (1 - np.exp(-0.3 * ages)) * rng.lognormal(0, 0.07, 200)).round(1)
    pounds = (0.00035 * inches**3.15 * rng.lognormal(0, 0.05, 200)).round(2)
    pounds[1] *= 4
    header = ["Date", "Station", "Pedal Time (sec)", "Species", "Length (in)", "Weight (lbs)", "Age"]
    rows = [["2026-04-21", n % 8, 900, "LMB", *fish] for n, fish in enumerate(zip(inches, pounds, ages, strict=True))]
    return Path(workbook("spring.xlsx", Fish=[["Cedar Hollow Lake - spring electrofishing"], header, *rows]))


def test_from_an_empty_folder_to_a_word_report(tab, address):
    tab.goto(address)
    assert "key" not in tab.url
    tab.set_input_files("[type=file]", district_workbook())
    tab.get_by_label("All rows are of Cedar Hollow Lake").check()
    with tab.expect_navigation():
        tab.click("button:text-is('Answer')")
    tab.wait_for_selector("td.suspect")
    assert tab.get_by_label("Field of Length (in)").input_value() == "length_mm"
    assert tab.get_by_label("Unit of Length (in)").input_value() == "in"
    tab.click("button:text-is('Load')")
    assert "Survey catches: Cedar Hollow Lake; 2026-04-21." in tab.inner_text(".done")

    tab.click("#flags button:text-is('Accept')")
    assert "Say why" in tab.inner_text("#told")
    tab.get_by_label("Why row 4 is true").fill("weighed twice")
    tab.keyboard.press("Enter")
    assert "weighed twice" in tab.inner_text("#accepted")
    assert '--reason "weighed twice"' in tab.text_content(".done pre")

    tab.set_input_files("[type=file]", "spring.xlsx")
    assert "already has spring.xlsx" in tab.inner_text("#told")

    tab.click(".tabs a:text-is('Regulations')")
    with tab.expect_navigation():
        tab.select_option("[name=units]", "us")
    tab.get_by_label("Bag limit, in force").fill("6")
    tab.click("button:text-is('Save the rule in force')")
    tab.wait_for_selector("text=Rule in force: bag of 6")
    tab.get_by_label("Minimum length, rule 1").fill("14")
    tab.keyboard.press("Enter")
    assert "14 in minimum" in tab.inner_text("#answer") and "Large fish" in tab.inner_text("#answer")
    tab.click("button:text-is('Keep for the report')")
    tab.wait_for_selector(".done:has-text('Kept')")
    shown = tab.inner_text("#answer tr:has-text('Large fish') strong")

    tab.click(".tabs a:text-is('Lakes')")
    tab.click("#stocks a")
    with tab.expect_navigation():
        tab.select_option("[name=units]", "us")
    with tab.expect_download() as download:
        tab.click("text=Download Word")
    download.value.save_as("report.docx")
    rows = [[cell.text for cell in row.cells] for table in docx.Document("report.docx").tables for row in table.rows]
    assert next(row for row in rows if row[0] == "14 in minimum")[5] + "%" == shown
    assert next(row for row in rows if row[0] == BASS)[1:4] == ["200", "100.0", "100.0"]

    tab.click("tr:has(td:text-is('PSD')) a")
    tab.click("dd a")
    assert tab.inner_text("p.quiet:has-text('Rows')") == "Rows: 200."
    assert not tab.trouble
    assert all(url.startswith(address.partition("?")[0]) for url in tab.asked)


def test_a_question_is_left_open_and_answered_later_from_a_list(tab, address):
    tab.goto(address)
    tab.set_input_files("[type=file]", write("fish.csv", two_lakes("<b>x</b> Lake ID")))
    tab.click("button:text-is('Load')")
    tab.wait_for_selector(".done")
    tab.click(".tabs a:text-is('Lakes')")
    tab.click("#open-questions a")

    tab.wait_for_selector("#questions")
    assert not tab.get_by_label("Which field?").is_visible()
    tab.get_by_label('"<b>x</b> Lake ID" holds another field').check()
    tab.click("button:text-is('Answer')")
    assert "needs a value" in tab.inner_text("#told")
    tab.select_option(".question select", "station")
    tab.click("button:text-is('Answer')")
    assert "No question is open." in tab.inner_text(".done")
    assert not tab.query_selector("b")
    assert not tab.trouble
