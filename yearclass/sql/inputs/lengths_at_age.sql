-- One row for each lake, species, year and age.
with ages as (
    select
        lake, species, year, age,
        sum(count)::double as n, sum(count * length_mm) as total, sum(count * length_mm * length_mm) as squares,
        min(month) filter (month > 3) as first_month, max(month) as last_month
    from aged
    where length_mm is not null and count > 0
    group by all
)

select
    * exclude (first_month, last_month),
    total / n as mean,
    greatest(squares - total * total / n, 0) as within,
    coalesce(max(last_month) over fish_of_year - min(first_month) over fish_of_year > 3, false) as seasons_mixed
from ages
window fish_of_year as (partition by lake, species, year)
order by lake, species, year, age
