"""What the cells of a column show: their type and range, and how they go with those of other columns."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from yearclass.pipeline.ingest.reading import cells, dates
from yearclass.pipeline.ingest.reading.coded import Coded, Mask
from yearclass.schemas.fields import Field
from yearclass.schemas.fields.lake import VALUE

Numbers = NDArray[np.float64]
Groups = NDArray[np.intp]

MOST = 0.8  # of the rows: a few slips do not change what a column is
_CELLS_TRIED = 200
FEWEST_PAIRS = 5  # for two columns to show whether they go together
MAJORITY = 0.5  # of the rows: enough where the header points the same way


def texts(column: Coded) -> list[str]:
    """Its different cells that are not missing."""
    return list(dict.fromkeys(filter(None, map(cells.clean, column.present()))))


def are_days(column: Coded) -> bool:
    return share(column, is_day) > MOST


def filled(column: Coded) -> Mask:
    return column.where(cells.clean)


def share(column: Coded, test: Callable[[str], object]) -> float:
    """Of the filled rows, those whose cell passes. Of very many different cells, some are tried."""
    rows = np.bincount(column.index, minlength=len(column.texts))
    held = np.flatnonzero(rows)
    every = 1 + len(held) // _CELLS_TRIED
    tried = [(cells.clean(column.texts[at]), rows[at]) for at in held[::every]]
    total = sum(count for text, count in tried if text)
    return float(sum(count for text, count in tried if text and test(text)) / total) if total else 0


def fits(column: Coded, field: Field) -> bool:
    return share(column, lambda text: could_be(text, field)) >= MOST


def could_be(text: str, field: Field) -> bool:
    with suppress(cells.Unreadable):
        if field.type in ("integer", "number"):
            value = cells.number(cells.worded(text, field), field, None, ".")
            if field.type == "integer":
                return field.low <= cells.whole(value) <= field.high
            return value >= min(field.low, 0)  # its unit is not yet known
        if field.type == "date":
            return is_date(text)
        if field.type == "tag":
            return any(map(str.isdigit, text))
        if field.type == "moment":
            dates.moment(text, "mdy" if is_date(text, ["mdy"]) else "dmy")
        elif field.type == "time":
            cells.time_of_day(text)
            return not text.startswith(("0.", "."))  # as likely a duration as a share of the day
        elif field.type == "yes_no":
            cells.yes_no(text, field)
        elif field.type == "choice":
            cells.choice(text, field)
        return field.type != "numbers"
    return False


def is_date(text: str, orders: Sequence[str] = ("mdy", "dmy")) -> bool:
    for order in orders:
        with suppress(cells.Unreadable):
            return bool(dates.parse(text, order))
    return False


def is_day(text: str) -> bool:
    """Whether it is plainly a day. A bare number or a year could be anything."""
    return not text.replace(".", "").isdigit() and is_date(text) and not dates.dated_to(text)


def days(column: Coded, order: str | None, epoch: int) -> Numbers:
    """Each row's date, counted in days; NaN where there is none."""
    order = order or min(dates.possible_orders(column.texts).shown, default="mdy")

    def day(cell: str) -> float:
        with suppress(cells.Unreadable):
            if text := cells.clean(cell):
                return dates.parse(text, order, epoch).toordinal()
        return np.nan

    return np.array([day(text) for text in column.texts])[column.index]


def numbers(column: Coded, decimal: str = ".") -> Numbers:
    """Each row's number as typed; NaN where there is none."""

    def number(cell: str) -> float:
        with suppress(cells.Unreadable):
            if text := cells.clean(cell):
                return float(text) if text.isascii() and text.isdigit() else cells.number(text, VALUE, None, decimal)
        return np.nan

    return np.array([number(text) for text in column.texts])[column.index]


def groups(columns: Sequence[Coded], rows: int) -> Groups:
    """Numbers the rows that agree in all of these columns, from 0."""
    starts = np.zeros(rows, bool)
    starts[:1] = True
    for column in columns:
        starts |= changes(column.index)
    # Neighbouring rows mostly agree, so only the first of each run is sorted.
    group = np.zeros(starts.sum(), np.intp)
    for column in columns:
        group = np.unique(group * len(column.texts) + column.index[starts], return_inverse=True)[1]
    return group[np.cumsum(starts) - 1]


def variety(column: Coded, group: Groups) -> NDArray[np.intp]:
    """For each group, how many different cells it holds, missing ones aside."""
    held = filled(column)
    pairs = np.unique(group[held] * len(column.texts) + column.index[held])
    return np.bincount(pairs // len(column.texts), minlength=group.max(initial=-1) + 1)


def changes(group: NDArray[np.integer]) -> Mask:
    """The rows that differ from the row above."""
    return np.diff(group.astype(np.int64), prepend=-1) != 0


def correlation(x: Numbers, y: Numbers) -> float:
    """Of the logarithms, so that a power law counts as a line."""
    both = (x > 0) & (y > 0)
    if both.sum() < FEWEST_PAIRS or not np.ptp(x[both]) or not np.ptp(y[both]):
        return 0
    return float(np.corrcoef(np.log(x[both]), np.log(y[both]))[0, 1])


def median(values: Numbers) -> float:
    """NaN where there are none."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan
