-- A year class that was stocked says little of the lake's own recruitment. Older fish are of an earlier class.
select
    'stockings' as kind, lake, species,
    year - coalesce(age, (stage ilike '%yearling%')::integer, 0) as year,
    'stocking' as sensitive_to,
    'year_class_stocked' as reason, false as caution, sum(number)::bigint as n
from stockings
semi join scope using (lake)
group by all
