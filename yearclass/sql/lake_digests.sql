-- One row for each lake that has records: its species, and a hash of its rows and of all that is said about them.
-- Hashes are summed, so the order in which rows are stored does not show. Nor do the numbers of loads and of source
-- rows, which change for every lake of a file when one lake gains a row. What the stages learn from them is hashed.

-- The stages find a flag by its row of the file, which may hold records of several lakes.
with remarks as (
    select load_id, source_row, sum(hash(remark_hash)) as remarks_hash
    from (
        select load_id, source_row, hash(field, rule) as remark_hash from data_flags
        union all
        select load_id, source_row, hash(species, counted_once) from repeated_rows
    )
    group by all
),

remarked as not materialized (
    select lake, species, load_id, source_row, ordered_within, hash(hash(row_hash, remarks_hash)) as row_hash
    from hashed_records
    left join remarks using (load_id, source_row)
),

-- Which of a lake's rows share a load decides whether they were measured in inches.
by_load as (
    select lake, load_id, list(distinct species) as species, sum(records_hash) as records_hash
    from (select lake, load_id, species, sum(row_hash) as records_hash from remarked group by all)
    group by all
),

-- Records of one source row have one place.
placed as (
    select lake, row_hash, dense_rank() over (partition by lake, ordered_within order by load_id, source_row) as place
    from remarked
    where ordered_within is not null
),

set_aside as (
    select lake, load_id, sum(hash(hash(kind, species, year, count, marks))) as aside_hash
    from rejected_rows
    join loads using (load_id)
    group by all
),

parts as (
    select lake, hash(records_hash) as part from by_load
    union all
    select lake, hash(hash(row_hash, place)) from placed
    union all
    select lake, hash(hash(*columns(* exclude (load_id, source_row)))) from repeated_rows
    union all
    select lake, aside_hash from set_aside
    union all
    -- A row whose lake could not be read may be of any lake of its file.
    select by_load.lake, aside_hash
    from set_aside
    join by_load using (load_id)
    where set_aside.lake is null
),

lakes as (
    select lake, list_distinct(flatten(list(species))) as species from by_load group by lake
)

select lake, species, records_hash
from lakes
join (select lake, sum(part) as records_hash from parts group by lake) using (lake)
