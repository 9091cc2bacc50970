-- One row for each sample of the lakes in which any fish was marked or removed.
select lake, date, year, occasion, station, gear, effort, unit
from efforts
where lake in (select lake from all_fish where marked or recapture or fate = 'removed')
order by all
