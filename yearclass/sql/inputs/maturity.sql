-- One row for each lake, species, year and age, and for all ages; `parts` holds the samples.
-- Maturity is that of females, where any fish of the year has its sex recorded.
with examined as (
    select
        *,
        maturity is not null and (sex = 'female' or count(sex) over (partition by lake, species, year) = 0) as judged
    from fish
    where coalesce(sex, maturity) is not null
),

samples as (
    select
        lake, species, year, age,
        {
            'sexed': sum(if(sex is null, 0, caught)),
            'sexed_handled': sum(if(sex is null, 0, count))::double,
            'sexed_squared_weights': sum(if(sex is null, 0, squared_weights)),
            'female': sum(if(sex = 'female', caught, 0)),
            'judged': sum(if(judged, caught, 0)),
            'judged_handled': sum(if(judged, count, 0))::double,
            'judged_squared_weights': sum(if(judged, squared_weights, 0)),
            'mature': sum(if(judged and maturity = 'mature', caught, 0))
        } as sums
    from examined
    group by lake, species, year, sample_id, rollup (age)
    having grouping(age) = 1 or age is not null
)

select lake, species, year, age, list(sums) as parts
from samples
group by all
