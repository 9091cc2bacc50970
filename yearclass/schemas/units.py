"""Units that files may use, as multiples of the unit that is stored."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=10_000)
def squash(text: str) -> str:
    """A name without its case, spaces and punctuation: `Total Length (mm)` gives `totallengthmm`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().replace("#", "number"))


def _spelled(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_LENGTH = _spelled(
    {
        "mm millimeters millimetres": 1,
        "cm centimeters centimetres": 10,
        "m meters metres": 1000,
        "in inch inches": 25.4,
        "ft feet foot": 304.8,
    }
)
_FAR = _spelled({"km kilometers kilometres": 1000, "mi mile miles": 1609.344})
_TIME = _spelled({"min mins minutes mmss": 1, "s sec secs seconds": 1 / 60, "h hr hrs hour hours": 60})
_AREA = _spelled({"m2 sqm": 1, "ft2 sqft": 0.09290304, "ha hectares": 1e4, "ac acres": 4046.8564224})

# Keyed by the stored unit.
UNITS: dict[str, dict[str, float]] = {
    "mm": _LENGTH,
    "m": {word: size / 1000 for word, size in _LENGTH.items()} | _FAR | {"100m": 100},
    "g": _spelled(
        {"g gm gr gram grams": 1, "kg kilograms": 1000, "oz ounces": 28.349523125, "lb lbs pounds": 453.59237}
    ),
    "min": _TIME,
    "h": {word: size / 60 for word, size in _TIME.items()},
    "nights": _spelled({"nights netnights night days": 1, "h hr hrs hours": 1 / 24}),
    "lifts": _spelled({"lifts lift netlifts": 1}),
    "hauls": _spelled({"hauls haul tows tow": 1}),
    "m2": _AREA | {"100m2": 100},
    "ha": {word: size / 1e4 for word, size in _AREA.items()},
}
