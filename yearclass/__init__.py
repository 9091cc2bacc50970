"""From a season's fisheries records to estimates in SQL and simulated regulations.

The names in `__all__` are the Python interface; every module is internal. Each is imported when first used,
so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from yearclass.errors import DataError, UsageError

if TYPE_CHECKING:
    from yearclass.calculators import (
        chapman,
        depletion,
        length_weight,
        removal,
        schnabel,
        simulate,
        survival,
        von_bertalanffy,
    )
    from yearclass.study import Study

__all__ = [
    "DataError",
    "Study",
    "UsageError",
    "chapman",
    "depletion",
    "length_weight",
    "removal",
    "schnabel",
    "simulate",
    "survival",
    "von_bertalanffy",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'yearclass' has no attribute {name!r}")
    return getattr(import_module("yearclass.study" if name == "Study" else "yearclass.calculators"), name)
