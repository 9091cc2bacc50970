"""What a user should know beside a run's numbers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from yearclass.schemas.notes import Note
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.reasons import Reason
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
_IGNORED = {"yield": Reason.YIELD_MODELS_IGNORE_CROWDING, "size-structure": Reason.SIZE_MODEL_IGNORES_CROWDING}


class Advice(NamedTuple):
    misfits: list[Note]  # where the set misses its lake's surveys
    remarks: list[Note]  # on the scenarios, and on what the model ignores


class _Change(NamedTuple):
    """Of one outcome from the baseline, as a share."""

    usual: float
    at_half_m: float


def before(model: str, parameters: ParameterSet, scenarios: Sequence[Scenario]) -> Advice:
    notes = [note for scenario in scenarios for note in _on_scenario(parameters, scenario)]
    if parameters.growth.responds and model in _IGNORED:
        notes.append(Note(_IGNORED[model]))
    remarks = {note.encoded(): note for note in notes}  # several scenarios may give the same
    return Advice(misfit.notes(parameters), list(remarks.values()))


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


def _on_scenario(parameters: ParameterSet, scenario: Scenario) -> Iterator[Note]:
    fishery = parameters.fishery
    shortest = scenario.min_length
    if shortest and shortest <= fishery.catchable_mm:
        yield Note(Reason.LIMIT_PROTECTS_NOTHING, figures={"scenario": scenario.name})
    if shortest and parameters.by_age.length_mm and shortest > parameters.by_age.length_mm[-1]:
        yield Note(Reason.LIMIT_ABOVE_OLDEST, figures={"scenario": scenario.name})
    if scenario.bag and parameters.origin("fishery.kept_per_trip").origin == "assumed":
        yield Note(Reason.KEPT_PER_TRIP_ASSUMED, figures={"kept": fishery.kept_per_trip})
    if scenario.closed:
        share = 1 - open_share(scenario.closed, fishery.effort_by_month)
        reason = Reason.CLOSURE if fishery.effort_by_month else Reason.CLOSURE_OF_EVEN_EFFORT
        yield Note(reason, figures={"season": scenario.closed, "share": share})
