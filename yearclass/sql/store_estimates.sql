-- Stores the rows that the stages made. An estimate's id comes from what it estimates, so it outlives a rerun.
insert into estimates by name
select
    md5_number_lower(concat(lake, '|', species, '|', year, '|', gear, '|', stratum, '|', age, '|', quantity, '|', method))
        % 1000000000000000 as estimate_id,
    * replace (round(n) as n)
from made
order by lake, species, year, quantity, method, gear, stratum, age
