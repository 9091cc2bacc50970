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
