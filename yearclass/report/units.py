"""Numbers in the reader's units, rounded to what their precision supports."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from yearclass.errors import choose
from yearclass.schemas import us_units

_BARE = ("percent", "K", "exponent", "ln ratio", "R2", "")
_ROUNDING = 1e-6  # limits so near their value are no interval


@dataclass(frozen=True)
class Units:
    us: bool = False

    @classmethod
    def named(cls, name: str) -> "Units":
        return cls(choose(name, ("metric", "us"), "choice of units") == "us")

    def of(self, unit: str) -> tuple[str, float]:
        """The unit to show in place of a stored one, and what to multiply by."""
        if unit == "proportion":
            return "%", 100
        return us_units.of_unit(unit) if self.us else (unit, 1)

    def amount(
        self, value: float, unit: str, low: float | None = None, high: float | None = None, in_table: bool = False
    ) -> str:
        """Such as `4,900 fish (4,300 to 5,600)`. A table shows three digits at least."""
        name, factor = self.of(unit)
        value *= factor
        low, high = (None if limit is None else limit * factor for limit in (low, high))
        places = _places(value, low, high)
        if in_table:
            places = max(places, _places(value, None, None))
        text = _fixed(value, places) + _suffix(name)
        if low is None or low == high:
            return text
        if high is None:
            return f"{text} (at least {_fixed(low, places)}, no upper limit)"
        return f"{text} ({_fixed(low, places)} to {_fixed(high, places)})"

    def estimate(self, row: Mapping[str, Any], in_table: bool = False) -> str:
        if row["estimate"] is None:
            return "not estimable"
        return self.amount(row["estimate"], row["unit"], row["ci_low"], row["ci_high"], in_table)


def _suffix(unit: str) -> str:
    if unit in _BARE:
        return ""
    return unit if unit == "%" else f" {unit}"


def _places(value: float, low: float | None, high: float | None) -> int:
    """The last digit shown is a tenth to a whole of the nearer limit's distance; without limits, the third."""
    limits = [limit for limit in (low, high) if limit is not None and limit != value]
    reach = min((abs(value - limit) for limit in limits), default=0)
    if reach > abs(value) * _ROUNDING:
        return -math.floor(math.log10(min(reach, abs(value) or reach) / 3))
    return 2 - math.floor(math.log10(abs(value))) if value else 0


def _fixed(value: float, places: int) -> str:
    if value and not round(value, places):  # a limit near zero is not zero
        places = min(-math.floor(math.log10(abs(value))), places + 1)
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}"
