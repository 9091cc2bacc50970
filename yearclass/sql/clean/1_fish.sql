-- What the stages read: the records of the lakes in `scope`, with suspect values made null. The files run in order.
-- Whatever holds for every estimator is done here, so that no query of sql/inputs has to remember it.

-- One row for each record with a suspect value.
create or replace temp table suspect as
select
    load_id,
    source_row,
    bool_or(field like '%length_mm') as bad_length,
    bool_or(field = 'weight_g') as bad_weight,
    bool_or(field = 'age' and rule = 'age') as bad_age,
    bool_or(field = 'tag_id') as bad_tag,
    bool_or(field = 'second_tag_id') as bad_second_tag,
    bool_or(field = 'elevation_m') as bad_elevation,
    bool_or(rule = 'effort') as bad_effort
from data_flags
group by all;

-- One row for each stock with fork or standard lengths. They become total lengths by the species' own factor, or by
-- that of ten or more fish measured both ways. Failing that, the stock's `measure` is the one that most fish have.
create or replace temp table measures as
with lengths as (
    select lake, species, length_mm, fork_length_mm, standard_length_mm from catch
    union all
    select lake, species, length_mm, fork_length_mm, standard_length_mm from scale_readings
    union all
    select lake, species, length_mm, fork_length_mm, standard_length_mm from fecundity
),

stocks as (
    select distinct lake, species from lengths semi join scope using (lake)
    where length_mm is null and coalesce(fork_length_mm, standard_length_mm) is not null
),

factors as (
    select
        lake, species,
        coalesce(any_value(total_per_fork), if(
            count(length_mm / fork_length_mm) >= 10, median(length_mm / fork_length_mm), null
        )) as per_fork,
        coalesce(any_value(total_per_standard), if(
            count(length_mm / standard_length_mm) >= 10, median(length_mm / standard_length_mm), null
        )) as per_standard
    from lengths
    semi join stocks using (lake, species)
    join standards using (lake, species)
    group by lake, species
)

select
    lake, species, per_fork, per_standard,
    count(coalesce(length_mm, fork_length_mm * per_fork, standard_length_mm * per_standard)) as totals,
    case greatest(totals, count(fork_length_mm), count(standard_length_mm))
        when totals then 'total'
        when count(fork_length_mm) then 'fork'
        else 'standard'
    end as measure
from factors
join lengths using (lake, species)
group by lake, species, per_fork, per_standard;

create or replace temp macro as_total(total, fork, standard, per_fork, per_standard) as
coalesce(total, fork * per_fork, standard * per_standard);

create or replace temp macro as_measured(measure, total, fork, standard) as
case measure when 'fork' then fork when 'standard' then standard else total end;

-- The gear whose code stands for all that study.toml joins to it.
create or replace temp macro method_of(gear) as
coalesce((select joined_to from joined_gears where code = lower(gear)), gear);

-- The parts of a stratum that are given, or `all`.
create or replace temp macro stratum_of(first_part, second_part) as
coalesce(nullif(concat_ws(',', first_part, second_part), ''), 'all');

create or replace temp view counted_once as select * from repeated_rows where counted_once;

-- One row for each sample and species whose counts were expanded from a subsample. Where `count` is only the expanded
-- number rounded, the fish handled are not known. A row stands for at least one of them, so the smallest expanded count
-- is the most that `fish_per_handled` can be. Otherwise that is empty.
create or replace temp table expansions as
select
    sample_id, species,
    if(bool_and(abs(count - greatest(expanded_count, 1)) <= 0.5), greatest(min(expanded_count), 1), null)
        as fish_per_handled
from catch
semi join scope using (lake)
anti join counted_once using (load_id, source_row, species)
where expanded_count > 0 and expanded_count <> count
group by all;

