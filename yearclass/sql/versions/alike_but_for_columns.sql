-- One row for each load of $1 and each of $2 that agree in nearly all rows of the shorter, in any order, as far as
-- both fill the same fields. `common` has those fields' digest. $3 is the fewest different rows, and $4 the share.
with tallies as (
    select load_id, cells, count(*) as rows, sum(count(*)) over (partition by load_id) as size from common group by load_id, cells
)

select own.load_id, other.load_id, count(*)
from tallies as own
join tallies as other using (cells)
where list_contains($1::integer[], own.load_id) and list_contains($2::integer[], other.load_id)
group by own.load_id, other.load_id, own.size, other.size
having count(*) >= $3 and sum(least(own.rows, other.rows)) >= $4 * least(own.size, other.size)
