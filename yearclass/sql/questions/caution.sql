-- Adds the note on its open questions to each estimate that has any. `question_notes` words each set of them.
create or replace temp table questioned as
select estimate_id, len(reasons) + 1 as position, reason, 'caution' as status, sentence, figures
from question_sets
join question_notes using (question_ids)
join estimates using (estimate_id);

insert into estimate_reasons by name from questioned;

update estimates
set
    status = if(estimates.status = 'ok', 'caution', estimates.status),
    note = concat_ws(' ', note, sentence),
    reasons = list_append(reasons, reason)
from questioned
where estimates.estimate_id = questioned.estimate_id
