"""Telling what a parameter set, or a run of a simulator, assumes."""

from yearclass.messages import log
from yearclass.report.sections.scenarios import in_force
from yearclass.report.units import Units
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.simulators.run import Run


def tell_of_set(parameters: ParameterSet, in_full: bool) -> None:
    assumed = parameters.assumed()
    if assumed and in_full:
        values = parameters.values()
        lines = [f"{name}{_equals(values[name])}: {basis}" for name, basis in assumed.items()]
        log.warning("\n  ".join(["Assumed, not measured:", *lines]))
    elif assumed:
        log.warning(f"Assumed, not measured: {', '.join(assumed)}.")
    names_by_caution: dict[str, list[str]] = {}
    for name in parameters.values():
        if cautions := parameters.origin(name).all_cautions():
            words = " ".join(f"{caution.text} {caution.mend}".strip() for caution in cautions)
            names_by_caution.setdefault(words, []).append(name)
    for words, names in names_by_caution.items():
        log.warning(f"Caution on {', '.join(names)}: {words}")


def tell_of_run(run: Run) -> None:
    given = run.parameters
    if given.origin("fishery.min_length_mm").origin == "assumed":
        log.warning(
            "No regulation is known for this stock, so the baseline assumes none. If a rule is in force, these "
            "results are wrong: give it under [[regulations]] in study.toml, and rebuild the set."
        )
    elif rules := in_force(given, Units()):
        log.warning(f"The baseline is the rule in force: {rules}.")
    tell_of_set(given, in_full=False)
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
