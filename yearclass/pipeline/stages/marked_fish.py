"""Who is who among marked fish: the identities and histories that the tagging stages share."""

from collections.abc import Iterable

import polars as pl

from yearclass.pipeline.stages.base import Inputs

_TAG = pl.coalesce("tag_id", "second_tag_id")


def captures(data: Inputs) -> pl.DataFrame:
    """Every capture of the marked stocks, in order. `fish` names a tagged fish, whichever tag it showed."""
    caught = data["captures"].with_columns(tag=pl.format("{}\t{}", "lake", _TAG))
    pairs = caught.drop_nulls(["tag_id", "second_tag_id"]).select("tag", pl.format("{}\t{}", "lake", "second_tag_id"))
    caught = caught.with_columns(fish=pl.col("tag").replace(_identities(pairs.rows()))).drop("tag")
    return caught.with_columns(known=pl.col("fish").is_not_null() & ~pl.col("fish").is_first_distinct())


def releases(data: Inputs) -> pl.DataFrame:
    """The first release of each tagged fish."""
    released = data.once(captures).filter(~pl.col("known"), ~pl.col("removed"))
    has_two_tags = (pl.col("tag_id") != pl.col("second_tag_id")).fill_null(False)
    return released.drop_nulls("fish").with_columns(double=has_two_tags)


def returns(data: Inputs) -> pl.DataFrame:
    """Each return with its fish's release, and the `days` between them."""
    tags = (
        data.once(captures)
        .unpivot(["tag_id", "second_tag_id"], index=["lake", "fish"], value_name="tag")
        .drop_nulls()
        .unique(["lake", "tag"])
    )
    returned = data["returns"]
    for name in ("tag_id", "second_tag_id"):
        fish_of_tag = tags.select("lake", pl.col("tag").alias(name), pl.col("fish").alias(f"by_{name}"))
        returned = returned.join(fish_of_tag, on=["lake", name], how="left")
    returned = returned.select(
        "fate",
        returned="date",
        both=pl.col("second_tag_id").is_not_null(),
        fish=pl.coalesce("by_tag_id", "by_second_tag_id"),
    )
    days = (pl.col("returned") - pl.col("date")).dt.total_days()
    return returned.join(data.once(releases), on="fish").with_columns(days=days)


def recaptures(data: Inputs) -> pl.DataFrame:
    """Each later survey capture of a tagged fish, with its release in columns that end in `_first`."""
    again = data.once(captures).filter("known").unique(["fish", "date"], keep="first", maintain_order=True)
    again = again.join(data.once(releases), on="fish", suffix="_first", maintain_order="left")
    days = (pl.col("date") - pl.col("date_first")).dt.total_days()
    return again.with_columns(days=days).filter(days > 0)


def _identities(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each tag that was ever on a fish together with another, the least tag of that fish."""
    parent: dict[str, str] = {}

    def root(tag: str) -> str:
        while parent.setdefault(tag, tag) != tag:
            tag = parent[tag]
        return tag

    for pair in pairs:
        least, other = sorted(map(root, pair))
        parent[other] = least
    return {tag: root(tag) for tag in parent}
