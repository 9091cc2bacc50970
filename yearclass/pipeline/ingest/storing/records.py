"""SQL for the records of each kind in one shape, so that loads can be compared whatever they hold."""

from yearclass.database.state import year_of
from yearclass.schemas.kinds import KINDS, OF_SAMPLES, SAMPLE_KEY, Kind

CATCH = KINDS["electrofishing"]
# Where and when a record was taken, and what it was called. Two tables can differ in these, and be one.
_PLACING = {*SAMPLE_KEY, "year", "month", "dated_to", "section", "interview_id", "fish_id"}
_TEXTS = ("label", "species", "tag")
# The checks work these out afresh, so they are compared as the file stated them.
_AS_STATED = {
    "recapture": "recapture_stated",
    "marked": "marked_stated",
    "count": 'if(total_count is null, "count", null)',
}


def with_aside(table: str) -> str:
    return f"(select *, true as is_counted from {table} union all select *, false from aside.{table})"


def of_kind(kind: Kind) -> str:
    """Its rows, counted or aside. Those of a catch have their sample's effort, and an empty sample is a row too."""
    if kind is not CATCH:
        return with_aside(kind.table)
    fish = with_aside("catch")
    samples = with_aside("sample_loads")
    largest = ", ".join(f"max({name}) as {name}" for name in OF_SAMPLES)
    efforts = f"(select load_id, sample_id, {largest} from {samples} group by all)"
    return f"""(
        from {fish} left join {efforts} using (load_id, sample_id)
        union all by name
        from {samples} anti join {fish} using (load_id, sample_id)
    )"""


def fields(kind: Kind) -> dict[str, str]:
    """Each field as it is compared. A spreadsheet drops the zeros of 001, and letter case is no difference."""
    compared = {}
    for field in kind.fields:
        column = _AS_STATED.get(field.name, f'"{field.name}"') if kind is CATCH else f'"{field.name}"'
        compared[field.name] = (
            rf"regexp_replace(lower({column}), '^0+(\d+)$', '\1')" if field.type in _TEXTS else column
        )
    return compared


def record(kind: Kind, without: str = "") -> str:
    """A digest of what tells a sample or reading from all others. A sample's name does so only without a station."""
    compared = fields(kind) | {"sample": f"if(station is null, {fields(CATCH)['sample']}, null)", without: "null"}
    parts = ", ".join(f"coalesce({compared[name]}::varchar, '')" for name in kind.identity)
    return f"md5_number_lower(concat_ws('|', '{kind.name}', {parts}))"


def cells(kind: Kind) -> str:
    return f"hash({', '.join(fields(kind).values())})"


def measurements(kind: Kind) -> str:
    """Null for an empty sample or a species that was not caught, which many tables have alike."""
    measured = ", ".join(column for name, column in fields(kind).items() if name not in {*_PLACING, *OF_SAMPLES})
    return f'if("count" > 0, hash({measured}), null)' if kind is CATCH else f"hash({measured})"


def year(kind: Kind) -> str:
    """0 where the date is not known."""
    return f"coalesce({year_of(kind)}, 0)"


def date(kind: Kind) -> str:
    first_day = f"make_date({year(kind)}, 1, 1)"
    return f"coalesce(date, {first_day})" if "date" in fields(kind) else first_day
