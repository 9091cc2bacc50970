-- What the checks and the stages share, for the lakes in `scope`.

-- One row for each lake and species.
create or replace temp view standards as
select * from scope join species_standards using (in_stream);

create or replace temp macro standard_weight(mm, intercept, slope, quadratic) as
pow(10, intercept + (slope + quadratic * log10(mm)) * log10(mm));

-- A spreadsheet drops the zeros of 00123, or a cell's format adds them.
create or replace temp macro same_tag(tag) as regexp_replace(tag, '^0+([0-9]+)$', '\1');

-- One row for each row of `sample_loads`, with the first `field` of effort that it states and its `stated` value.
-- `effort` is that value in the `unit` of its catch rate. Of a sample's rows, that of the lowest `rank` counts.
create or replace temp view stated_efforts as
select *, stated / per_unit as effort
from (
    select
        *,
        coalesce(effort_minutes, effort_net_nights, effort_m2, effort_m, effort_lifts, effort_hauls) as stated,
        case
            when effort_minutes is not null then 'effort_minutes'
            when effort_net_nights is not null then 'effort_net_nights'
            when effort_m2 is not null then 'effort_m2'
            when effort_m is not null then 'effort_m'
            when effort_lifts is not null then 'effort_lifts'
            when effort_hauls is not null then 'effort_hauls'
        end as field
    from sample_loads
    semi join scope using (lake)
)
left join (
    values
        (1, 'effort_minutes', 60, 'fish/hour', false),
        (2, 'effort_net_nights', 1, 'fish/net-night', false),
        (3, 'effort_m2', 100, 'fish/100 m2', false),
        (4, 'effort_m', 1000, 'fish/km', true),
        (5, 'effort_lifts', 1, 'fish/lift', true),
        (6, 'effort_hauls', 1, 'fish/haul', true)
) as units (rank, field, per_unit, unit, is_fallback) using (field);
