"""What a user should know beside a run's numbers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.rules import open_share
from yearclass.schemas.scenario import Scenario, is_reversed
from yearclass.simulators import misfit

_DECIDING = {
    "total_yield_kg": "yield",
    "yield_kg": "yield",
    "final_large_fish": "large fish",
    "large_fish": "large fish",
    "final_number": "numbers",
}
_IGNORED = {
    "yield": "Botsford's and Beverton and Holt's forms ignore crowding and the early loss of fast growers. "
    "Botsford's also takes the year's catch at its start, and Beverton and Holt's has no deaths after release.",
    "size-structure": "The model size-structure ignores crowding. Judge a rule by the model production.",
}


class Advice(NamedTuple):
    misfits: list[str]  # where the set misses its lake's surveys
    remarks: list[str]  # on the scenarios, and on what the model ignores


class _Change(NamedTuple):
    """Of one outcome from the baseline, as a share."""

    usual: float
    at_half_m: float


def before(model: str, parameters: ParameterSet, scenarios: Sequence[Scenario]) -> Advice:
    lines = [line for scenario in scenarios for line in _on_scenario(parameters, scenario)]
    if parameters.growth.responds and model in _IGNORED:
        lines.append(_IGNORED[model])
    remarks = list(dict.fromkeys(lines))
    return Advice(misfit.warnings(parameters), remarks)


def on_half_m(results: pl.DataFrame) -> list[str]:
    """A decision turns on M where a gain in yield or in large fish becomes a loss, or the other way about."""
    outcomes = results.filter(pl.col("year").is_null(), pl.col("age").is_null(), stratum="all")
    lines = []
    for (scenario,), rows in outcomes.group_by("scenario", maintain_order=True):
        changes = _deciding_changes(rows)
        if not changes:
            continue
        turns = any(is_reversed(change.usual, change.at_half_m) for change in changes.values())
        verdict = "The decision turns on M: tag fish to measure it." if turns else "The decision does not turn on M."
        phrases = [
            f"{label} {change.at_half_m:+z.0%} (against {change.usual:+z.0%})" for label, change in changes.items()
        ]
        lines.append(f'At half the assumed M, "{scenario}" changes {", ".join(phrases)}. {verdict}')
    return lines


def _deciding_changes(rows: pl.DataFrame) -> dict[str, _Change]:
    """Of one scenario, by label. Numbers decide only where there is nothing else."""
    value = dict(rows.select("quantity", "value").rows())
    changes = {
        label: _Change(value[f"{name}_change"], value[f"{name}_change_at_half_m"])
        for name, label in _DECIDING.items()
        if f"{name}_change" in value and f"{name}_change_at_half_m" in value
    }
    if len(changes) > 1:
        changes.pop("numbers", None)
    return changes


def _on_scenario(parameters: ParameterSet, scenario: Scenario) -> Iterator[str]:
    fishery = parameters.fishery
    shortest = scenario.min_length
    if shortest and shortest <= fishery.catchable_mm:
        yield f'"{scenario.name}" protects next to nothing: in this set anglers keep no fish that short (catchable_mm).'
    if shortest and parameters.by_age.length_mm and shortest > parameters.by_age.length_mm[-1]:
        yield f'"{scenario.name}" is above the mean length of the oldest fish, so almost none may be kept.'
    if scenario.bag and parameters.origin("fishery.kept_per_trip").origin == "assumed":
        yield (
            f"The bag limit rests on an assumption: that an angler keeps {fishery.kept_per_trip:g} of these fish a "
            "trip. Load creel interviews, or build with --override kept_per_trip=…."
        )
    if scenario.closed:
        share = 1 - open_share(scenario.closed, fishery.effort_by_month)
        even = "" if fishery.effort_by_month else ", assuming all days are fished alike (set effort_by_month)"
        yield f"Closing {scenario.closed} stops {share:.0%} of the fishing{even}. None of it moves to other days."
