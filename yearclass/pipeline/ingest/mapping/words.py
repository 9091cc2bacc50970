"""The words inside a header, and the field that they point to."""

import re
import unicodedata
from collections.abc import Collection
from enum import IntEnum
from functools import cache, lru_cache
from itertools import pairwise

from yearclass.schemas.fields import Field
from yearclass.schemas.kinds import READABLE
from yearclass.schemas.units import UNITS

_SPELLINGS = {
    "number": "num no nbr nr n numb nos numbers",
    "count": "cnt ct counts",
    "quantity": "qty",
    "frequency": "freq",
    "total": "tot ttl totals",
    "length": "len lgth lngth lgt lg lengths lenght",
    "weight": "wt wgt wght weights",
    "age": "ages",
    "species": "spp sp spec spcs specie",
    "standard": "std",
    "sample": "samp sampled sampling samples",
    "station": "stn sta",
    "location": "loc",
    "impoundment": "impd",
    "capture": "cap captured",
    "recapture": "recap recaps recaptured recaptures",
    "mark": "marks marking",
    "clip": "clips clipped finclip",
    "applied": "apply",
    "individuals": "ind indiv individual",
    "estimated": "est estimate",
    "annulus": "ann anu",
    "radius": "rad",
    "distance": "dist",
    "elevation": "elev",
    "gauge": "gage",
    "average": "avg ave",
    "maximum": "max",
    "temperature": "temp",
    "electrofishing": "ef efishing efish electroshocking electro",
    "effort": "eff",
    "shock": "shocking shocked shocker",
    "pedal": "peddle",
    "seconds": "sec secs",
    "minutes": "mins minute",
    "hours": "hr hrs hour",
    "time": "tim",
    "year": "yr",
    "anglers": "angler fishers",
    "persons": "person",
    "cars": "car",
    "vehicles": "vehicle",
    "trailers": "trailer",
    "harvested": "harvest harv kept keep killed retained",
    "release": "released rel",
    "stocked": "stock stocking stockings",
    "complete": "completed",
    "start": "started starting",
    "stop": "stopped",
    "pull": "pulled",
    "lift": "lifted",
    "id": "identifier",
    "units": "unit uom",
}
_USUAL = {short: word for word, shorts in _SPELLINGS.items() for short in shorts.split()}
_FILLER = frozenset({"of", "the", "or", "at", "in", "to", "a", "for", "and", "fish", "y", "1"})
# With one of these beside its clue, a header is about something else: `Net length`, `Tag number`, `Mean weight`.
_OTHER_THINGS = frozenset(
    """net mesh reach site station transect section gear boat shoreline stream water lake wetted width depth area
    gonad liver stomach prey egg eggs head gape girth fin otolith scale spine radius annulus increment
    mean average median maximum upper sd se cv percent pct per rate ratio cpue log ln predicted relative standard back
    calculated bc difference error precision fork temperature secchi conductivity latitude longitude utm volts amps
    pulse tag pit floy id code type color colour name date time day days year month season week hours
    sample survey project permit page line row record file photo vial envelope card box crew anglers nets traps rods
    pass run set haul trip party interview length weight age sex species target loss lost recapture
    entered entry modified update updated edited processed excised birth hatch note notes comment comments units
    class group stage structure reader method quality confidence rank order serial""".split()  # noqa: SIM905
)
_UNIT_WORDS = frozenset(word for units in UNITS.values() for word in units if len(word) > 1)
_TIME_UNITS = {"s": "seconds", "min": "minutes", "h": "hours"}
_LONGEST_WORD = 40


class Strength(IntEnum):
    NONE = 0
    WEAK = 1  # a clue among words that are not known
    STRONG = 2  # every word is accounted for


@lru_cache(maxsize=10_000)
def words(header: str) -> tuple[str, ...]:
    """`Number_recap(sameyear)` gives number, recapture, sameyear; `STARTHH` gives start, hh."""
    text = re.sub(r" \[\d+\]$", "", unicodedata.normalize("NFKC", header))
    text = text.replace("#", " number ").replace("%", " percent ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    found = re.findall(r"\d+|[^\W\d_]+", text.casefold())
    return tuple(_USUAL.get(part, part) for word in found for part in _split(word) or [word])


@lru_cache(maxsize=100_000)
def _split(word: str) -> tuple[str, ...]:
    """The fewest known words that were run together in it; none where that cannot be."""
    if word in _vocabulary():
        return (word,)
    if len(word) >= _LONGEST_WORD:
        return ()
    starts = [n for n in range(2, len(word) - 1) if word[:n] in _vocabulary()]
    splits = [(word[:n], *rest) for n in starts if (rest := _split(word[n:]))]
    return min(splits, key=len, default=())


@cache
def _vocabulary() -> frozenset[str]:
    own = re.findall(r"\w+", " ".join(f"{field.clues} {field.beside}" for field in READABLE))
    return frozenset({*own, *_USUAL, *_SPELLINGS, *_FILLER, *_OTHER_THINGS, *_UNIT_WORDS})


def has_clue(header: str) -> bool:
    """Whether any of its words could point to a field. Most cells of data have none, which spares asking each field."""
    return any(word in _vocabulary() or word in _TIME_UNITS for word in words(header))


def points_to(header: str, field: Field) -> tuple[Strength, int]:
    """How surely, and by which of the field's clues."""
    if field.adds_up and ("fish", "number") in pairwise(words(header)):  # `Number of fish` counts; `Fish number` names
        return Strength.NONE, 0
    return _points_to(header, field.clues, field.beside, field.unit or "")


@lru_cache(maxsize=100_000)
def _points_to(header: str, clues: str, beside: str, unit: str) -> tuple[Strength, int]:
    own = set(words(header))
    if unit == "min":
        own |= {word for short, word in _TIME_UNITS.items() if short in own}
    phrases = [set(phrase.split()) for phrase in clues.split(",") if phrase]
    ranks = [rank for rank, phrase in enumerate(phrases) if phrase <= own]
    if not ranks:
        return Strength.NONE, 0
    rest = own.difference(*(phrases[rank] for rank in ranks), _FILLER, beside.split(), UNITS.get(unit, {}))
    if rest & (_OTHER_THINGS | _UNIT_WORDS):
        return Strength.NONE, 0
    return (Strength.WEAK if rest else Strength.STRONG), ranks[0]


def is_other_thing(header: str, but: Collection[str] = ()) -> bool:
    return bool(_OTHER_THINGS.intersection(words(header)).difference(but))


def unit_among(header: str, stored: str) -> str | None:
    """The one unit of this kind that the header names. The `in` of `Length in mm` is none."""
    found = [word for word in words(header) if word in UNITS[stored]]
    if len(found) > 1 or (found == ["in"] and words(header)[-1] != "in"):
        found = [word for word in found if word != "in"]
    return found[0] if len({UNITS[stored][word] for word in found}) == 1 else None
