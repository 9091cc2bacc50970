-- Stocks whose lengths are not all total lengths as measured.
with stocks as (
    select *, unnest(['electrofishing', 'scale_readings', 'fecundity']) as kind from measures
),

in_total_length as (
    select
        kind, lake, species,
        case
            when per_fork is not null then 'fork_lengths_converted'
            when per_standard is not null then 'standard_lengths_converted'
            else 'other_measures_left_out'
        end as reason,
        json_object('factor', coalesce(per_fork, per_standard)) as figures
    from stocks
    where measure = 'total'
),

in_another_measure as (
    select kind, lake, species, json_object('measure', measure) as figures from stocks where measure <> 'total'
)

select *, false as caution, unnest(['length_measure', 'total_length']) as sensitive_to from in_total_length
union all by name
select *, 'other_measure' as reason, false as caution, 'length_measure' as sensitive_to from in_another_measure
union all by name
select *, 'few_total_lengths' as reason, true as caution, 'total_length' as sensitive_to from in_another_measure
