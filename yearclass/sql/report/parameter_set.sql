-- The parameter set of a lake and species that was last simulated or built.
select parameter_set
from parameter_sets as sets
left join simulation_runs as runs using (parameter_set, version)
where lake = $1 and species = $2
order by greatest(run_at, built_at) desc, run_id desc nulls last, parameter_set
limit 1
