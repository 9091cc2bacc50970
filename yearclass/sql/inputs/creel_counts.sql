-- One row for each day and section: the mean of its counts.
select
    lake, date, coalesce(section, '') as section,
    avg(anglers) as anglers, avg(cars) as cars, avg(trailers) as trailers, avg(boats) as boats,
    max(day_hours) as day_hours
from creel_counts
semi join scope using (lake)
group by all
order by all
