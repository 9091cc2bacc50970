-- Stores a row for each open question and each lake, species, year and gear of its rows, for the lakes in `scope`.
-- An empty species or year stands for any. `sorts` lists what the rows are, as `Only` of schemas/dependence.py.
-- $1 lists the fields that decide whether a sample is only a list of tagged fish.
insert into aside.doubted_records by name
with asked as (
    select question_id, kind, fields
    from questions
    join loads using (load_id)
    where len(fields) > 0
),

unaged as (
    select distinct lake, species, year(date) as year, true as keyed from catch where age is null and count > 0
),

grouped as (
    select
        question_id, lake, species, year, method_of(gear) as gear,
        bool_or(listed) is true as listed,
        list_filter([
            if(bool_or(aged), 'aged', null),
            if(bool_or(keyed), 'keyed', null),
            if(bool_or(marked), 'marked', null),
            if(bool_or(with_area), 'with_area', null),
            if(bool_or(in_sections), 'in_sections', null)
        ], lambda sort: sort is not null) as sorts
    from questioned_rows
    semi join scope using (lake)
    left join unaged using (lake, species, year)
    left join (select sample_id, species, true as listed from tagging_lists) using (sample_id, species)
    group by all
)

-- Whether a list of tagged fish counts in the catch turns on its tags and on its having no effort.
select
    question_id, kind, lake, sorts, gear,
    if(listed and list_has_any(asked.fields, $1), list_append(asked.fields, 'count'), asked.fields) as fields,
    -- Another answer may move the rows to any other.
    if(list_has_any(asked.fields, ['kind', 'species']), null, species) as species,
    if(list_has_any(asked.fields, ['kind', 'date', 'year']), null, year)::integer as year,
    list_has_any(asked.fields, ['kind', 'gear']) as any_gear
from grouped
join asked using (question_id)
