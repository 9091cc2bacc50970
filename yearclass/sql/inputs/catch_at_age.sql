-- One row for each lake, species, year and age.
select lake, species, year, age, catch::double as number
from catch_at_age
semi join scope using (lake)
order by all
