-- Fills `estimate_questions`, from what each estimate reads (`uses`) and the records in doubt (`doubted`).
-- $1 lists the methods of abundance in order of preference.
insert into estimate_questions
with readers as (
    select
        estimate_id, lake, species, gear, uses.*,
        year - years_before as first_year,
        greatest(year + years_after, if(to_end_of_season, season_ends.last_year, null)) as last_year
    from patterned
    join uses using (pattern)
    left join season_ends using (lake, year)
),

direct as (
    select distinct estimate_id, question_id
    from readers
    join doubted using (lake, kind)
    where not list_has_all(unread, fields)
        and coalesce(doubted.year between first_year and readers.last_year, true)
        and (all_species or coalesce(doubted.species = readers.species, true))
        and (not own_gear or any_gear or doubted.gear is not distinct from readers.gear)
        and (sort is null or list_contains(sorts, sort) or list_has_any(fields, deciding_sort))
),

-- The preferred abundance is the first that is ok, so it depends on that one and on those passed over.
candidates as (
    select estimate_id, lake, species, year, list_position($1, method) as rank
    from estimates
    where quantity = 'abundance' and stratum = 'all' and age is null and rank is not null
    qualify coalesce(rank <= min(rank) filter (status = 'ok') over (partition by lake, species, year), true)
),

of_preferred as (
    select distinct lake, species, year, question_id from candidates join direct using (estimate_id)
)

from direct
union
select estimate_id, question_id
from readers
join of_preferred using (lake, species)
where kind = 'preferred' and coalesce(year between first_year and last_year, true)
order by all
