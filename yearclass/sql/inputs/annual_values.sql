-- One row for each yearly value.
select lake, species, year, age, name, value
from annual_values
semi join scope using (lake)
order by all
