"""Reasons are data: code reads their codes, and nothing reads their words."""

import ast
import re
import shutil
from string import Formatter

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support import BASS, ROOT, aged, entry, of, tagged
from yearclass import Study
from yearclass.database.files import opened
from yearclass.report.document import Paragraph, Table
from yearclass.report.gather.lakes import Gatherer
from yearclass.report.sections import outline
from yearclass.report.units import Units
from yearclass.schemas.notes import Note, decode, encode
from yearclass.schemas.parameter_set import Origin
from yearclass.schemas.reasons import Reason

PACKAGE = ROOT / "yearclass"
YEARS = range(2012, 2021)


def survey(year):
    """Twenty different fish at each of two stations, and more of them from 2017."""
    fish = [{"length_mm": 181 + 11 * n + year % 7, "weight_g": 81 + 43 * n} for n in range(20 + 9 * (year > 2016))]
    day = {"date": f"{year}-05-01", "effort_minutes": 30 + year % 3}
    return [day | {"station": at} | row | {"length_mm": row["length_mm"] + at} for at in (1, 2) for row in fish]


@pytest.fixture(scope="module")
def lake(study_of):
    """It has what code once looked for in words: a survey entered twice, a plus group, standards, a method's name,
    a verdict on a new rule, and a parameter set with a caution."""
    marked = tagged("2020-06-01", range(60), length_mm=301) + tagged("2020-06-02", range(55, 100), length_mm=301)
    return study_of(
        entry("stocks", lake="Blue", plus_group=4),
        entry("regulations", lake="Blue", start=2016, min_length="12in"),
        surveys=of("Blue", [row for year in [*YEARS, 2019] for row in survey(year)]),
        ages=of(
            "Blue",
            [{"year": 2020, "age": row["age"], "length_mm": row["length_mm"]} for row in aged("Blue", 2020, z=0.25)],
        ),
        marks=of("Blue", marked, gear="net"),
    )


def everything(path):
    """The numbers and statuses of a study that is estimated anew, and its words apart."""
    study = Study(path)
    study.estimate()
    numbers = {name: study.query(f"from {name} order by all") for name in ("estimates", "standings", "attention")}
    numbers["compare"] = study.compare(lake="Blue", species=BASS, before=(2012, 2015), after=(2017, 2020))
    numbers["parameters"] = study.build_params("bass", lake="Blue", species=BASS)
    numbers["simulated"] = study.simulate("production", "bass", years=3, scenarios=[{"min_length": "14in"}])
    with opened(path) as db:
        blocks = outline.document(Gatherer(db, ["Blue"], Units()).lake_year("Blue", None)).blocks
    return {name: frame.drop("note", "basis", strict=False) for name, frame in numbers.items()}, blocks


def figures_of(blocks):
    """A report's cells, but for the verdicts, whose words are those of reasons."""
    tables = [block for block in blocks if isinstance(block, Table)]
    return [
        column.text(cell)
        for table in tables
        for row in table.rows
        for column, cell in zip(table.columns, row, strict=True)
        if column.title != "Verdict"
    ]


def test_rewording_every_message_changes_no_number_and_no_status(lake, tmp_path, monkeypatch):
    before, report_before = everything(shutil.copy(lake.db, tmp_path / "before.duckdb"))
    for number, reason in enumerate(Reason):
        for part in ("text", "mend", "assumption", "meaning", "in_report"):
            monkeypatch.setattr(reason.value, part, "Blah" + "h" * number)
    after, report_after = everything(shutil.copy(lake.db, tmp_path / "after.duckdb"))

    notes = Study(tmp_path / "after.duckdb").query("select distinct note from estimates where note is not null")
    assert notes["note"].str.contains("^(Blah+ ?)+$").all()
    seen = set(before["estimates"]["reasons"].explode())
    assert {"entered_twice", "plus_group", "size_classes", "preferred_method", "forecast"} <= seen
    for name, frame in before.items():
        assert_frame_equal(after[name], frame, rel_tol=1e-6)
    assert "4+" in "".join(figures_of(report_before)) and figures_of(report_after) == figures_of(report_before)
    for report in (report_before, report_after):
        paragraphs = [block for block in report if isinstance(block, Paragraph)]
        assert any("Standards: Gabelhouse" in block.text for block in paragraphs)
        assert any(block.is_caution and block.text.startswith("Mortality: ") for block in paragraphs)


