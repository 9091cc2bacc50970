"""Abundance from marks: within a span, and across years."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from yearclass.pipeline.estimators import mark_recapture, sampling
from yearclass.pipeline.estimators.mark_recapture import Census
from yearclass.pipeline.estimators.result import Array, Estimate
from yearclass.pipeline.stages.base import GROUP, STOCK, Inputs, Keys, Rows, arrays, each
from yearclass.pipeline.stages.marked_fish import captures
from yearclass.pipeline.stages.spans import Span, Tally, spans
from yearclass.schemas.reasons import Reason

# Judgements of when the assumptions of a closed population are in doubt.
_CLOSED_DAYS = 90
_DYING_DAYS = 30  # over a longer span, an estimate that lets the marks die is given too
_FEWEST_MEASURED = 10  # marked fish, for their shortest to show what sizes were marked
_MOST_UNMARKABLE = 0.15  # of the catch, shorter than that
_MOST_REMOVED = 0.1  # of the estimate
_MOST_UNCLASSED = 0.05  # of the rows, without the region, age or length that parts them
_FEWEST_OPEN_YEARS = 3  # Jolly–Seber needs a year before and a year after
_MOST_RUNNING = 40  # points of the running estimate


class _OpenCounts(NamedTuple):
    """One year's fish, in the order that `jolly_seber` takes them."""

    caught: float
    marked: float  # of those caught, the ones tagged in an earlier year
    released: float  # with a tag
    seen_again: float  # of those released, in a later year
    missed: float  # seen before and after, but not in this year


def closed_population(data: Inputs) -> Iterator[Rows]:
    rates = data.earlier("total_mortality", method="robson_chapman_corrected", status="ok")
    mortality = dict(zip(rates.select(GROUP).rows(), rates["estimate"], strict=True))
    for span in data.once(spans):
        if not (span.fish["marked"] | span.fish["recapture"]).any():
            continue
        estimated_z = mortality.get(tuple(span.keys[key] for key in GROUP))
        is_expanded = span.fish["is_expanded"].any()
        for rows in _of_span(span, estimated_z):
            yield replace(rows, estimate=rows.estimate.refuse(Reason.EXPANDED_CAPTURES, is_expanded))


def _of_span(span: Span, estimated_z: float | None) -> Iterator[Rows]:
    tally = span.tally()
    census = tally.census(1 - span.period.tag_loss)
    for method, estimate in _by_method(census).items():
        yield Rows(span.keys, "abundance", method, _check_duration(span, _whole(span, tally, estimate)))
    yield from _by_part(span)
    if len(span.occasions) > 2:
        yield from _running(span, census)
        yield from _with_deaths(span, tally, estimated_z)


def _with_deaths(span: Span, tally: Tally, estimated_z: float | None) -> Iterator[Rows]:
    """Schnabel's estimate with marks that die: at the period's own Z, or over a long span at the year's."""
    days = span.occasions["date"].to_physical().to_numpy()
    z = span.period.total_mortality or (estimated_z if np.ptp(days) > _DYING_DAYS else None)
    if z:
        census = tally.census(1 - span.period.tag_loss, daily_survival=np.exp(-z / 365), days=days)
        estimate = _by_method(census)["schnabel_chapman"].remark(Reason.MARKS_DIE, z=z)
        yield Rows(span.keys, "abundance", "schnabel_mortality", _whole(span, tally, estimate))


def open_population(data: Inputs) -> Iterator[Rows]:
    """Jolly–Seber, a year being an occasion, for the fish at least as long as the shortest that was tagged."""
    tagged = pl.col("fish").is_not_null()
    for stock, fish in each(data.once(captures), STOCK):
        sightings = fish.filter(tagged).group_by("fish", "year").agg(pl.col("removed").any())
        year = pl.col("year")
        sightings = sightings.with_columns(first=year.min().over("fish"), last=year.max().over("fish"))
        years = sightings["year"].unique().sort().to_numpy()
        if len(years) < _FEWEST_OPEN_YEARS or not (sightings["last"] > sightings["first"]).any():
            continue
        shortest = min(fish.filter(tagged)["length_mm"].drop_nulls(), default=0)
        untagged = fish.filter(~tagged, ~pl.col("recapture"), pl.col("length_mm").fill_null(np.inf) >= shortest)
        counts = [_open_counts(sightings, year, untagged.filter(year=year)) for year in years]
        size, survival = mark_recapture.jolly_seber(*np.array(counts, float).T)
        size = size.refuse(Reason.EXPANDED_CAPTURES, np.isin(years, untagged.filter("is_expanded")["year"]))
        size = size.remark(Reason.FROM_LENGTH, bool(shortest), shortest=shortest)
        survival = _per_year(survival, np.append(np.diff(years), 1))
        survival = survival.remark(Reason.LOSSES_COUNT_AS_DEATHS)
        # Abundance needs a year on either side, and survival two years after.
        keys = stock | {"year": years}
        yield Rows(keys, "abundance", "jolly_seber", size, where=(years > years[0]) & (years < years[-1]))
        yield Rows(keys, "survival", "jolly_seber", survival, where=years < years[-2])


def _open_counts(sightings: pl.DataFrame, now: int, untagged: pl.DataFrame) -> _OpenCounts:
    """`sightings` has a row for each tagged fish and year."""
    year, first, last, removed = arrays(sightings, "year", "first", "last", "removed")
    this_year = year == now
    before_and_after = (first < now) & (last > now)
    known_alive = ((year == first) & before_and_after).sum()
    return _OpenCounts(
        caught=this_year.sum() + untagged["count"].sum(),
        marked=(this_year & (first < now)).sum(),
        released=(this_year & ~removed).sum(),
        seen_again=(this_year & (last > now)).sum(),
        missed=known_alive - (this_year & before_and_after).sum(),
    )


