"""A parameter set while it is being built: its values, each with its origin, and their uncertainty."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from yearclass.pipeline.parameters.evidence import Evidence, Value
from yearclass.schemas.documents import validate
from yearclass.schemas.parameter_set import ParameterSet, digest
from yearclass.simulators.stock import Stock, nominal

# The significant digits that a file keeps.
_VALUE_DIGITS = 7
_ERROR_DIGITS = 4


@dataclass
class Draft:
    evidence: Evidence
    values: dict[str, Value] = field(default_factory=dict)  # named as in ParameterSet.values
    other: dict[str, Any] = field(default_factory=dict)  # keys of the file that are no parameters
    sd: dict[str, float] = field(default_factory=dict)  # of the draws, named as under [uncertainty]

    def __getitem__(self, name: str) -> Any:
        return self.values[name].value

    def correlate(self, first: str, second: str, r: float) -> None:
        if self.sd.get(first) and self.sd.get(second):
            self.other[f"uncertainty.correlation.{first}.{second}"] = r

    def stock(self, rules: dict[str, Any] | None = None) -> Stock:
        """The model as far as it is built, for one recruit. `rules` take the place of those in force."""
        ones = np.ones(len(self["length_mm"]))
        unknown = dict.fromkeys(("by_age.number", "by_age.fishing_mortality", "by_age.natural_mortality"), ones)
        changed = {f"fishery.{name}": value for name, value in (rules or {}).items()}
        content = _nested({"name": "draft"} | unknown | self._numbers() | self.other | changed)
        return nominal(self._validated(content))

    def finished(self) -> ParameterSet:
        recipe = self.evidence.recipe
        top: dict[str, Any] = {"name": recipe.name, "lake": recipe.lake, "species": recipe.species}
        if self.evidence.simulated:
            top["simulated"] = True
        spread = {f"uncertainty.sd.{name}": _rounded(sd, _ERROR_DIGITS) for name, sd in self.sd.items() if sd}
        content = _nested(top | self._numbers() | {"uncertainty.seed": recipe.seed} | spread | self.other)
        content["origins"] = {name: _origin(parameter) for name, parameter in self.values.items()}
        return self._validated(content)

    def _numbers(self) -> dict[str, Any]:
        """The values under their keys in the file. A name without a section is that of a list by age."""
        numbers = {}
        for name, parameter in self.values.items():
            key = name if "." in name else f"by_age.{name}"
            numbers[key] = _rounded(parameter.value)
        return numbers

    def _validated(self, content: dict[str, Any]) -> ParameterSet:
        name = self.evidence.recipe.name
        return validate(ParameterSet, content, f'The set "{name}" cannot be built from these estimates')


def _origin(parameter: Value) -> dict[str, Any]:
    """Its table under [origins]."""
    origin = parameter.stated().model_dump(exclude_unset=True)
    origin["digest"] = digest(_rounded(parameter.value))
    if parameter.se:
        origin["se"] = _rounded(parameter.se, _ERROR_DIGITS)
    return origin


def _nested(flat: dict[str, Any]) -> dict[str, Any]:
    """The tables of a file, from keys such as `growth.k`."""
    content: dict[str, Any] = {}
    for name, value in flat.items():
        *sections, key = name.split(".")
        table = content
        for section in sections:
            table = table.setdefault(section, {})
        table[key] = _rounded(value) if isinstance(value, float | np.ndarray) else value
    return content


def _rounded(value: Any, digits: int = _VALUE_DIGITS) -> Any:
    """The order in which sums were added must not show. It moves a value's 12th digit, and an error's 11th."""
    if np.ndim(value):
        return [_rounded(number, digits) for number in value]
    return float(f"{value:.{digits}g}")