def test_a_survey_entered_twice_stays_out_of_the_forecast_until_it_counts_once(yc):
    """Each survey is one sample, and so a caution in any case. The forecast's n is the surveys that it uses."""
    yc.analyse([row for year in [*YEARS, 2019] for row in survey(year) if row["station"] == 1])
    assert yc.one("cpue", "next_survey")["n"] == len(YEARS) - 1
    yc("count-once")
    yc("estimate")
    assert yc.one("cpue", "mean_of_samples", year=2019)["reasons"] == ["one_sample", "counted_once"]
    assert yc.one("cpue", "next_survey")["n"] == len(YEARS)


@pytest.mark.parametrize("study", ["lake", "sample"])
def test_status_note_and_reasons_agree(study, request):
    cli = request.getfixturevalue(study)
    assert not cli.rows(
        """with parts as (
            select estimate_id, list(reason order by position) as codes, count(distinct reason) as different,
                string_agg(sentence, ' ' order by position) as words,
                if(bool_or(status = 'not_estimable'), 'not_estimable', min(status)) as gravest
            from estimate_reasons semi join reasons using (reason) group by all
        )
        from estimates left join parts using (estimate_id)
        where reasons is distinct from coalesce(codes, []) or note is distinct from words
            or status <> coalesce(gravest, 'ok') or len(reasons) <> coalesce(different, 0)"""
    )
    assert cli.value("select count(*) from estimates where status <> 'ok'") > 100


def test_a_wide_view_says_once_what_its_quantities_share(lake):
    notes = lake.column(
        "select note from growth union all select note from length_weight union all select note from mortality"
    )
    sentences = [re.split(r"(?<=\.) ", note) for note in notes if note]
    assert max(map(len, sentences)) > 3 and all(len(parts) == len(set(parts)) for parts in sentences)


def test_of_a_reasons_several_notes_the_gravest_stands():
    remark = Note(Reason.BORROWED_AGES, "ok", {"n": 1, "all": 90})
    caution = Note(Reason.BORROWED_AGES, "caution", {"n": 40, "all": 90})
    named = Note(Reason.AT_STATION, "ok", {"place": 'A\t"{0}"\nB'})
    assert decode(encode([remark, named, caution, remark])) == [caution, named]
    assert named.sentence() == 'The water fished at A\t"{0}"\nB.'


def test_a_parameter_file_of_format_2_keeps_its_cautions():
    origin = Origin(origin="estimated", basis="Pooled. Caution: Z is poorly determined.")
    assert [caution.text for caution in origin.all_cautions()] == ["Z is poorly determined."]


def placeholders(reason):
    wording = reason.value
    text = " ".join([wording.text, wording.mend, wording.in_report or ""])
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_reason_is_used_and_has_a_meaning(lake):
    source = "".join(
        path.read_text(encoding="utf-8") for pattern in ("*.py", "*.sql") for path in PACKAGE.rglob(pattern)
    )
    used = {name.lower() for name in re.findall(r"Reason\.(\w+)", source)} | set(re.findall(r"'(\w+)'", source))
    meanings = pl.DataFrame(lake.rows("from reasons"))
    assert set(meanings["reason"]) == {reason.code for reason in Reason} <= used
    assert not meanings["meaning"].str.contains("[{}]").any()


def test_every_check_gives_the_figures_and_the_assumption_of_its_reason():
    """Few studies reach every check, so the calls are read from the source."""
    calls = [
        node
        for path in (PACKAGE / "pipeline").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", "") in ("refuse", "caution", "remark", "impossible")
    ]
    named = [call for call in calls if call.args and ast.unparse(call.args[0]).startswith("Reason.")]
    assert len(named) > 200
    for call in named:
        reason = Reason[call.args[0].attr]
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or given == placeholders(reason), reason
        assert call.func.attr == "remark" or reason.value.assumption, reason
