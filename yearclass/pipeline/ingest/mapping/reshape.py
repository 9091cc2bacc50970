"""The steps of a map that change a table's shape: totals, chosen rows, values written once, and columns to rows."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from yearclass.errors import DataError, choose
from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.reading.cells import clean
from yearclass.pipeline.ingest.reading.coded import Coded, Mask
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.schemas.settings import Map, ToRows


def reshaped(table: Table, steps: Map) -> tuple[Table, dict[str, str]]:
    """The table after the steps, and the new column of each field that `to_rows` filled."""
    for name, labels in steps.totals.items():
        table = table[~labelled(table.columns[column_of(table, name)], list(map(str, labels)))]
    for name in steps.fill_down:
        column = column_of(table, name)
        table = replace(table, columns=table.columns | {column: filled_down(table.columns[column])})
    for name, labels in steps.only.items():
        table = table[labelled(table.columns[column_of(table, name)], list(map(str, labels)))]
    return _to_rows(table, steps.to_rows) if steps.to_rows else (table, {})


def column_of(table: Table, name: str) -> str:
    return table.find(name) or choose(name, table.header, f"column in {table.where} called", DataError)


def labelled(column: Coded, labels: Collection[str]) -> Mask:
    wanted = {label.casefold() for label in labels}
    return column.where(lambda cell: (clean(cell, missing=False) or "").casefold() in wanted)


def filled_down(column: Coded) -> Coded:
    """Each empty cell, and each ditto mark, takes the value above it."""
    written = column.where(lambda cell: cell.strip() not in ("", '"', "''", "〃"))
    return column[np.maximum.accumulate(np.arange(len(written)) * written)]


def _to_rows(table: Table, steps: list[ToRows]) -> tuple[Table, dict[str, str]]:
    """Several steps share their rows: `LMB kept` and `LMB released` become one row for LMB."""
    name = steps[0].name
    if any(step.name != name for step in steps):
        raise DataError(f"{table.where}: all `to_rows` of a table need the same `name`.")
    spread = {step.value: _columns(table, step) for step in steps}
    slots = list(dict.fromkeys(slot for columns in spread.values() for slot in columns))
    taken = {column for columns in spread.values() for column in columns.values()}
    height = len(table.rows)
    rest = replace(table, columns={header: cells for header, cells in table.columns.items() if header not in taken})
    long = rest[np.tile(np.arange(height), len(slots))]

    made: dict[str, str] = {}
    empty = Coded.constant("", height)
    for value, columns in spread.items():
        headers = list(columns.values())
        made[value] = "…".join(dict.fromkeys([headers[0], headers[-1]]))
        stack = [table.columns[columns[slot]] if slot in columns else empty for slot in slots]
        long.columns[made[value]] = Coded.stacked(stack)
    kept = np.any([evidence.filled(long.columns[header]) for header in made.values()], axis=0)
    labels = Coded.of([label for label, _ in slots])[np.repeat(np.arange(len(slots)), height)]
    if name == "species":  # a sample or a party that caught nothing still counts
        kept &= np.any([long.columns[header].where(_is_something) for header in made.values()], axis=0)
        nothing = np.zeros(len(kept), bool)
        nothing[:height] = ~kept.reshape(len(slots), height).any(axis=0)  # it keeps the row of its first species
        labels = labels.only(~nothing).otherwise(Coded.constant("no fish", len(kept)))
        kept |= nothing
    if name:
        made[name] = f"headers {next(iter(made.values()))}"
        long.columns[made[name]] = labels
    long = long[kept]
    return long[np.argsort(long.rows, kind="stable")], made


def _is_something(cell: str) -> bool:
    return (clean(cell) or "0") not in ("0", "0.0")


def _columns(table: Table, step: ToRows) -> dict[tuple[str, int], str]:
    """The step's columns, by what each header stands for and by how often that came before."""
    if isinstance(step.columns, str):
        pattern = re.compile(re.escape(step.columns).replace(r"\*", "(.+)"), re.IGNORECASE)
        labels = {
            header: found[found.lastindex or 0] for header in table.header if (found := pattern.fullmatch(header))
        }
    elif isinstance(step.columns, list):
        labels = {column_of(table, header): header for header in step.columns}
    else:
        labels = {column_of(table, header): str(label) for header, label in step.columns.items()}
    if not labels:
        raise DataError(f'{table.where} has no column like "{step.columns}", which its `to_rows` needs.')
    meanings = list(labels.values())
    return {(label, meanings[:n].count(label)): header for n, (header, label) in enumerate(labels.items())}
