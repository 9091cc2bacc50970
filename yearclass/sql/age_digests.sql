-- One row for each aged stock of the lakes that are not kept, with a hash of what its pooled estimates take from it:
-- its age samples, and which of its years carry a caution. An open question may bear on them in other ways.
-- Rounding hides the order in which sums were added.
with parts as (
    select
        lake, species,
        hash(*columns(* exclude (share, aged, grown, length_mm, length_cv, effective))) as of_keys,
        hash(list_transform([share, aged, grown, length_mm, length_cv, effective], lambda x: round(x, 10))) as of_values
    from age_samples
    union all
    select distinct lake, species, hash(year, gear), hash(status)
    from estimates
    where quantity = 'age_composition' and stratum = 'all' and estimate is not null
)

select lake, species, sum(hash(hash(of_keys, of_values))), lake in (select lake from aside.doubted_records) as is_questioned
from parts
anti join kept_lakes using (lake)
group by lake, species
