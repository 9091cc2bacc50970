-- One row for each age and length bin, in each lake, species, year and stratum that has weights. Of its aged `fish`,
-- `n` were weighed. The others may borrow the catch's mean weight in their bin, unless they are of one sex.
with of_catch as (
    select
        lake, species, year, season, bin,
        sum(count * weight_g) / sum(count) as bin_mean,
        (sum(count * weight_g * weight_g) - sum(count) * bin_mean ** 2) / nullif(sum(count) - 1, 0) as bin_variance,
        sum(count)::double as bin_weighed
    from catch_when_aged
    where weight_g is not null and count > 0
    group by all
),

of_aged as (
    select
        lake, species, year, stratum, age, in_plus, season, bin, bad_age, seasons_mixed,
        bin_aged, stands_for, expansion, by_key, unlike_catch, by_quota,
        sum(count)::double as fish,
        sum(if(weight_g is null, 0, count))::double as n,
        coalesce(sum(count * weight_g), 0) as total,
        coalesce(sum(count * weight_g * weight_g), 0) as squares
    from keyed_ages
    where (lake, species, year) in (select (lake, species, year) from all_cells where weighed > 0)
        or (lake, species, year) in (select (lake, species, year) from aged where weight_g is not null)
    group by all
),

-- The catch that is just shorter than any aged fish, and so may hold more of the youngest ages.
short_end as (
    select
        lake, species, year, season, min(bin) as first_bin,
        coalesce(sum(fish) filter (own_bin < bin and bin = lowest), 0) as just_shorter,
        coalesce(sum(fish) filter (own_bin is null), 0) / sum(fish) as share_unmeasured
    from (select *, min(bin) over (partition by lake, species, year, season) as lowest from keyed_catch)
    group by all
)

select
    of_aged.*,
    coalesce(bin <= first_bin + 1, false) as at_short_end,
    coalesce(just_shorter, 0) as just_shorter, coalesce(share_unmeasured, 0) as share_unmeasured,
    coalesce(bin_mean, 0) as bin_mean, bin_variance, coalesce(bin_weighed, 1) as bin_weighed,
    if(bin_mean is null or starts_with(stratum, 'sex='), 0, fish - n) as borrowing
from of_aged
left join of_catch using (lake, species, year, season, bin)
left join short_end using (lake, species, year, season)
order by lake, species, year, stratum, age, season, bin, bad_age
