-- One row for each file or sheet that is loaded. A page is handed on, so it names no folder.
select load_id, concat_ws(', sheet ', parse_filename(path), sheet) as file, kind, rows, rejected, loaded_at::date as day
from loads
where status = 'loaded'
order by load_id
