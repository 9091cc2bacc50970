-- One row for each survey, species and length of the lakes in scope. Fish that are `listed` were picked for tagging.
with days as (
    select
        lake, year, date, gear, species, length_mm, sum(caught) as caught,
        (sample_id, species) in (select (sample_id, species) from tagging_lists) as listed
    from all_fish
    where count > 0
    group by all
)

select days.lake, days.year, days.gear, stratum, season, species, length_mm, listed, sum(caught) as fish
from days
join surveys on (surveys.lake, surveys.year) = (days.lake, days.year) and surveys.gear is not distinct from days.gear
    and date between first_day and last_day
group by all
