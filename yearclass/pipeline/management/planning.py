"""How much must I sample? From the scatter of the lake's own recent surveys."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from yearclass.database.connection import Database
from yearclass.errors import DataError, UsageError, plural
from yearclass.pipeline.estimators import sample_size

_LAST_SURVEYS = 5
_PSD_REACH = 0.1
_FEWEST_AGED = 50  # under this, old fish are missed and a catch curve's error is not as its formula says
_USUAL_RETURNS = 0.12  # of tags: a fifth of the fish are harvested, and three tags in five reported
_MOST_CHANGE = 1000  # percent
_NOTABLE_EFFECT = 1.05  # less would be shown as 1.0 times


class Need(NamedTuple):
    quantity: str
    aim: str
    needed: int | None
    of: str
    last_time: int | None
    note: str


def plan(db: Database, lake: str, species: str, gear: str | None, precision: float, change: float) -> pl.DataFrame:
    """`precision` and `change` are in percent."""
    if not 1 <= precision <= 100 or not -100 < change <= _MOST_CHANGE or abs(change) < 1:
        raise UsageError("Give --precision from 1 to 100 and --change from 1 to 1000, or down to -99, in percent.")
    indices = db.frame("from indices where lake = ? and species = ? order by year", lake, species)
    ages = db.frame("from age_samples where lake = ? and species = ? order by year, age", lake, species)
    z = db.value(
        "select estimate from pooled where lake = ? and species = ? and quantity = 'total_mortality'", lake, species
    )
    if indices.is_empty() and not z:
        raise DataError(f"{species} in {lake} has no estimate to plan from. Load a survey with its effort.")
    surveys = _main_survey(indices, gear)
    needs = [
        *stations(surveys.filter(pl.col("se") > 0, quantity="cpue").tail(_LAST_SURVEYS), precision, change),
        *_measured(surveys.filter(quantity="psd").tail(_LAST_SURVEYS)),
        _aged(ages, z, precision),
        _marked(indices.filter(quantity="abundance"), precision),
        tagged(indices.filter(pl.col("se") > 0, pl.col("estimate") > 0, quantity="exploitation"), precision),
    ]
    schema = dict.fromkeys(Need._fields, pl.String) | dict.fromkeys(("needed", "last_time"), pl.Int64)
    return pl.DataFrame(needs, schema, orient="row")


def _main_survey(indices: pl.DataFrame, gear: str | None) -> pl.DataFrame:
    """The gear and season that measured most fish, or failing any took most samples."""
    rows = indices.filter(pl.col("quantity").is_in(["cpue", "psd"]))
    if gear:
        rows = rows.filter(gear=gear)
    counts = rows.group_by("gear", "season").agg(
        pl.col("n").filter(quantity=name).sum().alias(name) for name in ("psd", "cpue")
    )
    best = counts.sort(pl.col("cpue") > 0, "psd", "cpue", "gear", "season").tail(1)
    return rows.join(best, on=["gear", "season"], how="semi", nulls_equal=True).sort("year")


def stations(rates: pl.DataFrame, precision: float, change: float) -> Iterator[Need]:
    aim = f"catch rate with an RSE of {precision:g}%"
    if rates.is_empty():
        yield Need("cpue", aim, None, "stations", None, "Needs samples with their effort, whose catch rates differ.")
        return
    freedom = rates["n"] - 1
    relative = rates["n"] * (rates["se"] / rates["estimate"]) ** 2
    observed_variance = float((freedom * relative).sum()) / float(freedom.sum())
    # Skewed catches tell their variance only about half as well as normal ones would.
    variance = sample_size.cautious_variance(observed_variance, float(freedom.sum()) / 2)
    last = rates["n"][-1]
    note = f"Stations differ with a CV of {observed_variance**0.5:.0%} in {plural(len(rates), 'survey')}."
    yield Need("cpue", aim, sample_size.for_precision(variance, precision / 100), "stations", last, note)
    aim = f"find a change of {change:+g}% between two surveys"
    note = "Four times in five. Whether a change lasts takes three years or more on each side."
    yield Need("cpue", aim, sample_size.for_change(variance, change / 100), "stations in each", last, note)


def _measured(sizes: pl.DataFrame) -> Iterator[Need]:
    if sizes.is_empty():
        return
    share = pl.col("estimate") / 100
    binomial = (share * (1 - share)).sum()
    effect = ((pl.col("se") / 100) ** 2 * pl.col("n")).sum() / binomial
    mean, design_effect = sizes.select(share.mean(), effect.fill_nan(1).clip(1).alias("effect")).row(0)
    needed = sample_size.for_share(mean, design_effect, _PSD_REACH)
    note = ""
    if design_effect >= _NOTABLE_EFFECT:
        note = f"Fish of a station are alike, which takes {design_effect:.1f} times as many."
    yield Need("psd", "PSD within 10 points", needed, "stock-size fish", sizes["n"][-1], note)


def _aged(ages: pl.DataFrame, z: float | None, precision: float) -> Need:
    aim = f"Z with an RSE of {precision:g}%"
    if not z:
        return Need("total_mortality", aim, None, "fish to age", None, "No ages yet. Start with 100.")
    by_age = ages.group_by("age").agg(pl.col("share").sum()).sort("share", -pl.col("age"))
    of_age = by_age.filter(pl.col("age") >= by_age["age"][-1])  # from the most numerous age on
    recruited = float(of_age["share"].sum()) / float(by_age["share"].sum())
    needed = max(sample_size.to_age(z, recruited, precision / 100), _FEWEST_AGED)
    last = int(ages.filter(year=ages["year"][-1])["aged"].sum())
    note = "Uneven year classes add an error that only further years reduce."
    return Need("total_mortality", aim, needed, "fish to age", last, note)


def _marked(abundances: pl.DataFrame, precision: float) -> Need:
    aim = f"abundance with an RSE of {precision:g}%"
    if abundances.is_empty():
        few, many = (sample_size.to_mark(size, precision / 100) for size in (1e3, 1e4))
        note = f"The whole water has no abundance yet. It takes {few} of 1,000 fish, and {many:,} of 10,000."
        return Need("abundance", aim, None, "fish to mark", None, note)
    size = abundances["estimate"][-1]
    note = f"Of {size:,.0f} fish; then examine as many."
    return Need("abundance", aim, sample_size.to_mark(size, precision / 100), "fish to mark", None, note)


def tagged(tags: pl.DataFrame, precision: float) -> Need:
    aim = f"exploitation with an RSE of {precision:g}%"
    if tags.is_empty():
        needed = sample_size.for_precision((1 - _USUAL_RETURNS) / _USUAL_RETURNS, precision / 100)
        return Need("exploitation", aim, needed, "fish to tag", None, "No tags yet: assumes that 12% come back.")
    of_one_tag = pl.col("n") * (pl.col("se") / pl.col("estimate")) ** 2
    variance = tags.tail(_LAST_SURVEYS).select(of_one_tag.mean()).item()
    note = "With the same share of rewards and double tags."
    needed = sample_size.for_precision(variance, precision / 100)
    return Need("exploitation", aim, needed, "fish to tag", tags["n"][-1], note)
