"""Between the fields of the page of regulations, in the reader's units, and the keys of rules and overrides."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from yearclass.errors import UsageError
from yearclass.report.units import Units
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.rules import RuleKeys

FIELDS = {
    "min_length": "Minimum length",
    "max_length": "Maximum length",
    "slot": "Protected slot",
    "harvest_slot": "Harvest slot",
    "bag": "Bag limit",
    "closed": "Closed season",
}
_LENGTHS = ("min_length", "max_length", "slot", "harvest_slot")


class Assumption(NamedTuple):
    override: str
    key: str  # in a parameter set
    label: str
    unit: str = ""


class AssumptionField(NamedTuple):
    """An assumption as the page shows it."""

    name: str
    label: str
    typed: str  # the user's own value, if any
    value: str = ""  # in the set
    basis: str = ""


ASSUMPTIONS = (
    Assumption("natural_mortality", "natural_mortality", "Natural mortality, M"),
    Assumption("catchable_mm", "fishery.catchable_mm", "Anglers keep fish from", "mm"),
    Assumption("crowding", "growth.crowding", "Full length lost to crowding", "proportion"),
    Assumption("release_mortality", "fishery.release_mortality", "Released fish that die", "proportion"),
    Assumption("kept_per_trip", "fishery.kept_per_trip", "Fish kept by an angler a trip"),
)


def rule(form: Mapping[str, str], prefix: str, units: Units) -> dict[str, Any]:
    """A length without a unit is in the page's."""
    typed: dict[str, Any] = {name: text for name in FIELDS if (text := form.get(f"{prefix}{name}", "").strip())}
    length_unit, _ = units.of("mm")
    for name in _LENGTHS:
        if name in typed and not re.search(r'[a-z"]$', typed[name].lower()):
            typed[name] += length_unit
    if typed.get("bag", "").isdecimal():
        typed["bag"] = int(typed["bag"])
    return typed


def as_fields(keys: RuleKeys | None, units: Units) -> dict[str, str]:
    _, factor = units.of("mm")
    limits = {name: getattr(keys, name) for name in FIELDS if keys and getattr(keys, name) is not None}
    for name in limits.keys() & _LENGTHS:
        ends = limits[name] if isinstance(limits[name], tuple) else (limits[name],)
        limits[name] = "-".join(f"{round(mm * factor, 2):g}" for mm in ends if mm)
    return {name: str(value) for name, value in limits.items()}


def overrides(form: Mapping[str, str], stored: dict[str, float], units: Units) -> dict[str, float]:
    """Those of the stock's stored set, unless the page says otherwise. An emptied field takes one back."""
    values = dict(stored)
    for assumption in ASSUMPTIONS:
        if assumption.override not in form:
            continue
        values.pop(assumption.override, None)
        if text := form[assumption.override].strip():
            try:
                typed = float(text.replace(",", "."))
            except ValueError:
                raise UsageError(f"“{assumption.label}” needs a number, not “{text}”.") from None
            _, factor = units.of(assumption.unit)
            values[assumption.override] = round(typed / factor, 9)
    return values


def assumption_fields(
    parameters: ParameterSet | None, changed: dict[str, float], units: Units
) -> list[AssumptionField]:
    return [_field(assumption, parameters, changed, units) for assumption in ASSUMPTIONS]


def _field(
    assumption: Assumption, parameters: ParameterSet | None, changed: dict[str, float], units: Units
) -> AssumptionField:
    unit, factor = units.of(assumption.unit)
    label = f"{assumption.label} ({unit})" if unit else assumption.label
    typed = f"{changed[assumption.override] * factor:g}" if assumption.override in changed else ""
    if not parameters:
        return AssumptionField(assumption.override, label, typed)
    value = parameters.values()[assumption.key]
    if isinstance(value, list):
        value = value[-1]  # at the oldest age
    origin = parameters.origin(assumption.key)
    basis = "Yours." if origin.origin == "override" else f"{origin.origin.capitalize()}. {origin.basis}"
    return AssumptionField(assumption.override, label, typed, f"{value * factor:.3g}", basis)
