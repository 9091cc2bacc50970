"""US units for what is stored in metric ones: by a value's unit, or by the ending of its name."""

import re
from typing import NamedTuple


class Conversion(NamedTuple):
    name: str  # the new name of a unit, or of a column
    factor: float  # what to multiply by


_POUNDS = 1 / 0.45359237  # in a kilogram
_ACRES = 1 / 0.40468564224  # in a hectare
_INCHES = 1 / 25.4
_FEET = 1 / 0.3048
_MILES = 1 / 1.609344  # in a kilometre

BY_UNIT = {
    "mm": Conversion("in", _INCHES),
    "mm/day": Conversion("in/day", _INCHES),
    "g": Conversion("lb", _POUNDS / 1000),
    "kg": Conversion("lb", _POUNDS),
    "m": Conversion("ft", _FEET),
    "fish/ha": Conversion("fish/acre", 1 / _ACRES),
    "kg/ha": Conversion("lb/acre", _POUNDS / _ACRES),
    "fish/km": Conversion("fish/mile", 1 / _MILES),
    "kg/km": Conversion("lb/mile", _POUNDS / _MILES),
    "fish/100 m2": Conversion("fish/1,000 ft2", 0.9290304),
}
_IN_PROSE = BY_UNIT | {"ha": Conversion("acres", _ACRES), "km": Conversion("miles", _MILES)}
_PLACES_IN_PROSE = {"mm": 1, "g": 2, "ha": 1, "km": 2}
_ENDING = re.compile(r"(?<!_per)_(mm|kg|g|m)(?=$|=|_low$|_high$|_change|_chance|_net_|_relative_)")
_RATIOS = ("_change", "_chance", "_sensitivity")


def of_unit(unit: str) -> Conversion:
    return BY_UNIT.get(unit, Conversion(unit, 1))


def of_name(name: str) -> Conversion:
    """`yield_kg` is `yield_lb`, times 2.2. Its relative change is renamed too, but stays as it is."""
    ending = _ENDING.search(name)
    if not ending or name[: ending.end()].endswith("_half_m"):
        return Conversion(name, 1)
    unit, factor = BY_UNIT[ending[1]]
    renamed = f"{name[: ending.start()]}_{unit}{name[ending.end() :]}"
    return Conversion(renamed, 1 if any(part in name for part in _RATIOS) else factor)


def of_stratum(stratum: str) -> str:
    """`length_mm=254` is `length_in=10`."""
    return re.sub(r"_mm=([\d.]+)", lambda length: f"_in={round(float(length[1]) * _INCHES, 2):g}", stratum)


def in_prose(amount: float, unit: str) -> str:
    """254 mm is `10 in`."""
    name, factor = _IN_PROSE[unit]
    return f"{round(amount * factor, _PLACES_IN_PROSE[unit]):,g} {name}"
