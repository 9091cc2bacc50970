"""Units that a header leaves open or gets wrong. Weights, ages and the species' size tell, and the user is asked."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.evidence import Numbers
from yearclass.pipeline.ingest.mapping.plan import unit_of, units_of
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, other_uses
from yearclass.pipeline.ingest.reading.cells import clean, label
from yearclass.schemas.fields.catch import WEIGHT
from yearclass.schemas.kinds import EFFORTS
from yearclass.schemas.units import UNITS, squash

_LENGTH_UNITS = ("in", "cm", "mm")
_WEIGHT_UNITS = ("lb", "oz", "kg", "g")
_NAMES = {"in": "inches", "lb": "pounds", "oz": "ounces", "g": "grams", "ft": "feet", "m": "metres", "ha": "hectares"}
_POSSIBLE_CONDITION = (0.1, 8)  # Fulton's K of any fish, from eel to puffer
_USUAL_CONDITION = (0.15, 3.5)
_TYPICAL_CONDITION = 1.2
_FEWEST_WEIGHED = 3
_SMALL_SPECIES_MM = 400  # taken as the limit of a species that is not known
_LARGE_SPECIES_MM = 1500  # which a species that is not known may reach
_MANY_SPECIES = 4
_LONGEST_MM = 4000
_USUAL_SHARE_OF_LIMIT = 0.35  # how long a caught fish is, beside the longest of its species
_ADULT_AGE = 4
_LEAST_ADULT_MM = 30
_WHOLE_POUNDS = 0.1  # at most this share of the cells has a fraction
_FRACTION = re.compile(r"[.,]0*[1-9]")
_NEARLY_ALL = 0.9  # of the fish
_FEWEST_GIANTS = 3  # fish longer than their species grows, before the unit is doubted
_SHARE_OF_GIANTS = 0.25


def named_elsewhere(draft: Draft) -> None:
    """A column of units, or a title such as `Lengths in inches`."""
    title = " ".join(cell for row in draft.table.titles for cell in row)
    for name, source in draft.plan.sources.items():
        stored = draft.kind.readable[name].unit
        if not stored or source.unit or len(source.columns) != 1:
            continue
        subject = set(words.words(source.name)) | set(words.words(name.rpartition("_")[0]))
        said = [
            unit for thing, unit in re.findall(r"(\w+?)s? (?:are |is )?in (\w+)", title.casefold()) if thing in subject
        ]
        said += [words.unit_among(title, stored) or ""] if name == "elevation_m" else []
        if said and said[0] in UNITS[stored]:
            draft.take({"units": {name: said[0]}}, f'The unit of "{source.name}" is taken from the title.')
        for column in draft.unused if name not in EFFORTS else ():
            own = set(words.words(column))
            if "units" in own and own - {"units", "of", "measure"} <= subject:
                _from_column(draft, name, source.name, column)


def _from_column(draft: Draft, name: str, measured: str, column: str) -> None:
    units = {text: unit_of(text, draft.kind.readable[name]) for text in evidence.texts(draft.cells(column))}
    cases = [
        {"column": column, "values": [text], "columns": {name: measured}, "units": {name: unit}}
        for text, unit in units.items()
        if unit
    ]
    if len(cases) == len(units) == 1:
        draft.take({"units": cases[0]["units"]})
    elif cases:
        draft.take({"when": cases}, f'The unit of "{measured}" is taken from "{column}"; rows with another have none.')


def is_unsaid(draft: Draft, name: str) -> bool:
    """Whether the field has values, and neither the user, nor their header, nor their cells name a unit."""
    source = draft.plan.sources.get(name)
    if not source or not source.columns or source.unit or not draft.filled(source.columns[0]).any():
        return False
    in_cells = evidence.share(draft.cells(source.columns[0]), lambda text: squash(text)[-1:].isalpha())
    return in_cells <= evidence.MOST


def ask(draft: Draft, name: str, likeliest_first: Sequence[str], is_optional: bool = False) -> None:
    """Asks for a unit that the cells cannot tell. An optional field is not used meanwhile."""
    if not is_unsaid(draft, name):
        return
    source = draft.plan.sources[name]
    measure = name.rpartition("_")[0]
    answers = [Answer(f"it is in {_NAMES.get(unit, unit)}", {"units": {measure: unit}}) for unit in likeliest_first]
    other_field, unused = other_uses(source.columns[0])
    answers = [unused, *answers] if is_optional else [*answers, unused]
    draft.ask(f'"{source.name}" has no unit.', source.columns, [*answers, other_field])


def pounds_and_ounces(draft: Draft) -> None:
    """A column of whole pounds and one of ounces are two parts of one weight."""
    others = [column for column, name in draft.plan.candidate_columns.items() if name == "weight_g"]
    columns = [*draft.columns("weight_g"), *others]
    by_size = {UNITS["g"].get(unit_of(column, WEIGHT) or ""): column for column in columns}
    pounds, ounces = (by_size.get(UNITS["g"][unit]) for unit in ("lb", "oz"))
    if len(columns) == 2 and pounds and ounces and draft.cells(pounds).where(_FRACTION.search).mean() < _WHOLE_POUNDS:
        draft.take({"columns": {"weight_g": [pounds, ounces]}})


def of_fish(draft: Draft) -> None:
    """The units of lengths and weights must suit each other, the species and the ages."""
    name = draft.length
    if name is None and "weight_g" not in draft.plan.map.columns:
        ask(draft, "weight_g", _WEIGHT_UNITS[::-1])
    if name is None or "species" not in draft.plan.fields or draft.kind.readable[name].reported_by_angler:
        return
    fish = _Fish(draft, name)
    as_read = (fish.length_unit or "mm", fish.weight_unit or "g")
    lengths = [as_read[0]] if draft.has_stated_unit(name) else _LENGTH_UNITS
    weights = [as_read[1]] if draft.has_stated_unit("weight_g") or not fish.weighed else _WEIGHT_UNITS
    doubt = fish.doubt(*as_read)
    if not doubt or (len(lengths) == 1 and (len(weights) == 1 or fish.weights_agree(*as_read))):
        return
    if _is_lent_in_vain(draft, fish, *as_read):
        draft.take(fish.entry("mm", as_read[1]), f"The unit of {draft.setting.lent.lenders} does not suit these fish.")
        return
    fitting = [pair for pair in product(lengths, weights) if pair != as_read and fish.are_usual(*pair)]
    if not fitting:  # no unit would mend it, so the values are left to be flagged
        return
    # A header that names a unit is seldom wrong, and two hardly ever are.
    fewest = min(fish.headers_overruled(*pair) for pair in fitting)
    fitting = [pair for pair in fitting if fish.headers_overruled(*pair) == fewest]
    if len(fitting) == 1 and fish.weighed and not fewest and not fish.weights_agree(*as_read):
        draft.take(fish.entry(*fitting[0]), f"Only if {fish.described(*fitting[0])} do the weights suit the lengths.")
        return
    fitting.sort(key=lambda pair: fish.oddness(*pair))
    fitting.insert(0 if fish.may_be_small_fish() or fish.has_giants(fitting[0][0]) else len(fitting), as_read)
    answers = [Answer(fish.described(*pair), fish.entry(*pair), lasting=pair != as_read) for pair in fitting]
    columns = [fish.length_column, *([fish.weight_column] if fish.weight_column and fish.weighed else [])]
    draft.ask(doubt, columns, [*answers, *other_uses(fish.length_column)])


def _is_lent_in_vain(draft: Draft, fish: "_Fish", length: str, weight: str) -> bool:
    """Whether a borrowed unit alone is at fault: the cells speak against it, and there are no weights to blame."""
    is_lent = fish.name in units_of(draft.kind, draft.setting.lent.answers)
    return is_lent and length != "mm" and not fish.weighed and not fish.doubt("mm", weight)


class _Fish:
    """A table's lengths, weights and ages as typed, to be tried under each unit."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.name = name
        self.length_column = draft.plan.sources[name].name
        self.length_unit = draft.plan.sources[name].unit
        self.length = draft.numbers(self.length_column)
        self.length[self.length <= 0] = np.nan
        self.weight_column = draft.column("weight_g")
        self.weight_unit = draft.plan.sources["weight_g"].unit if self.weight_column else None
        single = ~(draft.numbers(draft.column("count")) > 1)
        ratio = draft.numbers(self.weight_column)[single] / self.length[single] ** 3
        self.weighed = bool((ratio > 0).sum() >= _FEWEST_WEIGHED)
        self.ratio = evidence.median(ratio[ratio > 0])
        self.adult = draft.numbers(draft.column("age")) >= _ADULT_AGE
        self.is_community = draft.groups("species").max() >= _MANY_SPECIES  # which are never all large
        self.limit, self.stock_length = _standards(draft)

    def condition(self, length: str, weight: str) -> float:
        return 1e5 * self.ratio * UNITS["g"][weight] / UNITS["mm"][length] ** 3

    def weights_agree(self, length: str, weight: str) -> bool:
        return _POSSIBLE_CONDITION[0] <= self.condition(length, weight) <= _POSSIBLE_CONDITION[1]

    def doubt(self, length: str, weight: str) -> str:
        """What speaks against these units."""
        typical = f"{evidence.median(self.length):g} {length}"
        agree = self.weights_agree(length, weight)
        if self.weighed and not agree:
            columns = f'"{self.length_column}" or "{self.weight_column}"'
            return f"{columns} is in another unit: the weights are impossible for the lengths."
        if self._too_long(length):
            return f'"{self.length_column}" may be in another unit: {typical} would be too long for these fish.'
        if agree and self.weight_unit:
            return ""
        if not self.length_unit and self._would_fit_as_cm(_SMALL_SPECIES_MM):
            return f'"{self.length_column}" has no unit, and {typical} would be tiny for these fish.'
        if self.may_be_small_fish():
            return f'"{self.length_column}" has no unit, and nothing tells how long these species grow.'
        if self._stunted(length):
            return f'"{self.length_column}" may be in another unit: {typical} would be tiny for these ages.'
        return ""

    def are_usual(self, length: str, weight: str) -> bool:
        plump = not self.weighed or _USUAL_CONDITION[0] <= self.condition(length, weight) <= _USUAL_CONDITION[1]
        return plump and not self._too_long(length) and not self._stunted(length)

    def described(self, length: str, weight: str) -> str:
        said = f"lengths are in {_NAMES.get(length, length)}"
        if self.weighed:
            said += f" and weights in {_NAMES.get(weight, weight)}"
        return said

    def entry(self, length: str, weight: str) -> Entry:
        weights = {"weight": weight} if self.weighed else {}
        return {"units": {self.name.removesuffix("_mm"): length} | weights}

    def headers_overruled(self, length: str, weight: str) -> int:
        return (self.length_unit not in (None, length)) + (self.weight_unit not in (None, weight))

    def oddness(self, length: str, weight: str) -> tuple[float, float]:
        """How far the lengths would be from those that are usual for their species, and the weights for the lengths."""
        limits = np.nan_to_num(self.limit, nan=_LARGE_SPECIES_MM)
        share_of_limit = evidence.median(self.length * UNITS["mm"][length] / limits)
        plumpness = self.condition(length, weight) / _TYPICAL_CONDITION if self.weighed else 1
        return abs(np.log(share_of_limit / _USUAL_SHARE_OF_LIMIT)), abs(np.log(plumpness))

    def has_giants(self, unit: str) -> bool:
        return bool((self.length * UNITS["mm"][unit] > self.limit).sum() >= _FEWEST_GIANTS)

    def may_be_small_fish(self) -> bool:
        """Of species that are not known, 90 may be the millimetres of a minnow or the centimetres of a pike."""
        nothing_tells = not (self.length_unit or self.weighed or self.is_community or np.isfinite(self.limit).any())
        return (
            nothing_tells and self._would_fit_as_cm(_LARGE_SPECIES_MM) and not self._would_fit_as_cm(_SMALL_SPECIES_MM)
        )

    def _too_long(self, unit: str) -> bool:
        relative = self.length * UNITS["mm"][unit] / np.nan_to_num(self.limit, nan=_LONGEST_MM)
        more_than_slips = max(_FEWEST_GIANTS, _SHARE_OF_GIANTS * np.isfinite(relative).sum())
        return evidence.median(relative) > 1 or bool((relative > 1).sum() >= more_than_slips)

    def _would_fit_as_cm(self, limit_if_unknown: float) -> bool:
        """Whether nearly all the fish would be possible if the lengths were centimetres."""
        relative = self.length * UNITS["mm"]["cm"] / np.nan_to_num(self.limit, nan=limit_if_unknown)
        known = relative[np.isfinite(relative)]
        return bool(len(known)) and bool(np.quantile(known, _NEARLY_ALL) <= 1)

    def _stunted(self, unit: str) -> bool:
        """Inches under a header of cm leave old fish below stock length. In mm only the absurd is doubted."""
        least = np.nan_to_num(self.stock_length, nan=_LEAST_ADULT_MM) if unit == "cm" else _LEAST_ADULT_MM
        relative = (self.length * UNITS["mm"][unit] / least)[self.adult]
        return len(relative) >= _FEWEST_WEIGHED and evidence.median(relative) < 1


def _standards(draft: Draft) -> tuple[Numbers, Numbers]:
    """Each row's longest possible length, and its stock length; NaN for a species that is not known."""
    column = draft.column("species")
    source = draft.plan.sources.get("species")
    for_all_rows = source.value if source else None
    texts = draft.cells(column).texts if column else [for_all_rows or ""]
    codes = headers.codes_of(draft.kind, draft.plan.map, "species")
    names = [label(clean(text) or "?") for text in texts]
    names = [draft.plan.map.species_names.get(name) or codes.get(name.casefold(), name) for name in names]
    known = [draft.setting.species[name] for name in names]
    rows = draft.cells(column).index if column else np.zeros(draft.height, int)
    limits = np.array([species.max_length_mm or np.nan for species in known])
    stock_lengths = np.array([species.sizes_mm[0] if species.sizes_mm else np.nan for species in known])
    return limits[rows], stock_lengths[rows]
