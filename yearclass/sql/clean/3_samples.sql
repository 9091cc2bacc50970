-- One row for each sample. Effort is in the unit of its catch rate: hours, net nights, 100 m², km, lifts or hauls.
create or replace temp table efforts as
with samples as (
    select
        sample_id, lake, date, year(date)::integer as year, station, region, gear, pass, occasion,
        max(dated_to) as dated_to,
        min(sample) as sample,
        min(effort) filter (rank = first_rank and bad_effort is not true) as effort,
        arg_min(unit, rank) as unit,
        bool_and(is_fallback) as is_fallback,
        min(target) as target,
        min(reach_length_m) as reach_length_m,
        min(reach_width_m) as reach_width_m,
        max(reach_length_m) > 1.01 * min(reach_length_m) as lengths_differ
    from (select *, min(rank) over (partition by sample_id) as first_rank from stated_efforts)
    left join suspect using (load_id, source_row)
    where sample_id not in (select copied_sample from counted_once where copied_sample is not null)
    group by all
)

select samples.* replace (method_of(gear) as gear, coalesce(samples.target, targets, '') as target), season
from samples
left join gear_targets on code = lower(method_of(gear))
left join seasons on (seasons.lake, work, name, seasons.date) = (samples.lake, 'gear', coalesce(method_of(gear), ''), samples.date);

-- Whole numbers add up alike in any order, which doubles do not, and the tests between lines magnify the difference.
-- A step of 2^-48 is as fine as a double holds the square of a logarithm.
create or replace temp macro in_steps(value) as (value * 2 ** 48)::bigint::hugeint;
create or replace temp macro of_steps(steps) as steps::double / 2 ** 48;

-- One row for each sample, species, size class, length group and kind of fish, with the sums that most stages need.
create or replace temp macro cells_of(fish_table) as table
with measured as (
    select
        sample_id, species, sex, age, recapture, count, caught, squared_weights, in_inches, length_mm,
        total_mm + coalesce(width / 2, 0) as middle,  -- of its length group, where fish were tallied by groups
        if(in_inches, inch_edges, edges) as edge,
        case
            when edge[1] is null then null
            when total_mm is null then 'unmeasured'
            when middle >= edge[5] then 'trophy'
            when middle >= edge[4] then 'memorable'
            when middle >= edge[3] then 'preferred'
            when middle >= edge[2] then 'quality'
            when middle >= edge[1] then 'stock'
            else 'substock'
        end as size,
        coalesce(length_group_mm, width, if(in_inches, 25.4, 25)) as group_mm,
        round(group_mm * floor(length_mm / group_mm + 1e-9), 1) as length_group,
        -- A point of the length–weight line, and Fulton's K.
        if(weight_g is null, null, log10(length_mm)) as x,
        if(length_mm is null, null, log10(weight_g)) as y,
        1e5 * weight_g / (length_mm * length_mm * length_mm) as k,
        -- A standard that is not of total length gets its own measure where the fish has that.
        case
            when ws_measure = 'total' then total_mm
            when length_mm is null then null
            when ws_measure = 'standard' then coalesce(standard_length_mm, total_mm / coalesce(total_per_standard, 1))
            else coalesce(fork_length_mm, total_mm / coalesce(total_per_fork, 1))
        end as rated_mm,
        if(
            rated_mm between ws_min_mm and coalesce(ws_max_mm, rated_mm),
            100 * weight_g / standard_weight(rated_mm, ws_intercept, ws_slope, ws_quadratic),
            null
        ) as relative_weight,
        ws_measure <> 'total' and coalesce(fork_length_mm, standard_length_mm, total_per_fork, total_per_standard) is null
            as other_measure
    from query_table(fish_table)
    join standards using (lake, species)
    join stock_settings using (lake, species)
    left join in_inches using (load_id, lake)
)

select
    sample_id, species, size, length_group, sex, age, recapture,
    bool_or(in_inches) as in_inches, bool_or(other_measure) as other_measure,
    sum(caught) as fish, sum(count)::double as handled, sum(squared_weights) as squared_weights,
    sum(if(length_mm is null, 0, caught)) as measured,
    sum(caught * length_mm) as length_total, sum(caught * length_mm * length_mm) as length_squares,
    -- The fish handled that have a length and a weight: their K, and the sums of y = log weight on x = log length.
    sum(if(k is null, 0, count))::double as weighed,
    sum(count * k) as k_total, sum(count * k * k) as k_squares,
    sum(count * in_steps(x)) as x, sum(count * in_steps(y)) as y,
    sum(count * in_steps(x * x)) as xx, sum(count * in_steps(x * y)) as xy, sum(count * in_steps(y * y)) as yy,
    -- Those of them that have a standard weight.
    sum(if(relative_weight is null, 0, count))::double as rated,
    sum(count * relative_weight) as relative_weight_total,
    sum(count * relative_weight * relative_weight) as relative_weight_squares
from measured
group by all;

create or replace temp view fish_and_widths as
select * from all_fish left join length_groups using (lake, species, year);

-- The cells of all fish that were handled, with their sample's keys.
create or replace temp table all_cells as
select summed.*, lake, year, if(dated_to = 'year', null, month(date)) as month, season, gear, region
from cells_of('fish_and_widths') as summed
join efforts using (sample_id);

-- The cells of the catch.
create or replace temp view cells as
select * from all_cells anti join tagging_lists using (sample_id, species);

-- The cells once for the whole year, with no `part`, and again for their season where the year has several.
create or replace temp view surveyed as
select *, null::varchar as part from cells
union all
select *, 'season=' || season from cells where season is not null;
