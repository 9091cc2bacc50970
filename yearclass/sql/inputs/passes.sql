-- One row for each pass at a station, and each species that was recorded there that year.
with passes as (
    select *, concat_ws(' ', region, station) as place from efforts where pass is not null
),

caught as (
    select sample_id, species, sum(fish) as fish, sum(fish * recapture::integer) as recaptured
    from cells semi join passes using (sample_id) group by all
),

recorded as (
    select distinct lake, year, place, species from caught join passes using (sample_id)
)

select lake, species, year, place, date, pass, coalesce(sum(fish), 0) as catch, sum(effort) as effort,
    coalesce(sum(recaptured), 0) as recaptured
from passes
join recorded using (lake, year, place)
left join caught using (sample_id, species)
group by all
order by all
