-- One row for each species at each of those stations. A fish that was only measured gets the year's weight at length.
-- These are the fish that the passes or the marks counted, tagged or not.
with caught as (
    select
        lake, species, year, concat_ws(' ', region, station) as place, caught,
        coalesce(weight_g, if(
            regr_count(weight_g, length_mm) over stock >= 5,
            exp(regr_intercept(ln(weight_g), ln(length_mm)) over stock)
                * pow(length_mm, regr_slope(ln(weight_g), ln(length_mm)) over stock),
            null
        )) as grams
    from all_fish
    where count > 0 and (lake, year) in (select (lake, year) from efforts where reach_length_m is not null)
    window stock as (partition by lake, species, year)
)

select
    lake, species, year, place,
    sum(caught) as fish,
    coalesce(sum(caught) filter (isfinite(grams)), 0) as weighed,
    coalesce(sum(caught * grams) filter (isfinite(grams)), 0) / 1000 as kg
from caught
group by all
