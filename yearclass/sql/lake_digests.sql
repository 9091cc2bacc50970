-- One row for each lake that has records: its species, and a hash of its rows and of all that is said about them.
-- Hashes are summed, so the order in which rows are stored does not show.

-- The stages find a flag by its row of the file, which may hold records of several lakes.
with remarks as (
    select load_id, source_row, sum(remark_hash) as remarks_hash
    from (
        select load_id, source_row, hash(hash('flagged', *columns(*))) as remark_hash from data_flags
        union all
        select load_id, source_row, hash(hash('accepted', *columns(* exclude (decided_at)))) from accepted_flags
        union all
        select load_id, source_row, hash(hash('repeated', *columns(*))) from repeated_rows
    )
    group by all
),

by_load as (
    select lake, load_id, species, sum(hash(hash(row_hash, remarks_hash))) as records_hash
    from hashed_records
    left join remarks using (load_id, source_row)
    group by all
),

set_aside as (
    select lake, load_id, sum(hash(hash(kind, rejected_rows))) as aside_hash
    from rejected_rows
    join loads using (load_id)
    group by all
),

parts as (
    select lake, records_hash as part from by_load
    union all
    select lake, hash(hash(repeated_rows)) from repeated_rows
    union all
    select lake, aside_hash from set_aside
    union all
    -- A row whose lake could not be read may be of any lake of its file.
    select of_load.lake, aside_hash
    from set_aside
    join (select distinct lake, load_id from by_load) as of_load using (load_id)
    where set_aside.lake is null
),

lakes as (
    select lake, list_distinct(list(species)) as species from by_load group by lake
)

select lake, species, records_hash
from lakes
join (select lake, sum(part) as records_hash from parts group by lake) using (lake)
