-- Format 1. A released migration never changes: a change of format is a new, higher-numbered file.
-- The comment after a table or column becomes its description in the database. Columns that hold a
-- field of a record take theirs from schemas/fields.py.

create table study ( -- One row: the state of this database.
    format_version integer not null, -- Number of the last migration applied.
    estimated_at timestamp, -- When the estimates were made, in UTC.
    stale boolean not null -- True when records or settings have changed since the estimates were made.
);
insert into study values (0, null, false);

create table loads ( -- One row for each file or sheet that was ever loaded.
    load_id integer not null, -- The load, as listed in `loads`.
    path varchar not null, -- The file; relative where it lies under the database's folder.
    sheet varchar, -- The sheet of a workbook.
    kind varchar not null, -- Kind of record, or `settings` for a study.toml.
    rows integer not null, -- Rows stored.
    rejected integer not null, -- Rows set aside in `rejected_rows`.
    status varchar not null, -- `loaded`, `replaced` or `unloaded`.
    loaded_at timestamp not null, -- When it was loaded, in UTC.
    mapping varchar, -- How its columns were read.
    options varchar, -- The options that it was loaded with, as JSON. They are used again for the same file.
    fingerprint varchar, -- Digest of the content and the map.
    superseded_by integer -- The load of another file that replaced some or all of its records.
);

create table settings ( -- One row for each study.toml.
    load_id integer not null,
    toml varchar not null -- The file's text.
);

create table rejected_rows ( -- One row for each row that --skip-invalid set aside.
    load_id integer not null,
    source_row integer not null, -- Row of the file or sheet, numbered as a spreadsheet shows it.
    reason varchar not null, -- What is wrong with it.
    cells varchar not null -- The whole row, as JSON.
);

create table data_flags ( -- One row for each suspect value. It is stored, and left out of the estimates.
    load_id integer not null,
    source_row integer not null,
    lake varchar, -- Lake whose records were compared; null where the cell alone raised the flag.
    field varchar not null, -- The field that is suspect.
    value varchar, -- The suspect value.
    reason varchar not null, -- Why it is suspect.
    rule varchar not null -- The check that raised it.
);

create table sample_loads ( -- One row for each sample in each load that names it. Query `samples` instead.
    sample_id bigint not null, -- The sample: the same in `samples` and `catch`.
    lake varchar not null,
    date date not null,
    station varchar,
    region varchar,
    gear varchar,
    sample varchar,
    pass integer,
    occasion varchar,
    effort_minutes double,
    effort_net_nights double,
    effort_m2 double,
    extra varchar, -- The file's other columns, as JSON.
    load_id integer not null,
    source_row integer not null
);

