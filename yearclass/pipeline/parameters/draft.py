"""A parameter set while it is being built: its values, each with its origin, and their uncertainty."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from yearclass.pipeline.parameters.evidence import Evidence, Value
from yearclass.schemas.documents import validate
from yearclass.schemas.parameter_set import ParameterSet, digest


@dataclass
class Draft:
    evidence: Evidence
    values: dict[str, Value] = field(default_factory=dict)  # named as in ParameterSet.values
    other: dict[str, Any] = field(default_factory=dict)  # keys of the file that are no parameters
    sd: dict[str, float] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name].value

    def correlate(self, one: str, other: str, r: float) -> None:
        if self.sd.get(one) and self.sd.get(other):
            self.other[f"uncertainty.correlation.{one}.{other}"] = r

    def finished(self) -> ParameterSet:
        recipe = self.evidence.recipe
        content: dict[str, Any] = {"name": recipe.name, "lake": recipe.lake, "species": recipe.species}
        content |= {"simulated": True} if self.evidence.simulated else {}
        numbers = {name if "." in name else f"by_age.{name}": _rounded(one.value) for name, one in self.values.items()}
        spread = {f"uncertainty.sd.{name}": _rounded(sd, 4) for name, sd in self.sd.items() if sd}
        other = {
            name: _rounded(value) if isinstance(value, float | np.ndarray) else value
            for name, value in self.other.items()
        }
        for name, value in (numbers | {"uncertainty.seed": recipe.seed} | spread | other).items():
            *sections, key = name.split(".")
            table = content
            for section in sections:
                table = table.setdefault(section, {})
            table[key] = value
        content["origins"] = {
            name: one.stated().model_dump(exclude_unset=True)
            | {"digest": digest(_rounded(one.value))}
            | ({"se": _rounded(one.se, 4)} if one.se else {})
            for name, one in self.values.items()
        }
        return validate(ParameterSet, content, f'The set "{recipe.name}" cannot be built from these estimates')


def _rounded(value: Any, digits: int = 7) -> Any:
    """The order in which sums were added must not show. It moves a value's 12th digit, and an error's 11th."""
    return [_rounded(one, digits) for one in value] if np.ndim(value) else float(f"{value:.{digits}g}")
