-- One row for each day on which a gear fished or a species was aged, in a year with more than one season of that.
-- Days under 30 days apart make one spell. A spell of up to 60 days, or a year's work that fits in 60, is not split:
-- it takes the season of its middle day.
create or replace temp table seasons as
with days as (
    select distinct lake, 'gear' as work, coalesce(method_of(gear), '') as name, date
    from (select distinct lake, gear, date from sample_loads semi join scope using (lake) where dated_to is distinct from 'year')
    union
    select distinct lake, 'ages', species, coalesce(date, make_date(year, month, 15))
    from scale_readings semi join scope using (lake)
    where month is not null
    union
    select distinct lake, 'ages', species, date from all_fish where age is not null and month is not null
),

gaps as (
    select
        *, year(date)::integer as year,
        date - lag(date) over (of_year order by date) as gap,
        max(date) over of_year - min(date) over of_year as span
    from days
    window of_year as (partition by lake, work, name, year(date))
    qualify span > 60
),

spells as (
    select *, count(*) filter (gap > 30) over (partition by lake, work, name, year order by date) as spell from gaps
),

named as (
    select
        *,
        if(max(date) over its_spell - min(date) over its_spell > 60, date, quantile_disc(date, 0.5) over its_spell) as middle,
        ['winter', 'spring', 'summer', 'autumn'][month(middle) % 12 // 3 + 1] as season
    from spells
    window its_spell as (partition by lake, work, name, year, spell)
)

select lake, work, name, date, season
from named
qualify count(distinct season) over (partition by lake, work, name, year) > 1;
