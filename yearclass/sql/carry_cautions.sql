-- What rests on several years says how many of them carry a caution, and carries one itself if most do.
-- The caution of an open question does not count: the question reaches these estimates by itself.
with cautioned as (
    select distinct estimate_id, true as has_caution
    from estimate_reasons
    where status = 'caution' and reason <> 'open_question'
),

yearly as (
    select
        lake, species, gear, if(quantity = 'age_composition', 'ages', quantity) as source,
        count(distinct year) as years, count(distinct year) filter (has_caution) as doubtful
    from estimates
    left join cautioned using (estimate_id)
    where quantity in ('cpue', 'psd', 'age_composition') and stratum = 'all' and estimate is not null
    group by all
)

update made
set
    notes = concat_ws(
        chr(10), notes, encoded_note('doubtful_years', doubtful > years / 2, json_object('n', doubtful, 'years', years))
    ),
    status = if(doubtful > years / 2, 'caution', status)
from yearly
where doubtful > 0 and (made.lake, made.species) = (yearly.lake, yearly.species)
    and made.gear is not distinct from yearly.gear
    and source = if(quantity in ('cpue', 'psd'), quantity, 'ages')
