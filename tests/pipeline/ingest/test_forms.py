"""One file saved in many forms gives the same stored rows; a damaged one never gives a traceback."""

import csv
import io
import random
from datetime import date
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter

from tests.support import SIMULATED, write

pytestmark = pytest.mark.thorough

TABLES = {"electrofishing": "catch"} | {
    kind: kind for kind in ("tag_returns", "creel_counts", "creel_interviews", "scale_readings", "water_levels")
}
ALIASES = {
    "lake": "Water Body",
    "species": "Spp",
    "length_mm": "Total Length (mm)",
    "weight_g": "Wt_g",
    "recapture": "Recap",
    "tag_id": "Tag #",
    "elevation_m": "Elev (m)",
}
DATES = [
    "%Y-%m-%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y%m%d",
    "%Y-%m-%d 00:00:00",
    "serial",
    "split",
]


def sample_rows(kind):
    with (SIMULATED / f"simulated_{kind}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [row | {"lake": "Lac Désiré"} for row in rows[:: len(rows) // 40]]


def respelled(rows, rng, comma):
    """The same records in other words."""
    style = rng.choice(DATES)
    missing = rng.choice(["", "NA", ".", "n/a", "-", " "])
    words = dict(zip(("yes", "no"), rng.choice([("Y", "N"), ("TRUE", "FALSE"), ("1", "0")]), strict=True))
    words["Largemouth Bass"] = rng.choice(["LMB", "largemouth bass", "Micropterus salmoides"])
    case = rng.choice([str, str.upper, str.title])
    pad = rng.choice(["", " "])
    aliases = rng.choice([{}, ALIASES])
    for row in rows:
        day = date.fromisoformat(row["date"])
        row = dict(row)
        if style == "split":
            del row["date"]
            row |= {"year": str(day.year), "month": str(day.month), "day": str(day.day)}
        elif style == "serial":
            row["date"] = str((day - date(1899, 12, 30)).days)
        else:
            row["date"] = day.strftime(style)
        cells = {}
        for name, text in row.items():
            header = case(aliases.get(name, name)) + pad
            decimal_mark = "," if comma and name != "date" else "."
            cell = words.get(text, text).replace(".", decimal_mark)
            cells[header] = pad + (cell or missing)
        yield cells


def resave(rows, rng, name):
    form = rng.choice([",", ";", "\t", "|", "xlsx", "parquet"])
    rows = list(respelled(rows, rng, comma=form in (";", "\t") and rng.random() < 0.7))
    if form == "parquet":
        pl.DataFrame(rows).write_parquet(f"{name}.parquet")
        return f"{name}.parquet"
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    lines.insert(rng.randrange(2, len(lines)), rng.choice([[], [""] * 4]))
    title = rng.choice([[], [["Spring survey 2021"], []]])
    footnote = rng.choice([[], [[], ["* lengths are total lengths"]]])
    lines = title + lines + footnote
    if form == "xlsx":
        with xlsxwriter.Workbook(f"{name}.xlsx") as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(lines):
                sheet.write_row(number, 1, line)
        return f"{name}.xlsx"
    text = io.StringIO()
    trailing = rng.choice([[], ["", ""]])
    csv.writer(
        text,
        delimiter=form,
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(line + trailing for line in lines)
    Path(f"{name}.csv").write_bytes(
        text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman"]))
    )
    return f"{name}.csv"


@pytest.mark.parametrize("kind", TABLES)
def test_every_form_gives_the_same_rows(yc, kind):
    rows = sample_rows(kind)
    rng = random.Random(kind)
    stored = f"select * exclude (load_id, source_row) from {TABLES[kind]} order by source_row"
    pl.DataFrame(rows).write_csv("clean.csv")
    yc("load", "clean.csv")
    wanted = yc.rows(stored)
    assert len(wanted) == len(rows)
    for number in range(1, 11):
        yc("unload", number)
        yc("load", resave(rows, rng, f"form{number}"))
        assert yc.rows(stored) == wanted


@pytest.mark.parametrize("kind", TABLES)
def test_damage_never_gives_a_traceback(yc, kind):
    rng = random.Random(kind)
    codes = set()
    yc("load", write("seed.csv", "lake,date,elevation_m", "Other,2021-05-01,100"))
    for number in range(15):
        path = Path(resave(sample_rows(kind), rng, f"damaged{number}"))
        data = bytearray(path.read_bytes())
        for _ in range(rng.choice([1, 3, 30])):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 40])] = rng.choice(
                [b"", b'"', b",", b"\n", b"\0", b"9" * 30, rng.randbytes(2)]
            )
        path.write_bytes(data[: rng.choice([None, None, rng.randrange(len(data))])])
        codes.add(yc("check", path, code=None).code)
    assert 1 in codes and codes <= {0, 1}
