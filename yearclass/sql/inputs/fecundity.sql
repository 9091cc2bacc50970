-- One row for each lake, species and year, and for each source of it; `parts` holds the females.
with females as (
    select
        lake, species, year, unnest(['all', 'source=' || source]) as stratum, log10(eggs) as y,
        log10(as_measured(
            measure, as_total(length_mm, fork_length_mm, standard_length_mm, per_fork, per_standard),
            fork_length_mm, standard_length_mm
        )) as x
    from fecundity
    semi join scope using (lake)
    left join measures using (lake, species)
    left join suspect using (load_id, source_row)
    where bad_length is not true and x is not null
)

select
    lake, species, year, null::varchar as gear, stratum,
    -- Females are not grouped in samples, so each line is one part.
    [{
        'n': count(*)::double, 'x': sum(x order by x), 'y': sum(y order by y),
        'xx': sum(x * x order by x), 'xy': sum(x * y order by x, y), 'yy': sum(y * y order by y)
    }] as parts
from females
where stratum is not null
group by all
order by lake, species, year, stratum
