-- One row for each lake, species, year and gear, and for each sex and region of it; `parts` holds the samples.
-- Weight at a given length does not depend on which lengths were picked, so lists of tagged fish count.
with labelled as (
    select *, unnest(['all', 'sex=' || sex, 'region=' || region]) as stratum from weighed_cells
),

samples as (
    select
        lake, species, year, gear, stratum, of_aged, sample_id,
        {
            'n': sum(weighed), 'x': of_steps(sum(x)), 'y': of_steps(sum(y)),
            'xx': of_steps(sum(xx)), 'xy': of_steps(sum(xy)), 'yy': of_steps(sum(yy))
        } as sums
    from labelled
    where stratum is not null
    group by lake, species, year, gear, stratum, of_aged, sample_id
)

select lake, species, year, gear, stratum, of_aged, list(sums order by sample_id) as parts
from samples
group by all
order by lake, species, year, gear, stratum
