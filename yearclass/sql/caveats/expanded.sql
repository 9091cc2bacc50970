-- Counts that were expanded from subsamples (sql/clean).
with surveys as (
    select lake, species, year, coalesce(gear, '') as gear, bool_or(fish_per_handled is not null) as is_inferred
    from expansions
    join efforts using (sample_id)
    group by all
)

select
    'electrofishing' as kind, lake, species, year, gear, 'expansion' as sensitive_to,
    if(is_inferred, 'fish_handled_inferred', 'expanded_counts') as reason, false as caution
from surveys
