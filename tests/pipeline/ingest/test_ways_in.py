"""A map's `sql`, and `Study.load_frame`."""

import re
import runpy
import socket
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import tomli_w

from tests.support import FISH, HEADER, ROOT, fish, workbook, write
from yearclass import DataError, Study, UsageError
from yearclass.pipeline.ingest.reading import select

PAGE = (ROOT / "docs" / "awkward-tables.md").read_text(encoding="utf-8")
CATCH = "select station, date::varchar, length_mm from catch order by all"
LENGTHS = "select length_mm from catch order by all"
OF_THE_PAGE = {
    "blocks.csv": [
        ("North", "2024-05-06", 284),
        ("North", "2024-05-06", 310),
        ("South", "2024-05-07", 152),
        ("South", "2024-05-07", 405),
    ],
    "sideways.csv": [*(("1", "2024-06-03", mm) for mm in (176, 188, 201, 388, 412)), ("2", "2024-06-04", 530)],
}


def example(language, file):
    """The page shows each of its files once in each language."""
    blocks = re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)
    return dict(zip(OF_THE_PAGE, blocks, strict=True))[file].strip()


def caught(yc):
    return [tuple(row.values()) for row in yc.rows(CATCH)]


def load(yc, file, sql, *options, code=0, **keys):
    write("study.toml", tomli_w.dumps({"maps": [{"sql": sql, **keys}]}))
    return yc("load", file, *options, code=code).err


def refusal(yc, sql):
    said = load(yc, fish("a.csv", 300, 310), sql, code=1)
    assert "a.csv: its sql" in said and "Nothing was loaded" in said
    return " ".join(said.split())


@pytest.mark.parametrize("file", OF_THE_PAGE)
def test_the_pages_selects_run_and_a_second_load_changes_nothing(yc, file):
    write(file, example("csv", file))
    write("study.toml", example("toml", file))
    assert "extra" not in yc("load", file).err
    assert caught(yc) == OF_THE_PAGE[file]
    loads = yc.rows("from loads")
    assert "Nothing new" in yc("load", file).err
    assert yc.rows("from loads") == loads


@pytest.mark.parametrize("file", OF_THE_PAGE)
def test_the_pages_frames_load(yc, file):
    write(file, example("csv", file))
    runpy.run_path(str(write("example.py", example("python", file))))
    assert caught(yc) == OF_THE_PAGE[file]


def test_an_edited_select_is_run_again_and_so_is_the_earlier_one(yc):
    fish("a.csv", 200, 300, 400)
    for least, lengths in ((250, [300, 400]), (350, [400]), (250, [300, 400]), (999, [])):
        load(yc, "a.csv", f"from source where length_mm::int > {least}; -- no small fish")
        assert yc.column(LENGTHS) == lengths
    write("study.toml", "")
    yc("load", "a.csv")
    assert yc.column(LENGTHS) == [200, 300, 400]


def test_a_select_given_in_python_is_remembered(yc):
    Study(yc.db).load(fish("a.csv", 200, 300), sql="from source where length_mm = '300'")
    assert "Nothing new" in yc("load", "a.csv").err
    assert yc.column(LENGTHS) == [300]


def test_a_map_that_is_chosen_by_its_header_holds_for_the_result(yc):
    write("a.csv", "when,what,size,SIZE,rowid", "2021-05-01,LMB,30,  ,x")
    sql = """select "when" as date, what as species, coalesce("SIZE [4]", size) as tl
        from source where "rowid [5]" = 'x'"""
    load(yc, "a.csv", sql, header=["what", "size"], set={"lake": "Blue"}, units={"length": "cm"})
    assert yc.cells("select lake, length_mm from catch") == ["Blue", 300]


