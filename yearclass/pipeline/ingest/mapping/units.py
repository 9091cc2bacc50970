"""Units that a header leaves open or gets wrong. Weights, ages and the species' size tell, and the user is asked."""

import re
from itertools import product

import numpy as np

from yearclass.pipeline.ingest.mapping import evidence, headers, words
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.evidence import Numbers
from yearclass.pipeline.ingest.mapping.plan import unit_of
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry
from yearclass.pipeline.ingest.reading.cells import clean, label
from yearclass.schemas.fields.catch import WEIGHT
from yearclass.schemas.kinds import LENGTHS
from yearclass.schemas.units import UNITS, squash

_LENGTH_UNITS = ("in", "cm", "mm")
_WEIGHT_UNITS = ("lb", "oz", "kg", "g")
_NAMES = {"in": "inches", "lb": "pounds", "oz": "ounces", "g": "grams"}
_POSSIBLE_CONDITION = (0.1, 8)  # Fulton's K of any fish, from eel to puffer
_USUAL_CONDITION = (0.15, 3.5)
_FEWEST_WEIGHED = 3
_SMALL_SPECIES_MM = 400  # taken as the limit of a species that is not known
_LONGEST_MM = 4000
_ADULT_AGE = 4
_LEAST_ADULT_MM = 30
_WHOLE_POUNDS = 0.1  # at most this share of the cells has a fraction
_FRACTION = re.compile(r"[.,]0*[1-9]")
_NEARLY_ALL = 0.9  # of the fish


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
        if said and said[0] in UNITS[stored]:
            draft.take({"units": {name: said[0]}}, f'The unit of "{source.name}" is taken from the title.')
        for column in draft.unused:
            own = set(words.words(column))
            if "units" in own and own - {"units", "of", "measure"} <= subject:
                _from_column(draft, name, source.name, column)


def _from_column(draft: Draft, name: str, measured: str, column: str) -> None:
    """Each row's unit may even tell its field, as `net nights` does for an effort."""
    names = [name, *(one for one in draft.kind.readable if one.startswith("effort") and name.startswith("effort"))]
    cases = []
    for text in evidence.texts(draft.cells(column)):
        said = [(one, unit_of(text, draft.kind.readable[one])) for one in names]
        if found := next(((one, unit) for one, unit in said if unit), None):
            cases.append({"column": column, "values": [text], "columns": {found[0]: measured}, "units": dict([found])})
    if len(cases) == len(evidence.texts(draft.cells(column))) == 1:
        draft.take({"columns": cases[0]["columns"], "units": cases[0]["units"]})
    elif cases:
        draft.take({"when": cases}, f'The unit of "{measured}" is taken from "{column}"; rows with another have none.')


def pounds_and_ounces(draft: Draft) -> None:
    """A column of whole pounds and one of ounces are two parts of one weight."""
    columns = [
        *draft.columns("weight_g"),
        *(one for one, name in draft.plan.candidate_columns.items() if name == "weight_g"),
    ]
    by_size = {UNITS["g"].get(unit_of(one, WEIGHT) or ""): one for one in columns}
    pounds, ounces = (by_size.get(UNITS["g"][unit]) for unit in ("lb", "oz"))
    if len(columns) == 2 and pounds and ounces and draft.cells(pounds).where(_FRACTION.search).mean() < _WHOLE_POUNDS:
        draft.take({"columns": {"weight_g": [pounds, ounces]}})


def sizes(draft: Draft) -> None:
    name = draft.length
    if name is None or "species" not in draft.plan.fields or draft.kind.readable[name].reported_by_angler:
        return
    fish = _Fish(draft, name)
    as_read = (fish.length_unit or "mm", fish.weight_unit or "g")
    lengths = [as_read[0]] if draft.has_stated_unit(name) else _LENGTH_UNITS
    weights = [as_read[1]] if draft.has_stated_unit("weight_g") or not fish.weighed else _WEIGHT_UNITS
    doubt = fish.doubt(*as_read)
    if not doubt or (len(lengths) == 1 and (len(weights) == 1 or fish.weights_agree(*as_read))):
        return
    fitting = [pair for pair in product(lengths, weights) if pair != as_read and fish.are_usual(*pair)]
    if not fitting:  # no unit would mend it, so the values are left to be flagged
        return
    # A header that names a unit is seldom wrong, and two hardly ever are.
    overruled = {
        pair: sum(unit not in (None, own) for unit, own in zip((fish.length_unit, fish.weight_unit), pair, strict=True))
        for pair in fitting
    }
    fitting = [pair for pair in fitting if overruled[pair] == min(overruled.values())]
    answers = [Answer(fish.described(*pair), fish.entry(*pair)) for pair in fitting]
    answers.append(Answer(f"{fish.described(*as_read)} all the same", fish.entry(*as_read), lasting=False))
    columns = [fish.length_column]
    if fish.weighed:
        columns.append(fish.weight_column or "")
    draft.ask(doubt, columns, answers)


