-- A row with a sample's total for a species counts the fish that its other rows do not.
with totals as (
    select sample_id, species, sum(total_count) as total, min(rowid) as first_row
    from catch
    semi join scope using (lake)
    anti join (from repeated_rows where counted_once) using (load_id, source_row, species)
    where total_count is not null
    group by all
),

rests as (
    select
        first_row,
        coalesce(sum(coalesce(expanded_count, count)) filter (total_count is null), 0) as listed,
        greatest(round(any_value(total) - listed), 0) as rest
    from totals
    join catch using (sample_id, species)
    anti join (from repeated_rows where counted_once) using (load_id, source_row, species)
    group by first_row
)

update catch
set count = rest
from rests
where catch.rowid = first_row and count <> rest
