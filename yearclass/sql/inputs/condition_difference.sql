-- One row for each lake, species, year and gear with recaptures; `parts` holds its size classes.
-- Like sizes are compared, so lists of tagged fish count.
with classes as (
    select
        lake, species, year, gear, size,
        sum(weighed) filter (recapture) as n, sum(k_total) filter (recapture) as total,
        sum(weighed) filter (not recapture) as other_n, sum(k_total) filter (not recapture) as other_total,
        sum(k_squares) - total ** 2 / n - other_total ** 2 / other_n as within
    from all_cells
    where weighed > 0 and (lake, species) in (select (lake, species) from all_cells where recapture)
    group by lake, species, year, gear, size
)

select
    lake, species, year, gear,
    list({'n': n, 'other_n': other_n, 'difference': total / n - other_total / other_n, 'within': within}) as parts
from classes
where within is not null
group by all
