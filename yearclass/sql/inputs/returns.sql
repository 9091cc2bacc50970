-- One row for each returned tag that counts.
select lake, tag_id, second_tag_id, date, fate
from tag_returns
semi join scope using (lake)
left join suspect using (load_id, source_row)
where bad_tag is not true
order by all
