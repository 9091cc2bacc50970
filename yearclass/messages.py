"""What a study tells its user, through the logger `yearclass`."""

from __future__ import annotations

import logging
from typing import TYPE_CHECKING

from yearclass.errors import listing, plural

if TYPE_CHECKING:
    from yearclass.pipeline.ingest.outcome import Outcome
    from yearclass.schemas.parameter_set import ParameterSet
    from yearclass.simulators.run import Run

log = logging.getLogger("yearclass")
PROGRESS = logging.DEBUG
DETAIL = logging.INFO - 5
STALE = "The estimates are stale: records or settings have changed since they were made. Run `yearclass estimate`."
_MOST_FILES = 25
_MOST_NAMES = 12


def progress(step: str) -> None:
    log.log(PROGRESS, step)


def tell_load(outcome: Outcome, stored: bool) -> None:
    for one in outcome.loaded[:_MOST_FILES]:
        aside = f", {one.rejected:,} {'set aside' if stored else 'with errors'}" if one.rejected else ""
        log.log(DETAIL, f"{one.where}: {plural(one.rows, 'row')} of {one.kind}{aside}")
        for line in (f"Columns: {one.mapping}.", *one.notes):
            log.log(DETAIL, f"  {line}")
    if rest := outcome.loaded[_MOST_FILES:]:
        log.log(DETAIL, f"And {plural(len(rest), 'more file')}; `yearclass loads` lists them.")
        for line in list(dict.fromkeys(line for one in rest for line in one.notes))[:_MOST_FILES]:
            log.log(DETAIL, f"  {line}")
    lists = {
        "Settings read from": outcome.settings,
        "Passed over, as no records": outcome.passed_over,
        "Nothing new in": outcome.unchanged,
    }
    for what, names in lists.items():
        if names:
            log.log(DETAIL, f"{what}: {listing(names, _MOST_NAMES)}.")
    for line in outcome.notes:
        log.log(DETAIL, line)
    for line in outcome.warnings[:_MOST_FILES]:
        log.warning(line)
    if unshown := outcome.warnings[_MOST_FILES:]:
        log.warning(f"And {len(unshown)} more; `yearclass loads` lists the loads.")
    headings = {
        "error": "Set aside, in the table rejected_rows:" if stored else "Errors:",
        "suspect": "Suspect values, left out of the estimates until you `yearclass accept` them (table data_flags):",
        "repeat": "Counted twice until you delete the rows or run `yearclass count-once` (table repeated_rows):",
    }
    for weight, heading in headings.items():
        for number, line in enumerate(outcome.messages(weight)):
            log.warning(f"  {line}" if number else f"{heading}\n  {line}")
    if outcome.messages("error") and not stored:
        log.warning(outcome.advice)
    rows = plural(sum(one.rows for one in outcome.loaded), "row")
    log.info(f"Loaded {rows}." if stored else f"Checked: {rows} would load. Nothing was stored.")


def tell_assumed(parameters: ParameterSet, in_full: bool) -> None:
    assumed = parameters.assumed()
    if assumed and in_full:
        values = parameters.values()
        lines = [f"{name}{_equals(values[name])}: {basis}" for name, basis in assumed.items()]
        log.warning("\n  ".join(["Assumed, not measured:", *lines]))
    elif assumed:
        log.warning(f"Assumed, not measured: {', '.join(assumed)}.")
    doubtful: dict[str, list[str]] = {}
    for name in parameters.values():
        if caution := parameters.origin(name).basis.partition("Caution: ")[2]:
            doubtful.setdefault(caution, []).append(name)
    for caution, names in doubtful.items():
        log.warning(f"Caution on {', '.join(names)}: {caution}")


def tell_run(run: Run) -> None:
    from yearclass.report.formats import Units
    from yearclass.report.lake.scenarios import in_force

    given = run.parameters
    if given.origin("fishery.min_length_mm").origin == "assumed":
        log.warning(
            "No regulation is known for this stock, so the baseline assumes none. If a rule is in force, these "
            "results are wrong: give it under [[regulations]] in study.toml, and rebuild the set."
        )
    elif rules := in_force(given, Units()):
        log.warning(f"The baseline is the rule in force: {rules}.")
    tell_assumed(given, in_full=False)
    if given.simulated:
        log.warning(f"{given.lake} is simulated.")
    if given.per_1000_recruits or run.model == "yield":
        log.warning("Numbers and weights are per 1,000 recruits of age 1, not for the whole lake.")
    for line in (f"Recruitment is {run.recruitment}.", *run.warnings):
        log.warning(line)


def _equals(value: float | list[float]) -> str:
    """A single value to three digits, and nothing for a list by age."""
    if isinstance(value, list):
        return ""
    rounded = float(f"{value:.3g}")
    return f" = {rounded:g}"