create table catch ( -- One row for each fish or batch caught in a survey.
    sample_id bigint not null,
    lake varchar not null,
    date date not null,
    station varchar,
    region varchar,
    gear varchar,
    sample varchar,
    pass integer,
    occasion varchar,
    species varchar not null,
    count integer not null,
    length_mm double,
    weight_g double,
    sex varchar,
    maturity varchar,
    age integer,
    fish_id varchar,
    tag_id varchar,
    second_tag_id varchar,
    reward double,
    recapture boolean not null default false,
    marked boolean not null default false,
    fate varchar,
    recapture_stated boolean, -- `recapture` as the file gave it; null where the default applies.
    marked_stated boolean, -- `marked` as the file gave it; null where the default applies.
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table tag_returns (
    lake varchar not null,
    tag_id varchar not null,
    second_tag_id varchar,
    date date,
    fate varchar,
    length_mm double,
    species varchar,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table creel_counts (
    lake varchar not null,
    date date not null,
    time time,
    section varchar,
    anglers integer,
    cars double,
    trailers double,
    boats double,
    day_hours double,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table creel_interviews (
    lake varchar not null,
    date date not null,
    hours double not null,
    anglers integer not null,
    interview_id varchar,
    section varchar,
    trip_complete boolean,
    target_species varchar,
    species varchar,
    caught integer,
    harvested integer,
    released integer,
    cars double,
    trailers double,
    boats double,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table scale_readings (
    lake varchar not null,
    date date,
    year integer not null,
    month integer,
    species varchar not null,
    length_mm double,
    age integer not null,
    count integer not null,
    fish_id varchar,
    gear varchar,
    structure varchar,
    reader varchar,
    radius double,
    annuli double[],
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table water_levels (
    lake varchar not null,
    date date not null,
    elevation_m double not null,
    area_ha double,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table fecundity (
    lake varchar not null,
    date date,
    year integer,
    species varchar not null,
    length_mm double not null,
    eggs double not null,
    weight_g double,
    age integer,
    fish_id varchar,
    source varchar,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table stomachs (
    lake varchar not null,
    date date not null,
    species varchar not null,
    fish_id varchar,
    length_mm double,
    prey varchar,
    prey_count integer,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table catch_at_age (
    lake varchar not null,
    species varchar not null,
    year integer not null,
    age integer not null,
    catch integer not null,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table annual_values (
    lake varchar not null,
    species varchar,
    year integer not null,
    age integer,
    name varchar not null,
    value double not null,
    extra varchar,
    load_id integer not null,
    source_row integer not null
);

create table estimates ( -- One row for each estimate.
    estimate_id bigint not null, -- Names the estimate for `explain`. It stays the same when estimates are remade.
    lake varchar not null, -- Lake, reservoir or stream.
    species varchar, -- Species; null for what concerns the whole lake.
    year integer, -- Calendar year, or the first of a study period; null where years are pooled.
    gear varchar, -- Gear; null where gears are pooled.
    stratum varchar not null, -- `all`, or a part such as `region=II` or `size=quality`.
    age integer, -- Age; null where ages are pooled.
    quantity varchar not null, -- What is estimated.
    method varchar not null, -- How it is estimated.
    estimate double, -- The estimate; null when not estimable.
    se double, -- Its standard error.
    ci_low double, -- Lower limit of the 95% interval.
    ci_high double, -- Upper limit of the 95% interval; null when unbounded.
    n bigint, -- Size of the sample behind it: fish, samples, recaptures, days or years.
    unit varchar not null, -- Unit of the estimate.
    status varchar not null, -- `ok`, `caution` or `not_estimable`.
    note varchar -- The reason for the status, and anything else to know.
);

create table parameter_sets ( -- One row for each version of a parameter set. A version never changes.
    parameter_set varchar not null, -- Name of the parameter set.
    version integer not null, -- Version of the parameter set, from 1.
    lake varchar,
    species varchar,
    built_at timestamp not null, -- When it was built or imported, in UTC.
    recipe varchar, -- The arguments of `params build`, as JSON; null for an imported set.
    load_ids integer[] not null, -- The loads that held records or settings of its lake at the time.
    toml varchar not null -- The whole set, as `params export` writes it.
);

create table parameters ( -- One row for each value of a parameter set.
    parameter_set varchar not null,
    version integer not null,
    name varchar not null, -- The parameter, named as in the set's file.
    age integer, -- Age; null for a value that has none.
    value double not null, -- The value.
    se double, -- Its standard error.
    origin varchar not null, -- `estimated`, `assumed` or `override`.
    estimate_id bigint, -- The estimate that it rests on; the latest, where it rests on several.
    basis varchar -- The rule or source that gave it.
);

create table simulation_runs ( -- One row for each run of a simulator.
    run_id integer not null, -- The run, as listed in `simulation_runs`.
    model varchar not null, -- The simulator.
    parameter_set varchar not null,
    version integer, -- Version of the parameter set; null for a set read from a file.
    seed bigint, -- Seed of the random draws; null for a set without uncertainty.
    recruitment varchar not null, -- What the run assumes about recruitment.
    options varchar not null, -- Scenarios and other options, as JSON.
    toml varchar not null, -- The parameter set as it was used.
    run_at timestamp not null -- When it ran, in UTC.
);

create table simulation_results ( -- One row for each result of a run.
    run_id integer not null,
    model varchar not null,
    parameter_set varchar not null,
    scenario varchar not null, -- `baseline`, or the name of a scenario.
    year integer, -- Year; null for a result of the whole run.
    age integer, -- Age; null for the whole stock.
    quantity varchar not null, -- What is simulated.
    value double, -- The median over the draws, or the one result of a set without uncertainty.
    low double, -- Lower edge of the 90% band.
    high double, -- Upper edge of the 90% band.
    stratum varchar not null, -- `all`, or such as `length_mm=300` or `parameter=k`.
    version integer, -- Version of the parameter set; null for a set read from a file.
    seed bigint -- Seed of the random draws.
);
