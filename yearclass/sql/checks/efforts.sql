-- One row for each effort that another row of the same sample contradicts.
-- A distance, lifts or hauls are often noted beside another effort. They are then unused, and contradict nothing.
with efforts as (
    select *
    from stated_efforts
    where stated is not null
    qualify not is_fallback or rank = min(rank) over (partition by sample_id)
)

select
    load_id,
    source_row,
    lake,
    field,
    format('{:g}', stated) as value,
    replace(substr(field, 8), '_', ' ')
        || ' disagrees with another effort of the same sample, which is left out of catch rates. '
        || 'If these are two samples, give each its own station or sample name' as reason,
    'effort' as rule
from efforts
qualify max(stated) over (partition by sample_id) > 1.0001 * min(stated) over (partition by sample_id)
