-- One row for each length or weight that no fish of the species can have. The merely unusual passes.
-- Fork and standard lengths are near enough to total length for these wide bounds.
with fish as (
    select
        load_id, source_row, lake, species, weight_g,
        coalesce(length_mm, fork_length_mm, standard_length_mm) as length_mm,
        case
            when measured.length_mm is not null then 'length_mm'
            when fork_length_mm is not null then 'fork_length_mm'
            else 'standard_length_mm'
        end as measure
    from measured
),

judged as (
    select
        *,
        length_mm not between 4 and coalesce(max_length_mm, 4000) as bad_length,
        -- From 0.3 to 3 times the standard weight, or else a Fulton's K of 0.05 to 8; 2 g for a coarse scale.
        -- A curved standard holds only within its lengths; beyond them, weight goes as the cube of length.
        coalesce(length_mm, max_length_mm) as fish_mm,
        if(ws_quadratic = 0, fish_mm, least(greatest(fish_mm, ws_min_mm), ws_max_mm)) as clamped_mm,
        standard_weight(clamped_mm, ws_intercept, ws_slope, ws_quadratic) * pow(fish_mm / clamped_mm, 3) as standard_g,
        weight_g - 2 > coalesce(if(measure = 'length_mm', 3, 5) * standard_g, 8e-5 * pow(length_mm, 3)) as heavy,
        weight_g + 2 < coalesce(0.3 * standard_g, 5e-7 * pow(length_mm, 3)) and length_mm is not null as light
    from fish
    join standards using (lake, species)
)

select
    load_id,
    source_row,
    lake,
    if(bad_length, measure, 'weight_g') as field,
    format('{:g}', if(bad_length, length_mm, weight_g)) as value,
    if(bad_length, 'mm is not a possible length for the species', 'g is not a possible weight for a fish of that length') as reason,
    'size' as rule
from judged
where bad_length or heavy or light
