-- One row for each lake, species, year and age.
with ages as (
    select
        lake, species, year, age,
        sum(count)::double as n, sum(count * length_mm) as total, sum(count * length_mm * length_mm) as squares
    from aged
    where length_mm is not null and count > 0
    group by all
)

select *, total / n as mean, greatest(squares - total * total / n, 0) as within
from ages
order by lake, species, year, age
