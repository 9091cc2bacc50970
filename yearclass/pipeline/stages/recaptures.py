"""What recaptured fish show: growth, movement and homing."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import growth, sampling
from yearclass.pipeline.stages import marked_fish
from yearclass.pipeline.stages.base import STOCK, Inputs, Rows, each

_FEWEST_DAYS = 30  # over less, errors of measurement outweigh growth
_FEWEST_FOR_A_CURVE = 15


def recapture_growth(data: Inputs) -> Iterator[Rows]:
    """From each fish's release to its last recapture."""
    last = data.once(marked_fish.recaptures).unique("fish", keep="last", maintain_order=True)
    for stock, fish in each(last.filter(pl.col("days") >= _FEWEST_DAYS), STOCK):
        for quantity, name in (("length_gain", "length_mm"), ("weight_gain", "weight_g")):
            gains = ((fish[name] - fish[f"{name}_first"]) / fish["days"]).drop_nulls()
            if len(gains):
                yield Rows(stock, quantity, "recaptures", sampling.plain_mean(gains.to_numpy()))
        fish = fish.drop_nulls(["length_mm", "length_mm_first"]).filter(pl.col("days") >= 300)
        if len(fish) >= _FEWEST_FOR_A_CURVE:
            first = fish["length_mm_first"].to_numpy()
            for quantity, fit in growth.fabens(
                first, fish["length_mm"].to_numpy() - first, fish["days"].to_numpy() / 365.25
            ).items():
                yield Rows(
                    stock,
                    quantity,
                    "fabens",
                    fit.remark(True, "Where fish differ in growth, L∞ comes out high and K low."),
                )


def movement(data: Inputs) -> Iterator[Rows]:
    """From each fish's first recapture. A displaced fish has homed if it is found at its station again."""
    for stock, fish in each(data.once(marked_fish.recaptures), STOCK):
        stayers = (
            fish.filter(~pl.col("displaced_first"))
            .drop_nulls(["region", "region_first"])
            .unique("fish", keep="first", maintain_order=True)
        )
        if len(stayers):
            yield Rows(
                stock,
                "movement",
                "recaptures",
                sampling.plain_share(len(stayers), int((stayers["region"] != stayers["region_first"]).sum())),
            )
        for origin, own in each(stayers, ["region_first"]):
            for region, moved in own.filter(pl.col("region") != pl.col("region_first"))["region"].value_counts().rows():
                keys = stock | {"stratum": f"from={origin['region_first']},to={region}"}
                yield Rows(keys, "movement", "recaptures", sampling.plain_share(len(own), moved))
        home = pl.coalesce(
            (pl.col("station") == pl.col("station_first")) & pl.col("region").eq_missing(pl.col("region_first")),
            pl.col("region") == pl.col("region_first"),
        )
        homed = fish.filter("displaced_first", home.is_not_null()).group_by("fish").agg(home=home.any())["home"]
        if len(homed):
            yield Rows(stock, "homing", "recaptures", sampling.plain_share(len(homed), int(homed.sum())))
