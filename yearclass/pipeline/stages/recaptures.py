"""What recaptured fish show: growth, movement and homing."""

from collections.abc import Iterator

import polars as pl

from yearclass.pipeline.estimators import growth_increments, sampling
from yearclass.pipeline.stages import marked_fish
from yearclass.pipeline.stages.base import STOCK, Inputs, Keys, Rows, arrays, each
from yearclass.schemas.reasons import Reason

_FEWEST_DAYS = 30  # over less, errors of measurement outweigh growth
_FEWEST_FOR_A_CURVE = 15
_ABOUT_A_YEAR = 300  # days; over less, the season decides the gain more than the curve does


def recapture_growth(data: Inputs) -> Iterator[Rows]:
    """From each fish's release to its last recapture."""
    last = data.once(marked_fish.recaptures).unique("fish", keep="last", maintain_order=True)
    for stock, fish in each(last.filter(pl.col("days") >= _FEWEST_DAYS), STOCK):
        for quantity, name in (("length_gain", "length_mm"), ("weight_gain", "weight_g")):
            gains = ((fish[name] - fish[f"{name}_first"]) / fish["days"]).drop_nulls()
            if len(gains):
                yield Rows(stock, quantity, "recaptures", sampling.plain_mean(gains.to_numpy()))
        yield from _curve(stock, fish.drop_nulls(["length_mm", "length_mm_first"]))


def _curve(stock: Keys, fish: pl.DataFrame) -> Iterator[Rows]:
    fish = fish.filter(pl.col("days") >= _ABOUT_A_YEAR)
    if len(fish) < _FEWEST_FOR_A_CURVE:
        return
    first, later, days = arrays(fish, "length_mm_first", "length_mm", "days")
    for quantity, fit in growth_increments.fabens(first, later - first, days / 365.25).items():
        yield Rows(stock, quantity, "fabens", fit.remark(Reason.FABENS_BIAS))


def movement(data: Inputs) -> Iterator[Rows]:
    """The share of the fish whose first recapture was in another region: in all, and from each region to each."""
    has_moved = pl.col("region") != pl.col("region_first")
    fish = data.once(marked_fish.recaptures).filter(~pl.col("displaced_first")).drop_nulls(["region", "region_first"])
    for stock, recaptured in each(fish, STOCK):
        first = recaptured.unique("fish", keep="first", maintain_order=True)
        yield Rows(stock, "movement", "recaptures", sampling.plain_share(len(first), len(first.filter(has_moved))))
        for origin, from_origin in each(first, ["region_first"]):
            for region, moved in from_origin.filter(has_moved)["region"].value_counts().rows():
                keys = stock | {"stratum": f"from={origin['region_first']},to={region}"}
                yield Rows(keys, "movement", "recaptures", sampling.plain_share(len(from_origin), moved))


def homing(data: Inputs) -> Iterator[Rows]:
    """The share of the displaced fish that was found at its station again, or without stations in its region."""
    at_station = (pl.col("station") == pl.col("station_first")) & pl.col("region").eq_missing(pl.col("region_first"))
    is_home = pl.coalesce(at_station, pl.col("region") == pl.col("region_first"))
    displaced = data.once(marked_fish.recaptures).filter("displaced_first", is_home.is_not_null())
    for stock, fish in each(displaced, STOCK):
        homed = fish.group_by("fish").agg(home=is_home.any())["home"]
        yield Rows(stock, "homing", "recaptures", sampling.plain_share(len(homed), int(homed.sum())))


STAGES = (recapture_growth, movement, homing)
