-- One row for each fish and each pair of its readings.
with named as (
    select * from readings where fish_id is not null and reading <> ''
)

select
    lake, species, year, 'readers=' || first.reading || ' and ' || second.reading as stratum,
    first.age::double as first_age, second.age::double as second_age
from named as first
join named as second using (lake, species, year, fish_id, length_mm)
where first.reading < second.reading and first.date is not distinct from second.date
order by all
