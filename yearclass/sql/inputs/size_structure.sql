-- One row for each lake, species, year and gear; `parts` holds its samples.
with samples as (
    select
        lake, species, year, gear, sample_id,
        sum(fish * (size not in ('substock', 'unmeasured'))::integer) as stock,
        sum(fish * (size in ('quality', 'preferred', 'memorable', 'trophy'))::integer) as quality,
        sum(fish * (size in ('preferred', 'memorable', 'trophy'))::integer) as preferred,
        sum(fish * (size in ('memorable', 'trophy'))::integer) as memorable,
        sum(fish * (size = 'trophy')::integer) as trophy,
        sum(fish * (size = 'unmeasured')::integer) as unmeasured,
        sum(fish) as fish
    from cells
    where size is not null
    group by all
),

surveys as (
    select
        lake, species, year, gear,
        sum(unmeasured) as unmeasured,
        list({'stock': stock, 'quality': quality, 'preferred': preferred, 'memorable': memorable, 'trophy': trophy}) as parts
    from samples
    group by all
    having sum(fish) > sum(samples.unmeasured)
)

select surveys.*, list_count([quality, preferred, memorable, trophy]) as classes
from surveys
join standards using (species)
