-- One row for each survey, species, and size class or length group. A sample without such fish counts as zero.
with caught as (
    select
        sample_id, species, size, length_group, grouping(size, length_group) as level,
        sum(fish) as fish, sum(squared_weights) as squared_weights
    from cells
    group by grouping sets ((sample_id, species), (sample_id, species, size), (sample_id, species, length_group))
    having level = 3 or size is not null or length_group is not null
),

rates as (
    select
        survey, species, size, length_group,
        sum(fish / first_passes.effort) as total, sum((fish / first_passes.effort) ** 2) as squares,
        sum(squared_weights) / nullif(sum(fish), 0) as expansion
    from caught
    join first_passes using (sample_id)
    join sought using (survey, species)
    where list_contains(targets, target)
    group by all
),

zeros as (
    select
        survey, species,
        unnest([null, 'substock', 'stock', 'quality', 'preferred', 'memorable', 'trophy'][1:len(edges) + 1 + sign(len(edges))])
            as size,
        0 as total, 0 as squares
    from fished
    join standards using (lake, species)
),

summed as (
    select survey, species, size, length_group, sum(total) as total, sum(squares) as squares, max(expansion) as expansion
    from (from rates union all by name from zeros)
    group by all
)

select
    fished.* exclude (targets), total, squares,
    stratum_of(part, coalesce('size=' || size, format('length_mm={:g}', length_group))) as stratum,
    length_group is not null as by_length,
    -- A class without fish could have been missed in the most expanded subsample.
    greatest(coalesce(expansion, max(expansion) over (partition by survey, species)), 1) as expansion,
    max(total) over (partition by survey, species) = 0 as none_caught
from summed
join fished using (survey, species)
