-- One row for each open question and each stored row that it is about. A sample's own row is of the species '',
-- so that only what reads the rows of all species meets it.
create or replace temp view questioned_rows as
with stored as (
    from placed_records
    union all by name
    select load_id, source_row, lake, '' as species, year(date) as year, gear from sample_loads
    union all by name
    select load_id, source_row, lake, species, year, gear, sample_id, age is not null as aged,
        marked or recapture or coalesce(tag_id, second_tag_id, fate) is not null as marked
    from (select *, year(date) as year from catch)
    union all by name
    select load_id, source_row, lake, year(date) as year, area_ha is not null as with_area from water_levels
    union all by name
    select
        load_id, source_row, lake, year(date) as year,
        coalesce(section, angler_type) is not null or boats is not null as in_sections
    from creel_counts
    union all by name
    select load_id, source_row, lake, year(date) as year from tag_returns  -- its species is only the angler's word
),

asked as (
    select question_id, load_id, source_rows from questions
    union all
    select question_id, other_load_id, other_rows from questions where other_load_id is not null
),

named_rows as (
    select question_id, stored.*
    from (select question_id, load_id, unnest(source_rows) as source_row from asked)
    join stored using (load_id, source_row)
),

-- Where none of a question's rows is stored, they may be of any lake, species and year of their load.
whole_loads as (
    select question_id, stored.*
    from asked
    join stored using (load_id)
    where question_id not in (select question_id from named_rows)
)

from named_rows
union all
from whole_loads
