"""What is at stake in a question: the stored fields that its answers would fill differently."""

from collections.abc import Iterator, Sequence

from yearclass.pipeline.ingest.mapping import headers
from yearclass.pipeline.ingest.mapping.plan import Plan
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry
from yearclass.schemas.kinds import EFFORTS, LENGTHS

EVERYTHING = "kind"
_BY_FIELD = ("columns", "set", "units", "codes")  # the keys of a map that are about single fields
_TIME_FISHED = (*EFFORTS, "hours")
_MARKS = ("recapture", "marked", "tag_id", "occasion")
# The stored fields that a part is folded into, or that stand in for each other.
_STORED_AS = {
    **dict.fromkeys(("year", "month", "day", "date"), ("date", "year", "month")),
    **dict.fromkeys((*EFFORTS, "effort_unit", "nets", "start_time", "stop_time", "angler_hours"), _TIME_FISHED),
    **dict.fromkeys(("unmeasured", "total_count", "expanded_count", "further_fish"), ("count",)),
    **dict.fromkeys(("history", "tag_found", "tag_lost", "recapture_count", "marked_count", "marked_before"), _MARKS),
    **dict.fromkeys(("caught", "harvested", "released", "fate"), ("caught", "harvested", "released", "fate")),
    **dict.fromkeys(LENGTHS, LENGTHS),
    "party_rows": ("interview_id", "hours"),
}


def fields_changed(plan: Plan, answers: Sequence[Answer]) -> tuple[str, ...]:
    if {answer.entry.get("date_order") for answer in answers} == {"mdy", "dmy"}:
        return ("month",)  # the years stay as they are
    names = {name for answer in answers for name in _named(plan, answer.entry)}
    stored = {field.name for field in plan.kind.fields}
    if names - stored - _STORED_AS.keys():
        return (EVERYTHING,)
    return tuple(sorted(stored & {field for name in names for field in _STORED_AS.get(name, (name,))}))


def _named(plan: Plan, entry: Entry) -> Iterator[str]:
    for key, given in entry.items():
        if key in _BY_FIELD:
            names = {match[0]: value for typed, value in given.items() if (match := headers.match(plan.kind, typed))}
            yield from (name for name in names if key != "columns" or not _is_as_read(plan, name, names[name]))
        elif key == "ignore":
            yield from (name for name, source in plan.all_sources if set(source.columns) & set(given))
        else:
            yield "date" if key == "date_order" else EVERYTHING


def _is_as_read(plan: Plan, name: str, columns: str | list[str]) -> bool:
    named = [columns] if isinstance(columns, str) else columns
    return name in plan.sources and list(plan.sources[name].columns) == named
