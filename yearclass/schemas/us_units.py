"""US units for what is stored in metric ones: by a value's unit, or by the ending of its name."""

import re

_POUNDS = 1 / 0.45359237  # in a kilogram
ACRES = 1 / 0.40468564224  # in a hectare
_INCHES = 1 / 25.4
_FEET = 1 / 0.3048
MILES = 1 / 1.609344  # in a kilometre

# Each with what to multiply by.
BY_UNIT = {
    "mm": ("in", _INCHES),
    "mm/day": ("in/day", _INCHES),
    "g": ("lb", _POUNDS / 1000),
    "kg": ("lb", _POUNDS),
    "m": ("ft", _FEET),
    "fish/ha": ("fish/acre", 1 / ACRES),
    "kg/ha": ("lb/acre", _POUNDS / ACRES),
    "fish/km": ("fish/mile", 1 / MILES),
    "kg/km": ("lb/mile", _POUNDS / MILES),
    "fish/100 m2": ("fish/1,000 ft2", 0.9290304),
}
_ENDING = re.compile(r"(?<!_per)_(mm|kg|g|m)(?=$|=|_low$|_high$|_change|_chance|_net_|_relative_)")
_RATIOS = ("_change", "_chance", "_sensitivity")


def of_name(name: str) -> tuple[str, float]:
    """`yield_kg` is `yield_lb`, times 2.2. Its relative change is renamed too, but stays as it is."""
    found = _ENDING.search(name)
    if not found or name[: found.end()].endswith("_half_m"):
        return name, 1
    unit, factor = BY_UNIT[found[1]]
    renamed = f"{name[: found.start()]}_{unit}{name[found.end() :]}"
    return renamed, 1 if any(part in name for part in _RATIOS) else factor


def of_stratum(stratum: str) -> str:
    """`length_mm=254` is `length_in=10`."""
    return re.sub(r"_mm=([\d.]+)", lambda found: f"_in={round(float(found[1]) * _INCHES, 2):g}", stratum)
