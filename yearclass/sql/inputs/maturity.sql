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
            'sexed': sum(if(sex is null, 0, count))::double,
            'female': sum(if(sex = 'female', count, 0))::double,
            'judged': sum(if(judged, count, 0))::double,
            'mature': sum(if(judged and maturity = 'mature', count, 0))::double
        } as sums
    from examined
    group by lake, species, year, sample_id, rollup (age)
    having grouping(age) = 1 or age is not null
)

select lake, species, year, age, list(sums) as parts
from samples
group by all
