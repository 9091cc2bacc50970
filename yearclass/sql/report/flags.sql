-- One row for each file and problem, with its first row as the example.
with problems as (
    select load_id, source_row, 'suspect' as weight, field || ' ' || value as example, reason from data_flags
    union all
    select load_id, source_row, 'set aside', '', reason from rejected_rows
)

select
    parse_filename(path) as file, weight, reason, count(*) as rows,
    min(source_row) as first_row, arg_min(example, source_row) as example
from problems
join loads using (load_id)
group by all
order by rows desc, file, reason
