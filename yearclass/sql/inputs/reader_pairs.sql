-- One row for each fish and each pair of its readings.
with named as (
    select * from readings where fish_id is not null and reading <> ''
)

select one.lake, one.species, one.year, 'readers=' || one.reading || ' and ' || other.reading as stratum,
    one.age::double as one, other.age::double as other
from named as one
join named as other using (lake, species, year, fish_id, length_mm)
where one.reading < other.reading and one.date is not distinct from other.date
order by all
