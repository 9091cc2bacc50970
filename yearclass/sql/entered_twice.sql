-- Fills `repeated_rows` for the lakes in `scope`. Tallied fish look alike, so a repeat counts only where chance would
-- give it less than once in a million.

-- The log likelihood ratio of repeats at their observed share, against repeats by chance.
create or replace temp macro beyond_chance(surprise, hits, n) as
surprise + hits * ln(greatest(hits, 1) / n) + (n - hits) * ln(greatest(n - hits, 1) / n) > ln(1e6);

-- One row for each row of fish. `what` stands for all that it says of the fish, but not for its running number.
create or replace temp view entries as
with files as (
    select load_id, row_number() over (order by path, sheet) as file_order from loads  -- not the order of loading
)

select
    'electrofishing' as kind, file_order, lake, year(date)::integer as year, gear, date, species, load_id, source_row,
    sample_id as sample,
    coalesce(length_mm, fork_length_mm, standard_length_mm) as length,
    weight_g is not null or count > 1 as is_detailed,
    coalesce(weight_g > 50 and weight_g % 5 <> 0, false) as to_the_gram,
    hash(species, length, weight_g, coalesce(total_count, count), expanded_count, sex, age, tag_id, recapture_stated) as what
from catch
semi join scope using (lake)
join files using (load_id)
where coalesce(total_count, count) > 0
union all
select
    'scale_readings', file_order, lake, year, null, date, species, load_id, source_row,
    (hash(lake, species, year, date, month, gear) >> 1)::bigint,
    coalesce(length_mm, fork_length_mm, standard_length_mm) as length,
    radius is not null,
    false,
    hash(species, length, weight_g, age, count, sex, radius, annuli, reader, structure)
from scale_readings
semi join scope using (lake)
join files using (load_id);

-- One row for each different row of a sample. `chance` bounds the chance that another fish just like it is there:
-- 1.5 times the sample's rows for each length that could be written in its usual range. With a weight it is a fifth of that,
-- or a twentieth where fish of some size were weighed to the gram.
create or replace temp table different as
with counted as (
    select kind, lake, year, gear, date, species, sample, what, length, is_detailed, to_the_gram, count(*) as times
    from entries
    group by all
),

steps as (
    select kind, lake, year, species, greatest(min(gap), 1) as step
    from (
        select *, length - lag(length) over (partition by kind, lake, year, species order by length) as gap
        from (select distinct kind, lake, year, species, length from counted)
    )
    group by all
),

crowding as (
    select
        sample, species,
        1.5 * count(length) / (5 * mad(length) / any_value(step) + 1) as crowded,
        if(avg(to_the_gram::integer) > 0.5, 0.05, 0.2) as by_weight
    from counted
    join steps using (kind, lake, year, species)
    group by all
)

select
    counted.*,
    if(length is null, 0.5, least(0.5, greatest(0.005, crowded * if(is_detailed, by_weight, 1)))) as chance
from counted
join crowding using (sample, species);

-- Each sample's rows that stand `copies` times, or a multiple of that, in any order. They are judged by the sample,
-- by the day and by the survey, for each species and for all, where nine in ten rows stand so. Within one sample and
-- species any share will do, among rows too detailed to agree by chance.
create or replace temp table multiplied as
with rows as (
    select *, times % copies = 0 as is_multiple, if(times > copies, 0.5, chance) as by_chance
    from different, (values (2), (3), (4)) as tried (copies)
    where (lake, year, kind) in (
        select (lake, year, kind) from different group by lake, year, kind having count(*) filter (times > 1) >= 3
    )
        and (copies = 2 or sample in (select sample from different where times > 2))
),

parts as (
    select
        kind, lake, year, gear, date, sample, species, copies,
        count(*) as n, count(*) filter (is_multiple) as hits,
        sum(if(is_multiple, -ln(by_chance), -ln(1 - by_chance))) as surprise,
        count(*) filter (chance <= 0.05) as sharp, count(*) filter (chance <= 0.05 and is_multiple) as sharp_hits,
        sum(if(is_multiple, -ln(by_chance), -ln(1 - by_chance))) filter (chance <= 0.05) as sharp_surprise
    from rows
    group by all
),

units as (
    select list((sample, species)) as members, copies, false as sharp_only
    from parts
    group by kind, lake, year, gear, copies, rollup (date, sample), rollup (species)
    having sum(hits) >= 0.9 * sum(n) and beyond_chance(sum(surprise), sum(hits), sum(n))
    union all
    select [(sample, species)], copies, true
    from parts
    where sharp_hits >= greatest(5, 0.2 * sharp) and beyond_chance(sharp_surprise, sharp_hits, sharp)
),

members as (
    select unnest(members) as member, copies, sharp_only from units
)

select sample, species, what, times // max(copies) as kept
from different
join members on member = (sample, species)
where times % copies = 0 and (chance <= 0.05 or not sharp_only)
group by sample, species, what, times;

-- Rows of a block that repeats an earlier block of its sample, in the same order. Blocks are found by their runs of
-- eight rows. Six of the eight must differ, which the rows of a tally seldom do.
create or replace temp table pasted as
with rows as (
    select
        *,
        row_number() over in_order as position,
        list(what) over (in_order rows between current row and 7 following) as run
    from entries
    where sample in (select sample from different where times > 1 group by sample having count(*) >= 5)
        and sample not in (select sample from multiplied)
    window in_order as (partition by sample order by file_order, source_row, what)
),

again as (
    select sample, position, position - min(position) over (partition by sample, run) as distance
    from rows
    where len(run) = 8 and len(list_distinct(run)) >= 6
    qualify distance >= 8
)

select distinct load_id, source_row, species
from rows
join (select sample, unnest(range(position, position + 8)) as position from again) using (sample, position);

-- Samples with just the fish of an earlier sample, under another station, day or gear.
create or replace temp table copied as
with samples as (
    select
        kind, lake, sample, sum(hash(what, times) % 1000000007) as fish, count(*) as n, sum(-ln(chance)) as surprise
    from different
    group by kind, lake, sample
    having n >= 5 and surprise > ln(1e6)
    qualify count(*) over (partition by kind, lake, fish, n) > 1
)

select sample
from samples
join (select sample, min((file_order, source_row)) as first_row from entries semi join samples using (sample) group by all)
    using (sample)
qualify row_number() over (partition by kind, lake, fish, n order by first_row, sample) > 1;

insert into repeated_rows by name
with ranked as (
    select load_id, source_row, species
    from entries
    join multiplied using (sample, species, what)
    qualify row_number() over (partition by sample, what order by file_order, source_row) > kept
)

select distinct
    kind, lake, year, gear, species, load_id, source_row,
    if(kind = 'electrofishing' and sample in (from copied), sample, null) as copied_sample,
    concat_ws(', ', 'repeats', lake, year) in (select record from decisions where record is not null) as counted_once
from entries
where sample in (from copied) or (load_id, source_row, species) in (select (load_id, source_row, species) from (from ranked union from pasted));
