-- Lists of tagged fish are left out of the sizes and of the catch behind the age–length key.
select
    'electrofishing' as kind, lake, species, year,
    ['psd', 'age_composition'] as quantities,
    false as caution,
    format('A list of {:,} tagged fish, with none of the small ones, is not counted as catch here.', sum(fish)::bigint) as note
from tagging_lists
group by all
