"""The size of the stock by the remaining methods, the preferred estimate, and what follows from it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import cohorts
from yearclass.pipeline.estimators.intervals import log_around
from yearclass.pipeline.estimators.result import Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Rows, each, restore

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
_FEWEST_VPA_YEARS = 5


def virtual_population(data: Inputs) -> Iterator[Rows]:
    for stock, counted in each(data["catch_at_age"], STOCK):
        natural = data.settings.stock(**stock).vpa_natural_mortality
        if natural is None:
            if counted["year"].n_unique() >= _FEWEST_VPA_YEARS:
                note = "If catch_at_age is the whole harvest, set vpa_natural_mortality in study.toml."
                yield Rows(stock, "abundance", "vpa", Estimate.impossible("a natural mortality", note))
            continue
        year, age = counted["year"].to_numpy(), counted["age"].to_numpy()
        catch = np.full((np.ptp(year) + 1, np.ptp(age) + 1), np.nan)
        catch[np.unique(year) - year.min()] = 0
        catch[year - year.min(), age - age.min()] = counted["number"].to_numpy()
        number, fishing = cohorts.virtual_population(catch, natural)
        years, ages = (index.ravel() for index in np.indices(catch.shape))
        keys, note = (
            stock | {"year": years + year.min(), "age": ages + age.min()},
            f"Assumes M = {natural:g}, and has no interval.",
        )
        unfinished = (
            "a finished year class",
            f"A year class has not reached age {age.max()}, or passed through a year without records.",
        )
        by_age = Estimate.of(number.ravel(), n=catch.ravel()).remark(True, note)
        yield Rows(keys, "abundance", "vpa", by_age.refuse(unfinished[0], np.isnan(by_age.value), unfinished[1]))
        yield Rows(
            keys,
            "fishing_mortality",
            "vpa",
            Estimate.of(fishing.ravel(), n=catch.ravel()).remark(True, note),
            where=np.isfinite(fishing.ravel()),
        )
        total = Estimate.of(number.sum(1), n=catch.sum(1)).remark(True, note)
        yield Rows(
            stock | {"year": year.min() + np.arange(len(catch))},
            "abundance",
            "vpa",
            total.refuse(unfinished[0], np.isnan(total.value), unfinished[1]),
        )


def from_harvest(data: Inputs) -> Iterator[Rows]:
    harvests = data.earlier("harvest").filter(pl.col("estimate") > 0).sort(GROUP)
    rates = (
        data.earlier("exploitation", age=None)
        .filter(pl.col("estimate") > 0)
        .join(harvests, on=GROUP, how="semi")
        .sort(GROUP)
    )
    harvest, u = restore(harvests.join(rates, on=GROUP, how="semi", maintain_order="left")), restore(rates)
    size = harvest.value / u.value
    widths = [np.log(one.high / one.low) / 2 for one in (harvest, u)]
    estimate = Estimate.of(
        size,
        size * np.hypot(harvest.se / harvest.value, u.se / u.value),
        log_around(size, size * np.hypot(*widths)),
        u.n,
    )
    estimate = estimate.within(harvest.value).checked_as(harvest).checked_as(u)
    yield Rows(
        rates,
        "abundance",
        "harvest_over_exploitation",
        estimate.remark(True, "Fish of the sizes that anglers keep."),
    )


def preferred(data: Inputs) -> Iterator[Rows]:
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
    for row in best.iter_slices(1):
        # Passes estimate one station's water, not the lake's.
        if data["passes"].join(row, on=GROUP, how="semi").is_empty() or row["method"][0] not in (
            "carle_strub",
            "leslie",
        ):
            yield from _per_hectare(data, row)
            yield from _apportioned(data, row)


def _shortest(data: Inputs, best: pl.DataFrame) -> float | None:
    """The length from which an estimate counts fish: 0 for all that are caught, None where it is not known."""
    lake, species, year, method = best.select(*GROUP, "method").row(0)
    periods = [
        one
        for one in data.settings.periods
        if one.covers(lake) and data.settings.is_species(one.species, species) and one.start.year == year
    ]
    if method in ("jolly_seber", "harvest_over_exploitation", "vpa") or any(one.last_year_class for one in periods):
        return None
    return max((one.min_length_mm or 0 for one in periods), default=0)


def _per_hectare(data: Inputs, best: pl.DataFrame) -> Iterator[Rows]:
    keys = best.select(GROUP).row(0, named=True)
    gauged = data["areas"].filter(lake=keys["lake"], year=keys["year"])["area_ha"]
    area = gauged[0] if len(gauged) else data.settings.lake(keys["lake"]).area_ha
    if not area:
        return
    density = restore(best).times(1 / area).remark(True, f"Over {area:,.0f} ha.")
    yield Rows(keys, "density", "preferred", density)
    if (shortest := _shortest(data, best)) is not None:
        fish = data["captures"].filter(pl.col("length_mm").fill_null(np.inf) >= shortest, **keys)
        weighed = fish.drop_nulls("weight_g")
        if count := int(weighed["count"].sum()):
            grams = float((weighed["weight_g"] * weighed["count"]).sum()) / count
            crop = density.times(grams / 1000).remark(True, f"Mean weight {grams:,.0f} g.")
            yield Rows(
                keys,
                "standing_crop",
                "preferred",
                crop.caution(
                    "most fish weighed",
                    count < 0.8 * int(fish["count"].sum()),
                    "Holds only if the fish weighed were a random part of the catch.",
                ),
            )


def _apportioned(data: Inputs, best: pl.DataFrame) -> Iterator[Rows]:
    shares = data.earlier("age_composition", **best.select(GROUP).row(0, named=True)).filter(pl.col("estimate") > 0)
    if len(shares) and _shortest(data, best) == 0:
        size, share = restore(best[[0] * len(shares)]), restore(shares)
        value = size.value * share.value
        low, high = (
            np.hypot(np.log(getattr(size, end) / size.value), np.log(getattr(share, end) / share.value))
            for end in ("low", "high")
        )
        se = value * np.hypot(size.se / size.value, share.se / share.value)
        estimate = (
            Estimate.of(value, se, (value * np.exp(-low), value * np.exp(high)), share.n)
            .checked_as(size)
            .checked_as(share)
        )
        yield Rows(shares, "abundance", "apportioned", estimate.remark(True, "Takes all ages as equally catchable."))


def numbers_by_age(data: Inputs) -> pl.DataFrame:
    """lake, species, year, age and `number`: published in annual_values, or else from a VPA, or else apportioned."""
    found = data.annual("abundance").drop_nulls().rename({"value": "number"})
    for method in ("vpa", "apportioned"):
        own = data.earlier("abundance", method=method).drop_nulls("age").select(*GROUP, "age", number="estimate")
        found = pl.concat([found, own.join(found, on=GROUP, how="anti")])
    return found.sort(*GROUP, "age")
