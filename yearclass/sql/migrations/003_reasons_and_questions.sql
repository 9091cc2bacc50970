-- Format 3.

alter table study add column definitions varchar; -- Digest of the definitions that the views were built from.
alter table study add column by_earlier_release boolean default false; -- True until `estimate` remakes such estimates.

alter table estimates add column reasons varchar[]; -- The codes behind its status and note, as in the view `reasons`.

create table estimate_reasons ( -- One row for each reason of each estimate: its note, sentence by sentence.
    estimate_id bigint not null,
    position integer not null, -- Its place in the note, from 1.
    reason varchar not null, -- Its code, as in the view `reasons`.
    status varchar not null, -- What this reason alone makes of the estimate. `ok` is a remark.
    sentence varchar not null, -- What the note says of it.
    figures varchar not null -- The numbers and names in that sentence, as JSON, in metric units.
);

alter table sample_loads add column effort_m double;
alter table sample_loads add column effort_lifts double;
alter table sample_loads add column effort_hauls double;
alter table catch add column expanded_count double;
alter table scale_readings add column weight_g double;

create table questions ( -- One row for each open question about how a table is read. See the view `open_questions`.
    question_id integer not null, -- What `yearclass answer` knows it by. It stays the same while the question does.
    load_id integer, -- Empty for a table that was passed over.
    path varchar not null,
    sheet varchar,
    question varchar not null, -- What is in doubt, with some of the cells.
    assumed varchar not null, -- How the table is read until the question is answered.
    meanings varchar[] not null, -- The possible answers, in words.
    options varchar[] not null, -- Each answer as options of `load`.
    entries varchar[] not null, -- Each answer as a map, in JSON.
    placeholders varchar[] not null, -- What stands in each answer for a value that the user must give, if anything.
    fields varchar[] not null, -- The stored fields that another answer would change. `kind` stands for all.
    source_rows integer[] -- The rows that another answer would change. Empty for all rows.
);

create table estimate_questions ( -- One row for each estimate and each open question whose answer could change its value.
    estimate_id bigint not null,
    question_id integer not null -- As in the view `open_questions`.
);

create table estimated_lakes ( -- One row for each lake that has been estimated.
    lake varchar not null,
    digest varchar not null -- Of all that its estimates were made from. While it holds, they are not made again.
);

create table doubted_records ( -- One row for each open question and each lake, species, year and gear of its rows, as last estimated.
    question_id integer not null,
    kind varchar not null, -- Kind of record.
    lake varchar not null,
    species varchar, -- Species; null for any.
    year integer, -- Year; null for any.
    gear varchar, -- Gear, as the estimates name it.
    any_gear boolean not null, -- True where another answer may move the rows to another gear.
    fields varchar[] not null, -- The stored fields that another answer would change.
    sorts varchar[] not null -- What the rows are, such as `aged` or `marked`.
);
