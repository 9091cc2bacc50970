-- One row for each lake in `scope` and each open question about its rows.
with cautioned as (
    select distinct lake, question_id, true as cautions from estimate_questions join estimates using (estimate_id)
)

select lake, question_id, coalesce(cautions, false) as cautions
from (select distinct lake, question_id from questioned_rows semi join scope using (lake))
left join cautioned using (lake, question_id)
order by lake, cautions desc, question_id
