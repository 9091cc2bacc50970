-- One row for each lake, species, year and age; `parts` holds the length bins in which that age was found.
with keyed as (
    select lake, species, year, season, bin, age, in_plus, sum(count)::double as aged, sum(caught) as caught
    from binned
    where not bad_age
    group by all
)

select
    age_keys.*, age, in_plus,
    sum(keyed.aged) as aged_at_age,
    list({
        -- In effective fish, so that an expanded row has its weight but adds no precision.
        'aged': caught * aged_caught / aged_squared_weights,
        'bin_aged': aged_caught ** 2 / aged_squared_weights,
        'bin_share': if(by_key, fish / measured, aged_caught / all_aged_caught)
    }) as parts
from keyed
join age_keys using (lake, species, year)
join key_bins on (key_bins.lake, key_bins.species, key_bins.year, key_bins.season)
    = (keyed.lake, keyed.species, keyed.year, keyed.season) and key_bins.bin is not distinct from keyed.bin
group by all
order by lake, species, year, age
