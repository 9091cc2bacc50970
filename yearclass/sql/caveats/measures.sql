-- Stocks whose lengths are not all total lengths as measured.
with stocks as (
    select *, unnest(['electrofishing', 'scale_readings', 'fecundity']) as kind from measures
)

select
    kind, lake, species, false as caution,
    -- What is given in millimetres, or rests on them.
    [
        'length_at_age', 'length_increment', 'linf', 'length_gain', 'lw_log10_a', 'condition_factor', 'counted_from',
        'body_scale_intercept', 'fecundity_log10_a'
    ]
    -- What meets a standard of total length. Where the stock has another measure, it gets the caution below instead.
    || if(measure = 'total', ['psd', 'relative_weight'], []) as quantities,
    case
        when measure <> 'total' then format('In {} length, not total length.', measure)
        when per_fork is not null then format('Fork lengths × {:.3f} are taken as total lengths.', per_fork)
        when per_standard is not null then format('Standard lengths × {:.3f} are taken as total lengths.', per_standard)
        else 'Fish with only a fork or standard length are left out.'
    end as note
from stocks
union all
select
    kind, lake, species, true, ['psd', 'relative_weight'],
    format('Most fish have only a {0} length, and are left out. Set total_per_{0} for the species.', measure)
from stocks
where measure <> 'total'
