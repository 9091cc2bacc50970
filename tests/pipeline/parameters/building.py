"""Building a set with overrides that leave one rule to be seen."""

import tomllib

from tests.support import BASS

CURVE = {"linf_mm": 500, "k": 0.4, "t0": 0}
PLAIN = CURVE | {"length_cv": 0, "catchable_mm": 0, "crowding": 0}
FIXED = PLAIN | {"fishing_mortality": 0.3, "natural_mortality": 0.5}


def build(lakes, lake, overrides, *options, species=BASS):
    """The set as its file has it."""
    given = [word for name, value in overrides.items() for word in ("--override", f"{name}={value}")]
    lakes("params", "build", "set", "--lake", lake, "--species", species, *given, *options)
    return tomllib.loads(lakes("params", "export", "set").out)


def rates_of(found):
    return found["by_age"]["fishing_mortality"][0], found["by_age"]["natural_mortality"][0]
