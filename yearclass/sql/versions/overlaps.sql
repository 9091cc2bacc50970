-- One row for each two loads that share records, from each one's side. The `rest` are those of its rows that the other
-- lacks, in the lakes and years that both have. Two catches that share only empty samples are of different fish.
with pairs as (
    select
        load_id, other_id, sum(rows) as rows, sum(equal_rows) as equal_rows,
        count(*) filter (not is_equal) as differing
    from shared
    group by all
    having not bool_and(is_empty) or load_id in (select load_id from held group by all having bool_and(is_empty))
        and other_id in (select load_id from held group by all having bool_and(is_empty))
),

spans as (
    select kind, load_id as other_id, lake, year, min(date) as first_day, max(date) as last_day from held group by all
),

rests as (
    select
        load_id, other_id, flatten(list(source_rows)) as rest,
        bool_or(date between first_day and last_day) as is_rest_between
    from (select load_id, other_id from pairs)
    join held using (load_id)
    join spans using (kind, other_id, lake, year)
    anti join shared using (load_id, other_id, record)
    group by all
)

select
    load_id, other_id, rows::integer, equal_rows::integer, differing,
    list_sort(list_distinct(coalesce(rest, []))), coalesce(is_rest_between, false)
from pairs
left join rests using (load_id, other_id)
order by all