@pytest.mark.parametrize(
    "sql",
    [
        "select * from source",
        f"select {HEADER} from source order by 6 desc",
        "with numbered as (select rowid, * from source) from numbered",
    ],
)
def test_rows_keep_their_numbers(yc, sql):
    write("a.csv", "Spring survey", "", HEADER, "Blue,2021-05-01,1,10,LMB,300", "", "Blue,2021-05-01,1,10,LMB,31O")
    assert 'a.csv, row 6, column "length_mm": "31O"' in load(yc, "a.csv", sql, code=1)
    load(yc, "a.csv", sql, "--skip-invalid")
    assert yc.cells("select source_row, extra from catch") == [4, None]


@pytest.mark.parametrize(
    "sql",
    [
        "select distinct * from source",
        "select * exclude (length_mm), max(length_mm) as length_mm from source group by all",
        f"select {HEADER} from source group by {HEADER}",
    ],
)
def test_row_numbers_never_keep_equal_rows_apart(yc, sql):
    load(yc, fish("a.csv", 300, 300), sql)
    assert yc.value(FISH) == 1


def test_a_bad_cell_of_a_transposed_sheet_is_found_and_costs_no_other_fish(yc):
    write("sideways.csv", example("csv", "sideways.csv").replace("201", "2O1"))
    write("study.toml", example("toml", "sideways.csv"))
    said = " ".join(yc("load", "sideways.csv", "--skip-invalid").err.split())
    assert "sideways.csv after its sql, row 5" in said and "The cell is in sideways.csv, row 5" in said
    assert yc.column(LENGTHS) == [176, 188, 388, 412, 530]


def test_sheet_has_a_workbooks_cells_where_excel_shows_them(yc):
    lines = [[], [None, "Lake: Green"], [None, "species", "length_mm"], [None, "LMB", 300], [None, "Total", 1]]
    workbook("a.xlsx", Fish=lines, Notes=[["Windy"]], Empty=[])
    sql = """select 'Blue' as lake, '2021-05-01' as date, B as species, C as length_mm,
        (select C from sheet where rowid = 5) as count from sheet where rowid = 4"""
    assert "footnotes" not in load(yc, "a.xlsx", sql, sheet="Fish")
    assert yc.cells("select lake, length_mm, count, source_row from catch") == ["Blue", 300, 1, 4]


def test_an_interval_is_a_duration(yc):
    load(yc, fish("a.csv", 300), "select * replace (interval 90 second as effort_minutes) from source")
    assert yc.value("select effort_minutes from samples") == 1.5


@pytest.mark.parametrize(
    "sql", ["select lenght from source", "select lake from source wher x", "select lake::int from source"]
)
def test_a_mistake_gets_duckdbs_message_and_the_columns(yc, sql):
    said = refusal(yc, sql)
    assert "Error:" in said and '"effort_minutes", "species"' in said


@pytest.mark.parametrize(
    "sql",
    [
        "from source; from source",
        "-- nothing",
        "set enable_external_access = true",
        "load json",
        "attach 'new.duckdb'",
        "copy source to 'new.csv'",
        "with gone as (delete from source returning *) from gone",
        "with copied as (copy source to 'new.csv') from copied",
    ],
)
def test_only_one_select_is_run(yc, sql):
    assert "one SELECT" in refusal(yc, sql)
    assert not list(Path().glob("new.*"))


@pytest.mark.parametrize(
    "sql",
    [
        "from 'private.csv'",
        "from read_csv('private.csv')",
        "select (select content from read_text('private.csv')) as lake",
        "from query('from source')",
        "select getenv('LAKE') as lake",
        "from catch",
        "from job",
    ],
)
def test_a_select_reads_nothing_but_its_table(yc, monkeypatch, sql):
    write("private.csv", HEADER, "Hidden,2021-05-01,1,10,LMB,300")
    monkeypatch.setenv("LAKE", "Hidden")
    assert "Hidden" not in refusal(yc, sql)


def test_duckdbs_settings_tell_nothing_of_the_environment(yc, monkeypatch, tmp_path):
    monkeypatch.setenv("HTTP_PROXY", "http://Hidden@127.0.0.1")
    monkeypatch.setenv("HOME", str(tmp_path / "Hidden"))
    sql = "select error(count(*) || ' settings tell') from pg_settings where contains(setting, 'Hidden')"
    assert "Error: 0 settings tell" in refusal(yc, sql)


