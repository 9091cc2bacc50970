"""What the rules that were tried would do, and what that rests on."""

from collections.abc import Iterator

from yearclass.report import wording
from yearclass.report.document import Block, Column, Heading, Interval, Paragraph, number, table
from yearclass.report.lake_records import Row, Scenarios
from yearclass.report.units import Units
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.scenario import is_reversed

# Each under its name in a run over years, and in one at equilibrium.
_OUTCOMES = {
    "Yield": ("total_yield_kg", "yield_kg"),
    "Fish kept": ("total_catch", "catch"),
    "Large fish": ("final_large_fish", "large_fish"),
}
# The values whose cautions bear on a change.
_SUBJECTS = {
    "growth.linf_mm": "Growth",
    "length_weight.b": "Weights",
    "fishing_mortality": "Mortality",
    "natural_mortality": "Mortality",
}


def outcomes(tried: Scenarios, name: str, ending: str = "_change") -> dict[str, Row]:
    rows = {row["quantity"]: row for row in tried.results.filter(scenario=name).iter_rows(named=True)}
    return {label: rows[key + ending] for label, keys in _OUTCOMES.items() for key in keys if key + ending in rows}


def rule_name(tried: Scenarios, name: str, units: Units) -> str:
    return wording.as_sentence(wording.rules(tried.keys[name], units) or name)


def section(tried: Scenarios, units: Units) -> Iterator[Block]:
    yield Heading("What a change of rules would do", 2)
    yield from changes(tried, units)
    yield Paragraph(" ".join(assumptions(tried.parameters, units) + on_half_m(tried, units)), "This rests on:")
    for doubt in doubts(tried, units):
        yield Paragraph(doubt, is_caution=True)


def changes(tried: Scenarios, units: Units) -> list[Block]:
    rows = []
    for name in tried.keys:
        found = outcomes(tried, name)
        rows.append(
            [rule_name(tried, name, units), *(cell for label in _OUTCOMES for cell in _percent(found.get(label)))]
        )
    columns = [Column("Rule")]
    for label in _OUTCOMES:
        columns += [Column(f"{label} (%)", 0, True), Column("90% band", 0, True)]
    span = f"over {tried.years} years" if tried.years else "once the stock has settled"
    large = tried.parameters.fishery.large_mm
    note = f"Large fish are those of {wording.length(large, units)} or more at the end." if large else ""
    return table(f"Change from the rules in force, {span}.", columns, rows, note)


def _percent(row: Row | None) -> tuple[float | None, Interval]:
    shares = [row[name] if row else None for name in ("value", "low", "high")]
    value, low, high = (None if share is None else 100 * share for share in shares)
    return value, Interval(low, high)


def in_force(given: ParameterSet, units: Units) -> str:
    fishery = given.fishery
    keys = {"min_length": fishery.min_length_mm or None, "max_length": fishery.max_length_mm, "slot": fishery.slot_mm}
    return wording.rules(keys | {"bag": fishery.bag, "closed": fishery.closed or None}, units)


def assumptions(given: ParameterSet, units: Units) -> list[str]:
    def how(name: str) -> str:
        return {"assumed": "assumed", "estimated": "estimated", "override": "given"}[given.origin(name).origin]

    fishery = given.fishery
    ages = given.by_age
    lines = [f"Rules in force: {in_force(given, units) or 'none'} ({how('fishery.min_length_mm')})."]
    if ages.fishing_mortality and ages.natural_mortality:
        rates = f"F = {ages.fishing_mortality[-1]:.2f} and M = {ages.natural_mortality[-1]:.2f}"
        origin = how("natural_mortality").replace("assumed", "divided by assumption, without tags")
        lines.append(f"{rates} ({origin}).")
    lines.append(
        f"Anglers keep fish from {wording.length(fishery.catchable_mm, units)} ({how('fishery.catchable_mm')})."
    )
    lines.append(f"{fishery.release_mortality:.0%} of released fish die ({how('fishery.release_mortality')}).")
    if given.growth.crowding:
        lines.append(f"Growth slows as fish accumulate ({how('growth.crowding')}).")
    return lines


def on_half_m(tried: Scenarios, units: Units) -> list[str]:
    turning = []
    halved = {name: outcomes(tried, name, "_change_at_half_m") for name in tried.keys}
    for name, half in halved.items():
        for label, row in outcomes(tried, name).items():
            other = half[label]["value"] if label in half and label != "Fish kept" else row["value"]
            if is_reversed(row["value"], other):
                change = number(100 * other, 0, signed=True)
                turning.append(
                    f"{label.lower()} would change by {change}% under the {rule_name(tried, name, units).lower()}"
                )
    if turning:
        return [f"The decision turns on M: at half of it, {wording.joined(turning)}."]
    if any(halved.values()):
        return ["At half that M, no gain in yield or large fish becomes a loss, nor the reverse."]
    return []


def doubts(tried: Scenarios, units: Units) -> list[str]:
    given = tried.parameters
    subjects: dict[str, str] = {}  # of each caution, the first value that it is on
    for name, subject in _SUBJECTS.items():
        if cautions := given.origin(name).all_cautions():
            subjects.setdefault(" ".join(caution.text for caution in cautions), subject)
    lines = [f"{subject}: {words}" for words, subject in subjects.items()]
    lines += [note.for_report(units.us) for note in tried.misfits]
    if tried.is_outdated:
        lines.append("The records have changed since these rules were tried.")
    return lines
