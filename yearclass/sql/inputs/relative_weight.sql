-- One row for each survey and species, and for each of its size classes and length groups; `parts` holds the samples.
with rated as (
    select *, unnest(if(season is null, [null], [null, 'season=' || season])) as part
    from weighed_cells
    where rated > 0 and not listed
),

samples as (
    select
        lake, species, year, gear, part, of_aged, are_picked, size, length_group, bool_or(other_measure) as other_measure,
        sum(rated) as n, sum(relative_weight_total) as total, sum(relative_weight_squares) as squares
    from rated
    -- Each sample three ways: whole, by size class and by length group. Not every species has size classes.
    group by lake, species, year, gear, part, of_aged, are_picked, sample_id, grouping sets ((), (size), (length_group))
    having grouping(size) = 1 or size is not null
)

select
    lake, species, year, gear, of_aged,
    are_picked and size is null and length_group is null as are_picked,
    stratum_of(part, coalesce('size=' || size, format('length_mm={:g}', length_group))) as stratum,
    length_group is not null as by_length,
    ws_source as source, ws_measure as measure, bool_or(other_measure) as other_measure,
    list({'n': n, 'total': total, 'squares': squares}) as parts
from samples
join standards using (lake, species)
group by all
