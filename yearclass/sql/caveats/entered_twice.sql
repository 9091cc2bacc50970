-- Rows that were entered again. Until `count-once`, they count as they stand.
select
    kind, lake, year, if(kind = 'electrofishing', coalesce(method_of(gear), ''), null) as gear,
    unnest(list_distinct(list(species))) as species,
    not counted_once as caution,
    if(counted_once, 'counted_once', 'entered_twice') as reason
from repeated_rows
semi join scope using (lake)
group by kind, lake, year, 4, counted_once
