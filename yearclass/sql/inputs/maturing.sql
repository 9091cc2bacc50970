-- One row for each length, and for each age, in each lake, species, year and sex. The aged fish are used where they
-- have a maturity, and otherwise the catch. An immature fish of unknown sex counts as half a fish of each.
-- The share mature at a given length does not depend on which lengths were picked.
with examined as (
    select lake, species, year, length_mm, if(bad_age or in_plus, null, age) as age, sex, maturity, count, 1 as rank
    from aged
    where maturity is not null
    union all
    select lake, species, year, length_mm, null, sex, maturity, count, 2 from all_fish where maturity is not null
),

measured as (
    select *, unnest(['length_at_maturity', 'age_at_maturity']) as quantity, unnest([length_mm, age]) as x
    from examined
),

-- Of the two, that with more fish.
chosen as (
    select *, unnest(['all', 'sex=female', 'sex=male']) as stratum
    from (select *, sum(count) over (partition by lake, species, year, quantity, rank) as n from measured where x is not null)
    qualify dense_rank() over (partition by lake, species, year, quantity order by n desc, rank) = 1
),

shares as (
    select
        *,
        count * case
            when stratum = 'all' or stratum = 'sex=' || sex then 1
            when sex is null and maturity = 'immature' then 0.5
        end as fish
    from chosen
    qualify fish > 0 and bool_or(stratum = 'all' or stratum = 'sex=' || sex)
        over (partition by lake, species, year, quantity, stratum)
)

select
    lake, species, year, quantity, stratum, x::double as x,
    sum(fish)::double as fish, coalesce(sum(fish) filter (maturity = 'mature'), 0)::double as mature
from shares
group by all
order by all