def _per_year(survival: Estimate, years: Array) -> Estimate:
    """Survival over a gap of several years, as that of one."""
    return survival.transformed(lambda s: s ** (1 / years), survival.value ** (1 / years - 1) / years)


def _by_method(census: Census) -> dict[str, Estimate]:
    if len(census.caught) == 2:
        return mark_recapture.petersen_family(census)
    return mark_recapture.schnabel_family(census)


def _whole(span: Span, tally: Tally, estimate: Estimate) -> Estimate:
    """An estimate of the whole span: displaced fish added back, and the checks that need its records."""
    measured = span.fish.filter(pl.col("marked") | pl.col("recapture")).drop_nulls("length_mm")
    shortest = measured["length_mm"].to_numpy().min() if measured["count"].sum() >= _FEWEST_MEASURED else 0
    shorter = span.fish.filter(pl.col("length_mm") < shortest)["count"].sum() / tally.caught.sum()
    removed = (tally.marks_removed + tally.unmarked_removed)[:-1].sum()
    return (
        _with_displaced(span, estimate)
        .caution(Reason.SMALL_FISH_UNMARKED, shorter > _MOST_UNMARKABLE, share=shorter, shortest=shortest)
        .caution(Reason.EARLIER_MARKS, tally.old_marks.any())
        .caution(Reason.MANY_REMOVED, removed > _MOST_REMOVED * estimate.value, n=removed)
        .remark(Reason.DISPLACED_ADDED_BACK, span.displaced > 0, n=span.displaced)
        .remark(Reason.FROM_LENGTH, bool(span.period.min_length_mm), shortest=span.period.min_length_mm or 0)
        .remark(Reason.UP_TO_YEAR_CLASS, bool(span.period.last_year_class), year=span.period.last_year_class or 0)
    )


def _check_duration(span: Span, estimate: Estimate) -> Estimate:
    days = (span.occasions["last"][-1] - span.occasions["date"][0]).days
    excludes_recruits = span.period.min_length_mm or span.period.last_year_class
    return estimate.caution(Reason.LONG_SPAN, days > _CLOSED_DAYS and not excludes_recruits, days=days)


def _by_part(span: Span) -> Iterator[Rows]:
    """By region, age and size group, each with its sum."""
    fish = span.fish.with_columns(size=_size_group(sorted(span.period.size_groups_mm)))
    methods = ("chapman",) if len(span.occasions) == 2 else ("schnabel", "schnabel_chapman")
    for name in ("region", "age", "size"):
        if fish[name].drop_nulls().n_unique() < 2 or fish[name].null_count() > _MOST_UNCLASSED * len(fish):
            continue
        classed = fish.drop_nulls(name).sort(name, maintain_order=True)
        parts = {
            keys[name]: _by_method(span.tally(rows).census(1 - span.period.tag_loss))
            for keys, rows in each(classed, [name])
        }
        for method in methods:
            for value, estimates in parts.items():
                keys = span.keys | {"age": value} if name == "age" else _within(span, f"{name}={value}")
                yield Rows(keys, "abundance", method, _check_duration(span, estimates[method]))
            total = _sum(span, name, [estimates[method] for estimates in parts.values()])
            yield Rows(_within(span, f"{name}=sum"), "abundance", method, _check_duration(span, total))


def _size_group(edges: list[float]) -> pl.Expr:
    """Such as `<300` and `300+`."""
    if not edges:
        return pl.lit(None)
    length = pl.col("length_mm")
    longest_first = [pl.when(length >= edge).then(pl.lit(f"{edge:g}+")) for edge in reversed(edges)]
    return pl.coalesce(*longest_first, pl.when(length > 0).then(pl.lit(f"<{edges[0]:g}")))


def _sum(span: Span, name: str, parts: list[Estimate]) -> Estimate:
    is_whole = all(part.usable[0] for part in parts)
    is_thin = any(part.n[0] < mark_recapture.ENOUGH_RECAPTURES for part in parts)
    return (
        _with_displaced(span, sampling.added(parts))
        .within(sum(part.workings["different_fish"] for part in parts))
        .refuse(Reason.PART_NOT_ESTIMATED, not is_whole, part=name)
        .caution(Reason.PART_WITH_FEW_RECAPTURES, is_thin, part=name)
    )


def _with_displaced(span: Span, estimate: Estimate) -> Estimate:
    return estimate.transformed(lambda value: value + span.displaced, slope=1)


def _running(span: Span, census: Census) -> Iterator[Rows]:
    """The estimate as it stood after each occasion, which should level off."""
    ends = np.unique(np.linspace(2, len(span.occasions), _MOST_RUNNING).round().astype(int))
    estimates = [mark_recapture.schnabel_family(census.first(end))["schnabel"] for end in ends]
    for end, estimate in zip(ends, estimates, strict=True):
        if estimate.usable[0]:
            keys = _within(span, f"through={span.occasions['label'][int(end) - 1]}")
            yield Rows(keys, "running_abundance", "schnabel", _with_displaced(span, estimate))


def _within(span: Span, part: str) -> Keys:
    stratum = span.keys["stratum"]
    return span.keys | {"stratum": part if stratum == "all" else f"{stratum},{part}"}


STAGES = (closed_population, open_population)
