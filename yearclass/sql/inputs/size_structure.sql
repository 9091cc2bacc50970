-- One row for each lake, species, year, gear and part of the year; `parts` holds its samples.
with samples as (
    select
        lake, species, year, gear, part, sample_id, bool_or(in_inches) as in_inches,
        sum(fish * is_stock) as stock,
        sum(handled * is_stock) as handled,
        sum(squared_weights * is_stock) as squared_weights,
        sum(fish * (size in ('quality', 'preferred', 'memorable', 'trophy'))::integer) as quality,
        sum(fish * (size in ('preferred', 'memorable', 'trophy'))::integer) as preferred,
        sum(fish * (size in ('memorable', 'trophy'))::integer) as memorable,
        sum(fish * (size = 'trophy')::integer) as trophy,
        sum(fish * (size = 'unmeasured')::integer) as unmeasured,
        sum(fish) as fish
    from (select *, (size not in ('substock', 'unmeasured'))::integer as is_stock from surveyed)
    where size is not null
    group by all
),

surveys as (
    select
        lake, species, year, gear, part,
        coalesce(bool_or(in_inches), false) as in_inches,
        sum(unmeasured) as unmeasured, sum(handled) as handled, sum(squared_weights) as squared_weights,
        list({'stock': stock, 'quality': quality, 'preferred': preferred, 'memorable': memorable, 'trophy': trophy}) as parts
    from samples
    group by all
    having sum(fish) > sum(samples.unmeasured)
)

select
    surveys.*, sizes_source as source,
    if(in_inches and inch_edges <> edges, list_transform(inch_edges, lambda mm: mm / 25.4), edges) as edges,
    if(in_inches and inch_edges <> standards.edges, 'in', 'mm') as edge_unit
from surveys
join standards using (lake, species)
