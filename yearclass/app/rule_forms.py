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
    for name in _LENGTHS:
        if name in typed and not re.search(r'[a-z"]$', typed[name].lower()):
            typed[name] += units.of("mm")[0]
    return typed | ({"bag": int(typed["bag"])} if typed.get("bag", "").isdecimal() else {})


def as_fields(keys: RuleKeys | None, units: Units) -> dict[str, str]:
    factor = units.of("mm")[1]
    given = {name: getattr(keys, name) for name in FIELDS if keys and getattr(keys, name) is not None}
    for name in given.keys() & _LENGTHS:
        ends = given[name] if isinstance(given[name], tuple) else (given[name],)
        given[name] = "-".join(f"{round(mm * factor, 2):g}" for mm in ends if mm)
    return {name: str(value) for name, value in given.items()}


def overrides(form: Mapping[str, str], stored: dict[str, float], units: Units) -> dict[str, float]:
    """Those of the stock's stored set, unless the page says otherwise. An emptied field takes one back."""
    found = dict(stored)
    for one in (one for one in ASSUMPTIONS if one.override in form):
        found.pop(one.override, None)
        if text := form[one.override].strip():
            try:
                typed = float(text.replace(",", "."))
            except ValueError:
                raise UsageError(f"“{one.label}” needs a number, not “{text}”.") from None
            _, factor = units.of(one.unit)
            found[one.override] = round(typed / factor, 9)
    return found


def shown(given: ParameterSet | None, changed: dict[str, float], units: Units) -> list[dict[str, str]]:
    rows = []
    for one in ASSUMPTIONS:
        unit, factor = units.of(one.unit)
        label = f"{one.label} ({unit})" if unit else one.label
        row = {"name": one.override, "label": label, "value": "", "basis": ""}
        row["typed"] = f"{changed[one.override] * factor:g}" if one.override in changed else ""
        if given:
            value = given.values()[one.key]
            row["value"] = f"{(value[-1] if isinstance(value, list) else value) * factor:.3g}"
            origin = given.origin(one.key)
            row["basis"] = "Yours." if origin.origin == "override" else f"{origin.origin.capitalize()}. {origin.basis}"
        rows.append(row)
    return rows
