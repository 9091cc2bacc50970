-- One row for each survey and species with measured fish; `parts` holds its samples.
with samples as (
    select
        lake, species, year, gear, part, sample_id, sum(fish) as fish, min(length_group) as shortest,
        sum(measured) as n, sum(length_total) as total, sum(length_squares) as squares,
        sum(handled) filter (measured > 0) as handled, sum(squared_weights) filter (measured > 0) as squared_weights
    from surveyed
    group by all
)

select
    lake, species, year, gear, stratum_of(part, null) as stratum,
    coalesce(width, 0) as tallied_by_mm,
    sum(fish) as fish,
    sum(n) as measured, sum(handled) as handled, sum(squared_weights) as squared_weights,
    min(shortest) as shortest,
    list({'n': n, 'total': total, 'squares': squares}) filter (n > 0) as parts
from samples
left join length_groups using (lake, species, year)
group by all
having sum(n) > 0
