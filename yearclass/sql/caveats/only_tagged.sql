-- Where nearly all of a year's fish were tagged, too few others are left to show whether the crew picked them.
with years as (
    select
        lake, species, year,
        sum(count) filter (is_tagged) as tagged,
        coalesce(sum(count) filter (is_tagged is null and length_mm is not null), 0) as others
    from of_tagged_stocks
    left join (select sample_id, species, true as is_tagged from all_tagged) using (sample_id, species)
    group by all
)

select
    'electrofishing' as kind, lake, species, year, 'fish_picked' as sensitive_to,
    'only_tagged_fish' as reason, true as caution
from years
where others < least(10, tagged) and tagged is not null
