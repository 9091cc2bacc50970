"""Diet, for all stomachs and by season and size."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import sampling
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import GROUP, Inputs, Rows, arrays, each


def diet(data: Inputs) -> Iterator[Rows]:
    """A `part` is a season or a size class, and is empty for all stomachs."""
    for keys, rows in each(data["stomachs"].drop_nulls("part"), [*GROUP, "part"]):
        fed = rows.drop_nulls("prey")
        stomachs = rows["stomach"].n_unique()
        with_food = fed["stomach"].n_unique()
        empty = sampling.plain_share(stomachs, stomachs - with_food)
        yield Rows(keys | {"stratum": keys["part"] or "all"}, "empty_stomachs", "observed", empty)
        for prey in sorted(fed["prey"].unique()):
            prey_keys = keys | {"stratum": ",".join(filter(None, [f"prey={prey}", keys["part"]]))}
            with_prey = fed.filter(prey=prey)["stomach"].n_unique()
            yield Rows(prey_keys, "prey_occurrence", "observed", sampling.plain_share(with_food, with_prey))
            if not fed["prey_count"].null_count():
                yield Rows(prey_keys, "prey_share", "observed", _share_of_items(fed, prey))


def _share_of_items(fed: pl.DataFrame, prey: str) -> Estimate:
    """The items in one stomach resemble each other, so each stomach is a sample."""
    count = pl.col("prey_count")
    items = fed.group_by("stomach").agg(all=count.sum(), of_prey=count.filter(pl.col("prey") == prey).sum())
    return sampling.share(np.zeros(len(items), int), *arrays(items, "all", "of_prey"))


STAGES = (diet,)
