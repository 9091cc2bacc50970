-- One row for each lake, species, year and gear, and for its seasons, months, ages, and recaptured and other fish
-- where it has several; `parts` holds the samples.
with weighed as (
    select
        *,
        min(month) over survey <> max(month) over survey as several_months,
        bool_or(recapture) over survey as recaptures
    from weighed_cells
    where not listed
    window survey as (partition by lake, species, year, gear)
),

labelled as (
    select *, 'all' as stratum, null::integer as of_age from weighed
    union all
    select *, 'month=' || month, null from weighed where several_months
    union all
    select *, 'season=' || season, null from weighed where season is not null
    union all
    select *, 'all', age from weighed where age is not null
    union all
    select *, 'recapture=' || if(recapture, 'yes', 'no'), null from weighed where recaptures
),

samples as (
    select
        lake, species, year, gear, stratum, of_age as age, of_aged, are_picked, sample_id,
        sum(weighed) as n, sum(k_total) as total, sum(k_squares) as squares
    from labelled
    group by all
)

select
    lake, species, year, gear, stratum, age, of_aged, are_picked,
    list({'n': n, 'total': total, 'squares': squares}) as parts
from samples
group by all
