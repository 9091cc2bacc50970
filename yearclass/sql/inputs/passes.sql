-- One row for each pass at a station, and each species that was recorded there that year.
with passes as (
    select *, concat_ws(' ', region, station) as place
    from efforts
    where pass is not null
    -- A net set once at the same place is no part of the series.
    qualify max(pass) over (partition by lake, year, place, gear) > 1
),

sightings as (
    select
        sample_id, species, caught, is_expanded,
        tag_id is not null and lag(fish.pass) over same_tag < fish.pass and fish.date - lag(fish.date) over same_tag <= 7
            as seen_in_series,
        tag_id is null and recapture as clipped
    from all_fish as fish
    join passes using (sample_id)
    window same_tag as (partition by fish.lake, place, tag_id order by fish.date, fish.pass)
),

caught as (
    select
        sample_id, species, bool_or(is_expanded) as is_expanded,
        sum(caught) filter (seen_in_series is not true) as fish, sum(caught) filter (clipped) as clipped
    from sightings
    group by all
),

recorded as (
    select distinct lake, year, place, species from caught join passes using (sample_id)
)

select
    lake, species, year, place, date, pass,
    round(coalesce(sum(fish), 0)) as catch, -- less the tagged fish of an earlier pass
    round(coalesce(sum(clipped), 0)) as clipped,
    bool_or(is_expanded) is true as is_expanded,
    sum(effort) as effort,
    min(unit) as unit
from passes
join recorded using (lake, year, place)
left join caught using (sample_id, species)
group by all
order by all
