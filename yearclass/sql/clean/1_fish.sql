-- One row for each lake, species and year whose catch was tallied in length groups.
create or replace temp table length_groups as
select
    lake, species, year,
    case
        when bool_and(abs(length_mm / 25.4 - round(length_mm / 25.4)) < 1e-6) then 25.4
        when bool_and(length_mm = 25 * round(length_mm / 25)) then 25
        when bool_and(length_mm = 20 * round(length_mm / 20)) then 20
    end::double as width
from all_fish
where length_mm is not null
group by all
having width is not null and sum(count) >= 20 and max(length_mm) - min(length_mm) >= 3 * width;

-- One row for each load and lake whose fish were measured in inches, to a hundredth or a sixteenth.
create or replace temp table in_inches as
select load_id, lake, true as in_inches
from (
    select load_id, lake, length_mm from catch
    union all
    select load_id, lake, length_mm from scale_readings
)
semi join scope using (lake)
where length_mm is not null
group by all
having bool_and(abs(length_mm / 0.0635 - round(length_mm / 0.0635)) < 1e-4) and bool_or(length_mm <> round(length_mm));

create or replace temp view of_tagged_stocks as
select * from all_fish
where count > 0 and (lake, species) in (select (lake, species) from catch where tag_id is not null);

-- One row for each sample and species that has no effort, and a tag on nine fish in ten.
create or replace temp table all_tagged as
select lake, species, year, sample_id, date, sum(count) as fish, min(length_mm) as shortest
from of_tagged_stocks
where sample_id not in (select sample_id from stated_efforts where effort is not null)
group by all
having sum(count) filter (tag_id is not null) >= 0.9 * sum(count);

-- Those of them that are only a list of tagged fish. Crews tag the large fish, so such a list says nothing of the
-- stock's sizes or ages. It is known by having no fish as short as 15% of the year's other fish. Those others are of
-- stock size or were caught within 60 days of the list, so that young of the year do not count.
create or replace temp table tagging_lists as
with lists as (
    select lake, species, year, min(date) as first_day, max(date) as last_day, min(shortest) as shortest
    from all_tagged
    group by all
    having sum(fish) >= 10
),

selective as (
    select lake, species, year
    from of_tagged_stocks
    anti join all_tagged using (sample_id, species)
    join lists using (lake, species, year)
    join standards using (lake, species)
    where length_mm is not null and (total_mm >= edges[1] or date between first_day - 60 and last_day + 60)
    group by all
    having sum(count) >= 10 and sum(count) filter (length_mm < shortest) >= 0.15 * sum(count)
)

select lake, species, year, sample_id, fish from all_tagged semi join selective using (lake, species, year);

-- The catch: one row for each fish or batch that stands for the stock.
create or replace temp view fish as
select * from all_fish anti join tagging_lists using (sample_id, species);
