"""Chooses which reports to write, and writes them."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from yearclass import messages, outputs
from yearclass.database import state
from yearclass.database.connection import Database, sql
from yearclass.errors import DataError, UsageError, choose, plural
from yearclass.report.formats import pages
from yearclass.report.gather import questions
from yearclass.report.gather.lakes import Gatherer, is_stale, years_of
from yearclass.report.sections import overview
from yearclass.report.sections.outline import document
from yearclass.report.units import Units

MOST_PAGES = 6  # of single species, where none is named
_FEW_SPECIES = 2
_LAKES_AT_ONCE = 200  # which bounds the memory


@dataclass(frozen=True)
class Wanted:
    lake: str | None = None
    species: str | None = None
    year: int | None = None
    units: str | None = None
    charts: str | None = None


def leading_stocks(db: Database) -> pl.DataFrame:
    """Every lake and species with estimates, those with most behind them first."""
    return db.frame(sql("report/stocks"))


def write(db: Database, out: Path, wanted: Wanted) -> Path:
    units = Units.named(wanted.units or state.settings(db).units)
    charts = wanted.charts and choose(wanted.charts, ("png", "svg", "pdf"), "kind of chart file")
    if not db.value("select estimated_at is not null from study"):
        raise DataError("There is nothing to report yet.")
    stocks = leading_stocks(db)
    named = {"lake": state.find_lake(db, wanted.lake)} if wanted.lake else {}
    named |= {"species": state.find_species(db, wanted.species, named.get("lake"))} if wanted.species else {}
    lakes = [named["lake"]] if wanted.lake else stocks.filter(True, **named)["lake"].unique().sort().to_list()
    if out.suffix.lower() in (".docx", ".xlsx"):
        return _write_file(db, out, lakes, named.get("species"), wanted.year, units)

    out.mkdir(parents=True, exist_ok=True)
    pages.remove_others(out, stocks)
    estimated_at = db.value("select epoch(estimated_at) from study")
    current = {page for page in out.glob("*.html") if page.stat().st_mtime >= estimated_at}
    with_fish = [lake for lake in lakes if lake in stocks["lake"]]
    with_year = [lake for lake in with_fish if wanted.lake or not wanted.year or wanted.year in years_of(db, lake)]
    written = _write_lakes(db, out, with_year, wanted.year, units)
    if len(chosen := _stock_pages(db, stocks.filter(True, **named), wanted)):
        from yearclass.report.gather.stocks import write_stocks  # matplotlib is slow to import

        written += write_stocks(db, out, chosen, units, charts)
    index = _write_overview(db, out, stocks, units, current | set(written))
    first = written[0] if wanted.lake and written else index
    if stocks.is_empty():
        messages.log.warning("The study has no fish yet. Put your files in its folder, or fill in the templates.")
    messages.log.info(f'Wrote the overview and {plural(len(written), "page")}: open "{first}".')
    return index


def _stock_pages(db: Database, stocks: pl.DataFrame, wanted: Wanted) -> pl.DataFrame:
    """The stocks that get a page with every chart, besides their place in the lake's report."""
    if wanted.species or (wanted.lake and (wanted.charts or len(stocks) <= _FEW_SPECIES)):
        return stocks
    if wanted.lake:
        return stocks.join(db.frame("select lake, species from parameter_sets"), on=["lake", "species"], how="semi")
    return stocks.head(MOST_PAGES)


def _write_lakes(db: Database, out: Path, lakes: list[str], year: int | None, units: Units) -> list[Path]:
    written: list[Path] = []
    for start in range(0, len(lakes), _LAKES_AT_ONCE):
        gatherer = Gatherer(db, lakes[start : start + _LAKES_AT_ONCE], units)
        for at, lake in enumerate(lakes[start : start + _LAKES_AT_ONCE], start + 1):
            messages.progress(f"Writing {gatherer.names.lake(lake)} ({at} of {len(lakes)})")
            if year or years_of(db, lake):
                written.append(pages.write_lake(document(gatherer.lake_year(lake, year)), lake, year, out))
    return written


def _write_overview(db: Database, out: Path, stocks: pl.DataFrame, units: Units, current: set[Path]) -> Path:
    """Links only to the `current` pages."""

    def address(lake: str) -> str | None:
        of_lake = sorted(page for page in current if pages.is_of_lake(page, lake))
        return of_lake[-1].name if of_lake else None

    names = state.names(db)
    details = [
        (f"{species} in {names.lake(lake)}", page.name)
        for lake, species in stocks.select("lake", "species").sort("lake", "species").rows()
        if (page := out / f"{pages.page_name(lake, species)}.html") in current
    ]
    return pages.write(
        "overview.html",
        out / "index.html",
        **overview.attention(db.frame(sql("report/attention")), names, state.settings(db), units, address),
        questions=overview.open_questions(questions.of_study(db)),
        details=details,
        waters=stocks["lake"].n_unique(),
        species=stocks["species"].n_unique(),
        loads=db.frame(sql("report/loads")),
        problems=db.frame(sql("report/flags")),
        stale=is_stale(db),
    )


def _write_file(db: Database, out: Path, lakes: list[str], species: str | None, year: int | None, units: Units) -> Path:
    if len(lakes) != 1:
        raise UsageError(f'"{out.name}" can hold the report of one lake. Name it with --lake.')
    if out.exists() and out.stat().st_size and not outputs.is_unedited_report(out, db.path):
        raise DataError(
            f'"{out}" is not a report as it was written, and is left as it is. Name another file, or delete it.'
        )
    report = document(Gatherer(db, lakes, units).lake_year(lakes[0], year), species)
    out.parent.mkdir(parents=True, exist_ok=True)
    if out.suffix.lower() == ".docx":
        from yearclass.report.formats import word

        outputs.write_tables({out: partial(word.write, report, units.us)}, db.path)
    else:
        from yearclass.report.formats import workbook

        outputs.write_tables({out: partial(workbook.write, report)}, db.path)
    messages.log.info(f'Wrote "{out}".')
    return out
