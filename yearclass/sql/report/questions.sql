-- One row for each open question, those of passed-over tables first. A page is handed on, so it names no folder.
select
    question_id, concat_ws(', sheet ', parse_filename(path), sheet) as file, question, assumed,
    question_id in (select question_id from estimate_questions) as cautions
from questions
order by load_id is not null, cautions desc, file, question_id
