-- Catch rates, sizes and condition change with the season, so a year's pool of several is no one number.
select
    'electrofishing' as kind, lake, year, coalesce(gear, '') as gear,
    'season' as sensitive_to, 'season=|month=' as but_strata,
    'seasons_pooled' as reason, true as caution,
    json_object('seasons', string_agg(distinct season, ' and ' order by season desc)) as figures
from efforts
where season is not null
group by all
