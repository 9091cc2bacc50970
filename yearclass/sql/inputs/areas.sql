-- One row for each lake and year in which the gauge record gives an area.
select lake, year(date)::integer as year, avg(area_ha) as area_ha
from water_levels
semi join scope using (lake)
where area_ha is not null
group by all
