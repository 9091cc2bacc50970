-- Lists of tagged fish are no part of the catch (sql/clean).
select
    'electrofishing' as kind, lake, species, year, 'fish_picked' as sensitive_to,
    'tagging_list_left_out' as reason, false as caution, sum(fish)::bigint as n
from tagging_lists
group by all
