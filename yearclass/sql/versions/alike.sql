-- One row for each two loads whose first rows have the same measurements in the same order, wherever and whenever they
-- say that these were taken. $1 is the fewest different measurements, and $2 their share of the shorter table's.
with telling as (
    from first_rows qualify count(*) over (partition by kind, position, measurements) <= $3
),

sizes as (
    select kind, load_id, count(distinct measurements) as size from first_rows group by all
),

matches as (
    select
        kind, own.load_id, other.load_id as other_id, count(distinct measurements) as matched,
        bool_and(own.lake = other.lake and own.date = other.date) as same_days
    from telling as own
    join telling as other using (kind, position, measurements)
    where own.load_id < other.load_id
    group by all
)

select matches.load_id, other_id, max(matched), bool_and(same_days)
from matches
join sizes as own on (own.kind, own.load_id) = (matches.kind, matches.load_id)
join sizes as other on (other.kind, other.load_id) = (matches.kind, other_id)
where matched >= greatest($1, $2 * least(own.size, other.size))
group by all
order by all
