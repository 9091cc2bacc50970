"""The size of the stock from its harvest, the preferred estimate, and what follows from it."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import polars as pl

from yearclass.pipeline.estimators.intervals import Z, log_around
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages import creel, marked_fish
from yearclass.pipeline.stages.base import GROUP, Inputs, Rows, each, restore
from yearclass.pipeline.stages.exploitation import HARVESTED, middle_day
from yearclass.pipeline.stages.tag_corrections import FIRST_YEAR

# The first of these whose status is `ok`, or else the first with any value.
PREFERENCE = (
    "chapman",
    "schnabel_mortality",
    "schnabel_chapman",
    "carle_strub",
    "jolly_seber",
    "leslie",
    "harvest_over_exploitation",
    "vpa",
)
MOST_WEIGHED = 0.8  # with a smaller share weighed, those weighed may well be the larger fish
_DAYS_OF_GRACE = 14  # by which the tagging may lag the start of the creel


def from_harvest(data: Inputs) -> Iterator[Rows]:
    """N = the creel's harvest / (the year's exploitation u × the share of the returns within the creel season)."""
    for keys, row in each(data.earlier("harvest").filter(pl.col("estimate") > 0), GROUP):
        rate = data.earlier("exploitation", age=None, **keys).filter(pl.col("estimate") > 0)
        if rate.is_empty():
            continue
        seasons = data.once(creel.seasons)[keys["lake"]]
        season = next(one for one in seasons if one.start.year == keys["year"])
        days = data.once(marked_fish.returns).filter(HARVESTED, FIRST_YEAR, **keys)["returned"].drop_nulls()
        inside = int(days.is_between(season.start, season.end).sum())
        harvest = restore(row)
        u = restore(rate)
        share = inside / len(days) if len(days) else 1
        size = harvest.value / (u.value * share)
        of_share = np.sqrt((1 - share) / max(inside, 1))
        # The relative errors of the three parts add in their squares, and so do their intervals on the log scale.
        errors = [one.se[0] / one.value[0] for one in (harvest, u)]
        widths = [np.log(one.high[0] / one.low[0]) / 2 for one in (harvest, u)]
        se = np.linalg.norm([*errors, of_share])
        width = np.linalg.norm([*widths, Z * of_share])
        tagged_late = middle_day(data.once(marked_fish.releases).filter(**keys)) > season.start + timedelta(
            _DAYS_OF_GRACE
        )
        estimate = (
            Estimate.of(
                size,
                size * se,
                log_around(size, size * width),
                inside,
                harvest=harvest.value,
                u=u.value,
                share_in_season=share,
            )
            .within(harvest.value)
            .checked_as(harvest)
            .checked_as(u)
            .refuse("returns in the creel season", not share, "No tag was returned in the creel season.")
            .caution(
                "tags out before the creel",
                tagged_late,
                "The creel began before the tags were out, so this is too high.",
            )
            .caution(
                "dated returns", not len(days), "The returns have no dates: the creel is taken to cover the whole year."
            )
        )
        yield Rows(
            keys,
            "abundance",
            "harvest_over_exploitation",
            estimate.remark(True, "Fish of the sizes that anglers keep."),
        )


def preferred(data: Inputs) -> Iterator[Rows]:
    """One abundance for each year, by the order of PREFERENCE, and what follows from it."""
    rank = pl.col("method").replace_strict(PREFERENCE, range(len(PREFERENCE)), default=None, return_dtype=pl.Int32)
    best = data.earlier("abundance", age=None).filter(rank.is_not_null()).sort(pl.col("status") != "ok", rank)
    best = best.unique(GROUP, keep="first", maintain_order=True)
    said = np.where(best["status"] == "ok", best["note"].fill_null("").to_numpy(), "")
    size = (
        restore(best)
        .remark(True, "Method: {method}.", method=best["method"].to_numpy())
        .remark(said != "", "{note}", note=said)
    )
    yield Rows(best, "abundance", "preferred", size)
    # Passes are made at stations, so that year's estimate is of the water fished and not of the lake.
    later_passes = data["passes"].filter(pl.col("pass") > 1)
    for row in best.join(later_passes, on=GROUP, how="anti", maintain_order="left").iter_slices(1):
        shortest = _shortest(data, row)
        if shortest is not None:
            yield Rows(row, "counted_from", "preferred", Estimate.of(shortest))
        yield from _per_hectare(data, row, shortest)
        if shortest == 0 and row["method"][0] != "vpa":
            yield from _apportioned(data, row)


def _shortest(data: Inputs, best: pl.DataFrame) -> float | None:
    """The length from which an estimate counts fish: 0 for all that are caught, None where it is not known."""
    lake, species, year, method = best.select(*GROUP, "method").row(0)
    if method in ("jolly_seber", "harvest_over_exploitation"):
        tagged = data.once(marked_fish.releases).filter(lake=lake, species=species)
        return min(tagged["length_mm"].drop_nulls(), default=None)
    periods = [
        one
        for one in data.settings.periods
        if one.covers(lake) and data.settings.is_species(one.species, species) and one.start.year == year
    ]
    if any(one.last_year_class for one in periods):
        return None
    return max((one.min_length_mm or 0 for one in periods), default=0)


def _per_hectare(data: Inputs, best: pl.DataFrame, shortest: float | None) -> Iterator[Rows]:
    keys = best.select(GROUP).row(0, named=True)
    gauged = data["areas"].filter(lake=keys["lake"], year=keys["year"])["area_ha"]
    area = gauged[0] if len(gauged) else data.settings.lake(keys["lake"]).area_ha
    if not area:
        return
    density = restore(best).times(1 / area).remark(True, f"Over {area:,.0f} ha.")
    yield Rows(keys, "density", "preferred", density)
    if shortest is None:
        return
    fish = data["captures"].filter(pl.col("length_mm").fill_null(np.inf) >= shortest, **keys)
    weighed = fish.drop_nulls("weight_g")
    if count := int(weighed["count"].sum()):
        grams = float((weighed["weight_g"] * weighed["count"]).sum()) / count
        few_weighed = count < MOST_WEIGHED * int(fish["count"].sum())
        crop = (
            density.times(grams / 1000)
            .remark(True, f"Mean weight {grams:,.0f} g.")
            .caution(
                "most fish weighed", few_weighed, "Holds only if the fish weighed were a random part of the catch."
            )
        )
        yield Rows(keys, "standing_crop", "preferred", crop)


def _apportioned(data: Inputs, best: pl.DataFrame) -> Iterator[Rows]:
    """The abundance × each age's share of the catch. Their relative errors add in their squares."""
    shares = data.earlier("age_composition", **best.select(GROUP).row(0, named=True)).filter(pl.col("estimate") > 0)
    if shares.is_empty():
        return
    size = restore(best[[0] * len(shares)])
    share = restore(shares)
    value = size.value * share.value
    se = value * np.hypot(size.se / size.value, share.se / share.value)
    below = np.hypot(np.log(size.low / size.value), np.log(share.low / share.value))
    above = np.hypot(np.log(size.high / size.value), np.log(share.high / share.value))
    interval = value * np.exp(-below), value * np.exp(above)
    estimate = Estimate.of(value, se, interval, share.n).checked_as(size).checked_as(share)
    yield Rows(shares, "abundance", "apportioned", estimate.remark(True, "Takes all ages as equally catchable."))


def numbers_by_age(data: Inputs) -> pl.DataFrame:
    """lake, species, year, age and `number`: published in annual_values, or else from a VPA, or else apportioned."""
    found = data.annual("abundance").drop_nulls().rename({"value": "number"})
    for method in ("vpa", "apportioned"):
        own = data.earlier("abundance", method=method).drop_nulls("age").select(*GROUP, "age", number="estimate")
        found = pl.concat([found, own.join(found, on=GROUP, how="anti")])
    return found.sort(*GROUP, "age")
