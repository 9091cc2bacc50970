-- Rows that --skip-invalid set aside. They could matter if they hold over 2% of the records, or a recapture.
with kept as (
    select distinct load_id, lake from held
),

-- A row whose lake could not be read may be of any lake of its file.
aside as (
    select kind, coalesce(rejected_rows.lake, kept.lake) as lake, species, year, coalesce(count, 1) as weight, marks
    from rejected_rows
    join loads using (load_id)
    left join kept on kept.load_id = loads.load_id and rejected_rows.lake is null
),

lost as (
    select
        kind, lake, if(kind = 'creel_interviews', null, species) as species, if(kind = 'tag_returns', null, year) as year,
        count(*) as rows, sum(weight) as weight, bool_or(marks) as marks
    from aside
    semi join scope using (lake)
    group by all
),

-- Of a row without a species, the worst is supposed: that it is of the species at hand.
compared as (
    select
        lost.kind, lost.lake, coalesce(lost.species, held.species) as species, lost.year, rows, marks,
        lost.weight / (lost.weight + coalesce(sum(held.weight), 0)) as share
    from lost
    left join held on (held.kind, held.lake) = (lost.kind, lost.lake)
        and coalesce(held.species = lost.species, true) and coalesce(held.year = lost.year, true)
    group by lost.kind, lost.lake, coalesce(lost.species, held.species), lost.year, rows, marks, lost.weight
)

select kind, lake, species, year, 'rows_set_aside' as reason, share > 0.02 as caution, rows as n
from compared
union all by name
select kind, lake, species, year, 'recapture_set_aside' as reason, true as caution, 'recaptures' as sensitive_to
from compared
where marks
