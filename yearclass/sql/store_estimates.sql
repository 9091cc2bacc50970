-- Stores the rows that the stages made. An estimate's id comes from what it estimates, so it outlives a rerun.
create or replace temp view identified as
select
    md5_number_lower(concat(lake, '|', species, '|', year, '|', gear, '|', stratum, '|', age, '|', quantity, '|', method))
        % 1000000000000000 as estimate_id,
    * replace (round(n) as n)
from made;

insert into estimates by name
with worded as (
    select notes, string_agg(sentence, ' ' order by position) as note, list(reason order by position) as reasons
    from wordings
    group by notes
)

select * exclude (notes) replace (coalesce(reasons, []) as reasons)
from identified
left join worded using (notes)
order by lake, species, year, quantity, method, gear, stratum, age;

insert into estimate_reasons by name
select estimate_id, wordings.* exclude (notes)
from identified
join wordings using (notes)
