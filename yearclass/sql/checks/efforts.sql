-- One row for each effort that another row of the same sample contradicts.
with efforts as (
    select
        *,
        case
            when effort_minutes is not null then 'effort_minutes'
            when effort_net_nights is not null then 'effort_net_nights'
            when effort_m2 is not null then 'effort_m2'
        end as field,
        coalesce(effort_minutes, effort_net_nights, effort_m2) as effort
    from sample_loads
    semi join scope using (lake)
    where effort is not null
)

select
    load_id,
    source_row,
    lake,
    field,
    format('{:g}', effort) as value,
    replace(substr(field, 8), '_', ' ')
        || ' disagrees with another effort of the same sample, which is left out of catch rates. '
        || 'If these are two samples, give each its own station or sample name' as reason,
    'effort' as rule
from efforts
qualify max(effort) over (partition by sample_id) > 1.0001 * min(effort) over (partition by sample_id)
