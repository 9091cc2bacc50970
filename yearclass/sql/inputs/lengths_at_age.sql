-- One row for each age, length bin and time of the growing season, in each lake, species, year and stratum.
select
    lake, species, year, stratum, age, in_plus, grown, season, bin, bad_age, seasons_mixed,
    bin_aged, stands_for, expansion, by_key, unlike_catch, by_quota,
    sum(count)::double as n, sum(count * length_mm) as total, sum(count * length_mm * length_mm) as squares
from keyed_ages
where length_mm is not null
group by all
order by lake, species, year, stratum, age, season, bin, grown, bad_age
