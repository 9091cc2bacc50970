"""The pages and charts of the report."""

import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

from tests.support import BASS, HEADER, ODD_NAMES, write
from yearclass.report.units import Units


@pytest.mark.thorough
def test_names_stay_text_in_pages_and_file_names(odd_names):
    odd_names("report", "--out", "deep/report", "--charts", "svg")
    pages = list(Path("deep/report").glob("*.html"))
    assert len(pages) == 2 * len(ODD_NAMES) + 1 and [path.name for path in Path("deep").iterdir()] == ["report"]
    assert all(path.stem.replace("-", "").isalnum() for path in Path("deep/report").rglob("*"))
    assert all("<script>alert" not in path.read_text(encoding="utf-8") for path in Path("deep").rglob("*.*"))


@pytest.mark.parametrize(
    ("amount", "us", "text"),
    [
        ((5108.2, "fish", 2210.7, 15803.1), False, "5,100 fish (2,200 to 15,800)"),
        ((0.52881, "proportion", 0.4991, 0.5582), False, "52.9% (49.9 to 55.8)"),
        ((508, "mm", 482.6, None), True, "20.0 in (at least 19.0, no upper limit)"),
        ((10, "kg/ha"), True, "8.92 lb/acre"),
    ],
)
def test_numbers_are_rounded_to_their_precision(amount, us, text):
    assert Units(us).amount(*amount) == text


@pytest.mark.thorough
def test_pages_open_in_a_browser_without_errors_requests_or_overflow(sample_copy, tab):
    write("study.toml", '[lakes."Simulated Pond"]', 'district = "North"', "simulated = true")
    sample_copy.analyse(
        [{"lake": name, "length_mm": 200 + 40 * n} for name in ODD_NAMES[:2] for n in range(5)], date="2021-05-01"
    )
    sample_copy("params", "build", "bass", "--lake", "Simulated Lake", "--species", BASS)
    sample_copy("report", "--units", "us")
    pages = sorted(Path("report").resolve().glob("*.html"))
    for width in (1200, 360):
        tab.set_viewport_size({"width": width, "height": 800})
        for page in pages:
            tab.goto(page.as_uri())
            assert tab.evaluate("document.documentElement.scrollWidth") == approx(width, abs=0.5), page.name
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    tab.goto(next(page for page in pages if page.name == "index.html").as_uri())
    tab.select_option("#district", "North")
    assert tab.locator("#stocks tbody tr:visible").count() == 1
    tab.select_option("#district", "")
    tab.click("#stocks th:has-text('PSD')")
    sizes = [float(text) for text in tab.locator("#stocks td:nth-child(6)").all_inner_texts() if text.isdigit()]
    assert sizes == sorted(sizes) and len(sizes) > 1
    tab.fill("#search", "simulated lake bass")
    tab.click("#stocks tbody tr:visible a")
    tab.wait_for_load_state()
    assert tab.locator("img").count() >= 5 and "fish/acre" in tab.inner_text("body")
    assert not tab.trouble
    assert tab.asked == {page.as_uri() for page in pages}


@pytest.mark.thorough
def test_the_overview_links_to_no_page_that_is_older_than_the_estimates(yc):
    yc.analyse([{"lake": lake, "length_mm": 300, "effort_minutes": 10} for lake in ("Old", "New")], date="2021-05-01")
    yc("report", "--lake", "Old")
    (page,) = Path("report").glob("old-*.html")
    yc("report", "--lake", "New")
    assert page.name in Path("report/index.html").read_text(encoding="utf-8")
    os.utime(page, (1e9, 1e9))
    yc("report", "--lake", "New")
    assert page.name not in Path("report/index.html").read_text(encoding="utf-8")


@pytest.mark.thorough
def test_charts_keep_names_as_text_and_pages_of_gone_stocks_go(yc):
    gear = "Невод --> <b>$x$ & \ufffe"
    lines = [
        f"Blue,{year}-05-01,{n % 4},10,{species},{200 + n},{gear}"
        for year in (2020, 2021)
        for n in range(40)
        for species in ("LMB", "WAE")
    ]
    yc("load", write("a.csv", f"{HEADER},gear", *lines))
    yc("estimate")
    yc("report", "--charts", "svg")
    texts = ["".join(ElementTree.parse(chart).getroot().itertext()) for chart in Path("report").rglob("*.svg")]
    assert texts and all(re.search(r"[A-Z][a-z]+ .*\d", " ".join(text.split())) for text in texts), texts
    mine = write("report/notes-abc123.html", "mine")
    yc("load", write("a.csv", f"{HEADER},gear", *(line for line in lines if "LMB" in line)))
    yc("estimate")
    yc("report")
    assert mine.exists() and not list(Path("report").glob("*walleye*"))
