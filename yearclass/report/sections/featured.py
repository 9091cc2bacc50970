"""Which fish a report covers, and the estimates that stand for each in its year."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from yearclass.report.lake_records import LakeYear, Row, of_survey, within
from yearclass.report.sections.fieldwork import surveys_of_year

_FEWEST_FISH = 10
_SECOND_SURVEY = 50  # fish, for a further gear or season to get tables of its own
_MOST_SURVEYS = 2
_STUDIED = ("length_at_age", "abundance", "density", "exploitation")
_METHODS_BY_AGE = ("age_length_key", "observed", "fraser_lee", "dahl_lea")  # the best first


@dataclass(frozen=True)
class Fish:
    lake: LakeYear
    name: str

    @cached_property
    def surveys(self) -> list[Row]:
        """Those of the year that show it best, the best first."""
        mine = self.lake.lengths.filter(species=self.name)
        counted = [
            survey | {"fish": of_survey(mine, survey, "year", "gear", "stratum")["fish"].sum()}
            for survey in surveys_of_year(self.lake)
        ]
        main = self.lake.standings.filter("is_main", species=self.name, quantity="psd").select("gear", "season").rows()
        counted.sort(
            key=lambda one: (one["fish"] < _FEWEST_FISH, (one["gear"], one["season"]) not in main, -one["fish"])
        )
        further = [survey for survey in counted[1:_MOST_SURVEYS] if survey["fish"] >= _SECOND_SURVEY]
        return [survey for survey in counted[:1] if survey["fish"]] + further

    def surveyed(self, quantity: str, survey: Row | None = None, size: str | None = None) -> Row | None:
        chosen = survey or next(iter(self.surveys), None)
        return self.lake.estimate(self.name, quantity, **within(chosen, size)) if chosen else None

    def by_age(self, quantity: str) -> list[Row]:
        """By the best method that the year has."""
        for method in _METHODS_BY_AGE:
            rows = self.lake.rows(self.name, quantity, year=self.lake.year, stratum="all", method=method)
            if rows := [row for row in rows if row["estimate"] is not None]:
                return rows
        return []

    @cached_property
    def lengths_at_age(self) -> list[Row]:
        return self.by_age("length_at_age")

    @cached_property
    def mortality(self) -> Row | None:
        return self.lake.estimate(self.name, "total_mortality", method="robson_chapman_corrected")

    @cached_property
    def pooled_mortality(self) -> Row | None:
        """Where other years were aged too."""
        is_several = any(row["year"] != self.lake.year for row in self.lake.rows(self.name, "age_composition"))
        return self.lake.estimate(self.name, "total_mortality", method="pooled", year=None) if is_several else None

    @cached_property
    def standings(self) -> list[Row]:
        """The series that this year's main survey and its ages belong to."""
        rows = self.lake.standings.filter(species=self.name, year=self.lake.year)
        surveyed = rows.filter(pl.col("quantity").is_in(["cpue", "psd", "relative_weight"]))
        found = (
            of_survey(surveyed, self.surveys[0], "gear", "season").sort("quantity").to_dicts() if self.surveys else []
        )
        lengths = rows.filter(quantity="length_at_age").sort((pl.col("age") - 3).abs(), "age").head(1)
        return found + lengths.to_dicts() + rows.filter(quantity="abundance").to_dicts()


def featured(lake: LakeYear, only: str | None) -> list[Fish]:
    """The sport fish with a fair catch, and any fish that was aged, counted or tagged; the most numerous first."""
    totals = lake.lengths.filter(year=lake.year).group_by("species").agg(pl.col("fish").sum())
    caught = dict(totals.rows())

    def by_number(names: Iterable[str]) -> list[str]:
        return sorted(names, key=lambda name: (-caught.get(name, 0), name))

    rows = lake.estimates.drop_nulls(["species", "estimate"]).filter(pl.col("quantity").is_in(_STUDIED), year=lake.year)
    sport = [name for name in lake.sport_fish if caught.get(name, 0) >= _FEWEST_FISH]
    names = by_number({*sport, *rows["species"], *lake.scenarios}) or by_number(caught)[:1]
    return [Fish(lake, name) for name in ([only] if only else names)]
