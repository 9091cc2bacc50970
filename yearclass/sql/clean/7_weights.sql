-- The weights for condition and the length–weight line. Aged fish are often fish of the catch again, so their own
-- weights serve only for a lake, species and year whose catch has none.

-- One row for each such aged fish or batch. The fish of one day and gear are taken as a sample.
create or replace temp table weighed_readings as
select
    fish_read.* replace (if(bad_age, null, age) as age),
    -dense_rank() over (order by lake, year, month, date, gear) as sample_id,
    coalesce(date, make_date(year, month, 15)) as day,
    count::double as caught, count::double as squared_weights,
    null::boolean as recapture, null::double as width
from fish_read
anti join (from all_cells where weighed > 0) using (lake, species, year)
where weight_g is not null and length_mm is not null and count > 0;

-- Their cells. They `are_picked` where the sizes of the aged fish are known not to be those of the catch.
create or replace temp table aged_cells as
with samples as (
    select distinct sample_id, species, lake, year, month, day, gear from weighed_readings
)

select
    summed.*, samples.lake, samples.year, month, season, gear,
    coalesce(by_quota or unlike_catch, false) as are_picked
from cells_of('weighed_readings') as summed
join samples using (sample_id, species)
left join age_keys using (lake, species, year)
left join seasons on (seasons.lake, work, name, seasons.date) = (samples.lake, 'ages', samples.species, day);

-- The cells with weights, of the catch or `of_aged` fish. Those that are `listed` were picked for tagging.
create or replace temp view weighed_cells as
select
    *, false as of_aged, false as are_picked,
    (sample_id, species) in (select (sample_id, species) from tagging_lists) as listed
from all_cells
where weighed > 0
union all by name
select *, true as of_aged, false as listed from aged_cells;
