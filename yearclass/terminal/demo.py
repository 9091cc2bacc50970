"""The demonstration: the sample data, run from end to end, and a short account of it."""

import logging
import shutil
import sys
from pathlib import Path

from yearclass.database.estimates import with_notes
from yearclass.database.files import opened
from yearclass.errors import quoted
from yearclass.messages import PROGRESS, log
from yearclass.report.sections.findings import findings
from yearclass.report.units import Units
from yearclass.schemas.methods import ACROSS_LAKES
from yearclass.study import Study
from yearclass.terminal import digests
from yearclass.terminal.session import show, wrapped
from yearclass.workflow import new_study, whole_run

_LAKE = "Simulated Lake"
_SPECIES = "Largemouth Bass"
_TOPIC_WIDTH = 14  # columns


def demo(folder: Path, db: Path) -> None:
    def steps_only(record: logging.LogRecord) -> bool:
        return record.levelno in (PROGRESS, logging.INFO)

    new_study.copy_sample_data(folder)
    log.info(f'Copied the sample data to "{folder}".')
    study = Study(db)
    log.addFilter(steps_only)
    try:
        whole_run.analyse(folder, db)
        name = study.list_params().filter(lake=_LAKE, species=_SPECIES)["parameter_set"][0]
        results = study.simulate("production", name, scenarios=[{"min_length": "14in"}, {"slot": "12-15in"}])
        index = study.report(folder / "report")
    finally:
        log.removeFilter(steps_only)

    show(f"\n{_SPECIES} in {_LAKE}: simulated records, with 95% intervals\n")
    with opened(db) as database:
        estimates = with_notes(database, f"lake = ? and method not in {ACROSS_LAKES}", _LAKE)
    for finding in findings(estimates, Units()):
        if finding.topic in ("Abundance", "Survival", "Growth", "Exploitation"):
            show(wrapped(f"{finding.topic:<{_TOPIC_WIDTH}}{finding.text} {finding.caution}", " " * _TOPIC_WIDTH))
    for row in study.query("select * from estimates where method = 'petersen' and stratum = 'all'").to_dicts():
        text = f"About {Units().estimate(row)} in {row['lake']}, from one marking run and one recapture run."
        show(wrapped(f"{'Petersen':<{_TOPIC_WIDTH}}{text}", " " * _TOPIC_WIDTH))
    show("\nProjection over 10 years\n")
    digests.comparison(results, ("total_yield_kg", "final_large_fish"))
    recruitment = study.query("select recruitment from simulation_runs order by run_id desc limit 1").item()
    assumed = study.params(name).filter(origin="assumed")["name"].unique(maintain_order=True)
    show(wrapped(f"\nRecruitment is {recruitment}. Assumed, not measured: {', '.join(assumed)}."))
    is_off_the_path = Path(sys.argv[0]).stem == "yearclass" and not shutil.which("yearclass")
    program = sys.argv[0] if is_off_the_path else "yearclass"
    show(f'\nOpen "{index}" in a browser. Then try:')
    for command in (
        """query "select lake, year, abundance from abundance where method = 'preferred' order by all\"""",
        f"params show {name}",
        f"simulate production --params {name} --min-length 16in",
    ):
        show(f"  {quoted(program)} {command} --db {quoted(db)}")
    show(f"  {quoted(program)} init my-study")
