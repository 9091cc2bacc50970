"""A parameter set while it is being built: its values, each with its origin, and their uncertainty."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from yearclass.pipeline.parameters.evidence import Evidence, Value
from yearclass.schemas.documents import validate
from yearclass.schemas.parameter_set import ParameterSet, digest
from yearclass.simulators.stock import Stock, nominal


@dataclass
class Draft:
    evidence: Evidence
    values: dict[str, Value] = field(default_factory=dict)  # named as in ParameterSet.values
    other: dict[str, Any] = field(default_factory=dict)  # keys of the file that are no parameters
    sd: dict[str, float] = field(default_factory=dict)  # of the draws, named as under [uncertainty]

    def __getitem__(self, name: str) -> Any:
        return self.values[name].value

    def correlate(self, one: str, other: str, r: float) -> None:
        if self.sd.get(one) and self.sd.get(other):
            self.other[f"uncertainty.correlation.{one}.{other}"] = r

    def stock(self, rules: dict[str, Any] | None = None) -> Stock:
        """The model as far as it is built, for one recruit. `rules` take the place of those in force."""
        ones = np.ones(len(self["length_mm"]))
        unknown = dict.fromkeys(("by_age.number", "by_age.fishing_mortality", "by_age.natural_mortality"), ones)
        changed = {f"fishery.{name}": value for name, value in (rules or {}).items()}
        return nominal(self._validated(_nested({"name": "draft"} | unknown | self._numbers() | self.other | changed)))

    def finished(self) -> ParameterSet:
        recipe = self.evidence.recipe
        top: dict[str, Any] = {"name": recipe.name, "lake": recipe.lake, "species": recipe.species}
        top |= {"simulated": True} if self.evidence.simulated else {}
        spread = {f"uncertainty.sd.{name}": _rounded(sd, 4) for name, sd in self.sd.items() if sd}
        content = _nested(top | self._numbers() | {"uncertainty.seed": recipe.seed} | spread | self.other)
        content["origins"] = {
            name: one.stated().model_dump(exclude_unset=True)
            | {"digest": digest(_rounded(one.value))}
            | ({"se": _rounded(one.se, 4)} if one.se else {})
            for name, one in self.values.items()
        }
        return self._validated(content)

    def _numbers(self) -> dict[str, Any]:
        """The values under their keys in the file. A name without a section is that of a list by age."""
        return {name if "." in name else f"by_age.{name}": _rounded(one.value) for name, one in self.values.items()}

    def _validated(self, content: dict[str, Any]) -> ParameterSet:
        name = self.evidence.recipe.name
        return validate(ParameterSet, content, f'The set "{name}" cannot be built from these estimates')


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


def _rounded(value: Any, digits: int = 7) -> Any:
    """The order in which sums were added must not show. It moves a value's 12th digit, and an error's 11th."""
    if np.ndim(value):
        return [_rounded(one, digits) for one in value]
    return float(f"{value:.{digits}g}")
