-- One row for each lake and day with a reading.
select lake, date, avg(elevation_m) as level
from water_levels
semi join scope using (lake)
left join suspect using (load_id, source_row)
where bad_elevation is not true
group by all
order by all
