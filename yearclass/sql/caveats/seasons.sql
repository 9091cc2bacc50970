-- Catch rates, sizes and condition change with the season, so a year's pool of several is no one number.
with days as (
    select 'electrofishing' as kind, lake, null as species, year, gear, season from efforts
    union all
    select 'scale_readings', lake, species, year, gear, season from aged_cells
)

select
    kind, lake, species, year, coalesce(gear, '') as gear,
    'season' as sensitive_to, 'season=|month=' as but_strata,
    'seasons_pooled' as reason, true as caution,
    json_object('seasons', string_agg(distinct season, ' and ' order by season desc)) as figures
from days
where season is not null
group by all
having count(distinct season) > 1