-- One row for each fish or batch that was handled. Read `fish` instead, unless it matters not how they were chosen.
-- `length_mm` is in its stock's measure; only `total_mm` may meet a standard.
-- `count` is the fish handled, and `caught` the fish that they stand for. `squared_weights` is Σ w² over the fish
-- handled, each standing for w. Without expansion the three are equal.
create or replace temp view all_fish as
select
    catch.* exclude (length_mm, expanded_count, handled) replace (
        handled as count,
        method_of(gear) as gear,
        if(bad_weight, null, weight_g) as weight_g,
        if(bad_tag, null, same_tag(tag_id)) as tag_id,
        if(bad_second_tag, null, same_tag(second_tag_id)) as second_tag_id
    ),
    if(bad_length, null, as_total(catch.length_mm, fork_length_mm, standard_length_mm, per_fork, per_standard))
        as total_mm,
    if(bad_length, null, as_measured(measure, total_mm, fork_length_mm, standard_length_mm)) as length_mm,
    year(date)::integer as year,
    if(dated_to = 'year', null, month(date)) as month,
    coalesce(bad_age, false) as bad_age,
    caught * caught / greatest(handled, 1) as squared_weights
from (
    select
        catch.*,
        expansions.sample_id is not null as is_expanded,
        coalesce(expanded_count, count) as caught,
        if(caught = 0, 0, greatest(coalesce(round(caught / fish_per_handled)::integer, count), 1)) as handled
    from catch
    semi join scope using (lake)
    left join expansions using (sample_id, species)
) as catch
anti join counted_once using (load_id, source_row, species)
left join measures using (lake, species)
left join suspect using (load_id, source_row);

-- One row for each lake, species and year whose catch was tallied in length groups.
create or replace temp table length_groups as
select
    lake, species, year,
    case
        when bool_and(abs(length_mm / 25.4 - round(length_mm / 25.4)) < 1e-6) then 25.4
        when bool_and(length_mm = 25 * round(length_mm / 25)) then 25
        when bool_and(length_mm = 20 * round(length_mm / 20)) then 20
    end::double as width
from all_fish
where length_mm is not null
group by all
having width is not null and sum(count) >= 20 and max(length_mm) - min(length_mm) >= 3 * width;

-- One row for each load and lake whose fish were measured in inches, to a hundredth or a sixteenth.
create or replace temp table in_inches as
select load_id, lake, true as in_inches
from (
    select load_id, lake, length_mm from catch
    union all
    select load_id, lake, length_mm from scale_readings
)
semi join scope using (lake)
where length_mm is not null
group by all
having bool_and(abs(length_mm / 0.0635 - round(length_mm / 0.0635)) < 1e-4) and bool_or(length_mm <> round(length_mm));

create or replace temp view of_tagged_stocks as
select * from all_fish
where count > 0 and (lake, species) in (select (lake, species) from catch where tag_id is not null);

-- One row for each sample and species that has no effort, and a tag on nine fish in ten.
create or replace temp table all_tagged as
select lake, species, year, sample_id, date, sum(count) as fish, min(length_mm) as shortest
from of_tagged_stocks
where sample_id not in (select sample_id from stated_efforts where effort is not null)
group by all
having sum(count) filter (tag_id is not null) >= 0.9 * sum(count);

-- Those of them that are only a list of tagged fish. Crews tag the large fish, so such a list says nothing of the
-- stock's sizes or ages. It is known by having no fish as short as 15% of the year's other fish. Those others are of
-- stock size or were caught within 60 days of the list, so that young of the year do not count.
create or replace temp table tagging_lists as
with lists as (
    select lake, species, year, min(date) as first_day, max(date) as last_day, min(shortest) as shortest
    from all_tagged
    group by all
    having sum(fish) >= 10
),

selective as (
    select lake, species, year
    from of_tagged_stocks
    anti join all_tagged using (sample_id, species)
    join lists using (lake, species, year)
    join standards using (lake, species)
    where length_mm is not null and (total_mm >= edges[1] or date between first_day - 60 and last_day + 60)
    group by all
    having sum(count) >= 10 and sum(count) filter (length_mm < shortest) >= 0.15 * sum(count)
)

select lake, species, year, sample_id, fish from all_tagged semi join selective using (lake, species, year);

-- The catch: one row for each fish or batch that stands for the stock.
create or replace temp view fish as
select * from all_fish anti join tagging_lists using (sample_id, species);
