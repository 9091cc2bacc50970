-- One row for each sample and species that it caught, in each survey. Every pass counts.
select
    lake, year, gear, stratum_of(part, null) as stratum, species, sample_id,
    sum(fish) as fish, sum(handled) as handled, sum(squared_weights) as squared_weights,
    bool_or(aims.aim = 'others' or aims.aim = 'named') is true as aimed
from surveyed
join (select sample_id, target from efforts) using (sample_id)
left join aims using (lake, target, species)
where fish > 0
group by all
order by lake, year, gear, stratum, species, sample_id
