-- One row for each lake, gear and quantity of a species: its latest sound estimate.
select lake, gear, quantity, unit, year, estimate
from estimates
where species = $1 and stratum = 'all' and status = 'ok' and quantity in ('cpue', 'psd', 'relative_weight')
qualify year = max(year) over (partition by lake, gear, quantity)
