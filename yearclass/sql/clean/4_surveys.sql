-- One row for each sample that counts in a catch rate, once for its year and again for its season. `survey` numbers
-- a lake, year, gear and part of the year. Its effort is in the unit that most of its samples have.
create or replace temp table first_passes as
with parts as (
    select *, unnest(if(season is null, [null], [null, 'season=' || season])) as part
    from efforts
    where coalesce(pass, 1) = 1
),

numbered as (
    select
        *,
        dense_rank() over (order by lake, year, gear, part) as survey,
        count(*) over (partition by lake, year, gear, part) as all_samples,
        count(effort) over same_unit as with_effort,
        -- A minute, an hour of a net, or 5 m.
        effort <= 1.001 / case unit when 'fish/hour' then 60 when 'fish/net-night' then 24 when 'fish/km' then 200 end
            or 5 * effort < median(effort) over same_unit as brief
    from parts
    window same_unit as (partition by lake, year, gear, part, unit)
)

select *, all_samples - with_effort as left_out
from numbered
where effort is not null
qualify dense_rank() over (partition by survey order by with_effort desc, is_fallback, unit) = 1;

-- One row for each survey and species that has a catch rate: those recorded, and those that it could have caught.
-- `targets` lists the targets of the samples that count for the species.
create or replace temp table sought as
with surveys as (
    select survey, lake, gear, list(distinct target) as targets from first_passes group by all
),

recorded as (
    select survey, lake, gear, species, kin, sum(fish) as fish
    from (select sample_id, species, sum(fish) as fish from cells group by all)
    join first_passes using (sample_id)
    join standards using (lake, species)
    group by all
),

variety as (
    select survey, count(*) as kinds from recorded where fish > 0 group by all
),

-- How much of one survey's usual catch, its species of five fish or more, another of the same gear has too.
likeness as (
    select usual.survey as other_survey, surveys.survey, avg((compared.fish is not null)::integer) as alike
    from (from recorded qualify fish >= least(5, max(fish) over (partition by survey))) as usual
    join surveys on surveys.lake = usual.lake and surveys.gear is not distinct from usual.gear
    left join recorded as compared on (compared.survey, compared.species) = (surveys.survey, usual.species)
    group by all
),

-- Where the gear has caught the species at other times.
shown as (
    select likeness.survey, species, avg(alike) >= 0.5 as alike
    from recorded
    join likeness on other_survey = recorded.survey
    where fish > 0
    group by all
),

aimed as (
    select
        survey, lake, species, kin,
        list(target) filter (aim is distinct from 'others') as targets,
        list(target) as all_targets,
        bool_or(aim = 'named') as named,
        bool_or(aim = 'all') as at_all
    from (select survey, lake, unnest(targets) as target from surveys)
    join (select distinct lake, species from cells) using (lake)
    join standards using (lake, species)
    left join aims using (lake, target, species)
    group by all
),

judged as (
    select
        aimed.*, alike, kinds,
        recorded.fish is not null as is_recorded,
        aimed.kin <> '' and (survey, aimed.kin) in (select (survey, kin) from recorded) as has_kin
    from aimed
    left join recorded using (survey, species)
    left join shown using (survey, species)
    left join variety using (survey)
)

select
    survey, species,
    coalesce(targets, all_targets) as targets,
    targets is null as incidental,
    not is_recorded and kinds = 1 and not has_kin and named is not true and at_all is not true as doubtful_zero
from judged
where is_recorded or (species <> 'Unknown' and targets is not null and (
    named or (alike is not null and (at_all or alike or has_kin or kinds is null))
));

-- One row for each of those, with its samples' number and effort.
create or replace temp table fished as
with by_target as (
    select
        survey, lake, year, gear, part, unit, left_out, target,
        count(*) as samples,
        sum(effort) as effort,
        count(*) filter (brief) as brief,
        bool_or(dated_to is not null and sample is null and station is not null) as undated
    from first_passes
    group by all
)

select
    survey, lake, year, gear, part, unit, left_out, species, targets, incidental,
    coalesce(doubtful_zero, false) as doubtful_zero,
    sum(samples)::double as samples, sum(effort) as effort, sum(brief)::integer as brief, bool_or(undated) as undated
from sought
join by_target using (survey)
where list_contains(targets, target)
group by all;