class _Fish:
    """A table's lengths, weights and ages as typed, to be tried under each unit."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.name = name
        self.length_column = draft.plan.sources[name].name
        self.length_unit = draft.plan.sources[name].unit
        self.length = draft.numbers(self.length_column)
        self.length[self.length <= 0] = np.nan
        self.weight_column, self.weight_unit = _weights(draft)
        self.stores_weight = "weight_g" in draft.plan.sources
        single = ~(draft.numbers(draft.column("count")) > 1)
        ratio = draft.numbers(self.weight_column)[single] / self.length[single] ** 3
        self.weighed = bool((ratio > 0).sum() >= _FEWEST_WEIGHED)
        self.ratio = evidence.median(ratio[ratio > 0])
        self.adult = draft.numbers(draft.column("age")) >= _ADULT_AGE
        self.limit, self.stock_length = _standards(draft)

    def condition(self, length: str, weight: str) -> float:
        return 1e5 * self.ratio * UNITS["g"][weight] / UNITS["mm"][length] ** 3

    def weights_agree(self, length: str, weight: str) -> bool:
        return _POSSIBLE_CONDITION[0] <= self.condition(length, weight) <= _POSSIBLE_CONDITION[1]

    def doubt(self, length: str, weight: str) -> str:
        """What speaks against these units."""
        typical = f"{evidence.median(self.length):g} {length}"
        agree = self.weights_agree(length, weight)
        if self.weighed and not agree and (self.stores_weight or not self.length_unit):
            columns = f'"{self.length_column}" or "{self.weight_column}"'
            return f"{columns} is in another unit: the weights are impossible for the lengths."
        if self._too_long(length):
            return f'"{self.length_column}" may be in another unit: {typical} would be too long for these fish.'
        if agree and self.weight_unit:
            return ""
        if not self.length_unit and self._all_tiny():
            return f'"{self.length_column}" has no unit, and {typical} would be tiny for these fish.'
        if self._stunted(length):
            return f'"{self.length_column}" may be in another unit: {typical} would be tiny for these ages.'
        return ""

    def are_usual(self, length: str, weight: str) -> bool:
        plump = not self.weighed or _USUAL_CONDITION[0] <= self.condition(length, weight) <= _USUAL_CONDITION[1]
        return plump and not self._too_long(length) and not self._stunted(length)

    def described(self, length: str, weight: str) -> str:
        said = f"lengths are in {_NAMES.get(length, length)}"
        if self.weighed and self.stores_weight:
            said += f" and weights in {_NAMES.get(weight, weight)}"
        return said

    def entry(self, length: str, weight: str) -> Entry:
        weights = {"weight": weight} if self.weighed and self.stores_weight else {}
        return {"units": {self.name.removesuffix("_mm"): length} | weights}

    def _too_long(self, unit: str) -> bool:
        return evidence.median(self.length * UNITS["mm"][unit] / np.nan_to_num(self.limit, nan=_LONGEST_MM)) > 1

    def _all_tiny(self) -> bool:
        """Whether nearly all the fish would be possible if the lengths were centimetres."""
        relative = self.length * UNITS["mm"]["cm"] / np.nan_to_num(self.limit, nan=_SMALL_SPECIES_MM)
        known = relative[np.isfinite(relative)]
        return bool(len(known)) and bool(np.quantile(known, _NEARLY_ALL) <= 1)

    def _stunted(self, unit: str) -> bool:
        """Inches under a header of cm leave old fish below stock length. In mm only the absurd is doubted."""
        least = np.nan_to_num(self.stock_length, nan=_LEAST_ADULT_MM) if unit == "cm" else _LEAST_ADULT_MM
        relative = (self.length * UNITS["mm"][unit] / least)[self.adult]
        return len(relative) >= _FEWEST_WEIGHED and evidence.median(relative) < 1


def _weights(draft: Draft) -> tuple[str | None, str | None]:
    """The column of weights and its unit, even where this kind of record stores none."""
    if "weight_g" in draft.kind.readable:
        column = draft.column("weight_g")
        return column, draft.plan.sources["weight_g"].unit if column else None
    found = [one for one in draft.unused if words.points_to(one, WEIGHT)[0] == words.Strength.STRONG]
    return (found[0], unit_of(found[0], WEIGHT)) if found else (None, None)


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
    limits = np.array([one.max_length_mm or np.nan for one in known])
    return limits[rows], np.array([one.sizes_mm[0] if one.sizes_mm else np.nan for one in known])[rows]


def unsaid(draft: Draft) -> None:
    """Says which units were taken for granted."""
    for name, source in draft.plan.sources.items():
        unit = draft.kind.readable[name].unit
        if (
            name in (*LENGTHS, "weight_g", "effort_minutes", "area_ha")
            and len(source.columns) == 1
            and not source.unit
            and draft.filled(source.name).any()
        ):
            draft.notes.append(f'"{source.name}" has no unit; taken as {unit}. If not, pass --unit {name}=UNIT.')


def has_own_units(draft: Draft, column: str) -> bool:
    """Whether its cells say it themselves, as `12 ft` does."""
    return evidence.share(draft.cells(column), lambda text: squash(text)[-1:].isalpha()) > evidence.MOST
