-- One row for each lake, species, year and gear, and for each of its size classes; `parts` holds the samples.
with samples as (
    select
        lake, species, year, gear,
        if(grouping(size) = 1, 'all', 'size=' || size) as stratum,
        sum(rated) as n, sum(wr) as total, sum(wrwr) as squares
    from cells
    where rated > 0
    group by lake, species, year, gear, sample_id, rollup (size)
)

select lake, species, year, gear, stratum, list({'n': n, 'total': total, 'squares': squares}) as parts
from samples
where stratum is not null
group by all
