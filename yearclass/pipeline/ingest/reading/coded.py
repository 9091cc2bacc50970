"""A column as its different cells, and which of them each row holds. Work on a cell is then done once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
_FEW_CELLS = 1000  # plain Python codes so few more quickly than polars does


@dataclass(frozen=True)
class Coded:
    texts: list[str]  # the first is always the empty cell
    index: NDArray[Any]  # of the smallest type that holds it

    @classmethod
    def of(cls, cells: Sequence[str | None] | pl.Series) -> "Coded":
        if not isinstance(cells, pl.Series):
            codes = {"": 0}
            index = [codes.setdefault(cell or "", len(codes)) for cell in cells]
            return cls(list(codes), np.array(index, np.min_scalar_type(len(codes))))
        if len(cells) < _FEW_CELLS:
            return cls.of(cells.cast(pl.String).to_list())
        cells = cells.cast(pl.Categorical)
        categories = (cells.to_physical() + 1).fill_null(0).to_numpy()
        first_row_of = np.full(categories.max() + 1, -1)
        first_row_of[categories[::-1]] = np.arange(len(cells))[::-1]
        first_rows = np.sort(first_row_of[first_row_of >= 0])  # polars numbers categories across all columns
        distinct = cls.of(cells.gather(first_rows).to_list())
        lookup = np.zeros(len(first_row_of), np.uint32)
        lookup[categories[first_rows]] = distinct.index
        return cls(distinct.texts, lookup.astype(distinct.index.dtype)[categories])

    @classmethod
    def constant(cls, text: str, rows: int) -> "Coded":
        return cls.of([text])[np.zeros(rows, np.uint8)]

    @classmethod
    def stacked(cls, parts: Sequence["Coded"]) -> "Coded":
        """The parts one below the other."""
        all_texts = cls.of([text for part in parts for text in part.texts])
        starts = np.cumsum([0, *(len(part.texts) for part in parts)])
        indexes = [all_texts.index[start:][part.index] for start, part in zip(starts, parts, strict=False)]
        return cls(all_texts.texts, np.concatenate(indexes))

    @classmethod
    def combined(cls, parts: Sequence["Coded"], join: Callable[[tuple[str, ...]], str]) -> "Coded":
        """One cell made of each row's cells. Neighbouring rows mostly agree, so each run is joined once."""
        starts_run = np.ones(len(parts[0].index), bool)
        changes = [part.index[1:] != part.index[:-1] for part in parts]
        starts_run[1:] = np.any(changes, axis=0)
        runs = list(zip(*(part[starts_run].cells() for part in parts), strict=True))
        joined = {cells: join(cells) for cells in set(runs)}
        return cls.of([joined[cells] for cells in runs])[np.cumsum(starts_run) - 1]

    def __getitem__(self, rows: Any) -> "Coded":
        return Coded(self.texts, self.index[rows])

    def cells(self) -> list[str]:
        return [self.texts[at] for at in self.index.tolist()]

    def present(self) -> list[str]:
        """The different cells that rows still hold, the empty one aside."""
        held = np.zeros(len(self.texts), bool)
        held[self.index] = True
        return [self.texts[at] for at in np.flatnonzero(held[1:]) + 1]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(text)) for text in self.texts])[self.index]

    def only(self, rows: Mask) -> "Coded":
        """Empty in the other rows."""
        return Coded(self.texts, self.index * rows)

    def otherwise(self, other: "Coded") -> "Coded":
        """With the other's cells where its own are empty."""
        rows = np.arange(len(self.index))
        return Coded.stacked([self, other])[np.where(self.index > 0, rows, rows + len(rows))]

    def mapped(self, change: Callable[[str], str | None]) -> "Coded":
        changed = Coded.of([text and change(text) for text in self.texts])
        return changed[self.index]

    def series(self, values: dict[str, Any], dtype: pl.DataType) -> pl.Series:
        """Each row's value; null where its cell has none."""
        return pl.Series([values.get(text) for text in self.texts], dtype=dtype).gather(self.index.astype(np.uint32))