def test_a_select_opens_no_connection(yc):
    with socket.create_server(("127.0.0.1", 0)) as server:
        refusal(yc, f"from 'http://127.0.0.1:{server.getsockname()[1]}/a.csv'")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    "sql",
    [
        "with recursive r(n) as (select 1 union all select n from r) select count(*) from r",
        "select levenshtein(repeat('a', 1000000), repeat('b', 1000000))",
    ],
)
def test_a_select_is_stopped_in_time(yc, monkeypatch, sql):
    monkeypatch.setattr(select, "SECONDS", 2)
    assert "limit of 2 seconds" in refusal(yc, sql)


@pytest.mark.parametrize(
    "sql", ["select repeat('x', 1000000000)", "select range(200000000)", "from range(length(repeat('x', 1000000000)))"]
)
def test_a_select_is_stopped_before_it_fills_the_memory(yc, monkeypatch, sql):
    monkeypatch.setattr(select, "MEMORY_BYTES", 300_000_000)
    assert "limit of 0.3 GB of memory" in refusal(yc, sql)


@pytest.mark.parametrize(
    ("sql", "limit"),
    [
        ("from source, range(1000000000000)", "1,000 cells"),
        ("select repeat('x', 40000)", "32,767 characters in a cell"),
        ("select repeat('x', 30000) from range(5)", "100,000 characters"),
        ("select " + "1, " * 1001, "1,000 columns"),
        ("select 1" + " " * 100_000, "100,000 characters"),
    ],
    ids=["cells", "cell", "characters", "columns", "text"],
)
def test_a_select_and_its_result_are_limited_in_size(yc, monkeypatch, sql, limit):
    monkeypatch.setattr(select, "RESULT_CELLS", 1000)
    monkeypatch.setattr(select, "RESULT_CHARACTERS", 100_000)
    assert f"limit of {limit}" in refusal(yc, sql)


def records(*lengths, **columns):
    return {"lake": "Blue", "date": "2021-05-01", "species": "LMB", "length_mm": list(lengths)} | columns


@pytest.mark.parametrize("library", [pd, pl])
def test_the_same_name_replaces_a_frame(yc, library):
    study = Study(yc.db)
    assert study.load_frame(library.DataFrame(records(300, 310)), "Spring").is_empty()
    study.load_frame(library.DataFrame(records(250)), "fall", set={"station": "A"})
    study.load_frame(library.DataFrame(records(400, lake="Green", date="2019-06-01")), "spring")
    assert yc.column(LENGTHS) == [250, 400]
    study.load_frame(library.DataFrame(records(300, 310)), "spring")
    assert "Nothing new" in yc("load", ".").err
    assert yc.column(LENGTHS) == [250, 300, 310]
    assert sorted(file.name for file in Path("frames").iterdir()) == ["Spring.parquet", "fall.parquet"]


def test_a_frame_that_fails_changes_nothing(yc):
    study = Study(yc.db)
    wrong = pd.DataFrame(records(320, "31O"))
    with pytest.raises(DataError, match='row 3, column "length_mm": "31O"'):
        study.load_frame(wrong, "a")
    assert not Path("frames").exists()
    study.load_frame(pd.DataFrame(records(300)), "a")
    before = {file: file.read_bytes() for file in Path("frames").iterdir()}
    with pytest.raises(DataError):
        study.load_frame(wrong, "a")
    assert {file: file.read_bytes() for file in Path("frames").iterdir()} == before
    assert study.load_frame(wrong, "a", skip_invalid=True)["row"].to_list() == [3]
    assert yc.column(LENGTHS) == [320]


def test_a_frame_takes_a_select(yc):
    sql = "select * replace (B as length_mm) from source, (select D as B from sheet where rowid = 3)"
    Study(yc.db).load_frame(pl.DataFrame(records(300, 310)), "a", sql=sql)
    assert yc.column(LENGTHS) == [310, 310]


def test_a_frame_never_overwrites_a_file_of_the_users(yc):
    Path("frames").mkdir()
    pl.DataFrame(records(300)).write_parquet("frames/a.parquet")
    with pytest.raises(DataError, match="not written by load_frame"):
        Study(yc.db).load_frame(pl.DataFrame(records(310)), "a")
    assert pl.read_parquet("frames/a.parquet")["length_mm"].to_list() == [300]


@pytest.mark.parametrize(
    "name", ["", "../a", "a/b", "a\\b", "C:a", ".a", "a.", "a*", "NUL", "com1.x", "a" * 61, "a\n", 7, None]
)
def test_a_name_must_be_safe_for_a_file(yc, name):
    with pytest.raises(UsageError):
        Study(yc.db).load_frame(pl.DataFrame(records(300)), name)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("frame", ["a.csv", records(300), pd.Series([1]), pl.LazyFrame(records(300)), None])
def test_only_a_frame_is_taken(yc, frame):
    with pytest.raises(UsageError, match="pandas or polars DataFrame"):
        Study(yc.db).load_frame(frame, "a")


@pytest.mark.parametrize(
    ("frame", "said"), [(pd.DataFrame(), "no columns"), (pl.DataFrame({"a": [[1]]}), "several values")]
)
def test_a_frame_must_be_a_table_of_cells(yc, frame, said):
    with pytest.raises(DataError, match=said):
        Study(yc.db).load_frame(frame, "a")


def test_the_types_of_pandas_keep_their_meaning(yc):
    frame = pd.DataFrame(
        {
            "lake": pd.Categorical(["Blue", "Blue"]),
            "date": pd.to_datetime(["2021-05-01 23:30", "2021-05-02 00:00"]).tz_localize("America/Chicago"),
            "effort_hours": pd.to_timedelta(["90s", "26h"]),
            "species": "LMB",
            "length_mm": [300, "310.5"],
            "weight_g": np.array([400.1, np.nan], np.float32),
            "age": pd.array([None, 3], "Int64"),
            "tag_id": [985120012345678.0, np.nan],
            2021: [pd.NaT, date(2021, 1, 1)],
        }
    )
    Study(yc.db).load_frame(frame.set_index("lake").set_index("date", drop=False, append=True), "a")
    assert yc.cells("select lake, date::varchar, length_mm, weight_g, age, tag_id from catch order by date") == [
        *("Blue", "2021-05-01", 300, 400.1, None, "985120012345678"),
        *("Blue", "2021-05-02", 310.5, None, 3, None),
    ]
    assert yc.column("select effort_minutes from samples order by date") == [1.5, 26 * 60]


def test_the_types_of_polars_keep_their_meaning(yc):
    frame = pl.DataFrame(records(300.0, weight_g=float("nan"), date=datetime(2021, 5, 1), effort=timedelta(minutes=10)))
    Study(yc.db).load_frame(frame.with_columns(pl.col("species").cast(pl.Categorical), notes=None), "a")
    assert yc.cells("select date::varchar, length_mm, weight_g from catch") == ["2021-05-01", 300, None]
    assert yc.value("select effort_minutes from samples") == 10


def test_headers_of_any_form_are_made_distinct_and_row_labels_are_dropped(yc):
    headers = pd.MultiIndex.from_tuples(
        [("lake", ""), ("date", ""), ("species", ""), ("length", "mm"), ("x", 1), ("x", 1)]
    )
    Study(yc.db).load_frame(pd.DataFrame([["Blue", "2021-05-01", "LMB", 300, "a", "b"]], [17], headers), "a")
    assert pl.read_parquet("frames/a.parquet").columns == ["lake", "date", "species", "length mm", "x 1", "x 1 [6]"]
    assert yc.column(LENGTHS) == [300]
