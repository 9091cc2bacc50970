"""Records that a load shares with those of another table."""

from yearclass.database.connection import Database
from yearclass.errors import DataError
from yearclass.schemas.kinds import Kind

_OF_FISH = """count(coalesce(length_mm, fork_length_mm, standard_length_mm)) > 0 as measured, sum(count) as fish,
    if(count(tag_id) = count(*), list(tag_id) filter (tag_id is not null), null) as tags,
    coalesce(bool_or(recapture_stated), false) as recaptures, min(length_mm) as shortest, max(length_mm) as longest"""
_OF_OTHERS = """true as measured, count(*) as fish, null::varchar[] as tags,
    false as recaptures, null::double as shortest, null::double as longest"""
# Replacing would drop a class of fish: most of them, the recaptures, or a range of sizes.
_WOULD_LOSE = """select sum(fish) >= 5 and (
    sum(new_fish) < sum(fish) / 2 or (bool_or(recaptures) and not bool_or(new_recaptures))
    or max(new_longest) < min(shortest) or min(new_shortest) > max(longest)
) from repeated"""


def settle(db: Database, kind: Kind, first_new: int, replace: bool) -> list[str]:
    """Refuses records that two loads both hold, or with `replace` keeps those of the later one.

    One table may give a sample's measured fish and another count the rest, unless it counts just as many.
    Fish that all have tags, and other tags, are other fish.
    """
    keys = {name: f'held."{name}"' for name in kind.identity}
    if "sample" in keys:  # its name tells a sample apart only where there is no station
        keys["sample"] = "if(held.station is null, held.sample, null)"
    key = ", ".join(f'"{name}"' for name in keys)
    same = " and ".join(f'{own} is not distinct from latest."{name}"' for name, own in keys.items())
    db.rows(
        f"""create or replace temp table repeated as
        with keyed as (
            select {", ".join(f'{own} as "{name}"' for name, own in keys.items())},
                load_id, min(source_row) as source_row,
                {_OF_FISH if kind.table == "catch" else _OF_OTHERS}
            from {kind.table} as held semi join scope using (lake) group by all
        ),
        files as (
            select keyed.*, version, superseded_by, path as file, concat_ws(', sheet ', path, sheet) as path,
                coalesce(options like '%count":%', false) or regexp_matches(mapping, 'further_fish|total_count') as told
            from keyed join loads using (load_id)
        ),
        latest as (
            select {key}, arg_max(load_id, version) as new_id, arg_max(files, version) as new
            from files group by all having count(*) > 1 and max(load_id) >= $1
        )
        select held.*, new_id, new.path as new_path, new.file as new_file, new.source_row as new_row,
            new.fish as new_fish, new.recaptures as new_recaptures,
            new.shortest as new_shortest, new.longest as new_longest
        from files as held join latest on {same}
        where held.load_id <> new_id and coalesce(list_has_any(held.tags, new.tags), true)
        window pair as (partition by held.load_id, new_id)
        qualify held.measured = new.measured or (
            bool_and(held.fish = new.fish) over pair and sum(new.fish) over pair >= 5 and not (held.told or new.told)
        )""",
        first_new,
    )
    found = db.rows(
        "select new_path, min(new_row), path, arg_min(source_row, new_row), load_id, count(*) "
        "from repeated group by new_path, path, load_id order by all"
    )
    one_workbook = db.value("select bool_or(file = new_file) from repeated")
    settled_before = db.value("select bool_and(superseded_by is not distinct from new_id) from repeated")
    if one_workbook or (found and not (replace or settled_before)):
        what = ", ".join(name for name in kind.identity if db.value(f'select count("{name}") from repeated'))
        lines = [
            f"{path}, row {row} repeats records of {other}, row {other_row} (load {load_id}): the same {what}"
            + (f" (and {count - 1:,} more like it)." if count > 1 else ".")
            for path, row, other, other_row, load_id, count in found[:5]
        ]
        advice = ["Nothing was loaded, so that nothing counts twice."]
        if kind.name == "electrofishing":
            advice += ["If one table holds the aged fish of the other, load it with --kind scale_readings."]
        advice += [f"If they are different records, tell them apart by one of: {', '.join(kind.identity[1:])}."]
        if one_workbook:
            advice += ["Otherwise choose the sheets with --sheet."]
        elif db.value(_WOULD_LOSE):
            advice += ["If they are further fish of the same samples, put them in one file."]
        else:
            advice += [f"If the newer should take the place of all older records with the same {what}, pass --replace."]
        raise DataError("\n".join([*lines, " ".join(advice)]))
    if found:
        _drop_repeated(db, kind, same)
    return [f"{path} replaced records of {other} (load {load_id})." for path, _, other, _, load_id, _ in found]


def _drop_repeated(db: Database, kind: Kind, same: str) -> None:
    db.rows(
        f"create or replace temp table dropped as select held.* from {kind.table} as held "
        f"semi join repeated as latest on held.load_id = latest.load_id and {same}"
    )
    db.rows(f"delete from {kind.table} as held using repeated as latest where held.load_id = latest.load_id and {same}")
    db.rows("delete from accepted_flags where (load_id, source_row) in (select (load_id, source_row) from dropped)")
    db.rows("delete from data_flags where (load_id, source_row) in (select (load_id, source_row) from dropped)")
    if kind.name == "electrofishing":
        db.rows(
            "delete from sample_loads where (load_id, sample_id) in "
            "(select (load_id, sample_id) from dropped except select (load_id, sample_id) from catch)"
        )
    db.rows(
        "update loads set rows = rows - gone, "
        "superseded_by = (select max(new_id) from repeated where repeated.load_id = loads.load_id) "
        "from (select load_id, count(*) as gone from dropped group by all) as lost where lost.load_id = loads.load_id"
    )
    db.rows("update loads set status = 'replaced' where rows = 0 and load_id in (select load_id from dropped)")
