-- One row for each sample or reading that two loads both have, from each one's side. `held` has those of each load.
-- One table may give a sample's measured fish and another count the rest, unless it counts just as many.
-- Fish that all have tags, and other tags, are other fish.
create or replace temp table shared as
with told as (
    select
        load_id,
        coalesce(options like '%count":%', false) or regexp_matches(mapping, 'further_fish|total_count') as is_told
    from loads
)

select
    own.kind, own.load_id, other.load_id as other_id, record, own.source_rows, own.is_empty,
    -- A few rows may be equal by chance, or by plan. An unused column that differs then tells them apart.
    own.cells = other.cells and (coalesce(own.extra = other.extra, true) or sum(len(own.cells)) over pair >= 5) as is_equal,
    len(own.cells) as rows,
    if(own.cells = other.cells, len(own.cells), len(list_intersect(own.cells, other.cells))) as equal_rows
from (from held join told using (load_id)) as own
join (from held join told using (load_id)) as other using (record)
where own.load_id <> other.load_id and coalesce(list_has_any(own.tags, other.tags), true)
window pair as (partition by own.load_id, other.load_id)
qualify own.is_measured = other.is_measured or (
    bool_and(own.fish = other.fish) filter (not own.is_empty) over pair
    and sum(own.fish) over pair >= 5
    and not (own.is_told or other.is_told)
)
